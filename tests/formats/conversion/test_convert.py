"""Conversion keeps names, words and numbers, or says what it cannot keep."""

import json
import math
import random

import pytest
from click.testing import CliRunner
from open_psa_files import T, close, define, document, needs_scram, one_event, ref, scram, six_digits, tag, use

import topevent as te
from topevent.cli import topevent
from topevent.model.model import internals

PARAMETERS = {
    "rate": "300 FIT",
    "cycle": "90 min",
    "vague": {"uncertain": "lognormal", "median": "2e-5 /h", "error_factor": 3},
    "odds": {"uncertain": "uniform", "min": "1e-4", "max": "3e-4"},
    "twice": "2 * rate + 1 / 10 year",
}
WIDE = {"uncertain": "uniform", "min": "10 min", "max": "20 min"}
BEHAVIOURS = [
    {"probability": "5 %"},
    {"probability": "odds"},
    {"probability": {"uncertain": "beta", "alpha": 2, "beta": 50}},
    {"probability": {"uncertain": "beta", "alpha": 0.5, "beta": 0.5}},
    {"probability": {"uncertain": "lognormal", "mean": 0.3, "error_factor": 10}},
    {"exponential": {"uncertain": "normal", "mean": "1e-4 /h", "sd": "5e-5 /h"}},
    {"exponential": {"mttf": {"uncertain": "lognormal", "mean": "3 year", "error_factor": 3}}},
    {"exponential": {"mttf": {"uncertain": "normal", "mean": "3 year", "sd": "1 year"}}, "repair": {"mttr": WIDE}},
    {
        "exponential": "2 * vague",
        "proof_test": {"interval": {"uncertain": "uniform", "min": "1 week", "max": "1 month"}},
    },
    {"steady_state": {"mttf": "1 / vague", "mttr": WIDE}},
    {"exponential": "twice"},
    {"exponential": "vague", "exposure": "500 h"},
    {"exponential": {"uncertain": "gamma", "shape": 2, "rate": "1e5 h"}},
    {"exponential": {"mttf": "3 year", "count": 2, "demand_probability": 0.01}},
    {"exponential": {"modes": {"a": "rate", "b": {"mttf": "9 year"}}}, "age": "1 year"},
    {"exponential": {"rate": "vague", "demand_probability": 0.02}, "repair": {"mttr": "8 h"}},
    {"exponential": {"rate": "0 /h", "demand_probability": 0.02}},
    {"exponential": "1e-4 /h", "proof_test": {"interval": "700 h"}},
    {"exponential": "1e-4 /h", "proof_test": {"interval": "700 h", "first": "1 week"}, "repair": {"rate": "0.01 /h"}},
    {"exponential": "vague", "proof_test": {"interval": "700 h", "coverage": 0.9}},
    {
        "on_demand_cycle": {
            "operating_time": WIDE,
            "idle_time": "cycle",
            "operating_rate": "rate",
            "idle_rate": "0 /h",
            "demand_probability": 1e-5,
        }
    },
    {"repetitive_load": {"probability": 1e-6, "interval": "cycle"}},
    {"repetitive_load": {"probability": "odds", "frequency": "1 /day"}},
    {"repetitive_load": {"probability": 1e-3, "frequency": "1 /week", "approximate": True}},
    {"weibull": {"shape": 2, "scale": "2 year", "location": "100 h"}},
    {"weibull": {"shape": 0.7, "scale": "9 year", "location": "100 h"}, "age": "1 month"},
    {"weibull": {"shape": 2, "scale": "2 year"}, "age": "1 year", "exposure": "100 h"},
    {"modes": {"wear": {"weibull": {"shape": 3, "scale": "2 year"}}, "random": {"exponential": "rate"}}},
    {
        "steady_state": {
            "mttf": "1 year",
            "mttr": "8 h",
            "delay": "2 h",
            "maintenance": {"every": "1 month", "duration": "cycle"},
        }
    },
]
FACTORS = [
    {"beta": "500 * odds"},
    {"mgl": [0.1, {"uncertain": "normal", "mean": 0.3, "sd": 0.1}]},
    {"alpha": [0.9, 0.07, {"uncertain": "uniform", "min": 0.02, "max": 0.04}], "staggered": True},
    {"alpha": [0.9, 0.07, 0.03]},
    {"alpha": [0.9, 0.07, 0.03], "staggered": True},
    {"alpha": [0.9, 0.07, 0.032], "staggered": True},
    {"phi": [0.9, 0.07, 0.028]},
]
NAMES = ["010", "PSV 101", "PSV_101", "Ventil ä", "1.10", "NO", "a--b", "x: y, #z", "泵-1", "no\u00a0break", "'", "😀"]
LABELS = ["", 'Pump <A> & "B"', "two\nlines", " padded ", "1.10", "null", "\\n\u200b\x07"]


