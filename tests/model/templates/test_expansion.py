"""A use of a template is a copy with its own events, under names that every option takes."""

import dataclasses
import math
import pickle
from pathlib import Path

import jsonschema
import pytest
import yaml
from running import MODELS, codes, command, json_of, near, refusal

import topevent as te

LOOPS = """
templates:
  loop:
    parameters: {p: 0.1}
    inputs: [power]
    top: fails
    gates: {fails: {or: [sensor, power, cabinet], label: A loop fails}}
    events: {sensor: {probability: p}}
gates:
  top: {and: [loop_1, loop_2]}
  loop_1: {use: loop, with: {power: bus_a}}
  loop_2: {use: loop, with: {power: bus_b, p: 0.2}, label: Level trip fails}
events: {bus_a: 0.01, bus_b: 0.02, cabinet: 0.001}
"""


def both_loops(first=0.1, second=0.2):
    return 0.001 + 0.999 * (1 - (1 - first) * 0.99) * (1 - (1 - second) * 0.98)


def probability(model, **options):
    return te.quantify(model, **options).probability


def test_each_use_has_its_own_events_and_shares_the_rest():
    result = te.quantify(te.loads(LOOPS))
    assert result.probability == near(both_loops())
    assert set(result.events) == {"loop_1/sensor", "loop_2/sensor", "bus_a", "bus_b", "cabinet"}
    assert [result.gates[name].label for name in ("loop_1", "loop_2")] == ["A loop fails", "Level trip fails"]
    assert codes(result) == []


def test_python_takes_the_same_data_and_objects():
    data = yaml.safe_load(LOOPS)
    data["templates"]["loop"]["gates"] = {"fails": te.Gate("or", ["sensor", "power", "cabinet"])}
    data["templates"]["loop"]["events"] = {"sensor": te.Probability(value="p")}
    model = te.Model(**data)
    for same in (model, pickle.loads(pickle.dumps(model)), dataclasses.replace(model, title="Again")):
        assert probability(same, set={"loop_2/p": 0.5}) == near(both_loops(second=0.5))


@pytest.mark.parametrize(
    ("setting", "first", "second"),
    [
        ({"loop_1/sensor": "failed"}, 1, 0.2),
        ({"loop_2/sensor.probability": 0.4}, 0.1, 0.4),
        ({"loop_1/p": 0.3}, 0.3, 0.2),
        ({"loop_2/p": 0.3}, 0.1, 0.3),
        ({"loop.p": 0.5}, 0.5, 0.2),
    ],
)
def test_setting_reaches_one_use_or_the_default(setting, first, second):
    assert probability(te.loads(LOOPS), set=setting) == near(both_loops(first, second))


def test_sweeps_scenarios_and_solve_take_the_names(folder):
    Path("m.yaml").write_text(LOOPS + "scenarios: {worn: {set: {loop_1/p: 0.3, loop_2/sensor: 0.4}}}")
    assert json_of("quantify m.yaml --scenario worn")["probability"] == near(both_loops(0.3, 0.4))
    rows = te.sweep(te.load("m.yaml"), vary={"loop_1/p": [0.2, 0.6]}).table()
    assert [row["value"] for row in rows] == near([both_loops(0.2), both_loops(0.6)])
    solved = json_of(f"solve m.yaml --for loop_1/p --target {both_loops(0.25)} --between 0 1")
    assert solved["solution"] == near(0.25, 1e-6)


def test_a_group_of_the_model_joins_the_uses():
    text = LOOPS.replace(", p: 0.2", "") + "common_cause: {g: {members: [loop_1/sensor, loop_2/sensor], beta: 0.2}}"
    assert probability(te.loads(text)) == near(0.02 + 0.98 * both_loops(0.08, 0.08))
    ranking = te.sweep(te.loads(text), tornado=True)
    assert (ranking.tornado[0].name, codes(ranking)) == ("loop.p", [])


NESTED = """
parameters: {base: 0.05}
templates:
  channel:
    parameters: {p: , q: 2 * p}
    inputs: [supply]
    gates: {fails: {or: [sensor, supply, wire]}}
    events: {sensor: p, wire: q}
  pair:
    parameters: {p: base}
    gates:
      fails: {and: [left, right]}
      left: {use: channel, with: {supply: fuse, p: p}}
      right: {use: channel, with: {supply: fuse, p: p, q: 0}}
    events: {fuse: 0.01}
    common_cause: {sensors: {members: [left/sensor, right/sensor], beta: 0.1}}
  strong_pair:
    parameters: {p: 0.04}
    gates: {inner: {use: pair, with: {p: p / 2}}}
gates:
  top: {or: [a, b]}
  a: {use: pair}
  b: {use: strong_pair, target: {probability: 1e-3}, consequence: 10}
"""


def pair(p, beta=0.1):
    common, own = 1 - 0.99 * (1 - beta * p), (1 - beta) * p
    return common + (1 - common) * (1 - (1 - own) * (1 - 2 * p)) * own


