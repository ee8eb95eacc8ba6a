"""Repair and proof tests against Markov chains, limits and event-by-event simulation."""

import math

import markov_chains as markov
import numpy as np
import pytest
from scipy import stats
from small_models import alone, codes, near, tree

import topevent as te
from topevent.failure.maintenance.proof_test import Schedule, Series
from topevent.failure.maintenance.tested_constant_rate import RepairedAfterTest
from topevent.model.model import internals


def stages(count, mean):
    """A gamma law of a whole shape, as a model and as the rates of a chain."""
    text = f"exponential: {{mttf: {mean}}}" if count == 1 else f"gamma: {{shape: {count}, scale: {mean / count}}}"
    return text, [count / mean] * count


def assert_follows_chain(event, part, time, tolerance):
    expected = markov.solve([part], bool, time)
    result = te.curve(alone(event, time), points=2)
    found = result.probability[-1], result.mean_probability, result.frequency_per_h[-1], result.expected_failures
    assert found == near(tuple(expected), tolerance)


@pytest.mark.parametrize(
    ("life", "repair", "time", "tolerance"),
    [
        ((1, 200), (1, 10), 30, 1e-9),
        ((1, 1e9), (1, 0.01), 1e3, 1e-8),
        ((2, 200), (2, 20), 150, 1e-4),
        ((3, 1e5), (2, 0.1), 4e5, 1e-4),  # minutes in decades
        ((3, 1e5), (2, 0.1), 50, 1e-4),  # far in the lower tail
        ((2, 10), (3, 1000), 2500, 1e-4),  # repair outlasts life
        ((40, 1000), (1, 5), 3500, 1e-4),  # failures come in waves
        ((2, 10), (2, 1), 1e5, 1e-4),  # thousands of cycles
    ],
)
def test_repair_follows_its_markov_chain(life, repair, time, tolerance):
    life, repair = stages(*life), stages(*repair)
    assert_follows_chain(f"{life[0]}, repair: {{{repair[0]}}}", markov.part(life[1], repair[1]), time, tolerance)


def test_availability_keeps_its_digits_when_repair_outlasts_life():
    life, repair = stages(2, 0.01), stages(2, 1e4)
    expected = markov.solve([markov.part(life[1], repair[1])], lambda failed: not failed, 2e4).probability
    assert te.quantify(alone(f"{life[0]}, repair: {{{repair[0]}}}", 2e4)).complement == near(expected, 1e-3)


@pytest.mark.parametrize(("first", "time"), [(100, 1000), (0, 1000.01), (30, 929.99), (250, 1003), (2000, 1000)])
@pytest.mark.parametrize(
    ("life", "repair", "tolerance"),
    [
        ((1, 500), None, 1e-9),
        ((1, 500), (1, 8), 1e-8),
        ((1, 500), (1, 500), 1e-8),
        ((3, 300), None, 1e-8),
        ((1, 500), (2, 0.1), 1e-4),
        ((3, 300), (2, 250), 1e-4),
    ],
)
def test_proof_tests_follow_their_markov_chain(life, repair, tolerance, first, time):
    life, repair = stages(*life), repair and stages(*repair)
    event = f"{life[0]}, proof_test: {{interval: 100, first: {first}}}" + (
        f", repair: {{{repair[0]}}}" if repair else ""
    )
    part = markov.part(life[1], repair[1] if repair else (), range(first, 1100, 100))
    assert_follows_chain(event, part, time, tolerance)


def test_a_thousand_tests_of_a_part_that_wears_out():
    life, repair = stages(3, 5000), stages(2, 8)
    event = f"{life[0]}, proof_test: {{interval: 24}}, repair: {{{repair[0]}}}"
    assert_follows_chain(event, markov.part(life[1], repair[1], range(24, 25_000, 24)), 24_010, 1e-4)


