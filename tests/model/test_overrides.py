import math

import numpy as np
import pytest
from running import codes, near, refusal

import topevent as te

MODEL = """
time_unit: year
mission_time: 100 h
parameters: {rate: 1e-3 /h, bare: 8.76, factor: 1, alone: {uncertain: uniform, min: 1, max: 2},
  spread: {uncertain: uniform, min: 0.1, max: 0.3}}
gates:
  top: {or: [plain, by_rate, by_bare, by_factor, by_modes, wear, v1, v1.2, drawn, g]}
  g: {and: [plain, v1]}
events:
  plain: {exponential: {mttf: 1000 h, count: 1}, label: Plain}
  by_rate: {exponential: rate}
  by_bare: {exponential: bare}
  by_factor: {exponential: factor * bare}
  doubled: {exponential: 2 * alone}
  demand: {initiator: 1}
  by_modes: {exponential: {modes: {a.b: 1e-3 /h, c: {mttf: 1000 h}}}}
  wear: {modes: {late: {weibull: {shape: 2, scale: 1000 h}}}}
  v1: 0.1
  v1.2: 0.2
  drawn: {probability: spread}
  idle: 0.5
"""


def failing(hazard):
    return -math.expm1(-hazard)


@pytest.mark.parametrize(
    ("values", "event", "expected"),
    [
        ({"mission_time": "200 h"}, "plain", failing(0.2)),
        ({"rate": "2e-3 /h"}, "by_rate", failing(0.2)),
        ({"bare": "2e-3 /h"}, "by_bare", failing(0.2)),
        ({"factor": 2}, "by_factor", failing(0.2)),
        ({"plain": 0.3}, "plain", 0.3),
        ({"plain": "failed"}, "plain", 1),
        ({"plain": "Working"}, "plain", 0),
        ({"plain": {"exponential": "3 * rate"}}, "plain", failing(0.3)),
        ({"plain": te.Weibull(shape=2, scale="200 h")}, "plain", failing(0.25)),
        ({"plain.exponential.rate": "2e-3/h"}, "plain", failing(0.2)),
        ({"plain.exponential": "2e-3/h", "plain.exponential.count": 3}, "plain", failing(0.6)),
        ({"plain.exposure": "1 h"}, "plain", failing(1e-3)),
        ({"plain.repair.mttr": "1 h"}, "plain", 1 / 1001),
        ({"plain.proof_test.interval": "60 h"}, "plain", failing(0.04)),
        ({"by_modes.exponential.modes.a.b": "3e-3 /h"}, "by_modes", failing(0.4)),
        ({"by_modes.exponential.modes.c.mttf": "100 h"}, "by_modes", failing(1.1)),
        ({"wear.modes.late.weibull.shape": 3}, "wear", failing(1e-3)),
        ({"v1.2": 0.4}, "v1.2", 0.4),
        ({"v1.2.probability": 0.4}, "v1.2", 0.4),
        ({"spread.max": 0.5}, "drawn", 0.3),
    ],
)
def test_a_setting_reaches_its_event(values, event, expected):
    assert te.quantify(te.loads(MODEL).with_values(values)).events[event].probability == near(expected)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"ghost": 0.2}, "ghost"),
        ({"plan": 0.2}, "Did you mean 'plain'"),
        ({"mission_time": 2}, "has no unit"),
        ({"bare": 2}, "has no unit"),
        ({"alone": 2}, "has no unit"),
        ({"alone.max": 3}, "has no unit"),
        ({"plain.age": "1 h", "plain": 0.1}, "would undo"),
        ({"plain": np.array([0.1, 0.2])}, "Write a number"),
        ({"rate": 2}, "it is a rate"),
        ({"plain.exponential.rate": 2}, "has no unit"),
        ({"plain": 1.5}, "between 0 and 1"),
        ({"plain": "1e-3 /h"}, "set plain.exponential.rate"),
        ({"plain.weibull.shape": 2}, "its failure model is exponential"),
        ({"plain.exponential.rat": "1 /h"}, "Did you mean 'rate'"),
        ({"by_modes.exponential.modes.z": "1 /h"}, "there is no 'z'"),
        ({"v1.age": "1 h"}, "depends on time"),
        ({"g": 0.1}, "failed or working"),
        ({"g.and": ["v1"]}, "structure"),
        ({"rate": "2 * rate"}, "loop"),
    ],
)
def test_a_wrong_setting_is_refused(values, cause):
    assert cause in refusal(te.loads(MODEL).with_values, values)