def test_templates_nest_with_groups_of_their_own():
    model = te.loads(NESTED)
    result = te.quantify(model, set={"a/sensors.beta": 0.3})
    assert (result.gates["a"].probability, result.gates["b"].probability) == near((pair(0.05, 0.3), pair(0.02)))
    assert {"a/left/sensor", "b/inner/right/wire", "b/inner/fuse"} <= set(result.events)
    assert [(one.gate, one.met) for one in result.targets] == [("b", False)]
    assert result.risk.linear == near(10 * pair(0.02))
    assert probability(model, top="a", set={"base": 0.2}) == near(pair(0.2))
    assert codes(result) == []


def test_a_default_may_follow_the_parameter_of_the_same_name():
    model = te.loads(LOOPS.replace("{p: 0.1}", "{p: p}") + "parameters: {p: 0.3}")
    result = te.quantify(model, set={"p": 0.4})
    assert (result.probability, codes(result)) == (near(both_loops(0.4)), [])


def test_a_target_in_a_template_is_judged_for_each_use_by_its_own_parameters():
    text = LOOPS.replace("label: A loop fails", "target: {probability: 1.12 * p}").replace("bus_b: 0.02", "bus_b: 0.1")
    verdicts = te.quantify(te.loads(text)).targets
    assert [(one.gate, one.limit, one.met) for one in verdicts] == [
        ("loop_1", near(0.112), True),
        ("loop_2", near(0.224), False),
    ]


def test_each_file_gives_its_own_units_and_folder(folder):
    Path("library").mkdir()
    Path("library/lives.csv").write_text("time (h)\n100\n200\n300\n400\n")
    Path("library/parts.yaml").write_text("""
time_unit: day
templates:
  part:
    parameters: {life: 10}
    gates: {fails: {or: [random, wear]}}
    events: {random: {exponential: {mttf: life}}, wear: {life_table: {file: lives.csv}}}
""")
    Path("m.yaml").write_text("""
include: [library/parts.yaml]
time_unit: h
mission_time: 200
gates: {top: {or: [a, b]}, a: {use: part}, b: {use: part, with: {life: 100}}}
""")
    events = te.quantify(te.load("m.yaml")).events
    found = [events[name].probability for name in ("a/random", "b/random", "a/wear", "b/wear")]
    assert found == near([1 - math.exp(-200 / 240), 1 - math.exp(-2), 0.5, 0.5])


@pytest.mark.parametrize("name", ["cartoner", "compressor", "engine", "field_data", "pressure_tank", "safety_function"])
def test_a_whole_model_can_be_a_template(name, monkeypatch):
    """Every kind of event, group and quantity that the examples hold."""
    monkeypatch.chdir(MODELS)
    path = MODELS / f"{name}.yaml"
    data, plain = yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader), te.quantify(te.load(path))
    sections = [key for key in ("parameters", "gates", "events", "common_cause") if key in data]
    unit = {key: data[key] for key in sections} | {"top": plain.top}
    outer = {key: data[key] for key in ("mission_time", "time_unit", "measure", "risk") if key in data}
    outer |= {"templates": {"unit": unit}, "top": "u", "gates": {"u": {"use": "unit"}}}
    result = te.quantify(te.loads(yaml.safe_dump(outer)))
    assert result.value == near(plain.value)
    assert [verdict.met for verdict in result.targets].count(True) == [one.met for one in plain.targets].count(True)


def test_the_new_words_stay_valid_as_names():
    model = te.loads("""
parameters: {templates: 0.5}
templates: {use: {inputs: [with], gates: {use: {and: [with, templates]}}, events: {templates: 0.1}}}
gates: {use: {use: use, with: {with: with}}}
events: {with: templates}
""")
    assert probability(model) == near(0.05)


SPREAD = math.log(3) / 1.6448536269514722
LOGNORMAL = "{uncertain: lognormal, mean: %s, error_factor: 3}"
# The mean of the product of two lognormals that are drawn together, over the product of their means.
TOGETHER = math.exp(SPREAD**2)


def two_sensors(default="0.01", sensor="p", first="{}", second="{}"):
    return f"""
templates: {{loop: {{parameters: {{p: {default}}}, gates: {{fails: {{or: [sensor]}}}}, events: {{sensor: {sensor}}}}}}}
gates: {{top: {{and: [a, b]}}, a: {{use: loop, with: {first}}}, b: {{use: loop, with: {second}}}}}
scenarios: {{worse: {{set: {{a/p: 0.03}}}}}}
"""


DRAWS = [
    ({"default": LOGNORMAL % 0.01}, 1e-4 * TOGETHER, 1),
    ({"sensor": LOGNORMAL % 0.01}, 1e-4 * TOGETHER, 1),
    ({"sensor": LOGNORMAL % "p", "second": "{p: 0.02}"}, 2e-4 * TOGETHER, 1),
    ({"first": "{p: %s}" % (LOGNORMAL % 0.01), "second": "{p: %s}" % (LOGNORMAL % 0.01)}, 1e-4, 2),
]


