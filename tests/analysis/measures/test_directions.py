"""On random coherent models, making something worse never makes a judged value or a verdict look better in silence.

There are three places where the mathematics truly goes the other way, and the last three tests show them.

1. A longer test interval also moves the tests. That can stagger them against other tests, or put the last one at a
   better time in the mission. So the random changes multiply it by a whole number, which only takes tests away.
2. A part that lies failed cannot fail again, so under an AND gate a worse part may give a lower frequency. A fall of
   that kind is at most the part's own unavailability. Up to a tenth it passes, and beyond that a verdict must warn.
3. A tested part cannot fail while it is under repair, so after a longer repair, or after a test that finds it failed
   more often, it is at risk for less of the next interval. That lowers its peak, and a mean in which the other parts
   are mostly down late in that interval. The share is at most its rate times its repair time.
"""

import math
import random

import pytest
from running import codes, near

import topevent as te

MISSION_H = 43800
ROUNDING = 1e-6
TOLD_BEYOND = 0.1
# The seeds whose models have equipment in service.
SERVING = range(40, 55)
# These warn that the number is too good. Another warning would not excuse it.
EXCUSES = {"failure_lowers_frequency", "met_by_being_down", "mission_shorter_than_test_interval"}


def random_event(rng, name, parameters, *, initiators):
    """An event whose numbers are parameters, each of which is worse when it is larger."""

    def parameter(kind, value):
        parameters[f"{name}_{kind}"] = value
        return f"{name}_{kind}"

    kinds = ["plain", "repaired", "repaired", "tested", "tested", "both", "wear", "exposed", "steady", "constant"]
    kind = rng.choice(kinds + ["initiator"] * 3 * initiators)
    if kind == "constant":
        return {"probability": parameter("chance", 10 ** rng.uniform(-4, -1.5))}
    rate = parameter("rate", f"{10 ** rng.uniform(-7, rng.choice([-5.5, -3.5]))} /h")
    if kind == "initiator":
        return {"initiator": rate}
    if kind == "wear":
        return {"weibull": {"shape": rng.choice([1.5, 3]), "scale": f"1 / {rate}"}}
    if kind == "exposed":
        return {"exponential": rate, "exposure": parameter("exposure", f"{rng.choice([5, 24])} h")}
    event = {"exponential": rate}
    if kind in ("repaired", "both", "steady"):
        event["repair"] = {"mttr": parameter("repair", f"{rng.choice([8, 72, 500])} h")}
    if kind == "steady":
        return {"steady_state": {"mttf": f"1 / {rate}", "mttr": event["repair"]["mttr"]}}
    if kind in ("tested", "both"):
        event["proof_test"] = {"interval": parameter("interval", f"{rng.choice([4380, 8760, 21900])} h")}
        event["proof_test"] |= {"coverage": 0.9} if rng.random() < 0.3 else {}
    return event


def in_service(rng, name, event, parameters):
    """The same event as an older part with wear, or with a partial test, a failure on demand or an instant repair."""
    if "weibull" in event:
        # Young enough that no wave of renewals passes within the mission.
        parameters |= {f"{name}_rate": f"{10 ** rng.uniform(-7.5, -6.5)} /h", f"{name}_age": "10000 h"}
        return event | {"age": f"{name}_age"} | rng.choice([{"repair": "72 h"}, {"proof_test": {"interval": "1 year"}}])
    if "proof_test" not in event:
        return event
    parameters |= {f"{name}_stroke_interval": "730 h", f"{name}_stroke_misses": 0.1, f"{name}_demand": 1e-3}
    stroke = {"interval": f"{name}_stroke_interval", "coverage": f"0.8 * (1 - {name}_stroke_misses)"}
    life = {"rate": event["exponential"], "demand_probability": f"{name}_demand"}
    return {"repair": {"mttr": "0 h"}} | event | {"exponential": life, "proof_test": [stroke, event["proof_test"]]}


