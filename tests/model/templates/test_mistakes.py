"""Mistakes with templates are refused or warned of, once, with the definition and the use."""

import pytest
from running import codes, refusal

import topevent as te

TWENTY = (
    """\
templates:
  loop:
    parameters: {interval: 1 year}
    inputs: [power]
    top: fails
    gates: {fails: {or: [sensor, power, cabinet]}}
    events: {sensor: {exponential: 1e-6 /h, proof_test: {interval: interval}}}
mission_time: 2 year
events: {bus: 0.01, cabinet: 0.001}
gates:
"""
    + "".join(f"  loop_{n}: {{use: loop, with: {{power: bus}}}}\n" for n in range(1, 21))
    + f"  top: {{or: [{', '.join(f'loop_{n}' for n in range(1, 21))}]}}\n"
)
FIRST_USE = "loop_1: {use: loop, with: {power: bus}}"


def edited(*changes, text=TWENTY):
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def only_problem(text):
    with pytest.raises(te.InputError) as caught:
        te.loads(text)
    (problem,) = caught.value.problems
    return problem


def warnings_of(text):
    return {notice.code: notice.message for notice in te.check(te.loads(text)).warnings}


def test_the_model_as_it_stands_has_no_warning():
    assert warnings_of(TWENTY) == {}


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("[sensor,", "[sensr,", 6, "Did you mean 'sensor'?"),
        ("1e-6 /h", "1e-6 h", 7, "where a rate belongs"),
        ("1e-6 /h", "base", 7, "'base' is not a defined parameter"),
        ("interval: interval", "interval: intervall", 3, "Did you mean 'interval'?"),
        ("1 year", "1 /year", 7, "where a time belongs"),
        ("or: [sensor, power, cabinet]", "at_least: 2, of: [sensor, power, bus]", 6, "lists 'bus' twice"),
    ],
)
def test_an_error_in_a_template_is_told_once_with_its_uses(old, new, line, cause):
    problem = only_problem(edited((old, new)))
    assert problem.place.line == line and cause in problem.message
    assert "template 'loop'" in problem.message and "'loop_1' at <text>:11:11 and 19 more" in problem.message


def test_an_error_that_one_use_causes_names_that_use():
    text = edited(("loop_7: {use: loop, with: {", "loop_7: {use: loop, with: {interval: -1 h, "))
    assert "template 'loop', as used by 'loop_7' at <text>:17:11." in only_problem(text).message


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (
            "{use: loop, with: {power: bus, intervall: 2 year}}",
            "no input or parameter 'intervall'. Did you mean 'interval'?",
        ),
        ("{use: loop, with: {powr: bus}}", "Did you mean 'power'?"),
        ("{use: loop, with: {power: bus, cabinet: bus}}", "It takes 'power', 'interval'."),
        ("{use: loop}", "the template 'loop' at <text>:3:5 needs 'power'"),
        ("{use: loop, power: bus}", "go under with"),
        ("{use: loop, with: {power: buss}}", "Did you mean 'bus'?"),
        ("{use: loop, with: {power: [bus, cabinet]}}", "where a name belongs"),
        ("{use: loop, with: {power: bus, interval: }}", "found nothing"),
        ("{use: loop, with: [bus]}", "found a list"),
        ("{use: lop, with: {power: bus}}", "Did you mean 'loop'?"),
        ("{use: loop, or: [bus]}", "both 'use' and 'or'"),
    ],
)
def test_a_faulty_use_is_refused_at_its_line(use, cause):
    problem = only_problem(edited((FIRST_USE, f"loop_1: {use}")))
    assert problem.place.line == 11 and cause in problem.message


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("top: fails", "top: fail", "Did you mean 'fails'?"),
        ("top: fails", "top: sensor", "is an event"),
        ("top: fails\n    gates: {", "gates: {other: {or: [sensor]}, ", "give top"),
        ("[power]", "[power, sensor]", "as an input and as an event"),
        ("{interval: 1 year}", "{interval: 1 year, h: 2}", "it is a unit"),
        ("{interval: 1 year}", "{interval: }", None),
        ("{interval: 1 year}", "{interval: a, a: interval}", "parameters form a loop"),
        ("[sensor,", "[fails, sensor,", "fails -> fails"),
        ("[sensor, power, cabinet]}", "[inner]}, inner: {use: loop, with: {power: power}}", "loop -> loop"),
        ("inputs:", "input:", "Did you mean 'inputs'?"),
        ("{bus: 0.01,", "{bus: 0.01, loop_3/sensor: 0.5,", "'loop_3/sensor' is taken"),
        ("gates:\n", "gates:\n  loop_3/sensor: {use: loop, with: {power: bus}}\n", "loop_3/sensor"),
        ("{bus: 0.01,", "{bus: 0.01, x: {use: loop},", "put it under gates"),
    ],
)
def test_a_faulty_template_is_refused(old, new, cause):
    assert (cause or "needs 'interval'") in refusal(te.loads, edited((old, new)))


def test_a_slash_in_a_parameter_of_the_model_is_still_refused():
    assert "cannot be a parameter's name" in refusal(te.loads, TWENTY + "parameters: {a/b: 1}")


