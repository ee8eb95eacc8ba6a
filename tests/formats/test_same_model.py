"""One model gives the same answers, in whichever form it is written."""

import random

import pytest
import yaml
from running import near

import topevent as te

pytestmark = pytest.mark.filterwarnings("ignore::topevent.TopEventWarning")

SHARED = {"bus": 0.01, "air": {"exponential": "2e-5 /h"}, "crew": 0.03}
FEEDS = ("bus", "air")
DEFAULTS = {"p": "0.02", "rate": "3e-5 /h", "interval": "300 h"}
# Each takes the text of the parameters: their names in a template, and their values in the plain model.
EVENTS = [
    lambda p, rate, interval: {"probability": f"({p}) / 2"},
    lambda p, rate, interval: {"exponential": rate, "repair": {"mttr": "8 h"}},
    lambda p, rate, interval: {"exponential": f"2 * ({rate})", "proof_test": {"interval": interval}},
    lambda p, rate, interval: {"weibull": {"shape": 2, "scale": f"1 / ({rate})"}, "age": interval},
    lambda p, rate, interval: {"probability": 0.05},
]


class Unit:
    """A random subtree, which writes itself both as a template and in full. It knows nothing of the expansion."""

    def __init__(self, rng, name, inner_units):
        self.name, self.events = name, {f"e{n}": rng.choice(EVENTS) for n in range(rng.randint(1, 3))}
        self.twins = rng.random() < 0.4
        if self.twins:
            self.events["twin"] = self.events["e0"]
        self.uses = {
            f"u{n}": (rng.choice(inner_units), rng.choice([*self.events, "feed", *FEEDS]), random_values(rng, "p"))
            for n in range(rng.randint(0, 2) if inner_units else 0)
        }
        leaves = [*self.events, *self.uses, "feed", "crew"]
        rng.shuffle(leaves)
        cut = rng.randint(2, len(leaves) - 1)
        self.gates = {"part": random_logic(rng, leaves[:cut]), "fails": random_logic(rng, ["part", *leaves[cut:]])}

    def template(self):
        uses = {
            local: {"use": unit.name, "with": {"feed": feed, **values}}
            for local, (unit, feed, values) in self.uses.items()
        }
        return {
            "parameters": dict(DEFAULTS),
            "inputs": ["feed"],
            "top": "fails",
            "gates": {local: logic(str) for local, logic in self.gates.items()} | uses,
            "events": {local: event(*DEFAULTS) for local, event in self.events.items()},
            "common_cause": {"twins": {"members": ["e0", "twin"], "beta": "p"}} if self.twins else {},
        }

    def write_out(self, model, name, feed, given):
        values = DEFAULTS | given

        def full(local):
            return {"fails": name, "feed": feed}.get(local, local if local in SHARED else f"{name}/{local}")

        model["gates"] |= {full(local): logic(full) for local, logic in self.gates.items()}
        model["events"] |= {full(local): event(**values) for local, event in self.events.items()}
        if self.twins:
            model["common_cause"][full("twins")] = {"members": [full("e0"), full("twin")], "beta": values["p"]}
        for local, (unit, inner_feed, inner) in self.uses.items():
            inner = {key: text.replace("p", f"({values['p']})") for key, text in inner.items()}
            unit.write_out(model, full(local), full(inner_feed), inner)


def random_logic(rng, inputs):
    kind = rng.choice(["and", "or", "or", "at_least"])
    if kind == "at_least":
        return lambda full: {"at_least": 2, "of": [full(name) for name in inputs]}
    return lambda full: {kind: [full(name) for name in inputs]}


def random_values(rng, p):
    values = {"p": f"{p} * {rng.randint(1, 2)}", "rate": f"{rng.randint(1, 9)}e-5 /h", "interval": "450 h"}
    return {key: value for key, value in values.items() if rng.random() < 0.5}


def random_model(seed):
    """The data of one model: written out, and with templates."""
    rng, units = random.Random(seed), []
    for number in range(rng.randint(1, 3)):
        units.append(Unit(rng, f"t{number}", units[:]))
    plain = {"mission_time": "1000 h", "gates": {}, "events": dict(SHARED), "common_cause": {}}
    templated = {**plain, "gates": {}, "events": dict(SHARED), "common_cause": {}}
    templated["templates"] = {unit.name: unit.template() for unit in units}
    names = [f"loop_{number}" for number in range(rng.randint(2, 3))]
    for number, name in enumerate(names):
        unit, feed, values = rng.choice(units), rng.choice([*FEEDS, *names[:number]]), random_values(rng, "0.04")
        templated["gates"][name] = {"use": unit.name, "with": {"feed": feed, **values}}
        unit.write_out(plain, name, feed, values)
    plain["gates"]["top"] = templated["gates"]["top"] = random_logic(rng, names)(str)
    return plain, templated


def answers(model):
    result, cut_sets = te.quantify(model), te.cut_sets(model, limit=1)
    numbers = {name: node.probability for name, node in (*result.gates.items(), *result.events.items())}
    numbers |= {f"birnbaum of {name}": event.birnbaum for name, event in te.importance(model).events.items()}
    return numbers | {"cut sets": cut_sets.count, "mean": te.quantify(model, measure="mean_probability").value}


@pytest.mark.parametrize("seed", range(25))
def test_templates_give_the_answers_of_the_model_written_out(seed):
    plain, templated = random_model(seed)
    assert answers(te.loads(yaml.safe_dump(templated))) == near(answers(te.Model(**plain)), 1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_a_workbook_gives_the_answers_of_the_model_that_it_was_written_from(seed, tmp_path):
    plain, templated = random_model(seed)
    expected = near(answers(te.Model(**plain)), 1e-7)
    for data in (plain, templated):
        assert answers(te.load(te.save(te.Model(**data), tmp_path / "model.xlsx").output)) == expected