def test_the_original_is_unchanged_and_its_structure_is_reused(tank, monkeypatch):
    before = te.quantify(tank).probability
    monkeypatch.setattr("topevent.analysis.core.indexed_tree.solve", lambda *_: pytest.fail("solved again"))
    assert te.quantify(tank.with_values({"relief_valve": "working"})).probability == near(8.75999616355912e-07)
    assert te.quantify(tank).probability == before


def test_a_what_if_on_a_folded_event_is_right():
    model = te.Model(gates={"top": {"and": ["a", "b"]}}, events={"a": 0.0, "b": 0.5})
    assert te.quantify(model).probability == 0
    assert te.quantify(model, set={"a": 0.5}).probability == 0.25


def test_a_setting_outside_the_tree_warns():
    assert "setting_has_no_effect" in codes(te.quantify(te.loads(MODEL), set={"idle": 0.1}))
    assert "setting_has_no_effect" in codes(te.quantify(te.loads(MODEL), top="g", set={"rate": "1 /h"}))
    assert "setting_has_no_effect" not in codes(te.quantify(te.loads(MODEL), set={"rate": "1 /h"}))


def test_a_scenario_takes_its_files_time_unit_and_yields_to_set():
    model = te.loads(MODEL + "scenarios: {long: {set: {mission_time: 2, v1: 0.9}}}")
    result = te.quantify(model, scenario="long", set={"v1": 0.7})
    assert (result.mission_time_h, result.events["v1"].probability) == (17520, 0.7)
    assert "<text>:22" in refusal(te.loads, MODEL + "scenarios: {bad: {set: {ghost: 2}}}")


def test_a_bare_factor_on_a_files_bare_rate_says_how_it_was_read():
    assert "bare_factor" in codes(te.quantify(te.loads(MODEL), set={"factor": 2}))
    assert "bare_factor" not in codes(te.quantify(te.loads(MODEL), set={"factor": 2, "bare": "1 /year"}))


def test_an_initiator_takes_a_rate_and_warns_of_a_probability():
    model = te.loads("gates: {top: {and: [demand, trip]}}\nevents: {demand: {initiator: 1 /h}, trip: 0.1}")
    assert te.quantify(model, set={"demand": "0.5 /h"}).value == near(0.05)
    assert codes(te.quantify(model, set={"demand": 0.5})) == ["initiator_replaced"]


EXCHANGED = """<opsa-mef><model-data>
<define-parameter name="plain"><float value="1e-3"/></define-parameter>
<define-parameter name="drawn" unit="years-1">
  <lognormal-deviate><float value="8.76"/><float value="3"/><float value="0.95"/></lognormal-deviate>
</define-parameter>
<define-basic-event name="a">
  <exponential><parameter name="plain"/><system-mission-time/></exponential>
</define-basic-event>
<define-basic-event name="b">
  <exponential><parameter name="drawn"/><system-mission-time/></exponential>
</define-basic-event>
</model-data></opsa-mef>"""


def test_open_psa_parameters_keep_the_check_of_dimensions(folder):
    def beside(event):
        (folder / "parts.xml").write_text(EXCHANGED)
        return te.loads(
            f"include: [parts.xml]\nmission_time: 1 h\ngates: {{top: {{or: [a, b, z]}}}}\nevents: {{z: {event}}}"
        )

    model = beside("{exponential: plain}")
    assert te.quantify(model, set={"drawn.error_factor": 5}).probability == near(failing(3e-3))
    assert "where a rate belongs" in refusal(model.with_values, {"plain": "1 year"})
    assert "with its unit" in refusal(model.with_values, {"drawn.mean": 0.1})
    assert "where a rate belongs" in refusal(beside, "{exponential: plain * 1 day}")


def test_a_bare_factor_in_a_target_is_warned_of_once_and_not_laid_to_an_event():
    model = te.loads(
        "time_unit: h\nmission_time: 10\nparameters: {factor: 1, limit: 1e-6}\n"
        "gates: {top: {or: [a], target: {mean_frequency: factor * limit}}}\nevents: {a: {initiator: 1e-7}}"
    )
    for values in ({"limit": 0.01}, {"limit": 0.01, "a": "2e-7 /h"}):
        [(code, message)] = te.quantify(model, set=values).warnings
        assert code == "bare_factor"
        assert message.startswith("gate 'top': ")
