"""Events with no failure model yet: the logic can be reviewed, and no number rests on them."""

import math

import jsonschema
import pytest
import yaml
from running import codes, command, json_of, near, refusal

import topevent as te

DRAFT = """
mission_time: 1000 h
top: top
gates:
  top: {or: [valve, pair, three]}
  pair: {and: [b, c]}
  three: {and: [b, pump, d]}
events:
  valve: {label: Not known yet}
  pump: {proof_test: {interval: 400 h}}
  b: 0.1
  c: 0.2
  d:
"""


@pytest.fixture
def draft(folder):
    (folder / "m.yaml").write_text(DRAFT)
    return te.load("m.yaml")


def test_check_names_them_and_the_schema_allows_them(draft):
    result = te.check(draft)
    assert (result.unquantified, codes(result)) == (("valve", "pump", "d"), ["no_failure_model"])
    jsonschema.validate(yaml.safe_load(DRAFT), te.schema())


def test_cut_sets_come_by_order_with_only_the_numbers_that_are_known(draft):
    result = json_of("cutsets m.yaml")
    assert [(found["events"], found["value"], found["share"]) for found in result["cut_sets"]] == [
        (["valve"], None, None),
        (["b", "c"], near(0.02), None),
        (["b", "d", "pump"], None, None),
    ]
    assert (result["count"], result["value"], result["probability"], result["rare_event"]) == (3, None, None, None)
    assert [found.order for found in te.cut_sets(draft, limit=2).cut_sets] == [1, 2]
    assert "listed by their order" in command("cutsets m.yaml").stdout
    assert "--max-order" in refusal(te.cut_sets, draft, cutoff=1e-3)


def test_the_drawing_has_a_number_only_where_it_is_known(draft):
    drawing = te.draw(draft, cut_set=1)
    values = {name: node.value for name, node in drawing._tree.nodes.items() if node.value != "no number yet"}
    assert values == {"pair": "0.02", "b": "0.1", "c": "0.2"} and "What-if" not in drawing.svg


@pytest.mark.parametrize(
    "line",
    [
        *("quantify", "importance", "curve", "compare", "uncertainty", "sweep --vary b=0.1,0.2", "sweep --tornado"),
        *("solve --for b --target 0.1 --between 0 1", "report -o r.md", "draw --shade birnbaum -o t.svg"),
    ],
)
def test_an_analysis_that_needs_a_number_names_those_under_its_top(line, draft):
    done = command(f"{line} m.yaml --top three")
    assert done.exit_code == 2 and "no failure model yet: 'pump', 'd'" in done.stderr and "valve" not in done.stderr


def test_a_finished_branch_has_its_number_and_a_target_above_a_draft_is_not_met(draft):
    judged = {"top.target.probability": 0.9, "top.consequence": 1}
    result = te.quantify(draft, top="pair", set=judged)
    assert (result.value, result.risk, result.targets[0].met, result.targets[0].value) == (
        near(0.02),
        None,
        False,
        None,
    )
    assert "no_failure_model" in codes(te.uncertainty(draft, top="pair", set=judged, samples=2))
    assert "no failure model yet" in refusal(te.event, draft, "pump")


def test_a_setting_can_give_the_model_and_keeps_the_tests(draft):
    result = te.quantify(draft, top="three", set={"pump.exponential.rate": "1e-3 /h", "d": 0.5})
    assert result.value == near(0.05 * -math.expm1(-0.2))


def test_members_of_a_group_may_be_drafts():
    events = {"a": te.Event(), "b": te.Event(label="B")}
    model = te.Model(
        gates={"t": {"and": ["a", "b"]}}, events=events, common_cause={"g": {"members": ["a", "b"], "beta": 0.1}}
    )
    assert [(found.events, found.value) for found in te.cut_sets(model).cut_sets] == [
        (("g[a,b]",), None),
        (("g[a]", "g[b]"), None),
    ]
    assert "'a', 'b'" in refusal(te.quantify, model)


@pytest.mark.parametrize("suffix", ["yaml", "xml"])
def test_a_conversion_keeps_the_drafts(suffix, draft):
    te.convert("m.yaml", f"copy.{suffix}", freeze=True)
    copy = te.load(f"copy.{suffix}")
    assert te.check(copy).unquantified == ("valve", "pump", "d")
    assert copy.events["valve"].label == "Not known yet" and copy.events["pump"].proof_test is not None


def test_an_unused_open_psa_event_with_no_expression_blocks_nothing():
    model = te.loads(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="top"><basic-event name="a"/></define-gate>'
        '<define-basic-event name="a"><float value="0.1"/></define-basic-event><define-basic-event name="spare"/>'
        "</define-fault-tree></opsa-mef>"
    )
    assert (te.quantify(model).value, codes(te.check(model))) == (0.1, ["unused_event"])


def test_a_drawing_of_the_logic_alone_keeps_the_model_s_warnings():
    model = te.Model(gates={"top": {"or": ["a"]}}, events={"a": {"exponential": "1e-3 /h"}, "forgotten": 0.1})
    assert codes(te.draw(model)) == ["unused_event", "no_mission_time"]
