"""Each distribution against its definition, far into both tails."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest
from scipy import stats
from scipy.integrate import quad
from small_models import alone, codes, near

import topevent as te

LAWS = {
    "exponential: {mttf: 1000}": stats.expon(scale=1000),
    "weibull: {shape: 0.2, scale: 1000}": stats.weibull_min(0.2, scale=1000),
    "weibull: {shape: 2.5, scale: 1000, location: 1e-3}": stats.weibull_min(2.5, 1e-3, 1000),
    "weibull: {shape: 30, scale: 1000}": stats.weibull_min(30, scale=1000),
    "lognormal: {median: 1000, sigma: 0.05}": stats.lognorm(0.05, scale=1000),
    "lognormal: {median: 1000, sigma: 3}": stats.lognorm(3, scale=1000),
    "normal: {mean: 1000, sd: 2}": stats.norm(1000, 2),
    "gamma: {shape: 0.3, scale: 1000}": stats.gamma(0.3, scale=1000),
    "gamma: {shape: 500, scale: 2}": stats.gamma(500, scale=2),
}
TABLE = "life_table: {times: [0, 100, 300], survivors: [10, 8, 4]"


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("tail", [1e-14, 1e-6, 0.3])
def test_both_tails_keep_nine_digits(law, tail):
    for time in (float(LAWS[law].ppf(tail)), float(LAWS[law].isf(tail**5))):
        result = te.quantify(alone(law, repr(time)))
        assert (result.probability, result.complement) == near((LAWS[law].cdf(time), LAWS[law].sf(time)))


@pytest.mark.parametrize("law", LAWS)
def test_mean_median_and_spread(law):
    story, expected = te.event(alone(law), "e"), LAWS[law]
    assert (story.mttf_h, story.median_h, story.sd_h) == near(
        (expected.mean(), expected.median(), expected.std()), 1e-8
    )


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("span", [1e-9, 1e-3, 5.0])
def test_a_short_span_late_in_life_keeps_its_digits(law, span):
    failing, _ = quad(lambda share: LAWS[law].pdf(1010 + share * span), 0, 1, epsabs=0, epsrel=1e-12)
    assert te.quantify(alone(f"{law}, age: 1010", span)).probability == near(span * failing / LAWS[law].sf(1010))


@pytest.mark.parametrize("law", [*LAWS, TABLE + "}"])
def test_nothing_fails_in_no_time(law):
    result = te.quantify(alone(law, 0))
    assert (result.probability, result.complement) == (0, 1)


@pytest.mark.parametrize("time", [1e-9, 300, 20_000])
def test_normal_life_is_positive(time):
    law = stats.norm(500, 1000)
    failing, _ = quad(law.pdf, 0, time, epsabs=0, epsrel=1e-12)
    result = te.quantify(alone("normal: {mean: 500, sd: 1000}", time))
    assert (result.probability, result.complement) == near((failing / law.sf(0), law.sf(time) / law.sf(0)))


def test_gamma_ages_past_the_underflow_of_its_reliability():
    # Two stages: R = (1 + x)·exp(−x).
    result = te.quantify(alone("gamma: {shape: 2, scale: 1}, age: 2000", 3))
    assert result.complement == near(2004 / 2001 * math.exp(-3))


def test_weibull_at_the_age_of_its_location():
    result = te.quantify(alone("weibull: {shape: 2, scale: 1000, location: 100}, age: 100", 1e-9))
    assert result.probability == near(1e-24)


@pytest.mark.parametrize("time", [1e-6, 400, 1000 - 2**-10])
def test_polynomial_in_exact_fractions(time):
    x = Fraction(time) / 1000
    result = te.quantify(alone("polynomial: {density: [0, 2e-6], from: 0, to: 1000}", time))
    assert (result.probability, result.complement) == near((float(x**2), float(1 - x**2)))


@pytest.mark.parametrize(("density", "cause"), [("[3, -4]", "negative"), ("[1.02]", "area")])
def test_a_polynomial_that_is_no_density_is_refused(density, cause):
    with pytest.raises(te.InputError, match=cause):
        alone(f"polynomial: {{density: {density}, from: 0, to: 1}}")


@pytest.mark.parametrize("chance", ["1e-18", "0.3", "0.999999999999"])
def test_repeated_loads_in_long_decimals(chance):
    with localcontext(prec=60):
        surviving = (1 - Decimal(chance)) ** 20
        expected = float(1 - surviving), float(surviving)
    result = te.quantify(alone(f"repetitive_load: {{probability: {chance}, interval: 50}}"))
    assert (result.probability, result.complement) == near(expected)


def test_a_cycle_spreads_its_failures_over_its_length():
    fields = "operating_time: 2, idle_time: 8, operating_rate: 1e-3, idle_rate: 1e-5, demand_probability: 4e-3"
    result = te.quantify(alone(f"on_demand_cycle: {{{fields}}}"))
    assert result.complement == near(math.exp(-100 * (4e-3 + 2e-3 + 8e-5)))
    assert "under_one_cycle" in codes(te.quantify(alone(f"on_demand_cycle: {{{fields}}}", 5)))


def test_parts_in_series_share_one_start():
    result = te.quantify(alone("exponential: {rate: 1e-4, count: 3, demand_probability: 0.1}"))
    assert result.complement == near(0.9 * math.exp(-0.3))


@pytest.mark.parametrize(
    ("options", "time", "surviving"),
    [
        ("", 200, 0.6),
        ("", 300, 0.4),
        ("interpolation: step", 99.999, 1),
        ("interpolation: step", 100, 0.8),
        ("interpolation: step", 300, 0.4),
        ("interpolation: constant_hazard", 200, math.sqrt(0.8 * 0.4)),
        ("interpolation: constant_hazard", 100, 0.8),
        ("beyond: last_hazard", 700, 0.1),
    ],
)
def test_life_table_between_at_and_past_its_rows(options, time, surviving):
    assert te.quantify(alone(f"{TABLE}, {options}}}", time)).complement == near(surviving)


def test_life_table_says_nothing_past_its_end():
    with pytest.raises(te.InputError, match="last_hazard"):
        te.quantify(alone(TABLE + "}", 301))
    assert "life_table_extrapolated" in codes(te.quantify(alone(TABLE + ", beyond: last_hazard}", 301)))


@pytest.mark.parametrize("interpolation", ["linear", "constant_hazard"])
def test_once_none_survive_failure_is_certain(interpolation):
    table = f"life_table: {{times: [0, 100, 200, 300], survivors: [10, 8, 0, 0], interpolation: {interpolation}}}"
    story = te.event(alone(table), "e", from_="250 h")
    assert (story.probability, story.hazard_per_h, story.conditional_probability) == (1, math.inf, None)


def test_no_failure_seen_warns_and_has_a_binomial_bound():
    table = "life_table: {times: [0, 1000], survivors: [20, 20]"
    assert "no_failure_seen" in codes(te.quantify(alone(table + "}")))
    assert te.quantify(alone(table + ", confidence: 0.9}")).probability == near(1 - 0.1 ** (1 / 20))


def test_exposure_is_a_constant_in_place_of_the_mission():
    curve = te.curve(alone("weibull: {shape: 2, scale: 1000}, age: 300, exposure: 100", 10), points=3)
    assert curve.probability == near([-math.expm1(0.09 - 0.16)] * 3)


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ("probability: 0.1, age: 10", "age"),
        ("exponential: 1e-3, exposure: 10, repair: {mttr: 8}", "not computed"),
        ("exponential: 1e-3, exposure: 10, proof_test: {interval: 8}", "not computed"),
        ("weibull: {shape: 2, scale: 10}, proof_test: {interval: 8, coverage: 0.9}", "constant failure rate"),
        ("life_table: {times: [0, 10], survivors: [5, 0]}, age: 20", "no unit survives"),
    ],
)
def test_what_is_not_computed_is_refused(event, cause):
    with pytest.raises(te.InputError, match=cause):
        alone(event)
