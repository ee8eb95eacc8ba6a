"""How a group splits members that depend on time: by their rate, unless it is told to split their probability."""

import math

import markov_chains as markov
import pytest
from small_models import codes, near, tree

import topevent as te

RATE, BETA = 1e-3, 0.1


def pair(event, factors=f"beta: {BETA}", gate="and: [a, b]", time=1000, other=None):
    return tree(gate, time, f"common_cause: {{g: {{members: [a, b], {factors}}}}}", a=event, b=other or event)


@pytest.mark.parametrize(
    ("event", "hazard"),
    [("exponential: 2e-5", 2e-5 * 175200), ("weibull: {shape: 2, scale: 1e5}", 1.752**2)],
)
def test_the_parts_make_up_the_member_and_a_common_cause_never_helps(event, hazard):
    assert te.quantify(pair(event, gate="or: [a]", time=175200)).probability == near(-math.expm1(-hazard))
    both = te.quantify(pair(event, time=175200))
    assert both.probability == near(1 - 2 * math.exp(-hazard) + math.exp(-(2 - BETA) * hazard))
    assert both.probability > math.expm1(-hazard) ** 2 and not both.warnings


def test_a_pair_has_the_mttf_of_its_markov_chain():
    assert te.curve(pair(f"exponential: {RATE}"), points=2).mttf_h == near((2 - 1 / (2 - BETA)) / RATE, 1e-6)


@pytest.mark.parametrize("repair", [(), [1 / 30]])
@pytest.mark.parametrize("intervals", [None, (100, 100), (100, 150)])
def test_each_part_has_the_repair_and_the_tests_of_its_members(repair, intervals):
    tests = [None, None] if intervals is None else [range(every, 390, every) for every in intervals]
    either = None if intervals is None else {*tests[0], *tests[1]}
    parts = [markov.part([(1 - BETA) * RATE], repair, times) for times in tests]
    chain = markov.solve([*parts, markov.part([BETA * RATE], repair, either)], lambda a, b, c: c or (a and b), 390)
    event = f"exponential: {RATE}" + (", repair: {mttr: 30}" if repair else "")
    a, b = [event] * 2 if intervals is None else [f"{event}, proof_test: {{interval: {every}}}" for every in intervals]
    found = te.curve(pair(a, time=390, other=b), points=2)
    assert (found.probability[-1], found.mean_probability) == near((chain.probability, chain.mean), 1e-7)
    assert found.expected_failures == near(chain.failures, 1e-7)
    assert ("members_tested_apart" in codes(found)) == (intervals == (100, 150))


def test_members_tested_apart_warn_until_the_procedure_is_confirmed():
    a, b = (f"exponential: 1e-5, proof_test: {{interval: 100, first: {first}}}" for first in (100, 50))
    assumed, confirmed = (
        te.quantify(pair(a, f"beta: {BETA}{more}", other=b)) for more in ("", ", repaired_together: true")
    )
    assert (codes(assumed), codes(confirmed)) == ({"members_tested_apart"}, set())
    assert assumed.probability == confirmed.probability


def test_the_probability_is_split_on_request_with_a_warning_once_it_is_large_and_no_mttf():
    large, small = (pair(f"exponential: {rate}", f"beta: {BETA}, split: probability") for rate in (RATE, 1e-5))
    q = -math.expm1(-1)
    assert te.quantify(large).probability == near(BETA * q + (1 - BETA * q) * ((1 - BETA) * q) ** 2)
    assert (codes(te.quantify(large)), codes(te.quantify(small))) == ({"split_probability_large"}, set())
    assert te.curve(small, points=2).mttf_h is None


def test_parts_that_wear_and_are_renewed_cannot_have_their_rate_split():
    worn = "weibull: {shape: 2, scale: 1e5}, repair: {mttr: 8}"
    assert codes(te.quantify(pair(worn))) == {"rate_not_split"}
    with pytest.raises(te.InputError, match="split: probability"):
        pair(worn, f"beta: {BETA}, split: rate")


def test_rounded_alpha_factors_are_normalised_with_a_warning():
    found = te.quantify(pair("probability: 0.01", "alpha: [0.93, 0.06], staggered: true"))
    single, common = 0.01 * 0.93 / 0.99, 0.01 * 0.06 / 0.99
    assert found.probability == near(common + (1 - common) * single**2) and codes(found) == {"alpha_normalised"}


def test_phi_factors_that_exceed_the_member_and_a_member_under_no_gate_are_told():
    events = dict.fromkeys("abc", "probability: 0.01")
    phi = tree("and: [a, b, c]", more="common_cause: {g: {members: [a, b, c], phi: [0.4, 0.5, 0.1]}}", **events)
    assert "1.5 times" in te.quantify(phi).warnings[0].message
    left_out = tree("and: [a, b]", more="common_cause: {g: {members: [a, c], beta: 0.1}}", **events)
    assert "unused_member" in codes(te.quantify(left_out))