def random_model(rng, *, serving=False):
    parameters, events, groups = {}, {}, {}
    initiators = rng.random() < 0.35
    for number in range(rng.randint(2, 4)):
        event = random_event(rng, f"e{number}", parameters, initiators=initiators)
        events[f"e{number}"] = event = in_service(rng, f"e{number}", event, parameters) if serving else event
        if rng.random() < 0.3:
            events[f"twin{number}"] = event
            groups[f"group{number}"] = {"members": [f"e{number}", f"twin{number}"], "beta": rng.choice([0.02, 0.2])}
    gates, unused = {}, list(events)
    rng.shuffle(unused)
    while len(unused) > 1 or not gates:
        inputs = [unused.pop() for _ in range(min(len(unused), rng.randint(2, 3)))]
        inputs = list(dict.fromkeys(inputs + rng.sample(list(events), rng.randint(0, 1))))
        logic = rng.choice([{"and": inputs}, {"or": inputs}, {"at_least": min(2, len(inputs)), "of": inputs}])
        unused.insert(0, f"g{len(gates)}")
        gates[unused[0]] = logic
    above_initiator = any("initiator" in event for event in events.values())
    limits = {"mean_frequency": "1 /h"} | ({} if above_initiator else {"probability": 1, "mean_probability": 1})
    gates[unused[0]] |= {"target": limits}
    sections = {"parameters": parameters, "events": events, "gates": gates, "common_cause": groups}
    return te.Model(mission_time=f"{MISSION_H} h", top=unused[0], **sections)


def worsenings(rng, model):
    for name, quantity in model.parameters.items():
        yield {name: f"{rng.choice([2, 3, 10])} * ({quantity.text})"}
    for name in rng.sample([*model.events, *model.gates], 2):
        yield {name: "failed"}


def judged(result):
    return {target.measure: target for target in result.targets}


def unavailability(result):
    """At least the highest probability of any one event in the mission."""
    model = result._model
    alone = {f"only_{name}": {"or": [name]} for name in model.events}
    sections = {"parameters": model.parameters, "events": model.events, "gates": alone}
    each = te.Model(mission_time=model.mission_time, **sections)
    peaks = [te.quantify(each, top=gate, measure="mean_probability").max_probability for gate in alone]
    return max(peaks)


def spared_by_repair(result, change):
    (name,) = change
    event, _, kind = name.partition("_")
    if (
        kind not in ("repair", "interval")
        or not (tested := result._model.events[event]).proof_test
        or not tested.repair
    ):
        return 0
    repair = te.event(result._model, event).repair
    return 2 * result.events[event].effective_rate_per_h * repair.mttr_h  # it may have a twin


def faults(model, change):
    """What looks better after a change for the worse, with no warning that says so."""
    before, after = te.quantify(model, top_only=True), te.quantify(model, top_only=True, set=change)
    for measure, earlier in judged(before).items():
        later = judged(after)[measure]
        if later.value >= earlier.value * (1 - ROUNDING):
            continue
        if measure != "mean_frequency":
            if later.value < earlier.value * (1 - spared_by_repair(after, change)):
                yield measure, change, earlier.value, later.value
            continue
        if earlier.value == float("inf"):
            continue
        # Put the limit where the change turns "not met" into "met".
        between = {f"{model.top}.target.mean_frequency": f"{earlier.value * (1 - ROUNDING)} /h"}
        verdict = judged(te.quantify(model, top_only=True, set=change | between))[measure]
        told = not verdict.met or EXCUSES.intersection(warning.code for warning in verdict.warnings)
        if not told and later.value < earlier.value * (1 - min(TOLD_BEYOND, 2 * unavailability(after))):
            yield measure, change, earlier.value, later.value


@pytest.mark.parametrize("seed", [*range(40), 1025, 1149, 1203, *SERVING])
def test_nothing_worse_is_judged_better_in_silence(seed):
    rng = random.Random(seed)
    model = random_model(rng, serving=seed in SERVING)
    assert [fault for change in worsenings(rng, model) for fault in faults(model, change)] == []


