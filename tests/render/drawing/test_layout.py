"""The logic that a reader takes from the picture is the logic of the tree, however it is split."""

import pytest
from render.drawing.drawn_trees import chain, gate, random_tree, tree_of
from render.drawing.sheet_reader import read_logic, read_sheet

from topevent.errors import InputError
from topevent.render.drawing import Node, sheets


def logic_of(tree):
    return {node.name: node.inputs for node in tree.nodes.values() if node.inputs}


def assert_readable_on_a4(drawn):
    assert all(9 * min(750 / sheet.width, 480 / sheet.height) >= 6.5 for sheet in drawn)


@pytest.mark.parametrize("seed", range(30))
def test_connectors_of_a_random_tree_never_meet_on_one_sheet(seed):
    tree = random_tree(seed)
    (sheet,) = sheets(tree, paged=False)
    assert read_logic([sheet]) == logic_of(tree)


@pytest.mark.parametrize("seed", range(30, 55))
def test_a_random_tree_keeps_its_logic_across_readable_sheets(seed):
    tree = random_tree(seed)
    drawn = sheets(tree, paged=True)
    assert read_logic(drawn) == logic_of(tree)
    assert_readable_on_a4(drawn)
    assert [sheet.number for sheet in drawn] == list(range(1, len(drawn) + 1))
    assert drawn[0].top == tree.top


def test_a_vote_of_hundreds_continues_without_a_second_gate():
    tree = tree_of(gate("vote", "at_least", *(f"e{i}" for i in range(500)), k=250))
    drawn = sheets(tree)
    assert read_logic(drawn) == logic_of(tree)
    assert_readable_on_a4(drawn)
    assert len(drawn) <= 10
    assert sum(sheet.svg.count(">250/500<") for sheet in drawn) == 1


def test_a_gate_over_hundreds_of_gates_fills_its_sheets():
    trains = [gate(f"g{i}", "and", f"a{i}", f"b{i}") for i in range(200)]
    tree = tree_of(gate("top", "or", *(train.name for train in trains)), *trains)
    drawn = sheets(tree)
    assert read_logic(drawn) == logic_of(tree)
    assert len(drawn) <= 25


def test_a_chain_deeper_than_the_recursion_limit_is_paged():
    tree = chain(1500)
    drawn = sheets(tree)
    assert read_logic(drawn) == logic_of(tree)
    assert_readable_on_a4(drawn)
    assert len(drawn) <= 1500 / 10


def test_a_small_tree_stays_on_one_sheet_unless_paged():
    assert len(sheets(chain(12))) == 1
    assert max(sheet.height for sheet in sheets(chain(12), paged=True)) < sheets(chain(12))[0].height


def test_a_gate_stands_halfway_between_two_inputs():
    tree = tree_of(gate("top", "or", "a", "b"), gate("a", "and", "1", "2", "3"), gate("b", "and", "4", "5", "6"))
    axis = {node.name: node.box.left + node.box.right for node in read_sheet(sheets(tree)[0])}
    assert axis["top"] == pytest.approx((axis["a"] + axis["b"]) / 2, abs=1)
    assert (axis["a"], axis["b"]) == (axis["2"], axis["5"])


def test_an_inhibit_gate_at_the_top_may_have_a_gate_as_its_condition():
    tree = tree_of(gate("fire", "inhibit", "spark", "mixture"), gate("mixture", "and", "fuel", "air"))
    drawn = sheets(tree)
    assert read_logic(drawn) == logic_of(tree)
    assert [node.name for node in read_sheet(drawn[0]) if node.oval] == ["mixture"]


def test_an_event_alone_can_be_drawn():
    (sheet,) = sheets(tree_of(Node("pump", "basic")))
    assert [node.name for node in read_sheet(sheet)] == ["pump"]


def test_links_lie_on_the_triangles():
    for sheet in sheets(random_tree(3), paged=True):
        triangles = sorted((*node.triangle, node.leads_to) for node in read_sheet(sheet) if node.triangle)
        links = sorted((link.x, link.y, link.x + link.width, link.y + link.height, link.sheet) for link in sheet.links)
        assert sum(links, ()) == pytest.approx(sum(triangles, ()), abs=0.02)


@pytest.mark.parametrize("paged", [False, True])
def test_depth_counts_the_shortest_way_down_and_marks_what_it_cuts(paged):
    tree = tree_of(
        gate("top", "or", "a", "b"), gate("a", "and", "b", "c"), gate("b", "or", "x", "y"), gate("c", "or", "y", "z")
    )
    (sheet,) = sheets(tree, depth=2, paged=paged)
    assert read_logic([sheet]) == {"top": ("a", "b"), "a": ("b", "c"), "b": ("x", "y")}
    nodes = read_sheet(sheet)
    assert [node.name for node in nodes if node.texts("te-cut")] == ["c"]
    assert [node.name for node in nodes if "R" in node.texts()] == ["y"]
    assert "inputs not shown" in sheet.svg


def test_depth_zero_is_the_top_alone_and_less_is_refused():
    assert [node.name for node in read_sheet(sheets(chain(3), depth=0)[0])] == ["g0"]
    with pytest.raises(InputError, match="--depth"):
        sheets(chain(3), depth=-1)


def test_one_absurd_sheet_is_refused_with_the_remedies():
    with pytest.raises(InputError, match=r"--top.*--depth.*PDF"):
        sheets(chain(1500), paged=False)
