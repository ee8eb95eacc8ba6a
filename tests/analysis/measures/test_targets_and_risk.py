"""Targets and risk: nothing may look safe by accident."""

import math

import pytest
from small_models import near, tree

import topevent as te

TESTED = "exponential: 1e-5, proof_test: {interval: 999}"


def verdict(target, gate="or: [e]", **events):
    [found] = te.quantify(tree(f"{gate}, target: {{{target}}}", **events)).targets
    return found


def test_a_probability_target_is_judged_on_the_peak():
    found = verdict("probability: 1e-3", e=TESTED)
    assert (found.met, found.value) == (False, near(-math.expm1(-999e-5)))


@pytest.mark.parametrize(("limit", "met"), [(4.9e-3, False), (5e-3, True)])
def test_a_mean_target_is_judged_on_the_mean(limit, met):
    assert verdict(f"mean_probability: {limit}", e=TESTED).met is met


def test_a_value_on_the_limit_meets_it():
    assert verdict("probability: 1e-6", "and: [a, b]", a="probability: 0.1", b="probability: 1e-5").met


@pytest.mark.parametrize(("margin", "met"), [(1.0005, False), (1.002, True)])
def test_a_numerical_solution_must_clear_the_limit_by_its_error(margin, met):
    event = "exponential: 1e-3, repair: {gamma: {shape: 2, scale: 4}}"
    assert verdict(f"probability: {margin * 8 / 1008}", e=event).met is met


@pytest.mark.parametrize(("limit", "met"), [("0.9e-5 /h", False), ("1.1e-5 /h", True)])
def test_a_frequency_target_above_an_initiator(limit, met):
    assert verdict(f"mean_frequency: {limit}", "and: [i, e]", i="initiator: 1e-3", e="probability: 0.01").met is met


def test_a_probability_target_above_an_initiator_is_refused():
    with pytest.raises(te.InputError, match="initiator"):
        verdict("probability: 1e-3", "and: [i, e]", i="initiator: 1e-3", e="probability: 0.01")


def test_a_frequency_target_is_not_met_where_constants_alone_cause_the_gate():
    assert not verdict("mean_frequency: 1 /h", "or: [c, e]", c="probability: 1e-9", e=TESTED).met


def test_linear_and_weighted_risk_with_shares():
    more = "  big: {and: [a, b], consequence: 100}\nrisk: {unit: deaths, exponent: 2}"
    risk = te.quantify(tree("or: [a], consequence: 2", more=more, a="probability: 0.1", b="probability: 0.01")).risk
    assert (risk.linear, risk.weighted) == near((0.3, 10.4))
    assert (risk.contributors["big"].linear_share, risk.contributors["big"].weighted_share) == near((1 / 3, 10 / 10.4))


@pytest.mark.parametrize(
    ("event", "occurrences"),
    [
        ("exponential: 1e-2", -math.expm1(-10)),
        ("exponential: 1e-2, repair: {rate: 0.09}", 9 + 0.01),
        ("exponential: 1e-2, proof_test: {interval: 100}", -10 * math.expm1(-1)),
        ("steady_state: {mttf: 90, mttr: 10}", 10 + 0.1),
        ("initiator: 2e-3", 2),
    ],
)
def test_risk_counts_occurrences_where_the_gate_can_recur(event, occurrences):
    assert te.quantify(tree("or: [e], consequence: 3", e=event)).risk.linear == near(3 * occurrences)
