"""Curves, means, peaks, frequencies, MTTF and safety integrity levels."""

import math

import markov_chains as markov
import numpy as np
import pytest
from small_models import alone, codes, near, tree

import topevent as te

EVENTS = {
    "a": "exponential: 2e-3, repair: {mttr: 40}",
    "b": "exponential: 1e-3, proof_test: {interval: 300, first: 100}, repair: {mttr: 20}",
    "c": "gamma: {shape: 2, scale: 900}",
    "d": "exponential: 5e-4, proof_test: {interval: 250}",
}
PARTS = [
    markov.part([2e-3], [1 / 40]),
    markov.part([1e-3], [1 / 20], [100, 400, 700]),
    markov.part([1 / 900] * 2),
    markov.part([5e-4], (), [250, 500, 750]),
]
SHARED = "  left: {and: [a, b]}\n  right: {and: [b, c, d]}"


@pytest.mark.parametrize(
    ("gate", "more", "fails"),
    [
        ("or: [a, b, c, d]", "", lambda *failed: any(failed)),
        ("and: [a, b, c, d]", "", lambda *failed: all(failed)),
        ("at_least: 2, of: [a, b, c, d]", "", lambda *failed: sum(failed) >= 2),
        ("or: [left, right]", SHARED, lambda a, b, c, d: b and (a or (c and d))),
    ],
)
def test_frequency_and_means_follow_the_markov_chain_of_the_whole_system(gate, more, fails):
    curve = te.curve(tree(gate, more=more, **EVENTS), points=5)
    expected = [markov.solve(PARTS, fails, time) for time in curve.times_h[1:]]
    assert curve.probability[1:] == near([one.probability for one in expected])
    assert curve.frequency_per_h[1:] == near([one.frequency for one in expected])
    assert (curve.mean_probability, curve.expected_failures) == near((expected[-1].mean, expected[-1].failures))
    assert curve.mean_frequency_per_h == near(expected[-1].failures / 1000)
    assert curve.downtime_min_per_year == near(expected[-1].mean * 525_600)


@pytest.mark.parametrize(
    "event",
    [
        *EVENTS.values(),
        "weibull: {shape: 3, scale: 300}, repair: {lognormal: {median: 8, sigma: 0.5}}",
        "weibull: {shape: 3, scale: 300}, proof_test: {interval: 200}",
        "weibull: {shape: 3, scale: 300}, proof_test: {interval: 120}, repair: {mttr: 30}",
    ],
)
def test_a_curve_equals_separate_runs(event):
    model = tree("and: [e, f]", e=event, f="exponential: 1e-3")
    curve = te.curve(model, points=6)
    separate = [te.quantify(model, time=f"{time} h").probability for time in curve.times_h]
    assert curve.probability == near(separate, 1e-5 if "120" in event else 1e-11)


@pytest.mark.parametrize(
    "life", ["weibull: {shape: 8, scale: 700}", "life_table: {times: [0, 200, 600], survivors: [9, 8, 0]}"]
)
def test_a_long_renewal_curve_equals_separate_runs(life):
    model = alone(f"{life}, repair: {{lognormal: {{median: 8, sigma: 0.5}}}}")
    curve, times = te.curve(model, points=1001), [1, 30, 200, 205, 600, 990]
    separate = [te.quantify(model, time=f"{time} h").probability for time in times]
    assert [curve.probability[time] for time in times] == near(separate, 1e-4)


def test_means_do_not_depend_on_the_points():
    model = tree("at_least: 2, of: [a, b, c, d]", **EVENTS)
    few, many = (te.curve(model, points=points) for points in (2, 777))
    assert (few.mean_probability, few.expected_failures) == (many.mean_probability, many.expected_failures)
    assert few.max_probability == many.max_probability >= max(many.probability)


def test_a_peak_between_the_tests_is_found():
    # exp(−t/1000) − exp(−2t/1000) is 1/4 at its highest.
    model = tree("and: [a, no_b]", 5000, "  no_b: {not: b}", a="exponential: 1e-3", b="exponential: 1e-3")
    assert te.curve(model, points=2).max_probability == near(0.25)


