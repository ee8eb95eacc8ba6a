"""Importance under each measure, from its definitions."""

import itertools
import math
from fractions import Fraction

import markov_chains as markov
import pytest
from small_models import codes, near, tree

import topevent as te

GATES = "  left: {and: [a, b]}\n  right: {and: [b, c]}"
EVENTS = {
    "a": "exponential: 2e-3, repair: {mttr: 40}",
    "b": "exponential: 1e-3, proof_test: {interval: 300}",
    "c": "exponential: 3e-4",
    "d": "exponential: 1e-4, repair: {mttr: 5}",
}
PARTS = [markov.part([2e-3], [1 / 40]), markov.part([1e-3], (), [300, 600, 900])]
PARTS += [markov.part([3e-4]), markov.part([1e-4], [1 / 5])]
CUT_SETS = [{0, 1}, {1, 2}, {3}]


def occurs(failed, sets=CUT_SETS):
    return any(all(failed[event] for event in events) for events in sets)


def by_definition(measure, event):
    """`measure` gives the value of any function of the events' states."""
    top = measure(occurs)
    failed, working = (measure(lambda x, held=held: occurs([*x[:event], held, *x[event + 1 :]])) for held in (1, 0))
    return {
        "birnbaum": failed - working,
        "criticality": (top - working) / top,
        "raw": failed / top,
        "rrw": top / working,
        "fussell_vesely": measure(lambda x: occurs(x, [events for events in CUT_SETS if event in events])) / top,
    }


def assert_matches(result, expected):
    for name, figures in zip("abcd", expected, strict=True):
        found = {key: getattr(result.events[name], key) for key in figures}
        expected = {key: float(value) for key, value in figures.items()}
        if result.measure == "mean_frequency" and expected.get("raw", 1) < 1:
            del expected["raw"]
            assert found.pop("raw") is None
            assert any(code == "failure_lowers_frequency" and f"'{name}'" in text for code, text in result.warnings)
        assert found == near(expected)


@pytest.mark.parametrize("chances", [("0.1", "0.2", "0.3", "0.01"), ("1e-30", "1e-12", "1e-15", "0.999999999999")])
def test_by_probability_against_the_truth_table(chances):
    def probability(function):
        states = filter(function, itertools.product((0, 1), repeat=4))
        return sum(math.prod(p if x else 1 - p for x, p in zip(state, exact, strict=True)) for state in states)

    exact = [Fraction(chance) for chance in chances]
    events = {name: f"probability: {chance}" for name, chance in zip("abcd", chances, strict=True)}
    diagnostic = [probability(lambda x, n=n: x[n] and occurs(x)) / probability(occurs) for n in range(4)]
    expected = [by_definition(probability, n) | {"diagnostic": diagnostic[n]} for n in range(4)]
    assert_matches(te.importance(tree("or: [left, right, d]", more=GATES, **events)), expected)


@pytest.mark.parametrize("measure", ["probability", "mean_probability", "mean_frequency"])
def test_each_measure_against_the_markov_chain(measure):
    def value(function):
        chain = markov.solve(PARTS, lambda *failed: function(failed), 1000)
        return {"probability": chain.probability, "mean_probability": chain.mean}.get(measure, chain.failures / 1000)

    result = te.importance(tree("or: [left, right, d]", more=GATES, **EVENTS), measure=measure)
    assert result.value == near(value(occurs))
    assert_matches(result, [by_definition(value, event) for event in range(4)])
    criticalities = [event.criticality for event in result.events.values()]
    assert criticalities == sorted(criticalities, reverse=True)


def test_an_initiator_is_never_folded_away():
    events = {"i": "initiator: 1e-3", "j": "initiator: 3e-4", "a": "probability: 0.1", "b": "probability: 0.01"}
    result = te.importance(tree("or: [x, y]", more="  x: {and: [i, a, b]}\n  y: {and: [j, b]}", **events))
    assert result.value == near(4e-6)
    assert (result.events["i"].birnbaum, result.events["i"].criticality) == near((1e-3, 0.25))
    assert (result.events["a"].raw, result.events["a"].fussell_vesely, result.events["b"].raw) == near(
        (3.25, 0.25, 100)
    )
    assert (result.events["i"].raw, result.events["b"].rrw) == (None, math.inf)


def test_a_negated_event_has_a_negative_birnbaum_value():
    model = tree("and: [a, no_b]", more="  no_b: {not: b}", a="probability: 0.1", b="probability: 0.2")
    assert te.importance(model).events["b"].birnbaum == near(-0.1)


def test_ratios_to_a_top_of_zero_are_undefined():
    result = te.importance(tree("and: [a, b]", a="probability: 0", b="probability: 0.2"))
    assert (result.events["a"].birnbaum, result.events["a"].criticality) == (0.2, None)
    assert "top_is_zero" in codes(result)
