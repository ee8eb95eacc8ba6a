import itertools
import math
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest
from running import MODELS, codes, near, refusal, single

import topevent as te

PAIR = (
    "mission_time: 600 h\ngates: {top: {and: [a, b]}}\nevents: {a: {exponential: 1e-3 /h}, b: {exponential: 2e-3 /h}}"
)


def pair(time, rate):
    return math.expm1(-1e-3 * time) * math.expm1(-rate * time)


@pytest.mark.parametrize(
    ("name", "measure", "vary"),
    [
        (
            "pressure_tank",
            None,
            {"cycle": ["30 min", "2 h"], "mission_time": ["0 h", "1 year", "3 year"], "operator": [0, 0.5]},
        ),
        ("pressure_tank", None, {"no_response": ["failed", "working"], "pump": ["failed", 0.1, 0.2]}),
        (
            "pressure_tank",
            "mean_probability",
            {"gauge.life_table.confidence": [0.6, 0.9], "gauge.life_table.population": [1050]},
        ),
        ("safety_function", "mean_probability", {"test_interval": ["5 month", "3 year"], "undetected.beta": [0, 0.2]}),
        (
            "safety_function",
            "mean_frequency",
            {"repair_time": ["1 h", "1 month"], "b_undetected.proof_test.first": ["0 h", "4 month"]},
        ),
        ("safety_function", None, {"a_detected": ["failed", "working"], "mission_time": ["2 year", "2.5 year"]}),
        (
            "protection_layers",
            None,
            {"test_interval": ["1 month", "2 year"], "level_control.initiator": ["0 /year", "1 /year"]},
        ),
    ],
)
def test_a_sweep_equals_separate_runs(name, measure, vary):
    model = te.load(MODELS / f"{name}.yaml")
    rows = te.sweep(model, vary=vary, measure=measure).rows
    runs = [
        te.quantify(model, set=dict(zip(vary, values, strict=True)), measure=measure)
        for values in itertools.product(*vary.values())
    ]
    assert [row.value for row in rows] == near([run.value for run in runs], 1e-7)
    assert [row.probability for row in rows] == near([run.probability for run in runs])


def test_columns_that_are_solved_one_by_one_equal_separate_runs():
    model = single("{weibull: {shape: 2, scale: 1000 h}, repair: {mttr: 10 h}}", "2000 h")
    rows = te.sweep(model, vary={"e.weibull.shape": [1.5, 3]}).rows
    assert [row.value for row in rows] == near(
        [te.quantify(model, set={"e.weibull.shape": shape}).value for shape in (1.5, 3)]
    )


def test_ranges_count_both_ends_and_the_last_name_runs_fastest():
    result = te.sweep(
        te.loads(PAIR), vary={"b.exponential.rate": "1e-4 /h..1e-2 /h:3:log", "mission_time": "0..1 day:3"}
    )
    grid = list(itertools.product([1e-4, 1e-3, 1e-2], [0, 12, 24]))
    assert np.array([list(row.values.values()) for row in result.rows]) == near(np.array(grid))
    assert [row.probability for row in result.rows] == near([pair(time, rate) for rate, time in grid])
    assert list(result.table()[0]) == ["b.exponential.rate (/h)", "mission_time (h)", "probability", "measure", "value"]


def test_a_long_sweep_is_the_same_on_threads():
    vary = {"mission_time": "1 h..600 h:40000"}
    rows = te.sweep(te.loads(PAIR), vary=vary).rows
    assert rows[-1].probability == near(pair(600, 2e-3))
    assert te.sweep(te.loads(PAIR), vary=vary, jobs=3).rows == rows


@pytest.mark.parametrize(
    "text",
    [
        "mission_time,b.exponential.rate\n600 h,2e-3 /h\n100.5 h,5e-3 /h\n",
        "Design runs;;\n\nRun;Mission time (h);b.exponential.rate [/h]\nfirst;600;0,002\nsecond;100,5;5,0E-03\n",
        "b.exponential.rate\tmission_time\n2000 fpmh\t25 day\n0,005 /h\t100,5 h\n",
    ],
)
def test_a_table_of_runs_in_any_locale(folder, text):
    Path("runs.csv").write_text(text, encoding="utf-8-sig")
    rows = te.sweep(te.loads(PAIR), cases="runs.csv").rows
    assert [row.probability for row in rows] == near([pair(600, 2e-3), pair(100.5, 5e-3)])


