import math

import pytest
from running import codes, near, refusal, single

import topevent as te

TESTED = "{exponential: 5e-6 /h, proof_test: {interval: 1 year}}"


@pytest.mark.parametrize(
    ("name", "between", "expected", "side"),
    [
        ("mission_time", ("0", "1 year"), -math.log(0.99) / 1e-3, "below"),
        ("e.exponential.rate", ("1 /h", "1e-12 /h"), -math.log(0.99) / 100, "below"),
        ("e.exponential.mttf", ("1 h", "100 year"), -100 / math.log(0.99), "above"),
    ],
)
def test_the_solution_just_meets_the_target(name, between, expected, side):
    result = te.solve(single("{exponential: 1e-3 /h}", "100 h"), for_=name, target="1 %", between=between)
    assert (result.solution, result.met) == (near(expected), side)
    assert result.value <= 0.01


def test_a_test_interval_is_solved_on_the_peak_not_on_the_last_instant():
    result = te.solve(
        single(TESTED, "10 year"), for_="e.proof_test.interval", target=0.01, between=("1 week", "5 year")
    )
    assert (result.solution, codes(result)) == (near(-math.log(0.99) / 5e-6), ["ranked_at_one_instant"])


def test_a_frequency_target_needs_its_unit():
    model = te.loads("gates: {top: {and: [demand, trip]}}\nevents: {demand: {initiator: 0.1 /year}, trip: 0.5}")
    assert te.solve(model, for_="trip", target="1e-4 /year", between=(0, 1)).solution == near(1e-3)
    assert "has no unit" in refusal(te.solve, model, for_="trip", target=1e-4, between=(0, 1))


def test_a_target_out_of_reach_gives_the_values_at_both_ends():
    model = te.loads("gates: {top: {or: [a, g]}, g: {and: [b, c]}}\nevents: {a: 0.1, b: 0.2, c: 0.3}")
    assert "is 0.1 with 'b' at 0 and 0.37 at 1" in refusal(te.solve, model, for_="b", target=0.05, between=(0, 1))


def test_a_jump_across_the_target_is_said():
    model = single(
        "{life_table: {times: [0, 10, 20], survivors: [10, 5, 0], time_unit: h, interpolation: step}}", "1 h"
    )
    result = te.solve(model, for_="mission_time", target=0.25, between=("1 h", "19 h"))
    assert result.solution == near(10) and result.value == 0 and "value_jumps" in codes(result)


def test_a_solution_may_lie_at_either_end():
    assert [te.solve(single("0.3"), for_="e", target=end, between=(0.1, 0.5)).solution for end in (0.1, 0.5)] == [
        0.1,
        0.5,
    ]


def test_a_frequency_that_leaves_out_constants_meets_no_target():
    model = te.loads("mission_time: 1 year\ngates: {top: {or: [a, c]}}\nevents: {a: {exponential: 1e-6 /h}, c: 0.1}")
    asked = {"for_": "c", "target": "5e-7 /h", "between": (0, 1), "measure": "mean_frequency"}
    assert "constant probabilities alone" in refusal(te.solve, model, **asked)