@pytest.mark.parametrize(("written", "mean", "draws"), DRAWS)
def test_what_a_template_does_not_know_is_drawn_once(written, mean, draws):
    result = te.uncertainty(te.loads(two_sensors(**written)), samples=20_000)
    assert (result.mean, len(result.drivers)) == (near(mean, 0.03), draws)


def test_a_copy_still_shares_its_draw_after_a_field_is_set():
    result = te.uncertainty(te.loads(two_sensors(sensor=LOGNORMAL % "p")), set={"a/sensor.probability.mean": 0.02})
    assert result.mean == near(2e-4 * TOGETHER, 0.03)


@pytest.mark.parametrize("mean", ["0.01", "p"])
def test_the_members_of_a_group_in_a_template_share_their_draws(mean):
    model = te.loads(f"""
templates:
  pair:
    parameters: {{p: 0.01}}
    gates: {{fails: {{and: [x, y]}}}}
    events: {{x: &sensor {LOGNORMAL % mean}, y: *sensor}}
    common_cause: {{g: {{members: [x, y], beta: 0}}}}
gates: {{top: {{or: [a, b]}}, a: {{use: pair}}, b: {{use: pair}}}}
""")
    result = te.uncertainty(model)
    assert (result.mean, len(result.drivers)) == (near(2e-4 * TOGETHER, 0.03), 1)


@pytest.mark.parametrize("kind", ["yaml", "xml", "xlsx"])
@pytest.mark.parametrize(("written", "mean", "draws"), DRAWS)
def test_convert_writes_the_uses_out_and_keeps_their_draws(folder, kind, written, mean, draws):
    Path("m.yaml").write_text(two_sensors(**written))
    assert "templates_expanded" in codes(te.convert("m.yaml", f"out.{kind}"))
    copy = te.load(f"out.{kind}")
    result = te.uncertainty(copy, samples=20_000)
    assert (result.mean, len(result.drivers), copy.templates) == (near(mean, 0.03), draws, {})
    assert probability(copy, scenario="worse") == near(probability(te.load("m.yaml"), scenario="worse"))


def test_convert_keeps_the_unit_of_a_target_from_another_file(folder):
    Path("t.yaml").write_text(
        "time_unit: day\ntemplates: {t: {gates: {g: {or: [e]}}, events: {e: {exponential: 1e-3}}}}"
    )
    Path("m.yaml").write_text("include: t.yaml\ntime_unit: h\ngates: {u: {use: t, target: {mean_frequency: 1e-4}}}")
    te.convert("m.yaml", "out.yaml")
    (verdict,) = te.quantify(te.load("out.yaml"), time="1 h").targets
    assert (verdict.limit, verdict.value) == near((1e-4, 1e-3 / 24))


def test_an_event_of_a_template_may_have_no_number_yet():
    model = te.loads(LOOPS.replace("{probability: p}", "{label: Not known yet}"))
    assert te.cut_sets(model).count == 5
    assert "loop_2/sensor" in refusal(te.quantify, model)


def test_a_table_may_name_the_parts_of_a_use(folder):
    Path("more.csv").write_text("name,gate,inputs\nboth_sensors,AND,loop_1/sensor; loop_2/sensor\n")
    Path("m.yaml").write_text(LOOPS + "include: more.csv")
    assert probability(te.load("m.yaml"), top="both_sensors") == near(0.02)


def test_convert_refuses_to_part_draws_that_belong_together(folder):
    Path("m.yaml").write_text(two_sensors(sensor="{uncertain: uniform, min: 0, max: p}", second="{p: 0.02}"))
    done = command("convert m.yaml out.yaml")
    assert done.exit_code == 2 and "loop.sensor.probability" in done.stderr and "drawn together" in done.stderr
    assert "frozen" in codes(te.convert("m.yaml", "out.yaml", freeze=True))
    assert probability(te.load("out.yaml")) == near(0.005 * 0.01)


@pytest.mark.parametrize("text", [LOOPS, NESTED])
def test_the_schema_knows_templates(text):
    data = yaml.safe_load(text)
    jsonschema.validate(data, te.schema())
    next(iter(data["templates"].values()))["input"] = []
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(data, te.schema())


def test_the_drawing_and_the_report_name_the_template(folder):
    model = te.load(MODELS / "trip_loops.yaml")
    assert te.draw(model, top="level_trip").svg.count("template: loop") == 2
    te.report(model, "report.md")
    rows = [
        [cell.strip() for cell in line.split("|")]
        for line in Path("report.md").read_text().replace("\\", "").split("\n")
    ]
    assert any(row[1:4] == ["level_trip", "High level trip fails", "loop"] for row in rows)
    assert any(row[1:2] == ["loop"] and "inlet_trip, wellhead_trip, level_trip" in row for row in rows)