def test_runs_from_a_workbook_a_frame_and_a_list(folder):
    cases = [{"a": 0.5, "b": "failed"}, {"a": 0.25, "b": 0.5}]
    book = openpyxl.Workbook()
    for row in [["a", "b"], *(list(case.values()) for case in cases)]:
        book.active.append(row)
    book.save("runs.xlsx")
    for given in ("runs.xlsx", pandas.DataFrame(cases), cases):
        assert [row.probability for row in te.sweep(te.loads(PAIR), cases=given).rows] == [0.5, 0.125]


def test_an_empty_cell_keeps_the_models_value_and_warns(folder):
    Path("runs.csv").write_text("a,b\n1,\n1,0.5\n")
    result = te.sweep(te.loads(PAIR), cases="runs.csv")
    assert ([row.value for row in result.rows], codes(result)) == (near([-math.expm1(-1.2), 0.5]), ["empty_cells"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n0.1,0.2\n0.1,0.2\n0.1,1.2\n", "runs.csv:4: in the run with a = 0.1, b = 1.2"),
        ("label,a\none,0.1\nTotal,0.1\n", "runs.csv:3: the row 'Total' looks like a summary"),
        ("a,ghost\n0.1,0.2\n", "runs.csv:1:2: cannot vary 'ghost'"),
        ("a,mission_time\n0.1,600\n", "has no unit"),
        ("a,b\n0.1,0,2\n", "runs.csv:2"),
    ],
)
def test_a_wrong_run_is_refused_at_its_row(folder, text, cause):
    Path("runs.csv").write_text(text)
    assert cause in refusal(te.sweep, te.loads(PAIR), cases="runs.csv")


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ("0..1:3:log", "above 0"),
        ("0..1", "A..B:N"),
        ("1..2 h:3", "Give each its unit"),
        ("0.1,,0.2", "missing"),
        ([], "missing"),
    ],
)
def test_a_wrong_range_is_refused(values, cause):
    assert cause in refusal(te.sweep, te.loads(PAIR), vary={"a": values})


def test_a_tornado_ranks_the_inputs_by_their_swing():
    model = te.loads(
        "parameters: {p: {uncertain: uniform, min: 0, max: 0.2}}\n"
        "gates: {top: {or: [a, g]}, g: {and: [b, c]}}\nevents: {a: p, b: 0.2, c: 0.01}"
    )
    first, *rest = te.sweep(model, tornado=True).tornado
    assert (first.name, first.low, first.high, first.swing) == ("p", near(0.01), near(0.19), near(0.18 * 0.998))
    assert {swing.name: swing.swing for swing in rest} == near({"b.probability": 0.0027, "c.probability": 0.0027})
    chosen = te.sweep(model, tornado=True, vary={"a": "0.1,0.2", "c": "0,0.5,1"}).tornado
    assert [(swing.name, swing.swing) for swing in chosen] == [("c", near(0.18)), ("a", near(0.0998))]


def test_a_tornado_steps_less_where_doubling_leaves_the_range():
    [swing] = te.sweep(single("0.8"), tornado=True).tornado
    assert (swing.low, swing.high) == near((0.4, 1.0))


def test_a_headers_unit_holds_for_arithmetic_and_in_a_frame(folder):
    Path("runs.csv").write_text("e (%)\n1\n1/2\nfailed\n")
    for cases in ("runs.csv", pandas.DataFrame({"e (%)": [1, "1/2", "failed"]})):
        assert [row.value for row in te.sweep(single("0.1"), cases=cases).rows] == near([0.01, 0.005, 1])


def test_the_measure_does_not_depend_on_the_order_of_the_runs():
    model = te.loads("gates: {top: {and: [demand, trip]}}\nevents: {demand: {initiator: 1 /h}, trip: 0.1}")
    result = te.sweep(model, cases=[{"demand": "working"}, {"trip": 0.02}])
    assert (result.measure, [row.value for row in result.rows]) == ("mean_frequency", near([0, 0.02]))


def test_a_tornado_ranks_the_mission_time_where_it_matters():
    ranked = [
        [swing.name for swing in te.sweep(single(event), tornado=True).tornado]
        for event in ("0.1", "{exponential: 1e-6 /h}")
    ]
    assert [sorted(names) for names in ranked] == [["e.probability"], ["e.exponential.rate", "mission_time"]]
