"""Counts of failures as a user writes them, in every place that they reach."""

import math

import jsonschema
import pytest
from report_readers import KINDS, text_of
from running import codes, near, refusal, single
from scipy import stats

import topevent as te

GAMMA = "{uncertain: gamma, shape: 2, rate: 1e6 h}"
LOGNORMAL = "{uncertain: lognormal, mean: 3e-6 /h, error_factor: 5}"


def counts(fields):
    return f"{{uncertain: observed, {fields}}}"


def running(fields, more=""):
    return single(f"{{exponential: {{rate: {counts(fields)}}}}}", "100 h", more)


def rate_of(model, **options):
    return te.quantify(model, **options).events["e"].effective_rate_per_h


@pytest.mark.parametrize(
    ("fields", "more", "expected"),
    [
        ("failures: 2, time: 1.5e6 h", "", 2.5 / 1.5e6),
        ("failures: n, time: 12 * 3 year", "parameters: {n: 1 + 3}", 4.5 / 36 / 8760),
        (f"failures: 3, time: 1e6 h, prior: {GAMMA}", "", 5 / 2e6),
        ("failures: 3, time: 1e6 h, prior: book", f"parameters: {{book: other, other: {GAMMA}}}", 5 / 2e6),
        ("failures: 3, time: 1e6 h, prior: 8 * book / 2", f"parameters: {{book: {GAMMA}}}", 5 / 1.25e6),
        (f"failures: 3, time: 1e6 h, prior: {counts('failures: 1, time: 2e6 h')}", "", 4.5 / 3e6),
        ("failures: 3, time: 10, prior: {uncertain: gamma, shape: 2, scale: 0.1}", "time_unit: year", 5 / 20 / 8760),
    ],
)
def test_a_rate_is_the_posterior_mean(fields, more, expected):
    model = running(fields, more)
    assert rate_of(model) == near(expected)
    assert codes(te.quantify(model)) == []


def test_two_updates_in_turn_are_one_update_by_both():
    first = counts(f"failures: 1, time: 2e5 h, prior: {LOGNORMAL}")
    in_turn = running("failures: 2, time: 3e5 h, prior: fleet", f"parameters: {{fleet: {first}}}")
    assert rate_of(in_turn) == near(rate_of(running(f"failures: 3, time: 5e5 h, prior: {LOGNORMAL}")))


def test_python_and_the_schema_take_counts():
    prior = {"uncertain": "beta", "alpha": 1, "beta": 99}
    start = {"probability": {"uncertain": "observed", "failures": 1, "demands": 400, "prior": prior}}
    data = {"gates": {"top": {"or": ["e"]}}, "events": {"e": start}}
    assert te.quantify(te.Model(**data)).probability == near(2 / 500)
    validator = jsonschema.Draft202012Validator(te.schema())
    assert validator.is_valid(data)
    start["probability"]["time"] = "1 h"
    assert not validator.is_valid(data)


@pytest.mark.parametrize(("method", "within"), [("latin_hypercube", 0.005), ("monte_carlo", 0.05)])
def test_the_posterior_is_sampled_and_the_prior_is_not(method, within):
    model = single(counts("failures: 2, demands: 50, prior: {uncertain: uniform, min: 0, max: 1}"))
    result = te.uncertainty(model, method=method)
    assert [result.percentiles[level] for level in ("5", "95")] == near(stats.beta.ppf([0.05, 0.95], 3, 49), within)
    assert len(result.drivers) == 1


def test_fields_can_be_set_and_swept():
    model = running("failures: 3, time: 1e6 h, prior: book", f"parameters: {{book: {GAMMA}}}")
    assert rate_of(model, set={"e.exponential.rate.failures": 0}) == near(2 / 2e6)
    # The prior's mean stays as it was, and its weight does not.
    assert rate_of(model, set={"book.shape": 4, "book.rate": "2e6 h"}) == near(7 / 3e6)
    rows = te.sweep(model, vary={"e.exponential.rate.failures": [0, 5], "book.shape": [1, 2]}).rows
    assert [row.probability for row in rows] == near([-math.expm1(-100 * n / 2e6) for n in (1, 2, 6, 7)])