def random_model(seed):
    chance = random.Random(seed)
    names = chance.sample(NAMES, len(NAMES))
    events = {name: chance.choice(BEHAVIOURS) for name in names[:6]} | {
        "house": {"state": chance.choice(["failed", "working"])}
    }
    members = names[:3]
    events |= dict.fromkeys(members, BEHAVIOURS[seed % len(BEHAVIOURS)])
    gates, unused = {}, list(events)
    for name in names[6:]:
        kind = chance.choice(["and", "or", "or", "at_least", "at_least", "not", "xor", "nand", "nor", "inhibit"])
        inputs = chance.sample([*events, *gates], {"not": 1, "inhibit": 2}.get(kind) or chance.randint(1, 4))
        gates[name] = {kind: chance.randint(1, len(inputs)), "of": inputs} if kind == "at_least" else {kind: inputs}
        unused = [one for one in unused if one not in inputs] + [name]
    gates["top"] = {"xor": [*unused, *(name for name in events if name not in unused and name != "house")]}

    def described(entries):
        return {
            name: data | {"label": chance.choice(LABELS), "notes": chance.choice(LABELS)}
            for name, data in entries.items()
        }

    groups = {"the pumps": {"members": members, **FACTORS[seed % len(FACTORS)]}}
    sections = {"gates": described(gates), "events": described(events), "common_cause": described(groups)}
    return {"title": chance.choice(LABELS), "mission_time": "5000 h", "parameters": PARAMETERS, **sections}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, content):
    if not isinstance(content, str):  # JSON is YAML, but for its escapes of what lies beyond 16 bits
        content = json.dumps(content).replace("\\ud83d\\ude00", "😀")
    with open(name, "w", encoding="utf-8") as file:
        file.write(content)
    return name


def answer(path, **options):
    return te.quantify(te.load(path), **options).probability


def codes(converted):
    return {notice.code for notice in converted.warnings}


def words(model):
    definitions = {**model.gates, **model.events, **model.common_cause}
    logic = {name: (gate.kind, gate.k, gate.inputs) for name, gate in model.gates.items()}
    return model.title, logic, {name: (one.label, one.notes) for name, one in definitions.items()}


@pytest.mark.parametrize("seed", range(len(BEHAVIOURS)))
def test_a_round_trip_keeps_names_words_and_numbers(seed):
    te.convert(saved("m.yaml", random_model(seed)), "m.xml")
    te.convert("m.xml", "again.xml")
    te.convert("again.xml", "back.yaml")
    te.convert("back.yaml", "last.yaml")
    before, after = te.load("m.yaml"), te.load("last.yaml")
    assert words(after) == words(before)
    assert after.parameters["rate"].text == "300 FIT"
    for options in ({}, {"time": "777 h", "set": {"rate": "9000 FIT"}}):
        expected = te.quantify(before, **options).events
        found = te.quantify(after, **options).events
        assert {name: found[name].probability for name in expected} == {
            name: close(one.probability) for name, one in expected.items()
        }


@needs_scram
@pytest.mark.parametrize("seed", range(len(BEHAVIOURS)))
def test_scram_gets_the_same_number_from_a_random_model(seed):
    te.convert(saved("m.yaml", random_model(seed)), "m.xml")
    as_open_psa = te.quantify(te.load("m.yaml"), set={"the pumps.split": "probability"})
    assert scram("m.xml", 5000) == {"top": six_digits(as_open_psa.probability)}


