"""Random linked event trees against truth tables, and a time-dependent initiator against a simulation."""

import itertools
import math
import random

import numpy as np
import pytest
from running import near

import topevent as te

EVENTS = list("abcdef")
LOGIC = {
    "and": all,
    "or": any,
    "nor": lambda inputs: not any(inputs),
    "xor": lambda inputs: sum(inputs) % 2 == 1,
    "at_least": lambda inputs: sum(inputs) >= 2,
}


def random_gates(rng, kinds):
    gates = {}
    for number in range(6):
        inputs, kind = rng.sample([*EVENTS, *gates], rng.randint(2, 3)), rng.choice(kinds)
        gates[f"g{number}"] = {"at_least": 2, "of": inputs} if kind == "at_least" else {kind: inputs}
    return gates


def random_sequences(rng, functions, transfers):
    """A whole tree: every case is in one sequence. Some functions are not asked."""

    def ends(states, left):
        if not left or rng.random() < 0.15:
            yield states
        elif rng.random() < 0.2:
            yield from ends(states, left[1:])
        else:
            for failed in (False, True):
                yield from ends(states | {left[0]: failed}, left[1:])

    sequences = {}
    for number, states in enumerate(ends({}, functions)):
        asked = {key: [name for name in states if states[name] == (key == "failed")] for key in ("working", "failed")}
        going_on = transfers and rng.random() < 0.4
        end = {"transfer": "next"} if going_on else {"outcome": rng.sample(["x", "y"], rng.randint(1, 2))}
        sequences[f"s{number}"] = asked | end
    return sequences


def random_trees(rng, gates, initiators):
    trees = {}
    for name, initiator in {**initiators, "next": None}.items():
        functions = {f"f{number}": rng.choice([*gates, *EVENTS]) for number in range(3)}
        trees[name] = {"functions": functions, "sequences": random_sequences(rng, list(functions), name != "next")}
        trees[name] |= {"initiator": initiator} if initiator else {}
        if rng.random() < 0.6:
            trees[name]["set"] = {rng.choice([*EVENTS, *gates]): rng.choice(["failed", "working"])}
        if initiator and rng.random() < 0.5:
            trees[name]["set"] = {rng.choice(EVENTS): 0.35} | trees[name].get("set", {})
    if not any("transfer" in end for name in initiators for end in trees[name]["sequences"].values()):
        del trees["next"]
    return trees


def holds(name, state, gates, settings):
    if settings.get(name) in ("failed", "working"):
        return settings[name] == "failed"
    if name in state:
        return state[name]
    kind = next(iter(gates[name]))
    return LOGIC[kind]([holds(used, state, gates, settings) for used in gates[name].get("of") or gates[name][kind]])


def walk(trees, name, state, gates, settings):
    """The one sequence that this state takes, and its outcomes."""
    tree = trees[name]
    settings = settings | tree.get("set", {})
    down = {function: holds(used, state, gates, settings) for function, used in tree["functions"].items()}
    ((ending, end),) = [
        (ending, end)
        for ending, end in tree["sequences"].items()
        if all(down[one] for one in end["failed"]) and not any(down[one] for one in end["working"])
    ]
    if "transfer" not in end:
        return ending, end["outcome"]
    rest, outcomes = walk(trees, end["transfer"], state, gates, settings)
    return f"{ending}/{rest}", outcomes


def by_truth_table(trees, gates, chances, rates=None, held=None):
    """The value of each tree's initiator, each sequence and each outcome. With `rates`, those events can occur."""
    values = {}
    for name, tree in ((name, tree) for name, tree in trees.items() if "initiator" in tree):
        settings = tree.get("set", {})
        numbers = {key: value for key, value in settings.items() if isinstance(value, float)}
        own = chances | numbers | (held or {})
        for bits in itertools.product((False, True), repeat=len(own)):
            state = dict(zip(own, bits, strict=True))
            weight = math.prod(own[key] if failed else 1 - own[key] for key, failed in state.items())
            present = holds(tree["initiator"], state, gates, settings)
            steps = [(state, weight)] if present and not rates else []
            for key, rate in (rates or {}).items():
                after = state | {key: True}
                if key not in numbers and not present and holds(tree["initiator"], after, gates, settings):
                    steps.append((after, weight * rate))
            for after, value in steps:
                ending, outcomes = walk(trees, name, after, gates, {})
                for key in (name, f"{name}/{ending}", *outcomes):
                    values[key] = values.get(key, 0.0) + value
    return values


def assert_agrees(model, trees, gates, chances, rates=None):
    expected, result = by_truth_table(trees, gates, chances, rates), te.sequences(model)
    found = {name: one.value for group in (result.sequences, result.outcomes) for name, one in group.items()}
    assert found == near({name: expected.get(name, 0.0) for name in found})
    for name, tree in result.event_trees.items():
        own = [one.value for one in result.sequences.values() if one.event_tree == name]
        assert math.fsum(own) == near(tree.value) == expected.get(name, 0.0)
    for name in list(found)[-3:]:
        assert te.quantify(model, top=name).value == near(expected.get(name, 0.0))
    outcome = max(result.outcomes, key=found.get)
    for name, event in te.importance(model, top=outcome).events.items() if found[outcome] else ():
        failed, working = (by_truth_table(trees, gates, chances, rates, {name: p}).get(outcome, 0.0) for p in (1, 0))
        if name not in (rates or {}):
            assert event.raw * found[outcome] == near(failed)
            assert (found[outcome] / event.rrw if event.rrw else 0) == near(working)
        else:  # held either way, it cannot occur
            others = {key: rate for key, rate in rates.items() if key != name}
            working = by_truth_table(trees, gates, chances, others, {name: 0}).get(outcome, 0.0)
            assert found[outcome] * (1 - event.criticality) == pytest.approx(working, rel=1e-9, abs=1e-18)


