"""What a sheet says besides the logic: text, marks and the legend."""

from xml.etree import ElementTree

import pytest
from render.drawing.drawn_trees import gate, random_tree, tree_of
from render.drawing.sheet_reader import SVG, of_class, read_sheet

from topevent.render.drawing import Node, sheets


def shown(tree):
    return {node.name: node for node in read_sheet(sheets(tree)[0])}


def legend(tree):
    (group,) = of_class(ElementTree.fromstring(sheets(tree)[0].svg), "te-legend")
    return [text.text for text in group.iter(SVG + "text")]


def test_a_box_holds_label_name_value_and_note():
    pump = Node("pump", "basic", "Pump stops\nor leaks", "≈ 1e-05 (not exact)", note="set to failed")
    node = shown(tree_of(gate("top", "not", "pump"), pump))["pump"]
    assert [node.texts(f"te-{kind}") for kind in ("label", "name", "value", "note")] == [
        ["Pump stops", "or leaks"],
        ["pump"],
        ["≈ 1e-05 (not exact)"],
        ["set to failed"],
    ]


@pytest.mark.parametrize("text", ["W" * 300, "a_long_name_" * 20, "the relief valve sticks " * 200, "泵故障" * 40])
def test_long_text_wraps_and_none_is_lost(text):
    tree = tree_of(gate("top", "inhibit", text, "when"), Node(text, "basic", text), Node("when", "basic", text))
    nodes = shown(tree)
    for lines in (nodes[text].texts("te-name"), nodes[text].texts("te-label"), nodes["when"].texts("te-label")):
        assert len(lines) > 1
        assert "".join(lines).replace(" ", "") == text.replace(" ", "")


def test_each_kind_of_gate_and_event_has_its_own_outline():
    gates = [gate(kind, kind, "a", "b", k=2) for kind in ("and", "or", "at_least", "xor", "nand", "nor", "inhibit")]
    others = [gate("not", "not", "a"), *(Node(kind, kind) for kind in ("basic", "undeveloped", "house"))]
    names = [node.name for node in gates + others]
    nodes = shown(tree_of(gate("top", "or", *names), *gates, *others))
    assert len({of_class(nodes[name].group, "te-symbol")[0].get("d") for name in names}) == 11
    assert "2/2" in nodes["at_least"].texts()


def test_a_condition_says_in_words_what_a_symbol_would():
    tree = tree_of(gate("top", "and", "fire", "open"), gate("fire", "inhibit", "spark", "open"), Node("open", "house"))
    (oval,) = [node for node in read_sheet(sheets(tree)[0]) if node.oval]
    assert " ".join(oval.texts("te-note")) == "house event; repeated"


def test_the_legend_explains_only_what_is_used():
    assert legend(tree_of(gate("top", "and", "a", "b"))) == ["AND", "basic event"]
    marked = tree_of(
        gate("top", "or", "a", "g", highlighted=True),
        gate("g", "not", "a"),
        Node("a", "basic", shade=0.5),
        shade_legend="Shaded by criticality",
    )
    explained = " | ".join(legend(marked))
    assert all(word in explained for word in ("NOT", "repeated", "shading", "highlighted", "Shaded by criticality"))


def test_shading_and_highlighting_survive_greyscale():
    events = [Node(f"e{i}", "basic", shade=i / 4, highlighted=i == 0) for i in range(5)]
    nodes = shown(tree_of(gate("top", "or", *(event.name for event in events)), *events))
    boxes = [of_class(nodes[event.name].group, "te-box")[0] for event in events]
    colours = [bytes.fromhex(box.get("fill")[1:]) for box in boxes]
    greys = [0.299 * red + 0.587 * green + 0.114 * blue for red, green, blue in colours]
    assert all(greys[i] - greys[i + 1] > 20 for i in range(4))
    assert greys[-1] > 128
    assert [float(box.get("stroke-width", 1)) > 2 for box in boxes] == [True, False, False, False, False]


def test_sheets_can_share_an_html_page():
    drawn = sheets(random_tree(1), paged=True)
    elements = [element for sheet in drawn for element in ElementTree.fromstring(sheet.svg).iter()]
    ids = [element.get("id") for element in elements if element.get("id")]
    assert ids == [f"sheet-{sheet.number}" for sheet in drawn]
    assert {element.get("href")[1:] for element in elements if element.get("href")} == set(ids)
    assert not {element.tag.removeprefix(SVG) for element in elements} & {"style", "script", "image", "use"}
