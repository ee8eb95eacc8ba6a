"""Minimal cut sets, and their ranking under each measure."""

import itertools
import math
import random

import markov_chains as markov
import pytest
from small_models import codes, near, tree

import topevent as te


def constants(**chances):
    return {name: f"probability: {chance}" for name, chance in chances.items()}


def test_sets_are_minimal_counted_and_ranked():
    gates = "  x: {and: [a, b]}\n  y: {and: [a, b, c]}\n  z: {and: [c, e]}"
    result = te.cut_sets(tree("or: [x, y, z, d]", more=gates, **constants(a=0.1, b=0.2, c=0.3, d=0.001, e=0.5)))
    assert [found.events for found in result.cut_sets] == [("c", "e"), ("a", "b"), ("d",)]
    assert [found.probability for found in result.cut_sets] == near([0.15, 0.02, 0.001])
    assert (result.count, dict(result.by_order), result.single_points) == (3, {1: 1, 2: 2}, ("d",))
    assert (result.rare_event, result.probability) == near((0.171, 1 - 0.85 * 0.98 * 0.999))


@pytest.mark.parametrize(("options", "listed"), [({"limit": 1}, 1), ({"cutoff": 0.025}, 2), ({"max_order": 1}, 0)])
def test_narrowing_the_list_leaves_the_counts(options, listed):
    result = te.cut_sets(tree("at_least: 2, of: [a, b, c]", **constants(a=0.1, b=0.2, c=0.3)), **options)
    assert (len(result.cut_sets), result.count, result.rare_event) == (listed, 3, near(0.11))


def test_negated_events_are_dropped_with_a_warning():
    gates = "  x: {and: [a, no_b]}\n  no_b: {not: b}\n  y: {and: [a, c]}"
    result = te.cut_sets(tree("or: [x, y]", more=gates, **constants(a=0.1, b=0.2, c=0.3)))
    assert [found.events for found in result.cut_sets] == [("a",)]
    assert "negated_events_dropped" in codes(result)


def test_a_house_event_is_in_no_set_and_an_impossible_event_is():
    result = te.cut_sets(tree("and: [a, on, never]", a="probability: 0.1", on="state: failed", never="probability: 0"))
    assert [found.events for found in result.cut_sets] == [("a", "never")]


def test_initiators_rank_by_frequency():
    events = constants(a=0.1, b=0.01) | {"i": "initiator: 1e-3", "j": "initiator: 0.1"}
    result = te.cut_sets(tree("or: [x, y]", more="  x: {and: [i, a]}\n  y: {and: [j, b]}", **events))
    assert [(found.events, found.value) for found in result.cut_sets] == [
        (("b", "j"), near(1e-3)),
        (("a", "i"), near(1e-4)),
    ]
    assert result.rare_event == near(1.1e-3)


@pytest.mark.parametrize("measure", ["mean_probability", "mean_frequency"])
def test_ranking_over_the_mission_against_each_set_s_markov_chain(measure):
    """There are more sets than the search takes at first, and their peaks rank otherwise than their means."""
    rng, events, parts = random.Random(3), {}, {}
    for name in (f"e{number:02}" for number in range(26)):
        rate, span = 10 ** rng.uniform(-5, -3), rng.choice([310, 470, 990])
        if rng.random() < 0.5:
            events[name] = f"exponential: {rate}, repair: {{mttr: {span / 5}}}"
            parts[name] = markov.part([rate], [5 / span])
        else:
            events[name] = f"exponential: {rate}, proof_test: {{interval: {span}}}"
            parts[name] = markov.part([rate], (), range(span, 1000, span))
    expected = {}
    for pair in itertools.combinations(events, 2):
        chain = markov.solve([parts[name] for name in pair], lambda *failed: all(failed), 1000)
        expected[pair] = chain.mean if measure == "mean_probability" else chain.failures / 1000
    result = te.cut_sets(tree(f"at_least: 2, of: [{', '.join(events)}]", **events), measure=measure, limit=30)
    best = sorted(expected, key=expected.get, reverse=True)[:30]
    assert [(found.events, found.value) for found in result.cut_sets] == [(pair, near(expected[pair])) for pair in best]
    assert result.rare_event == near(math.fsum(expected.values()))