def test_a_local_event_that_hides_a_shared_one_warns():
    for name in ("cabinet", "Cabinet"):
        text = edited(("events: {sensor", f"events: {{{name}: 0.001, sensor"), ("power, cabinet", f"power, {name}"))
        assert "its own 'cabinet'" in warnings_of(text)["template_hides_name"]


def test_a_default_that_hides_a_parameter_of_the_model_warns():
    assert "interval: interval" in warnings_of(TWENTY + "parameters: {interval: 3 year}")["template_hides_name"]


def test_a_misspelt_name_that_the_model_happens_to_define_warns():
    found = warnings_of(edited(("[sensor,", "[sensors,"), ("{bus: 0.01,", "{bus: 0.01, sensors: 1e-9,")))
    assert "Did you mean 'sensor'?" in found["template_near_name"] and "loop_1/sensor" in found["unused_event"]
    assert "'power'" in warnings_of(edited(("sensor, power,", "sensor, bus,")))["template_unused_name"]
    assert "'interval'" in warnings_of(edited(("interval: interval", "interval: 1 year")))["template_unused_name"]


def test_an_inner_template_does_not_see_the_inputs_of_the_outer():
    outer = "  train: {inputs: [cabinet], gates: {g: {or: [x, cabinet]}, x: {use: loop, with: {power: bus}}}}\n"
    text = edited(("  loop:\n", outer + "  loop:\n"), (FIRST_USE, "loop_1: {use: train, with: {cabinet: bus}}"))
    assert "takes 'cabinet' from the model" in warnings_of(text)["template_hides_name"]


REDUNDANT = """
templates: {pump: {gates: {fails: {or: [motor]}}, events: {motor: 0.01}}}
gates: {top: {and: [a, b]}, a: {use: pump}, b: {use: pump}}
"""


def test_redundant_copies_with_nothing_in_common_warn():
    assert "'a', 'b' back each other up" in warnings_of(REDUNDANT)["independent_copies"]
    assert list(warnings_of(REDUNDANT.replace("and: ", "at_least: 2, of: "))) == ["independent_copies"]
    assert warnings_of(REDUNDANT + "common_cause: {g: {members: [a/motor, b/motor], beta: 0}}") == {}
    assert warnings_of(REDUNDANT.replace("[motor]", "[motor, bus]") + "events: {bus: 0.1}") == {}
    assert warnings_of(REDUNDANT.replace("and:", "or:")) == {}


UNUSED = """
templates: {spare: {parameters: {p: , q: 0.1}, inputs: [x], gates: {g: {or: [x, e, f]}}, events: {e: p, f: q}}}
gates: {top: {or: [a]}}
events: {a: 0.1}
"""


def test_a_template_that_nothing_uses_is_checked():
    assert warnings_of(UNUSED) == {}
    assert "'spare', which nothing uses" in only_problem(edited(("q: 0.1", "q: 1.5"), text=UNUSED)).message
    assert "unknown key 'orr'" in only_problem(edited(("or: [x", "orr: [x"), text=UNUSED)).message
    found = warnings_of(edited(("[x, e,", "[x, ee,"), ("f: q", "f: qq"), text=UNUSED))
    assert "'ee', 'qq'" in found["template_undefined_name"]


def nested(levels, copies):
    templates = {"t0": {"gates": {"g": {"or": ["e"]}}, "events": {"e": 0.1}}}
    for level in range(1, levels):
        uses = {f"u{n}": {"use": f"t{level - 1}"} for n in range(copies)}
        templates[f"t{level}"] = {"gates": {"g": {"or": list(uses)}, **uses}}
    return {"templates": templates, "gates": {"top": {"use": f"t{levels - 1}"}}}


def test_nesting_and_size_are_limited_before_anything_is_copied():
    assert list(te.Model(**nested(20, 1)).events) == ["top/" + "u0/" * 19 + "e"]
    assert "limit of 20 templates" in refusal(te.Model, **nested(2000, 1))
    assert "the limit is 1,000,000" in refusal(te.Model, **nested(10, 10))


def test_the_warning_for_an_aliased_gate_points_to_templates():
    result = te.check(te.loads("gates: {top: {and: [a, b]}, a: &a {or: [x]}, b: *a}\nevents: {x: 0.1}"))
    assert codes(result) == ["aliased_gate"] and "templates" in result.warnings[0].message
    inside = edited(("fails: {or: [sensor,", "a: &a {or: [sensor]}, b: *a, fails: {or: [a, b,"))
    assert warnings_of(inside)["aliased_gate"].startswith("template 'loop': ")


def test_an_unreadable_template_or_use_does_not_make_its_names_undefined():
    group = "common_cause: {g: {members: [loop_1/sensor, loop_2/sensor], beta: 0.1}}"
    assert "unknown key 'orr'" in only_problem(edited(("or: [sensor", "orr: [sensor")) + group).message
    assert "unknown key 'wth'" in only_problem(edited(("with:", "wth:")) + group).message


def test_a_setting_that_misses_is_told_the_right_name():
    model = te.loads(edited(("1e-6 /h", "{uncertain: lognormal, mean: 1e-6 /h, error_factor: 3}")))
    assert "set loop_1/interval" in refusal(model.with_values, {"loop_1.interval": "2 year"})
    message = refusal(model.with_values, {"loop_1/sensor.exponential.rate.mean": "2e-6 /h"})
    assert "'loop.sensor.exponential.rate'" in message