def test_a_bare_number_from_outside_does_not_take_the_files_unit():
    model = running("failures: 3, time: 10, prior: {uncertain: gamma, shape: 2, scale: 0.1}", "time_unit: year")
    for field in ("time", "prior.scale"):
        assert "no unit" in refusal(model.with_values, {f"e.exponential.rate.{field}": 5})


@pytest.mark.parametrize(("prior", "more"), [(GAMMA, ""), ("book", f"parameters: {{book: {GAMMA}}}")])
def test_the_tornado_spans_the_posterior(prior, more):
    result = te.sweep(running(f"failures: 3, time: 1e6 h, prior: {prior}", more), tornado=True)
    swings = {swing.name: [swing.low, swing.high] for swing in result.tornado}
    assert swings.keys() == {"e.exponential.rate", "mission_time"}
    assert swings["e.exponential.rate"] == near(stats.gamma.ppf([0.05, 0.95], 5, scale=1 / 2e6))
    assert codes(result) == []


def test_the_tornado_varies_a_prior_only_where_it_is_used_as_it_is():
    model = te.loads(
        "gates: {top: {and: [a, b]}}\nparameters: {book: {uncertain: uniform, min: 0, max: 1}}\n"
        f"events: {{a: book, b: {counts('failures: 1, demands: 8, prior: book')}}}"
    )
    swing = next(swing for swing in te.sweep(model, tornado=True).tornado if swing.name == "book")
    assert [swing.value_at_low, swing.value_at_high] == near([0.05 * 0.2, 0.95 * 0.2])


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (f"failures: 40, time: 1e5 h, prior: {LOGNORMAL}", "40 or more"),
        (f"failures: 0, time: 1e9 h, prior: {LOGNORMAL}", "0 or fewer"),
        ("failures: 50, time: 1e4 h, prior: {uncertain: uniform, min: 1e-6 /h, max: 1e-5 /h}", "less than 1e-06"),
    ],
)
def test_a_contradiction_is_told_once_also_through_a_parameter(fields, words):
    through = single("{exponential: 2 * own}", more=f"parameters: {{own: {counts(fields)}}}")
    for model in (running(fields), through):
        for result in (te.quantify(model), te.uncertainty(model, samples=200)):
            assert codes(result) == ["evidence_contradicts_prior"]
            assert words in result.warnings[0].message


def test_demands_may_be_an_estimate_and_be_solved_for():
    model = single(counts("failures: 0, demands: 12.500"))
    assert codes(te.quantify(model)) == ["fractional_demands"]
    found = te.solve(model, for_="e.probability.demands", target=3e-3, between=(10, 1000))
    assert found.solution == near(0.5 / 3e-3 - 1, 1e-6)


def test_a_prior_with_much_above_1_warns():
    model = single(counts("failures: 1, demands: 3, prior: {uncertain: lognormal, median: 0.2, error_factor: 10}"))
    assert codes(te.quantify(model)) == ["prior_cut_off"]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ("failures: 1", "give one of time, demands"),
        ("failures: 1, time: 5 h, demands: 5", "exclude each other"),
        ("failures: 1, time: 5000", "has no unit"),
        ("failures: 1, time: 5 /h", "where a time belongs"),
        ("failures: 1, demands: 5 h", "where a plain number belongs"),
        ("failures: 1, time: 0 h", "must be above 0"),
        ("failures: 1.5, time: 5 h", "whole number"),
        ("failures: -1, time: 5 h", "whole number"),
        ("failures: 0, demands: 0.5", "1 or more"),
        ("failures: 6, demands: 5", "more failures (6) than demands (5)"),
        ("failures: {uncertain: uniform, min: 1, max: 3}, time: 5 h", "cannot be uncertain"),
        ("failures: 1, time: 5 h, prior: 1e-3 /h", "no spread"),
        ("failures: 1, time: 5 h, prior: plain", "no spread"),
        ("failures: 1, time: 5 h, prior: {uncertain: lognormal, mean: 1 /h, error_factor: 1}", "no spread"),
        ("failures: 1, time: 5 h, prior: book + plain", "must be one distribution"),
        ("failures: 1, time: 5 h, prior: {uncertain: lognormal, mean: book, error_factor: 3}", "one distribution"),
        ("failures: 1, time: 5 h, prior: {uncertain: lognormal, mean: 1e-3, error_factor: 3}", "has no unit"),
        ("failures: 1, time: 5 h, prior: {uncertain: lognormal, mean: 1e3 h, error_factor: 3}", "is a time"),
        ("failures: 1, time: 5 h, prior: {uncertain: beta, alpha: 1, beta: 9}", "prior for a probability"),
        (f"failures: 1, time: 5 h, prior: {counts('failures: 1, demands: 9')}", "prior for a probability"),
        ("failures: 1, demands: 5, prior: book", "is a rate"),
        ("failures: 1, demands: 5, prior: {uncertain: uniform, min: 1, max: 5}", "between 0 and 1"),
    ],
)
def test_wrong_counts_are_refused(fields, cause):
    assert cause in refusal(running, fields, f"parameters: {{book: {GAMMA}, plain: 1e-3 /h}}")


