"""Common-cause groups: the split of each member's probability, and staggered tests."""

import itertools
import math

import markov_chains as markov
import pytest
from scipy.integrate import quad
from small_models import codes, near, tree

import topevent as te

Q = 0.02
ALPHA = (0.9, 0.07, 0.03)
ALPHA_TOTAL = 0.9 + 2 * 0.07 + 3 * 0.03


def group(gate, factors, events, time=1000):
    more = f"common_cause:\n  g: {{members: [{', '.join(events)}], {factors}}}"
    return tree(gate, time, more, **events)


def three(gate, factors):
    return group(gate, factors, dict.fromkeys("abc", f"probability: {Q}"))


@pytest.mark.parametrize(
    ("factors", "shares"),
    [
        ("beta: 0.1", (0.9, 0, 0.1)),
        ("mgl: [0.1, 0.3]", (0.9, 0.1 * 0.7 / 2, 0.1 * 0.3)),
        (f"alpha: {list(ALPHA)}", (0.9 / ALPHA_TOTAL, 0.07 / ALPHA_TOTAL, 3 * 0.03 / ALPHA_TOTAL)),
        (f"alpha: {list(ALPHA)}, staggered: true", (0.9, 0.07 / 2, 0.03)),
    ],
)
@pytest.mark.parametrize("needed", [1, 2, 3])
def test_factors_against_the_truth_table_of_the_parts(factors, shares, needed):
    parts = [set(part) for size in (1, 2, 3) for part in itertools.combinations("abc", size)]
    expected = 0.0
    for state in itertools.product((False, True), repeat=7):
        if len(set().union(*itertools.compress(parts, state))) >= needed:
            chances = (Q * shares[len(part) - 1] for part in parts)
            expected += math.prod(p if failed else 1 - p for p, failed in zip(chances, state, strict=True))
    result = te.quantify(three(f"at_least: {needed}, of: [a, b, c]", factors))
    assert (result.probability, result.events["a"].probability) == near((expected, Q))


def test_parts_are_named_in_cut_sets_and_importance():
    model = three("and: [a, b, c]", "beta: 0.1")
    assert [found.events for found in te.cut_sets(model).cut_sets] == [("g[a,b,c]",), ("g[a]", "g[b]", "g[c]")]
    assert te.importance(model).events["g[a,b,c]"].birnbaum == near(1 - (0.9 * Q) ** 3)


@pytest.mark.parametrize("second", [50, 100, 230])
@pytest.mark.parametrize(
    ("event", "life", "repair", "tolerance"),
    [
        ("exponential: 1e-3", [1e-3], (), 1e-9),
        ("exponential: 1e-3, repair: {mttr: 30}", [1e-3], [1 / 30], 1e-9),
        ("gamma: {shape: 2, scale: 200}", [1 / 200] * 2, (), 1e-9),
        ("gamma: {shape: 2, scale: 200}, repair: {gamma: {shape: 2, scale: 15}}", [1 / 200] * 2, [1 / 15] * 2, 1e-5),
    ],
)
def test_a_common_failure_is_found_at_any_member_s_test(event, life, repair, tolerance, second):
    tests = range(0, 500, 100), range(second, 500, 100)

    def both_down(time):
        a, b, either = (
            markov.solve([markov.part(life, repair, times)], bool, time).probability
            for times in (*tests, [*tests[0], *tests[1]])
        )
        return 0.1 * either + (1 - 0.1 * either) * 0.81 * a * b

    events = {
        name: f"{event}, proof_test: {{interval: 100, first: {times[0]}}}"
        for name, times in zip("ab", tests, strict=True)
    }
    result = te.quantify(group("and: [a, b]", "beta: 0.1, split: probability", events, 390))
    area, _ = quad(both_down, 0, 390, points=[time for times in tests for time in times if 0 < time < 390])
    assert (result.probability, result.mean_probability) == near((both_down(390), area / 390), tolerance)


def test_a_member_out_of_service_leaves_the_others_as_they_were():
    result = te.quantify(three("and: [a, b, c]", "beta: 0.1"), set={"a": "failed"})
    assert result.probability == near(0.1 * Q + (1 - 0.1 * Q) * (0.9 * Q) ** 2)
    assert "member_out_of_service" in codes(result)


@pytest.mark.parametrize(("beta", "expected"), [(0, Q**3), (1, Q)])
def test_the_ends_of_beta(beta, expected):
    assert te.quantify(three("and: [a, b, c]", f"beta: {beta}")).probability == near(expected)


@pytest.mark.parametrize(
    ("factors", "cause"),
    [("mgl: [0.1]", "need 2"), ("alpha: [0.5, 0.2, 0.1]", "add up"), ("beta: 0.1, staggered: true", "alpha")],
)
def test_wrong_factors_are_refused(factors, cause):
    with pytest.raises(te.InputError, match=cause):
        three("and: [a, b, c]", factors)


def test_members_must_fail_alike():
    with pytest.raises(te.InputError, match="alike"):
        group("and: [a, b]", "beta: 0.1", {"a": "exponential: 1e-3", "b": "exponential: 2e-3"})


def test_members_whose_formulas_of_time_differ_are_refused(tmp_path):
    def load(rate_of_b):
        events = "".join(
            f'<define-basic-event name="{name}"><mul><float value="{rate}"/><system-mission-time/></mul>'
            "</define-basic-event>"
            for name, rate in (("a", 1e-6), ("b", rate_of_b))
        )
        (tmp_path / "data.xml").write_text(f"<opsa-mef><model-data>{events}</model-data></opsa-mef>")
        (tmp_path / "tree.yaml").write_text(
            "gates: {top: {and: [a, b]}}\ncommon_cause: {g: {members: [a, b], beta: 1}}"
        )
        return te.load(tmp_path / "tree.yaml", tmp_path / "data.xml")

    assert te.quantify(load(1e-6), time="100 h").probability == near(1e-4)
    with pytest.raises(te.InputError, match="differ in their failure model"):
        load(1e-4)