@pytest.mark.parametrize("seed", [*range(100, 125), 1029, 1169])
def test_a_failure_never_looks_like_a_gain_in_silence(seed):
    """In the value of every analysis, in the SIL bands and in the risk."""
    rng = random.Random(seed)
    model = random_model(rng).with_values({"g0.consequence": 1})
    name = rng.choice(list(model.events))
    by_frequency = {"measure": "mean_frequency"}
    before, after = (
        te.curve(model, points=2, **by_frequency),
        te.curve(model, points=2, set={name: "failed"}, **by_frequency),
    )
    falls = after.value < before.value * (1 - 1e-4)
    swept = te.sweep(model, vary={name: ["failed"]}, **by_frequency)
    compared = te.compare(model, against=model.with_values({name: "failed"}), **by_frequency)
    assert swept.rows[0].value == near(after.value, 1e-6) and compared.against.value == near(after.value, 1e-6)
    for result in (after, swept, compared):
        assert "failure_lowers_frequency" in codes(result) or not falls
    assert (after.sil_high_demand or 0) <= (before.sil_high_demand or 0) or before.sil_high_demand is None
    assert after.mean_probability >= before.mean_probability * (1 - ROUNDING)
    assert all(
        event.raw is None or event.raw > 1 - ROUNDING for event in te.importance(model, **by_frequency).events.values()
    )
    risks = compared.base.risk, compared.against.risk
    assert risks[1].linear >= risks[0].linear * (1 - 1e-4) or "failure_lowers_frequency" in codes(compared)
    assert risks[0].linear >= te.quantify(model, top="g0", measure="mean_probability").max_probability * (1 - ROUNDING)


@pytest.mark.parametrize("seed", range(200, 225))
def test_what_solve_gives_passes_the_check_and_so_does_anything_better(seed):
    rng = random.Random(seed)
    model = random_model(rng)
    name = rng.choice([name for name in model.parameters if not name.endswith("interval")])
    number, _, unit = model.parameters[name].text.partition(" ")
    for measure, verdict in judged(te.quantify(model, top_only=True)).items():
        limit = f"{verdict.value} /h" if measure == "mean_frequency" else verdict.value
        ends = [f"{float(number) * factor} {unit}" for factor in (0.3, 3)]
        try:
            found = te.solve(model, for_=name, target=limit, between=ends, measure=measure)
        except te.InputError:  # the input does not matter, or constants alone cause the top
            continue
        settings = {name: f"{found.solution!r} {found.unit}", f"{model.top}.target.{measure}": limit}
        assert judged(te.quantify(model, top_only=True, set=settings))[measure].met
        assert found.met == "below" or measure == "mean_frequency" or name.endswith("repair")


def test_a_longer_interval_can_be_better_where_it_staggers_the_tests():
    pair = {name: {"exponential": "1e-6 /h", "proof_test": {"interval": "1 year"}} for name in "ab"}
    model = te.Model(
        mission_time="11 year", measure="mean_probability", gates={"top": {"and": ["a", "b"]}}, events=pair
    )
    # Tested together the mean is (λτ)² / 3. At every phase in turn it is the product of the two means, 1.1·(λτ)² / 4.
    together, drifting = (
        te.quantify(model, set={"b.proof_test.interval": every}).value for every in ("1 year", "1.1 year")
    )
    assert (together, drifting) == (near(0.00876**2 / 3, 0.01), near(1.1 * 0.00876**2 / 4, 0.02))


def test_a_part_that_lies_failed_lowers_a_frequency_and_the_verdict_says_so():
    model = te.loads("""
        mission_time: 20 year
        gates: {top: {and: [a, exposed], target: {mean_frequency: 1e-7 /h}}}
        events: {a: {exponential: 1e-3 /h}, exposed: 0.01}
    """)
    (verdict,) = te.quantify(model).targets
    assert (verdict.met, verdict.value) == (True, near(0.01005034 / 175200, 1e-6))
    assert codes(verdict) == ["met_by_being_down"] and "1e-05 /h" in verdict.warnings[0].message


def test_a_longer_repair_can_lower_the_peak_of_a_tested_part():
    part = {"exponential": "1e-4 /h", "proof_test": {"interval": "1000 h"}, "repair": {"mttr": "1 h"}}
    model = te.Model(mission_time="2000 h", gates={"top": {"or": ["a"]}}, events={"a": part})
    first = -math.expm1(-0.1)
    for mttr in (1, 50):
        # Found failed at the first test, it works at the second if it is repaired at s and then lasts the rest.
        back = (math.exp(-0.1) - math.exp(-1000 / mttr)) / (1 - 1e-4 * mttr)
        expected = 1 - (1 - first) * math.exp(-0.1) - first * back
        assert te.quantify(model, set={"a.repair.mttr": f"{mttr} h"}).probability == near(expected)
    assert expected < first