@needs_scram
def test_scram_gets_the_same_number_from_each_failure_model():
    events = {f"e{n}": behaviour for n, behaviour in enumerate(BEHAVIOURS)}
    model = {"parameters": PARAMETERS, "events": events, "gates": {f"g{name}": {"or": [name]} for name in events}}
    te.convert(saved("m.yaml", model), "m.xml")
    assert scram("m.xml", 5000) == {top: six_digits(answer("m.yaml", top=top, time="5000 h")) for top in model["gates"]}


PLANT = """
time_unit: year
mission_time: 2
top: fire
risk: {unit: deaths, exponent: 2}
parameters: {life: 10}
gates:
  fire: {or: [a, b], consequence: 10, target: {mean_frequency: 0.5}, source: HAZOP 7, attributes: {room: B2, a b: ""}}
events:
  a: {exponential: {mttf: life}, undeveloped: true}
  b: {exponential: 0.05}
scenarios:
  better: {label: Better parts, set: {life: 20, b.exponential.rate: 0.025}}
"""


@pytest.mark.parametrize("between", ["m.xml", "m.yml"])
def test_settings_targets_and_scenarios_come_back(between):
    te.convert(saved("plant.yaml", PLANT), between)
    te.convert(between, "back.yaml")
    model = te.load("back.yaml")
    fire, result = model.gates["fire"], te.quantify(model)
    assert result.probability == close(-math.expm1(-0.3))
    assert result.risk.weighted == close(100 * result.probability)
    assert (model.top, fire.source, fire.attributes, model.events["a"].undeveloped) == (
        "fire",
        "HAZOP 7",
        {"room": "B2", "a b": ""},
        True,
    )
    assert internals(model).point_values.gate("fire").target.mean_frequency == close(0.5 / 8760)
    assert answer("back.yaml", scenario="better") == close(-math.expm1(-0.15))


def test_what_other_tools_will_not_see_is_named():
    [notice] = te.convert(saved("plant.yaml", PLANT), "m.xml").warnings
    assert all(word in notice.message for word in ("17520 h", "scenarios", "risk", "target", "consequence", "source"))


def test_an_edit_of_the_xml_wins_over_what_was_carried():
    model = {
        "parameters": {"p": "100 FIT"},
        "gates": {"top": {"inhibit": ["1", "b"]}},
        "events": {"1": {"exponential": "p"}, "b": {"exponential": "2e-4 /h"}},
    }
    te.convert(saved("m.yaml", model), "m.xml")
    with open("m.xml", encoding="utf-8") as file:
        text = (
            file.read()
            .replace('"1e-7"', '"1e-3"')
            .replace('"0.0002"', '"3e-3"')
            .replace("and>", "or>")
            .replace('"_1"', '"a"')
        )
    result = te.quantify(te.loads(text), time="100 h")
    assert (result.probability, set(result.events)) == (close(-math.expm1(-0.4)), {"a", "b"})


def test_files_with_different_time_units_become_one():
    saved("a.yaml", "time_unit: year\nmission_time: 2\ngates: {top: {or: [a, b]}}\nevents: {a: {exponential: 0.1}}")
    saved("b.yaml", "time_unit: day\nparameters: {life: 3650}\nevents: {b: {exponential: {mttf: life + 365}}}")
    te.convert(["a.yaml", "b.yaml"], "one.yaml")
    assert answer("one.yaml") == close(-math.expm1(-0.2 - 2 / 11))


def test_data_files_are_found_from_the_folder_of_the_output(tmp_path):
    (tmp_path / "out").mkdir()
    saved("d.csv", "time,survivors\n0,100\n10,80\n")
    te.convert(
        saved("m.yaml", "gates: {top: {or: [a]}}\nevents: {a: {life_table: {file: d.csv, time_unit: h}}}"), "out/m.yaml"
    )
    assert "../d.csv" in (tmp_path / "out/m.yaml").read_text()
    assert answer("out/m.yaml", time="5 h") == close(0.1)