def test_frequency_is_left_out_where_a_repair_could_cause_the_top():
    model = tree("xor: [a, d]", a=EVENTS["a"], d=EVENTS["d"])
    curve = te.curve(model)
    assert (curve.mean_frequency_per_h, curve.sil_high_demand) == (None, None)
    assert curve.mean_probability == near(markov.solve(PARTS[::3], lambda a, d: a != d, 1000).mean)
    with pytest.raises(te.InputError, match="negates"):
        te.quantify(model, measure="mean_frequency")


def test_demands_count_while_the_protection_is_down():
    curve = te.curve(tree("and: [demand, d]", demand="initiator: 2e-4", d=EVENTS["d"]))
    assert curve.measure == "mean_frequency"
    assert curve.value == near(2e-4 * markov.solve(PARTS[3:], bool, 1000).mean)
    assert (curve.sil_low_demand, curve.max_probability) == (None, 0)


def test_two_initiators_in_one_cut_set_warn():
    assert "initiators_in_one_cut_set" in codes(te.curve(tree("and: [i, j]", i="initiator: 1", j="initiator: 1")))


def test_constants_have_no_frequency():
    curve = te.curve(tree("or: [a, fixed]", a=EVENTS["a"], fixed="probability: 0.25"))
    assert curve.expected_failures == near(0.75 * markov.solve(PARTS[:1], bool, 1000).failures)
    assert curve.sil_high_demand is None
    assert "constants_have_no_frequency" in codes(curve)


def test_steady_state_fails_at_its_availability_over_its_mttf():
    assert te.curve(alone("steady_state: {mttf: 900, mttr: 100}")).mean_frequency_per_h == near(0.9 / 900)


def test_an_infinite_density_is_integrated():
    late = "weibull: {shape: 0.2, scale: 1000, location: 100}"
    curve = te.curve(tree("and: [late, always]", late=late, always="steady_state: {mttf: 1e12, mttr: 1e12}"))
    assert curve.expected_failures == near(-0.5 * math.expm1(-(0.9**0.2)), 1e-6)


@pytest.mark.parametrize(
    ("gate", "mttf"),
    [("or: [a, b, c]", 1 / 3), ("at_least: 2, of: [a, b, c]", 1 / 3 + 1 / 2), ("and: [a, b, c]", 1 / 3 + 1 / 2 + 1)],
)
@pytest.mark.parametrize("rate", [1e3, 1e-12])
def test_system_mttf(gate, mttf, rate):
    assert te.curve(tree(gate, **dict.fromkeys("abc", f"exponential: {rate}"))).mttf_h == near(mttf / rate)


def test_mttf_is_infinite_if_it_may_never_fail_and_absent_with_repair():
    assert te.curve(tree("and: [a, b]", a="exponential: 1e-3", b="probability: 0.5")).mttf_h == np.inf
    assert te.curve(alone(EVENTS["a"])).mttf_h is None


@pytest.mark.parametrize(("value", "level"), [(0.1, 0), (0.0999, 1), (1e-2, 1), (5e-3, 2), (1e-4, 3), (1e-9, 4)])
def test_low_demand_bands(value, level):
    assert te.curve(alone(f"probability: {value}")).sil_low_demand == level


@pytest.mark.parametrize(("rate", "level"), [(1e-5, 0), (9e-6, 1), (1e-7, 2), (5e-8, 3), (1e-10, 4)])
def test_high_demand_bands(rate, level):
    assert te.curve(alone(f"exponential: {rate}, repair: {{mttr: 8}}")).sil_high_demand == level


def test_a_system_that_stays_failed_earns_no_level_by_its_low_frequency():
    curve = te.curve(alone("exponential: 1e-4", 1e7))
    assert curve.mean_frequency_per_h == near(1e-7)
    assert curve.sil_high_demand == 0
