"""A unit is applied once, by topevent or by the file's own factors, and what stays in doubt is told."""

import math
import re
from pathlib import Path

import pytest
from open_psa_files import T, close, define, needs_scram, one_event, scram, six_digits, tag, use
from running import codes, command, json_of, refusal

import topevent as te


def parameter(name, *body, **settings):
    return define("parameter", name, *body, **settings)


def failing(rate, time=T):
    return tag("exponential", rate, time)


def after_a_year(expression, *parameters, **options):
    return te.quantify(te.loads(one_event(expression, *GIVEN, *parameters)), time="1 year", **options)


# Each rate is 0.1 a year.
GIVEN = [
    parameter("yearly", 0.1, unit="years-1"),
    parameter("hourly", 0.1 / 8760, unit="hours-1"),
    parameter("fits", 1e8 / 8760, unit="fit"),
    parameter("life", 10, unit="years"),
    parameter("year", 8760),
]
YEARLY, HOURLY, FITS, LIFE, YEAR = map(use, ("yearly", "hourly", "fits", "life", "year"))
R, IN_YEARS = use("r"), '<system-mission-time unit="years"/>'


@pytest.mark.parametrize(
    "parameters",
    [
        [parameter("r", 0.1, unit="years-1")],
        [parameter("r", tag("lognormal-deviate", 0.1, 3, 0.95), unit="years-1")],
        [parameter("r", tag("gamma-deviate", 2, 0.05), unit="years-1")],
        [parameter("r", tag("mul", 2, use("half")), unit="years-1"), parameter("half", 0.05, unit="years-1")],
        [parameter("r", tag("add", 0.05, tag("div", FITS, 2)), unit="years-1")],
        [parameter("r", tag("div", 1, use("mttf")), unit="fit"), parameter("mttf", 87600, unit="hours")],
        [parameter("r", use("via"), unit="fit"), parameter("via", FITS)],
        [parameter("r", tag("div", 1, LIFE))],
        [parameter("r", tag("mean", YEARLY, HOURLY, FITS))],
        [parameter("r", tag("mul", 0.05, use("all"))), parameter("all", 2, unit="years-1")],
    ],
)
def test_a_file_that_relies_on_its_units_is_converted_with_no_warning(parameters):
    result = after_a_year(failing(R), *parameters)
    assert (result.probability, codes(result)) == (close(-math.expm1(-0.1)), [])


# The expression, its further parameters, and the cumulative hazard after 8760 h that its author meant.
BY_HAND = [
    (failing(tag("div", YEARLY, 8760)), [], 0.1),
    (failing(tag("div", YEARLY, YEAR)), [], 0.1),
    (failing(tag("div", YEARLY, 8766)), [], 0.1 * 8760 / 8766),
    (failing(tag("mul", YEARLY, 1.14e-4)), [], 0.1 * 8760 * 1.14e-4),
    (failing(tag("div", YEARLY, 365, 24)), [], 0.1),
    (failing(tag("div", YEARLY, tag("mul", 52, 7, 24))), [], 0.1 * 365 / 364),
    (failing(tag("div", R, 24)), [parameter("r", tag("div", YEARLY, 365))], 0.1),
    (failing(tag("div", tag("mul", 0.3, YEARLY), YEAR)), [], 0.03),
    (failing(tag("div", tag("add", YEARLY, YEARLY), YEAR)), [], 0.2),
    (failing(tag("add", tag("div", YEARLY, YEAR), HOURLY)), [], 0.2),
    (failing(R), [parameter("r", tag("div", YEARLY, YEAR), unit="hours-1")], 0.1),
    (failing(tag("div", 1, tag("mul", LIFE, YEAR))), [], 0.1),
    (failing(tag("mul", FITS, tag("pow", 10, -9))), [], 0.1),
    (failing(tag("div", FITS, 1000, 1e6)), [], 0.1),
    (failing(1e-5, tag("mul", LIFE, YEAR)), [], 0.876),
    (failing(YEARLY, tag("div", T, YEAR)), [], 0.1),
    (failing(YEARLY, R), [parameter("r", tag("div", T, YEAR))], 0.1),
    (failing(YEARLY, R), [parameter("r", tag("div", T, YEAR), unit="years")], 0.1),
    (failing(R, LIFE), [parameter("r", tag("mul", HOURLY, YEAR), unit="years-1")], 1),
    (failing(R, LIFE), [parameter("r", tag("mul", FITS, 8.76e-6), unit="years-1")], 1),
    (tag("sub", 1, tag("exp", tag("neg", tag("div", tag("mul", YEARLY, T), YEAR)))), [], 0.1),
    (tag("sub", 1, tag("exp", tag("mul", -1e-9, FITS, LIFE, YEAR))), [], 1),
    (failing(tag("ite", tag("lt", tag("div", R, YEAR), LIFE), HOURLY, 0)), [parameter("r", 9e4, unit="hours")], 0),
    (failing(tag("ite", tag("lt", tag("div", R, YEAR), LIFE), HOURLY, 0)), [parameter("r", 8e4, unit="hours")], 0.1),
]


@pytest.mark.parametrize(("expression", "parameters", "hazard"), BY_HAND, ids=range(len(BY_HAND)))
def test_a_unit_that_the_file_converts_is_not_converted_again(expression, parameters, hazard):
    result = after_a_year(expression, *parameters)
    assert (result.probability, codes(result)) == (close(-math.expm1(-hazard)), ["unit_converted_by_hand"])