def test_open_psa_gets_units_and_parameter_names_in_yaml(tmp_path):
    parameters = (
        define("parameter", "lambda-pump", tag("label", "From OREDA"), 1e-3),
        define("parameter", "h", 2, unit="years"),
    )
    converted = te.convert(
        saved("m.xml", one_event(tag("periodic-test", use("lambda-pump"), use("h"), use("h"), T), *parameters)),
        "m.yaml",
    )
    assert "  # From OREDA\n  lambda_pump: 0.001 /h\n  p_h: 2 year\n" in (tmp_path / "m.yaml").read_text()
    assert codes(converted) == {"renamed", "bare_number_in_hours"}


@pytest.mark.parametrize(
    "expression",
    [
        tag("mul", use("r"), 24),
        tag("div", 0.1, 2, tag("pow", 10, use("n"))),
        tag("exponential", tag("add", use("r"), use("n"), 1e-5), tag("div", 1, use("n"), 1e4)),
        tag("exponential", tag("mul", 2, tag("lognormal-deviate", 1e-4, 3, 0.9)), T),
        tag("exponential", tag("beta-deviate", 1, 9000), T),
        tag("mean", tag("sqrt", 0.04), tag("exp", tag("neg", use("n"))), tag("sub", 0.5, 0.2, -0.1)),
    ],
)
def test_arithmetic_without_dimensions_becomes_yaml(expression):
    saved("m.xml", one_event(expression, define("parameter", "r", 2, unit="years-1"), define("parameter", "n", 3)))
    assert "frozen" not in codes(te.convert("m.xml", "m.yaml"))
    assert answer("m.yaml", time="900 h") == close(answer("m.xml", time="900 h"))


def test_members_share_a_deviate_that_becomes_a_parameter():
    members = [ref("a"), ref("b")]
    body = (
        tag("members", *members),
        tag("distribution", tag("mul", 2, tag("uniform-deviate", 0, 0.1))),
        tag("factor", 0.1),
    )
    te.convert(
        saved(
            "m.xml",
            document(
                define("gate", "top", tag("and", *members)) + define("CCF-group", "g", *body, model="beta-factor")
            ),
        ),
        "m.yaml",
    )
    assert list(te.load("m.yaml").parameters) == ["g_deviate"]


def test_what_a_model_does_not_keep_of_open_psa_is_named():
    parameters = define("parameter", "e", 1e-3), define("parameter", "q", tag("exponential", use("e"), T))
    text = one_event(use("q"), *parameters).replace("<model-data>", define("fault-tree", "other") + "<model-data>")
    assert codes(te.convert(saved("m.xml", text), "m.yaml")) == {
        "renamed",
        "parameter_written_out",
        "containers_merged",
    }


def lone(event):
    return {"gates": {"top": {"or": ["e"]}}, "events": {"e": event}}


def with_test(first):
    return {"exponential": "1e-4 /h", "proof_test": {"interval": "700 h", "first": first}}


STAGGERED = {
    "gates": {"top": {"and": ["a", "b"]}},
    "events": {"a": with_test("100 h"), "b": with_test("450 h")},
    "common_cause": {"g": {"members": ["a", "b"], "beta": 0.1}},
}


