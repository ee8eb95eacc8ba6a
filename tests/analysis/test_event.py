"""One event's whole story."""

import math

import markov_chains as markov
import pytest
from scipy import stats
from scipy.integrate import quad
from small_models import alone, codes, near

import topevent as te


def test_constant_rate_by_modes():
    engine = "exponential: {modes: {compressor: 0.002, fuel: 0.015, turbine: 0.0025}}"
    story = te.event(alone(engine, 10), "e", from_="5 h")
    assert (story.mttf_h, story.median_h, story.hazard_per_h) == near((1 / 0.0195, math.log(2) / 0.0195, 0.0195))
    assert story.modes["fuel"].share == near(10 / 13)
    assert story.interval_probability == near(math.exp(-0.0975) - math.exp(-0.195))
    assert story.conditional_probability == near(-math.expm1(-0.0975))
    assert story.meaning == "unreliability"


def test_weibull_with_a_failure_free_period():
    story = te.event(alone("weibull: {shape: 2.5, scale: 1000, location: 100}", 600), "e")
    expected = -math.expm1(-(0.5**2.5)), 100 + 1000 * math.gamma(1.4), 0.0025 * 0.5**1.5
    assert (story.probability, story.mttf_h, story.hazard_per_h) == near(expected)


def test_bathtub():
    modes = "early: {weibull: {shape: 0.5, scale: 1e6}}, random: {exponential: 1e-5}"
    story = te.event(alone(f"modes: {{{modes}, wear: {{weibull: {{shape: 4, scale: 40000}}}}}}", 30_000), "e")

    def reliability(t):
        return math.exp(-((t / 1e6) ** 0.5) - 1e-5 * t - (t / 40_000) ** 4)

    assert story.reliability == near(reliability(30_000))
    assert story.mttf_h == near(quad(reliability, 0, 2e5)[0], 1e-7)
    assert story.modes["random"].share == near(1e-5 * quad(reliability, 0, 30_000)[0] / story.probability, 1e-7)


def test_shares_add_up_where_a_density_is_infinite():
    event = "modes: {a: {weibull: {shape: 0.2, scale: 1000, location: 5}}, b: {exponential: 1e-3}}"
    assert sum(mode.share for mode in te.event(alone(event, 10), "e").modes.values()) == near(1, 1e-6)
    assert te.event(alone(event, 0), "e").modes["a"].share is None


def test_figures_count_from_the_age():
    story = te.event(alone("life_table: {times: [0, 100, 1000], survivors: [10, 8, 0]}, age: 400", 150), "e")
    assert (story.probability, story.mttf_h, story.sd_h) == near((0.25, 300, 600 / math.sqrt(12)))


def test_there_is_no_mttf_while_units_outlive_the_data():
    story = te.event(alone("life_table: {times: [0, 1000], survivors: [10, 8]}"), "e")
    assert (story.mttf_h, story.median_h) == (None, None)
    assert "life_outlasts_data" in codes(story)


def test_repair_by_a_polynomial():
    event = "exponential: 1e-3, repair: {polynomial: {density: [0, 0, 1/333], from: 1, to: 10}}"
    repair = te.event(alone(event, "1 year"), "e", repair_within="6 h").repair
    assert (repair.maintainability, repair.mttr_h, repair.median_h) == near((215 / 999, 9999 / 1332, 500.5 ** (1 / 3)))
    assert (repair.density_per_h, repair.rate_per_h) == near((36 / 333, 108 / 784))


def test_point_mean_and_steady_availability():
    story = te.event(alone("exponential: {mttf: 200}, repair: {mttr: 10}", 10), "e", from_="2 h")
    fading = (math.exp(-0.21) - math.exp(-1.05)) / 0.84
    found = story.availability.point, story.availability.mean, story.availability.steady_state
    assert found == near(((20 + math.exp(-1.05)) / 21, (20 + fading) / 21, 20 / 21))
    assert story.meaning == "unavailability"


def test_three_availabilities_and_downtime():
    event = "steady_state: {mttf: 1000, mttr: 8, delay: 16, maintenance: {every: 500, duration: 2}}"
    story = te.event(alone(event), "e")
    found = story.availability.inherent, story.availability.achieved, story.availability.operational
    assert found == near((1 / 1.008, 1 / 1.012, 1 / 1.028))
    assert story.probability == near(28 / 1028)
    assert te.event(alone("steady_state: {mttf: 9999, mttr: 1}"), "e").downtime_min_per_year == near(52.56)


@pytest.mark.parametrize("chance", [0.3, 1])
def test_a_failure_to_start_is_forgotten_in_the_long_run(chance):
    story = te.event(alone(f"exponential: {{mttf: 90, demand_probability: {chance}}}, repair: {{mttr: 10}}"), "e")
    assert (story.availability.steady_state, story.availability.point) == near((0.9, 0.9))


@pytest.mark.parametrize(
    ("event", "life", "repair"),
    [
        ("exponential: 1e-2", [1e-2], ()),
        ("exponential: 1e-2, repair: {mttr: 20}", [1e-2], [1 / 20]),
        ("gamma: {shape: 2, scale: 50}", [1 / 50] * 2, ()),
        ("gamma: {shape: 2, scale: 50}, repair: {gamma: {shape: 2, scale: 10}}", [1 / 50] * 2, [1 / 10] * 2),
    ],
)
def test_long_run_availability_under_proof_tests(event, life, repair):
    part = markov.part(life, repair, range(50, 2000, 50))
    before, after = (markov.solve([part], bool, time) for time in (1950, 2000))
    story = te.event(alone(f"{event}, proof_test: {{interval: 50}}", 2000), "e", from_="1950 h")
    last_interval = 1 - (2000 * after.mean - 1950 * before.mean) / 50
    assert (story.availability.steady_state, story.availability.mean) == near((last_interval,) * 2, 1e-6)
    assert story.expected_failures == near(after.failures, 1e-6)


@pytest.mark.parametrize(
    ("event", "time", "expected"),
    [
        ("lognormal: {median: 5 year, sigma: 0.5}", "1 month", stats.norm.cdf(-2 * math.log(60))),
        ("exponential: 0.005, repair: {rate: 0.1}", "1 year", 1 / 21),
        ("exponential: 1e-6, proof_test: {interval: 1 year, first: 3 month}", "30 month", -math.expm1(-0.00219)),
        ("exponential: 1e-6, proof_test: {interval: 1 year}", "3 year", -math.expm1(-0.00876)),
        ("exponential: 1e-6, proof_test: {interval: 1 year, coverage: 0.9}", "10 year", -math.expm1(-0.00876 * 1.9)),
    ],
)
def test_the_event_and_the_tree_agree_with_the_closed_form(event, time, expected):
    model = alone(event, time)
    assert (te.event(model, "e").probability, te.quantify(model).probability) == near((expected, expected))


def test_hours_of_repair_in_years_of_life():
    model = alone("weibull: {shape: 2, scale: 10000}, repair: {lognormal: {median: 8, sigma: 0.5}}", "20 year")
    mttf, mttr = 1e4 * math.gamma(1.5), 8 * math.exp(0.125)
    story = te.event(model, "e")
    assert story.probability == near(mttr / (mttf + mttr), 1e-4)
    assert story.availability.steady_state == near(mttf / (mttf + mttr))


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [("top", {}, "gate"), ("e", {"from_": "2000 h"}, "after the end"), ("e", {"repair_within": "1 h"}, "no repair")],
)
def test_questions_without_an_answer_are_refused(name, options, cause):
    with pytest.raises(te.InputError, match=cause):
        te.event(alone("exponential: 1e-3"), name, **options)