@pytest.mark.parametrize("seed", range(25))
def test_constant_initiators_against_the_truth_table(seed):
    rng = random.Random(seed)
    gates, chances = random_gates(rng, list(LOGIC)), {name: 10 ** rng.uniform(-6, -0.2) for name in EVENTS}
    trees = random_trees(rng, gates, {name: rng.choice([*gates, *EVENTS]) for name in ("one", "two")})
    assert_agrees(te.Model(gates=gates, events=chances, event_trees=trees), trees, gates, chances)


@pytest.mark.parametrize("seed", range(25))
def test_initiators_that_occur_against_the_truth_table(seed):
    """`a` and `b` are repaired, and in the long run. They start the trees, and may stand under the functions too."""
    rng = random.Random(100 + seed)
    gates, chances = random_gates(rng, ["and", "or", "at_least"]), {name: rng.uniform(0.01, 0.6) for name in EVENTS}
    rates = {"a": 1e-3, "b": 5e-4}
    events = chances | {
        name: {"steady_state": {"mttf": f"{1 / rate} h", "mttr": "200 h"}} for name, rate in rates.items()
    }
    chances |= {name: 200 * rate / (1 + 200 * rate) for name, rate in rates.items()}
    gates |= {"start": {"or": ["a", "both"]}, "both": {"and": ["b", "c"]}}
    trees = random_trees(rng, gates, {"one": "start", "two": rng.choice("ab")})
    for tree in trees.values():  # a setting on the initiator would make it constant
        if kept := {
            name: value for name, value in tree.pop("set", {}).items() if name not in ("a", "b", "start", "both")
        }:
            tree["set"] = kept
    model = te.Model(mission_time="1 year", gates=gates, events=events, event_trees=trees)
    assert_agrees(model, trees, gates, chances, rates)


def test_cut_sets_of_an_outcome_are_the_least_sets_that_reach_it():
    for seed in range(15):
        rng = random.Random(200 + seed)
        gates, chances = random_gates(rng, ["and", "or", "at_least"]), {name: rng.uniform(0.01, 0.3) for name in EVENTS}
        trees = random_trees(rng, gates, {"one": "i", "two": "j"})
        events = chances | {"i": {"initiator": "1 /h"}, "j": {"initiator": "2 /h"}}
        model, expected = te.Model(gates=gates, events=events, event_trees=trees), {}
        outcome = next(iter(te.sequences(model).outcomes))
        for name, initiator, rate in (("one", "i", 1), ("two", "j", 2)):
            own = chances | {
                key: value for key, value in trees[name].get("set", {}).items() if isinstance(value, float)
            }
            subsets = (set(some) for size in range(7) for some in itertools.combinations(EVENTS, size))
            reaching = [
                some
                for some in subsets
                if outcome in walk(trees, name, {key: key in some for key in EVENTS}, gates, {})[1]
            ]
            for some in (some for some in reaching if not any(other < some for other in reaching)):
                expected[(*sorted(some), initiator)] = rate * math.prod(own[key] for key in some)
        result = te.cut_sets(model, top=outcome, limit=1000)
        assert {found.events: found.value for found in result.cut_sets} == near(expected)
        assert (result.count, result.rare_event) == (len(expected), near(sum(expected.values())))
        best = [found.value for found in te.cut_sets(model, top=outcome, limit=2).cut_sets]
        assert best == near(sorted(expected.values(), reverse=True)[:2])


def test_frequencies_under_an_initiator_that_changes_with_time_against_a_simulation():
    """The pump wears out once. The power is repaired, starts the event too, and feeds the detection."""
    model = te.loads("""
        mission_time: 1000 h
        gates: {lost: {or: [pump, power]}, blind: {or: [detector, power]}}
        events:
          pump: {weibull: {shape: 2, scale: 900 h}}
          power: {exponential: 2e-3 /h, repair: {mttr: 100 h}}
          detector: {exponential: 3e-3 /h, proof_test: {interval: 250 h}}
          valve: {exponential: 1e-3 /h}
        event_trees:
          t:
            initiator: lost
            functions: {detection: blind, isolation: valve}
            sequences:
              safe: {working: [detection, isolation]}
              open: {working: detection, failed: isolation}
              unseen: {failed: detection}
    """)
    rng, runs = np.random.default_rng(5), 400_000
    pump, valve = 900 * rng.weibull(2, runs), rng.exponential(1000, runs)
    detector_down = rng.exponential(1 / 3e-3, runs) < pump % 250  # it has no memory, and is renewed at each test
    by_power, power_down, now = np.zeros(runs), np.zeros(runs, bool), np.zeros(runs)
    while (now < 1000).any():
        fails = now + rng.exponential(500, runs)
        now = fails + rng.exponential(100, runs)
        by_power += fails < np.minimum(pump, 1000)
        power_down |= (fails < pump) & (pump < now)
    by_pump = (pump < 1000) & ~power_down
    counts = {
        "t/safe": by_pump & ~detector_down & (valve > pump),
        "t/open": by_pump & ~detector_down & (valve < pump),
        "t/unseen": by_power + (by_pump & detector_down),
    }
    for name, one in te.sequences(model).sequences.items():
        error = 4 * counts[name].std() / math.sqrt(runs) / counts[name].mean()
        assert 1000 * one.value == near(counts[name].mean(), error) and error < 0.02
        assert te.curve(model, top=name, points=2).expected_failures == near(1000 * one.value, 1e-7)
