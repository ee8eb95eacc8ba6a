"""A workbook that `convert` or `save` writes holds the whole model, or nothing is written."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from model_tables import meaning
from running import MODELS, ROOT, codes, command, near, refusal

import topevent as te

pytestmark = pytest.mark.usefixtures("folder")

TEXTS = [
    *("=1+1", "+cmd", "@x", "-", "NA", "010", "1.10", "2/3", "1e5", "TRUE", "'q", "a, b", "a; b", "[x]", "{y: 1}"),
    *("_x0041_", "_x000D_", "two\nlines", "Total", "name", "Source: x", "# 1", "#REF!", "<&>", "ä€😀", "2024-01-05"),
]


def through_workbook(model):
    return te.load(te.save(model, "m.xlsx").output)


@pytest.mark.parametrize("path", sorted(MODELS.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_bundled_model_reads_back_the_same(path):
    assert command(f"convert {path} m.xlsx").exit_code == 0
    te.convert(path, "m.yaml")
    assert meaning(te.load("m.xlsx")) == meaning(te.load("m.yaml"))


@pytest.mark.parametrize("name", ["everything.yaml", "exchanged.xml"])
def test_a_workbook_holds_all_that_yaml_does(name):
    source = ROOT / "tests/compatibility/format_1" / name
    as_yaml, as_workbook = (te.convert(source, output, freeze=True, time="1 year") for output in ("m.yaml", "m.xlsx"))
    assert codes(as_workbook) == codes(as_yaml)
    assert meaning(te.load("m.xlsx")) == meaning(te.load("m.yaml"))


def test_text_stays_text():
    events = {text: te.Event(0.01, label=text, notes=text, attributes={"Rate": text, text: "3"}) for text in TEXTS}
    gates = {"top": te.Gate("or", TEXTS, source="=A1")} | {f"not {text}": te.Gate("not", [text]) for text in TEXTS}
    model = te.Model(title="=HYPERLINK(1)", top="top", gates=gates, events=events)
    assert meaning(through_workbook(model)) == meaning(model)
    cells = [cell for sheet in openpyxl.load_workbook("m.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if isinstance(cell.value, str)} == {"s"}


def test_numbers_are_numbers_under_their_unit_with_every_digit():
    events = {
        "a": te.Exponential(rate="300 FIT"),
        "b": 0.1 + 0.2,
        "c": 0,
        "d": te.Weibull(shape=1.125, scale="1.250 h"),
    }
    events["e"] = te.Weibull(shape=2, scale="100 day")
    model = te.Model(gates={"top": te.Gate("at_least", list(events), k=2)}, events=events, mission_time="8.125 h")
    copy = through_workbook(model)
    assert (meaning(copy), codes(te.check(copy))) == (meaning(model), [])
    book = openpyxl.load_workbook("m.xlsx")
    assert (book["Events"]["D1"].value, book["Events"]["D2"].value) == ("Failure rate (FIT)", 300)
    assert (book["Gates"]["C2"].value, book["Gates"]["C2"].number_format) == ("2 of 5", "@")


def test_a_time_unit_is_carried():
    text = """
        time_unit: month
        mission_time: 12
        parameters: {base: 0.01}
        gates: {top: {and: [a, b]}}
        events: {a: {exponential: 2 * base}, b: {exponential: 0.05, exposure: 3}}
        scenarios: {long: {set: {mission_time: 24}}}
    """
    result = te.quantify(through_workbook(te.loads(text)), scenario="long")
    assert result.probability == near(np.expm1(-0.48) * np.expm1(-0.15))


@pytest.mark.parametrize(("label", "words"), [("bell\a", "cannot hold the character"), ("x" * 40_000, "32,767")])
def test_what_a_cell_cannot_hold_is_refused_by_name(label, words):
    model = te.Model(gates={"top": {"or": ["pump"]}}, events={"pump": te.Event(0.1, label=label)})
    message = refusal(te.save, model, "m.xlsx")
    assert ("event 'pump'" in message, words in message, Path("m.xlsx").exists()) == (True, True, False)


@pytest.mark.parametrize("kind", ["yaml", "xlsx", "xml"])
def test_a_model_built_in_python_is_saved_with_its_changes(kind):
    model = te.Model(
        mission_time="100 h",
        parameters={"q": np.float64(0.1)},
        gates={"top": te.Gate("and", ["a", "b"], target=te.Target(probability=0.5))},
        events={"a": "q", "b": te.Exponential(rate="0.01 /h")},
        scenarios={"s": te.Scenario(set={"a": np.float64(0.5), "b": te.Exponential(rate="0.02 /h")})},
    )
    saved = te.save(model.with_values({"q": 0.2}), f"m.{kind}")
    assert te.quantify(te.load(saved.output)).probability == near(-0.2 * np.expm1(-1))
    assert te.quantify(te.load(saved.output), scenario="s").probability == near(-0.5 * np.expm1(-2))


def test_save_refuses_what_would_be_lost(tank):
    assert "is an input" in refusal(te.save, tank, MODELS / "pressure_tank.yaml")
    assert "a model and then a path" in refusal(te.save, "m.yaml", tank)
    assert ".xlsx" in refusal(te.save, tank, "m.csv")
    gate = next(iter(tank.gates))
    assert f"cannot hold '{gate}'" in refusal(te.save, tank.with_values({gate: "failed"}), "m.yaml")


def test_the_report_of_a_model_built_in_python_tells_how_to_save_it():
    te.report(te.Model(gates={"top": {"or": ["a"]}}, events={"a": 0.1}), "report.md")
    assert "te.save(model" in Path("report.md").read_text(encoding="utf-8").replace("\\", "")


def test_several_tests_get_columns_of_their_own():
    text = """
        mission_time: 1000 h
        gates: {top: {or: [valve, pump]}}
        events:
          valve: {exponential: 1e-5 /h, proof_test: [{interval: 300 h, coverage: 0.6}, {interval: 800 h}]}
          pump: {exponential: 1e-5 /h, proof_test: {interval: 700 h}}
    """
    hidden_hours = 0.6 * 100 + 0.4 * 200 + 300
    assert te.quantify(through_workbook(te.loads(text))).probability == near(-np.expm1(-1e-5 * hidden_hours))


def test_exposures_follow_a_flight_time_that_is_edited_in_the_workbook():
    text = """
        mission_time: 1000 h
        flight_time: 5 h
        gates: {top: {or: [a]}}
        events: {a: {exponential: 1e-3 /h, exposure: flight_time}}
    """
    te.save(te.loads(text), "m.xlsx")
    book = openpyxl.load_workbook("m.xlsx")
    next(row for row in book["Settings"] if row[0].value == "flight_time")[1].value = "8 h"
    book.save("m.xlsx")
    assert te.quantify(te.load("m.xlsx"), measure="per_flight_hour").value == near(-np.expm1(-8e-3) / 8)