@pytest.mark.parametrize("unit", ["", "time_unit: h\n"])
@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ("{exponential: on_demand}", "a probability per demand, where a rate belongs"),
        ("{exponential: {mttf: on_demand}}", "a probability per demand, where a time belongs"),
        ("{probability: in_time}", "a rate, where a probability belongs"),
        ("{exponential: {mttf: in_time}}", "a rate, where a time belongs"),
        ("{exponential: 1e-4 /h, repair: {mttr: in_time}}", "a rate, where a time belongs"),
    ],
)
def test_counts_in_the_wrong_field_are_refused(event, cause, unit):
    both = f"on_demand: {counts('failures: 1, demands: 9')}, in_time: {counts('failures: 1, time: 9 h')}"
    assert cause in refusal(single, event, more=f"{unit}parameters: {{{both}}}")


PLANT = f"""
mission_time: 100 h
parameters: {{book: {GAMMA}, n: 1}}
gates: {{top: {{or: [pump, start, fan]}}}}
events:
  pump: {{exponential: {counts("failures: 3, time: 1e6 h, prior: book")}}}
  start: {counts("failures: n, demands: 400")}
  fan: {{exponential: {counts("failures: 0, time: 30 year")}}}
"""


@pytest.mark.parametrize("name", ["copy.yaml", "copy.xml"])
def test_convert_carries_counts(folder, name):
    (folder / "plant.yaml").write_text(PLANT)
    te.convert("plant.yaml", name)
    change = {"pump.exponential.rate.failures": 9, "n": 4}
    assert te.quantify(te.load(name), set=change).value == near(te.quantify(te.loads(PLANT), set=change).value)


def test_other_tools_get_the_conjugate_deviate_and_no_other(folder):
    (folder / "plant.yaml").write_text(PLANT)
    te.convert("plant.yaml", "plant.xml")
    text = (folder / "plant.xml").read_text()
    (folder / "plant.xml").write_text(text.replace('name="topevent"', 'name="ignored"'))
    plain = te.load("plant.xml")
    spread = te.uncertainty(plain, time="100 h", top="top")
    assert (text.count("<gamma-deviate"), text.count("<beta-deviate")) == (3, 1)
    assert spread.point == near(1 - math.exp(-100 * (2.5e-6 + 0.5 / 262_800)) * (1 - 1.5 / 401))
    assert spread.sd == near(te.uncertainty(te.loads(PLANT)).sd, 0.02)
    (folder / "plant.yaml").write_text(PLANT.replace(GAMMA, LOGNORMAL))
    assert "a prior that is not a gamma" in refusal(te.convert, "plant.yaml", "other.xml")


@pytest.mark.parametrize("kind", KINDS)
def test_the_report_shows_prior_evidence_and_posterior(folder, kind):
    te.report(te.loads(PLANT), f"report.{kind}", set={"pump.exponential.rate.failures": 30})
    text = text_of(f"report.{kind}")
    for words in ("gamma(shape 2,", "30 failures in", "1 failure in 400", "Jeffreys", "posterior (/h)", "contradicts"):
        assert words in text
