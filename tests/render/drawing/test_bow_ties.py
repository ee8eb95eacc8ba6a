"""A bow-tie has the initiator's fault tree at its left, with the values that hold in its event tree."""

import math
import random

import pytest
from render.drawing.drawn_trees import WORDS, random_tree
from render.drawing.event_tree_reader import read_causes, read_event_tree, sheets_in, words_of
from render.drawing.sheet_reader import read_logic
from running import near

import topevent as te
from topevent.render.drawing.sheet import LEAST_SCALE, TEXT_AREA
from topevent.render.event_trees import event_tree_sheets

pytestmark = pytest.mark.filterwarnings("ignore::topevent.TopEventWarning")
LEAK = {"functions": ["valve"], "sequences": {"ok": {"working": "valve"}, "bad": {"failed": "valve"}}}


def random_bow_tie(seed, size):
    """The model, and the logic of its initiator."""
    nodes, rng = random_tree(seed, size).nodes, random.Random(seed)
    gates, events = {}, {"valve": 0.1}
    for name, node in nodes.items():
        words = {"label": " ".join(rng.choices(WORDS, k=rng.choice([0, 2, 9])))}
        if node.symbol == "at_least":
            gates[name] = words | {"at_least": node.k, "of": list(node.inputs)}
        elif node.inputs:
            gates[name] = words | {node.symbol: node.inputs[0] if node.symbol == "not" else list(node.inputs)}
        else:
            events[name] = words | {"probability": 0.3}
    model = te.Model(gates=gates, events=events, event_trees={"leak": {"initiator": "n0", **LEAK}})
    return model, {name: (model.gates[name].kind, nodes[name].inputs) for name in gates}


@pytest.mark.parametrize("seed", range(10))
def test_the_logic_of_a_random_fault_tree_is_read_back_from_its_side(seed):
    model, logic = random_bow_tie(seed, 45)
    svg = te.draw(model, bow_tie=True, pages=False).svg
    assert read_causes(svg)[0] == logic
    assert [cells["Sequence"] for _, cells in read_event_tree(svg).paths()] == [["leak/ok"], ["leak/bad"]]


@pytest.mark.parametrize("seed", range(3))
def test_a_fault_tree_too_large_for_the_page_begins_there_and_follows_whole(seed):
    model, logic = random_bow_tie(seed, 90)
    first, *rest = event_tree_sheets(te.sequences(model), "leak", bow_tie=True)
    assert read_causes(first.svg)[0].items() < logic.items() and "begins on sheet 2" in words_of(first.svg)
    assert read_logic(rest) == {name: inputs for name, (_, inputs) in logic.items()}
    assert [sheet.number for sheet in rest] == list(range(2, len(rest) + 2))
    assert all(sheet.scale_in(TEXT_AREA) >= LEAST_SCALE for sheet in (first, *rest))


def two_levels(seal, **more):
    gates = {"starts": {"or": ["seal", "both"]}, "both": {"and": ["a", "b"]}}
    events = {"seal": seal, "a": 0.5, "b": 0.1, "valve": 0.25}
    leak = {"initiator": "starts", **LEAK, **more}
    return te.Model(mission_time="1 year", gates=gates, events=events, event_trees={"leak": leak})


def test_its_values_are_those_under_the_settings_of_the_event_tree():
    drawing = te.draw(two_levels(0.2, set={"a": "failed", "b": 0.5}), bow_tie=True, set={"b": 0.9, "seal": 0.4})
    assert read_causes(drawing.svg)[1] == {"starts": "0.7", "seal": "0.4", "both": "0.5", "a": "1", "b": "0.5"}
    assert [cells["Probability"] for _, cells in read_event_tree(drawing.svg).paths()] == [["0.525"], ["0.175"]]


def test_its_top_has_the_frequency_that_the_sequences_share_out():
    svg = te.draw(two_levels({"exponential": "0.5 /year"}), bow_tie=True).svg
    expected = 0.95 * -math.expm1(-0.5)  # the seal fails once, and starts nothing if both have failed
    number, unit = read_causes(svg)[1]["starts"].split()
    assert unit == "/year" and float(number) == near(expected, 0.005)
    values = [float(cells["Frequency (/year)"][0]) for _, cells in read_event_tree(svg).paths()]
    assert values == near([0.75 * expected, 0.25 * expected], 0.005)


def test_depth_applies_to_its_fault_tree():
    svg = te.draw(two_levels(0.2), bow_tie=True, depth=1, pages=True).svg
    assert read_causes(svg)[0] == {"starts": ("or", ("seal", "both"))} and len(sheets_in(svg)) == 1
    assert "inputs not shown at this depth" in words_of(svg)