@pytest.mark.parametrize(
    ("content", "output", "cause"),
    [
        (lone({"lognormal": {"median": "1 year", "sigma": 1}}), "out.xml", "lognormal"),
        (lone({"weibull": {"shape": 2, "scale": "1 year"}, "repair": {"mttr": "8 h"}}), "out.xml", "repair"),
        (lone({"uncertain": "triangular", "min": 0, "mode": 0.1, "max": 0.5}), "out.xml", "triangular"),
        (STAGGERED, "out.xml", "different times"),
        (one_event(tag("mul", 1e-4, T)), "out.yaml", "formula"),
        (one_event(tag("sin", 0.5)), "out.yaml", "<sin>"),
        (one_event(tag("histogram", 0, tag("bin", 0.1, 3))), "out.yaml", "<histogram>"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_what_a_format_cannot_hold_is_refused_unless_frozen(tmp_path, content, output, cause):
    source = saved("m.xml" if isinstance(content, str) else "m.yaml", content)
    with pytest.raises(te.InputError, match=f"{cause}.*--freeze"):
        te.convert(source, output, time="1000 h")
    assert not (tmp_path / output).exists()
    assert "frozen" in codes(te.convert(source, output, freeze=True, time="1000 h"))
    assert answer(output) == close(answer(source, time="1000 h"))


def test_freezing_needs_a_mission_time():
    with pytest.raises(te.InputError, match="--time"):
        te.convert(saved("m.xml", one_event(tag("mul", 1e-4, T))), "m.yaml", freeze=True)


def test_a_scenario_that_a_frozen_event_would_falsify_is_left_out():
    scenarios = {
        "later": {"set": {"mission_time": "2 h"}},
        "wider": {"set": {"e.lognormal.sigma": 2}},
        "out": {"set": {"e": "failed"}},
    }
    model = lone({"lognormal": {"median": "1 h", "sigma": 1}}) | {"mission_time": "1 h", "scenarios": scenarios}
    assert "scenario_left_out" in codes(te.convert(saved("m.yaml", model), "m.xml", freeze=True))
    assert list(te.load("m.xml").scenarios) == ["out"]


def test_an_initiator_is_refused_or_frozen_with_a_warning():
    with pytest.raises(te.InputError, match="initiator"):
        te.convert(saved("m.yaml", lone({"initiator": "2 /h"})), "m.xml")
    assert "initiator_frozen" in codes(te.convert("m.yaml", "m.xml", freeze=True))
    assert te.quantify(te.load("m.xml")).value == close(2)


def test_the_command_writes_its_last_argument_and_never_an_input():
    saved("m.yaml", lone(0.25))
    done = CliRunner().invoke(topevent, ["convert", "m.yaml", "m.xml", "--format", "json"])
    assert (done.exit_code, json.loads(done.stdout)["output"], answer("m.xml")) == (0, "m.xml", 0.25)
    refused = CliRunner().invoke(topevent, ["convert", "m.yaml", "./m.yaml"])
    assert refused.exit_code == 2
    assert "is an input" in refused.stderr


def pumps(**group):
    return {
        "mission_time": "1000 h",
        "measure": "mean_probability",
        "gates": {"top": {"and": ["a", "b"]}},
        "events": {name: {"exponential": "1e-3 /h"} for name in "ab"},
        "common_cause": {"g": {"members": ["a", "b"], "beta": 0.1, **group}},
    }


def both_fail(own, common):
    return close(1 - (1 - common) * (1 - own**2))


BY_RATE = both_fail(-math.expm1(-0.9), -math.expm1(-0.1))
BY_PROBABILITY = both_fail(-0.9 * math.expm1(-1), -0.1 * math.expm1(-1))


@pytest.mark.parametrize("between", ["m.xml", "m.yml"])
@pytest.mark.parametrize("group", [{}, {"split": "rate", "repaired_together": True}, {"split": "probability"}])
def test_the_measure_and_the_split_come_back(between, group):
    by_rate = group.get("split") != "probability"
    written = te.convert(saved("pumps.yaml", pumps(**group)), between)
    assert ("split_not_portable" in codes(written)) == (by_rate and between == "m.xml")
    te.convert(between, "back.yaml")
    for model in map(te.load, (between, "back.yaml")):
        result = te.quantify(model)
        assert (result.measure, result.probability) == ("mean_probability", BY_RATE if by_rate else BY_PROBABILITY)
        assert model.common_cause["g"].repaired_together == ("repaired_together" in group)


def test_a_group_from_another_tool_splits_the_probability_in_yaml_too():
    members = [ref("a"), ref("b")]
    body = tag("members", *members), tag("distribution", tag("exponential", 1e-3, T)), tag("factor", 0.1)
    tree = define("gate", "top", tag("and", *members)) + define("CCF-group", "g", *body, model="beta-factor")
    te.convert(saved("m.xml", document(tree)), "m.yaml")
    assert [answer(path, time="1000 h") for path in ("m.xml", "m.yaml")] == [BY_PROBABILITY] * 2
