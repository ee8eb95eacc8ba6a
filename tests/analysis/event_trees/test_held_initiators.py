"""An initiator that a setting holds, and an outcome that nothing reaches."""

import pytest
from running import codes, refusal

import topevent as te


def leak(settings=None):
    ends = {"stopped": {"working": "valve", "outcome": "safe"}, "open": {"failed": "valve", "outcome": "safe"}}
    tree = {"initiator": "start", "functions": ["valve"], "sequences": ends} | ({"set": settings} if settings else {})
    return te.Model(
        gates={"start": {"or": ["pipe", "seal"]}},
        events={"pipe": {"initiator": "1 /year"}, "seal": "working", "valve": 0.25},
        event_trees={"leak": tree},
    )


@pytest.mark.parametrize("name", ["pipe", "seal", "start"])
def test_a_frequency_does_not_become_a_probability_in_silence(name):
    for result in (te.sequences(leak({name: "failed"})), te.sequences(leak(), set={name: "failed"})):
        assert (result.sequences["leak/open"].value, codes(result)) == (0.25, ["initiator_held"])
    assert codes(te.sequences(leak({"valve": "failed"}), set={"pipe": "working"})) == []


@pytest.mark.parametrize("analysis", [te.quantify, te.cut_sets, te.importance])
def test_an_outcome_that_no_sequence_reaches_is_no_top(analysis):
    model = leak()
    model = te.Model(
        gates=model.gates, events=model.events, event_trees=model.event_trees, outcomes={"safe": {}, "x": {}}
    )
    assert "no sequence ends in 'x'" in refusal(analysis, model, top="x")