@needs_scram
@pytest.mark.parametrize(("expression", "parameters", "hazard"), BY_HAND, ids=range(len(BY_HAND)))
def test_scram_reads_a_conversion_by_hand_alike(tmp_path, expression, parameters, hazard):
    (path := tmp_path / "m.xml").write_text(one_event(expression, *GIVEN, *parameters))
    assert scram(path, 8760) == {"top": six_digits(-math.expm1(-hazard))}


def test_a_parameter_that_is_converted_by_hand_can_be_set_and_written_in_any_unit(folder):
    expression = failing(tag("div", YEARLY, YEAR))
    assert after_a_year(expression, set={"yearly": "1e-4 /h"}).probability == close(-math.expm1(-0.876))
    Path("m.xml").write_text(one_event(expression, *GIVEN))
    for output in ("out.yaml", "out.xml"):
        te.convert("m.xml", output, time="1 year")
        result = te.quantify(te.load(output))
        assert (result.probability, codes(result)) == (close(-math.expm1(-0.1)), [])


# As above, with the warning that is due and the probability when units are ignored.
IN_DOUBT = [
    (failing(tag("div", YEARLY, 8000)), [], "unit_converted_twice", -math.expm1(-0.1095)),
    (failing(tag("div", YEARLY, 365)), [], "unit_converted_twice", -math.expm1(-2.4)),
    (failing(tag("div", tag("add", YEARLY, HOURLY), YEAR)), [], "unit_converted_twice", -math.expm1(-0.1 - 0.1 / 8760)),
    (failing(YEARLY, 2), [], "bare_number_in_hours", -math.expm1(-0.2)),
    (tag("mul", YEARLY, 0.5), [], "bare_number_in_hours", 0.05),
    (tag("ite", tag("gt", LIFE, 20), 0.1, 0.001), [], "bare_number_in_hours", 0.001),
    (R, [parameter("r", tag("ite", tag("gt", FITS, 100), 0.1, 0.001))], "bare_number_in_hours", 0.1),
    (failing(YEARLY, tag("min", LIFE, 5)), [], "bare_number_in_hours", -math.expm1(-0.5)),
    (failing(1e-4, R), [parameter("r", IN_YEARS)], "bare_number_in_hours", -math.expm1(-0.876)),
]


@pytest.mark.parametrize(("expression", "parameters", "code", "ignored"), IN_DOUBT, ids=range(len(IN_DOUBT)))
def test_what_may_have_been_written_for_scram_warns_and_can_be_read_so(expression, parameters, code, ignored):
    [warning] = after_a_year(expression, *parameters).warnings
    assert warning.code == code and "--ignore-units" in warning.message
    model = te.loads(one_event(expression, *GIVEN, *parameters), ignore_units=True)
    assert te.quantify(model, time="1 year").probability == close(ignored)


@needs_scram
@pytest.mark.parametrize(("expression", "parameters", "code", "ignored"), IN_DOUBT, ids=range(len(IN_DOUBT)))
def test_scram_ignores_units_alike(tmp_path, expression, parameters, code, ignored):
    (path := tmp_path / "m.xml").write_text(one_event(expression, *GIVEN, *parameters).replace(IN_YEARS, T))
    assert scram(path, 8760) == {"top": six_digits(ignored)}


def test_a_mission_time_in_years_goes_with_rates_that_have_units():
    result = after_a_year(failing(YEARLY, R), parameter("r", IN_YEARS))
    assert (result.probability, codes(result)) == (close(-math.expm1(-0.1)), [])


def test_the_option_reaches_every_file_that_a_command_reads_and_the_reproducing_command(folder):
    Path("m.xml").write_text(one_event(failing(YEARLY, 2), *GIVEN))
    expected = close(-math.expm1(-0.2))
    assert json_of("quantify m.xml --ignore-units")["probability"] == expected
    compared = json_of("compare m.xml --against m.xml --ignore-units")
    assert (compared["base"]["value"], compared["against"]["value"]) == (expected, expected)
    for output in ("out.yaml", "out.xml"):
        assert command(f"convert m.xml {output} --ignore-units").exit_code == 0
        assert json_of(f"quantify {output}")["probability"] == expected
    assert command("report m.xml --ignore-units --date 2026-01-31 -o first.md").exit_code == 0
    first = Path("first.md").read_text(encoding="utf-8")
    assert command(re.search(r"^topevent (report .*)$", first, re.MULTILINE)[1]).exit_code == 0
    assert Path("report.md").read_text(encoding="utf-8") == first and "0.181" in first


def test_with_units_ignored_a_parameter_in_years_is_set_as_a_plain_number():
    model = te.loads(one_event(failing(tag("div", YEARLY, YEAR)), *GIVEN), ignore_units=True)
    assert te.quantify(model, time="1 year", set={"yearly": 0.2}).probability == close(-math.expm1(-0.2))
    assert "give a plain number" in refusal(model.with_values, {"yearly": "0.2 /year"})


def test_ignoring_the_units_of_yaml_warns():
    model = te.loads("gates: {top: {or: [e]}}\nevents: {e: {exponential: 0.1 /year}}", ignore_units=True)
    result = te.quantify(model, time="1 year")
    assert (result.probability, codes(result)) == (close(-math.expm1(-0.1)), ["units_not_ignored"])