@pytest.mark.parametrize(("shift", "since"), [(0, 0.1), (5e-10, 0.1), (-5e-10, 0.1 - 1.5e-10), (1e-6, 3e-7)])
def test_at_a_test_the_value_is_the_one_just_before_it(shift, since):
    model = alone("exponential: 1e-12, proof_test: {interval: 0.1}", repr(0.3 * (1 + shift)))
    assert te.quantify(model).probability == near(1e-12 * since)


def test_nine_digits_hold_after_tens_of_thousands_of_tests():
    result = te.quantify(alone("exponential: 1e-12, proof_test: {interval: 1}", 50_000))
    assert (result.probability, result.max_probability, result.mean_probability) == near((1e-12, 1e-12, 5e-13))


def test_too_many_tests_are_refused():
    with pytest.raises(te.InputError, match="limit"):
        te.quantify(alone("weibull: {shape: 2, scale: 1e4}, proof_test: {interval: 1}", 1e5))


def test_what_tests_miss_is_a_part_in_series():
    found, missed = markov.part([9e-4], [1 / 8], range(100, 1000, 100)), markov.part([1e-4])
    expected = markov.solve([found, missed], lambda *failed: any(failed), 950)
    result = te.quantify(alone("exponential: 1e-3, proof_test: {interval: 100, coverage: 0.9}, repair: {mttr: 8}", 950))
    assert (result.probability, result.mean_probability) == near(expected[:2])
    assert result.expected_failures == near(expected.failures)


@pytest.mark.parametrize(
    "service", ["repair: {mttr: 8}", "repair: {gamma: {shape: 2, scale: 4}}", "proof_test: {interval: 100}"]
)
def test_a_rate_of_zero_and_a_mission_of_no_length_give_zero(service):
    for model in (alone(f"exponential: 0, {service}"), alone(f"exponential: 1e-3, {service}", 0)):
        result = te.quantify(model)
        assert (result.probability, result.mean_probability, result.expected_failures) == (0, 0, 0)


class Table:
    def __init__(self, times, survivors, *, step=False):
        self.times, self.failed, self.step = np.array(times, float), 1 - np.array(survivors) / survivors[0], step

    def cdf(self, t):
        return np.interp(t, self.times, self.failed)

    def ppf(self, u):
        return self.times[np.searchsorted(self.failed, u)] if self.step else np.interp(u, self.failed, self.times)


def simulate(life, repair, interval, time, histories=100_000, age=0):
    """For each history: whether it is down at `time`, the share of the time that it was, and its failures."""
    rng, start, tally = np.random.default_rng(7), np.zeros(histories), np.zeros((3, histories))
    while (start < time).any():
        outlived = life.cdf(age) if age else 0
        failure, age = start + life.ppf(outlived + (1 - outlived) * rng.random(histories)) - age, 0
        found = interval * (failure // interval + 1) if interval else failure
        start = found + (repair.ppf(rng.random(histories)) if repair else 0)
        down = np.minimum(start, time) - np.minimum(failure, time)
        tally += [(failure <= time) & (start > time), down / time, failure <= time]
    return tally


ROWS = "times: [0, 10, 30, 100], survivors: [10, 8, 3, 0]"
RAW_TIMES, RAW_SURVIVORS = [0, *np.sort(np.random.default_rng(1).gamma(3, 40, 60)).tolist()], list(range(60, -1, -1))
LAWS = {
    "raw": (f"life_table: {{times: {RAW_TIMES}, survivors: {RAW_SURVIVORS}}}", Table(RAW_TIMES, RAW_SURVIVORS)),
    "early": ("weibull: {shape: 0.2, scale: 600}", stats.weibull_min(0.2, scale=600)),
    "delayed": ("weibull: {shape: 0.3, scale: 300, location: 130}", stats.weibull_min(0.3, 130, 300)),
    "wearing": ("weibull: {shape: 30, scale: 300}", stats.weibull_min(30, scale=300)),
    "narrow": ("normal: {mean: 230, sd: 0.5}", stats.norm(230, 0.5)),
    "uniform": ("polynomial: {density: [0.01], from: 150, to: 250}", stats.uniform(150, 100)),
    "lognormal": ("lognormal: {median: 30, sigma: 0.7}", stats.lognorm(0.7, scale=30)),
    "table": (f"life_table: {{{ROWS}}}", Table([0, 10, 30, 100], [10, 8, 3, 0])),
    "steps": (f"life_table: {{{ROWS}, interpolation: step}}", Table([0, 10, 30, 100], [10, 8, 3, 0], step=True)),
    "modes": (
        "modes: {a: {weibull: {shape: 2, scale: 500}}, b: {weibull: {shape: 2, scale: 375}}}",
        stats.weibull_min(2, scale=300),
    ),
}


@pytest.mark.parametrize(
    ("life", "repair", "interval"),
    [
        ("early", "lognormal", None),
        ("delayed", "table", None),
        ("wearing", "steps", None),
        ("narrow", "lognormal", None),
        ("narrow", "steps", None),
        ("table", "uniform", None),
        ("modes", "early", None),
        ("raw", "lognormal", None),
        ("raw", None, 70),
        ("raw", "table", 70),
        ("wearing", "raw", 70),
        ("early", None, 70),
        ("delayed", None, 70),
        ("narrow", None, 70),
        ("table", None, 70),
        ("uniform", "table", 70),
        ("modes", "steps", 70),
        ("delayed", "lognormal", 70),
    ],
)
def test_renewal_agrees_with_simulation(life, repair, interval):
    event = LAWS[life][0] + (f", repair: {{{LAWS[repair][0]}}}" if repair else "")
    result = te.quantify(alone(event + (f", proof_test: {{interval: {interval}}}" if interval else ""), 1030))
    assert_agrees(result, simulate(LAWS[life][1], repair and LAWS[repair][1], interval, 1030))


@pytest.mark.parametrize(
    ("life", "age", "repair", "interval"),
    [
        ("early", 5000, "lognormal", None),
        ("delayed", 130, "table", None),  # its hazard is infinite at this very age
        ("wearing", 320, "lognormal", None),
        ("narrow", 100, "lognormal", None),
        ("table", 99, "uniform", None),
        ("modes", 400, "at once", None),
        ("early", 5, "at once", None),
        ("raw", 100, None, 70),
        ("delayed", 130, None, 70),
        ("uniform", 249, "table", 70),
        ("wearing", 200, "lognormal", 70),
        ("modes", 400, "at once", 70),
    ],
)
def test_a_part_in_service_agrees_with_simulation(life, age, repair, interval):
    mending, times = ("mttr: 0", None) if repair == "at once" else LAWS.get(repair, (None, None))
    event = f"{LAWS[life][0]}, age: {age}" + (f", repair: {{{mending}}}" if repair else "")
    result = te.quantify(alone(event + (f", proof_test: {{interval: {interval}}}" if interval else ""), 430))
    assert_agrees(result, simulate(LAWS[life][1], times, interval, 430, 50_000, age), 1e-4)


def assert_agrees(result, tally, tolerance=1e-5):
    found = np.array([result.probability, result.mean_probability, result.expected_failures])
    assert (np.abs(found - tally.mean(axis=1)) <= 4 * stats.sem(tally, axis=1) + tolerance * found + 1e-12).all()
    assert not codes(result) & {"integration_inexact", "renewal_inexact"}


def test_the_long_run_depends_on_the_means_alone():
    mttf, mttr = 1e4 * math.gamma(1.5), 0.1 * math.exp(0.5)
    model = alone("weibull: {shape: 2, scale: 1e4}, repair: {lognormal: {median: 0.1, sigma: 1}}", "40 year")
    assert te.quantify(model).probability == near(mttr / (mttf + mttr), 1e-4)


@pytest.mark.parametrize("time", [1000, 1060, 2030, 2100, 10_100, 10_250, 300_000, 303_400])
def test_waves_of_failures_against_sums_of_normal_times(time):
    lives = np.arange(1, 400)
    failed, repaired = (
        stats.norm.sf(time, 1000 * lives + 10 * repairs, np.sqrt(100 * lives + repairs))
        for repairs in (lives - 1, lives)
    )
    result = te.quantify(alone("normal: {mean: 1000, sd: 10}, repair: {normal: {mean: 10, sd: 1}}", time))
    assert (result.probability, codes(result)) == (near((repaired - failed).sum(), 1e-3), set())


def test_a_value_lost_between_two_waves_of_failures_warns():
    assert "renewal_inexact" in codes(te.quantify(alone("normal: {mean: 1000, sd: 10}, repair: {mttr: 5}", 2500)))


@pytest.mark.parametrize("measure", ["probability", "mean_probability", "mean_frequency"])
@pytest.mark.parametrize(
    "event",
    [
        "exponential: {mttf: life}, repair: {mttr: 8}, proof_test: {interval: gap, first: 0, coverage: 0.9}",
        "weibull: {shape: 2, scale: life}, repair: {mttr: gap / 10}",
        "weibull: {shape: 2, scale: life}, proof_test: {interval: gap}",
        "weibull: {shape: 0.5, scale: life, location: gap}, age: 50",
        "weibull: {shape: 2, scale: 400}, age: life, repair: {mttr: 8}",
        "weibull: {shape: 2, scale: 400}, age: life, proof_test: {interval: gap}, repair: {mttr: gap - 70 h}",
        "exponential: {mttf: life}, repair: {mttr: gap - 70 h}",
        # Which test finds more differs from column to column.
        "exponential: {rate: 1e-3, demand_probability: 0.01}, repair: {mttr: gap - 70 h}, "
        "proof_test: [{interval: gap, coverage: life / 1000 h}, {interval: 330, coverage: 0.6}]",
    ],
)
def test_many_columns_equal_one_at_a_time(event, measure):
    model = tree("and: [e, f]", more="parameters: {life: 500 h, gap: 100 h}", e=event, f="exponential: 1e-3")
    cases = [
        {"life": "300 h", "gap": "70 h", "mission_time": "700 h"},
        {"life": "900 h", "gap": "2000 h", "mission_time": "1000 h"},
        {"life": "900 h", "gap": "100 h", "mission_time": "0 h"},
    ]
    rows = te.sweep(model, cases=cases, measure=measure).rows
    assert [row.value for row in rows] == near([te.quantify(model, set=c, measure=measure).value for c in cases], 1e-5)


def test_a_late_time_does_not_depend_on_the_times_asked_before_it():
    """With first tests more than an interval apart, the tests known at an early time have a gap in them."""
    part = internals(te.Model(events={"a": {"exponential": "1e-4 /h", "repair": {"mttr": "8 h"}}})).point_values.event(
        "a"
    )
    both = RepairedAfterTest(part.model, part.repair, Schedule([Series(100.0, 100.0), Series(100.0, 1000.0)]))
    both.state(np.array([350.0]))
    chain_of_one = alone("exponential: 1e-4, repair: {mttr: 8}, proof_test: {interval: 100}", 401)
    assert both.state(np.array([401.0])).failed[0] == near(te.quantify(chain_of_one).probability)


def test_a_repair_has_its_own_symbols_and_the_user_s_names_stay_as_they_are(tmp_path):
    (tmp_path / "λ_log.csv").write_text("hours\n2\n3\n5\n8\n13\n")
    fitted = te.Fitted(file=tmp_path / "λ_log.csv", distribution="exponential")
    repair = te.Modes(modes={"λ crew": fitted})
    pump = te.Event(te.Weibull(shape=2, scale="1000 h"), repair=repair)
    formula = te.event(te.Model(mission_time="10 h", events={"pump": pump}), "pump").formula
    assert "F[λ crew] = 1 − exp(−μ × x), where μ = 1 / mttf, fitted to 5 repairs among 5 units in λ_log.csv" in formula
