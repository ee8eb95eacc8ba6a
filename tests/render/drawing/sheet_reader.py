"""Reads a sheet as an engineer does: from where the lines and shapes are, not from how the program grouped them."""

import re
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple
from xml.etree import ElementTree

from topevent.render.fonts import text_width

SVG = "{http://www.w3.org/2000/svg}"


class Rect(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def grown(self, by):
        return Rect(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def meets(self, other):
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )

    def holds(self, other):
        return (
            self.left <= other.left
            and self.top <= other.top
            and other.right <= self.right
            and other.bottom <= self.bottom
        )


@dataclass(eq=False)
class Shown:
    name: str
    box: Rect
    oval: bool
    continued: bool
    group: ElementTree.Element
    symbol: Rect | None = None
    triangle: Rect | None = None
    letters: str = ""
    leads_to: int = 0
    inputs: list = field(default_factory=list)

    @property
    def is_transfer_in(self):
        return self.triangle is not None and abs(sum(self.triangle[::2]) - sum(self.box[::2])) < 1

    def texts(self, kind=None):
        return [text.text for text in self.group.iter(SVG + "text") if text.get("class") == kind]


def of_class(root, *names):
    return [element for element in root.iter() if element.get("class") in names]


def text_rect(text):
    width = text_width(text.text, 9, bold=text.get("font-weight") == "bold")
    left = float(text.get("x")) - (0 if text.get("text-anchor") == "start" else width / 2)
    return Rect(left, float(text.get("y")) - 7, left + width, float(text.get("y")) + 2)


def _symbol_rect(path):
    x, y = map(float, re.findall(r"-?[\d.]+", path.get("transform")))
    half = 19 if "L19 13" in path.get("d") else 15
    return Rect(x - half, y, x + half, y + 26)


def _shown(group):
    (shape,) = of_class(group, "te-box")
    oval = shape.tag == SVG + "ellipse"
    x, y, a, b = (
        float(shape.get(key)) for key in (("cx", "cy", "rx", "ry") if oval else ("x", "y", "width", "height"))
    )
    box = Rect(x - a, y - b, x + a, y + b) if oval else Rect(x, y, x + a, y + b)
    shown = Shown(group.get("data-name"), box, oval, group.get("class") == "te-continued", group)
    for path in of_class(group, "te-symbol"):
        shown.symbol = _symbol_rect(path)
    for link in group.iter(SVG + "a"):
        shown.triangle, shown.letters = _symbol_rect(link[0]), link[1].text
        shown.leads_to = int(link.get("href").removeprefix("#sheet-"))
    return shown


def _segments(path):
    assert re.fullmatch(r"(M[\d.]+ [\d.]+[HV][\d.]+)+", path), "connectors are square"
    for x, y, direction, end in re.findall(r"M([\d.]+) ([\d.]+)([HV])([\d.]+)", path):
        x, y, end = float(x), float(y), float(end)
        yield Rect(min(x, end), y, max(x, end), y) if direction == "H" else Rect(x, min(y, end), x, max(y, end))


def _hull(rects):
    left, top, right, bottom = zip(*rects, strict=True)
    return Rect(min(left), min(top), max(right), max(bottom))


def read_sheet(sheet):
    """The nodes on a sheet with the inputs that are wired to them, having checked that nothing collides."""
    root = ElementTree.fromstring(sheet.svg)
    nodes = [_shown(group) for group in of_class(root, "te-node", "te-continued")]
    ink = {}
    for node in nodes:
        words = of_class(node.group, "te-label", "te-name", "te-value", "te-note")
        assert all(node.box.holds(text_rect(text)) for text in words), f"text leaves the box of {node.name}"
        others = [text_rect(text) for text in node.group.iter(SVG + "text") if text not in words]
        ink[node] = [rect for rect in (node.box, node.symbol, node.triangle, *others) if rect]
    hulls = {node: _hull(rects).grown(2) for node, rects in ink.items()}
    assert all(Rect(0, 0, sheet.width, sheet.height).holds(hull) for hull in hulls.values())
    for one, other in combinations(nodes, 2):
        if hulls[one].meets(hulls[other]):
            assert not any(a.grown(1).meets(b) for a in ink[one] for b in ink[other]), f"{one.name} on {other.name}"
    wires = [list(_segments(path.get("d"))) for path in of_class(root, "te-connector")]
    spans = [_hull(wire).grown(4) for wire in wires]
    for (one, one_span), (other, other_span) in combinations(zip(wires, spans, strict=True), 2):
        if one_span.meets(other_span):
            assert not any(a.grown(4).meets(b) for a in one for b in other), "two gates' connectors meet"
    for wire, span in zip(wires, spans, strict=True):
        _follow(wire, {node: ink[node] for node in nodes if hulls[node].meets(span)})
    for oval in (node for node in nodes if node.oval):
        middle = (oval.box.top + oval.box.bottom) / 2
        level = [node for node in nodes if node.symbol and abs(node.symbol.top + 13 - middle) < 0.1]
        max((node for node in level if node.symbol.left < oval.box.left), key=lambda n: n.box.left).inputs.append(oval)
    return nodes


def _follow(wire, ink):
    joined = [wire[0]]
    for segment in joined:
        joined += [other for other in wire if other not in joined and segment.grown(0.02).meets(other)]
    assert set(joined) == set(wire), "a connector has a gap"
    start = Rect(*wire[0][:2], *wire[0][:2])
    (gate,) = [node for node in ink if (node.symbol or node.box.grown(6.1)).holds(start)]
    for node, rects in ink.items():
        if node is not gate:
            assert not any(s.meets(node.box.grown(-0.02)) for s in wire), f"a line runs through {node.name}"
            assert not any(s.meets(rect.grown(1)) for s in wire for rect in rects[1:]), f"a line crosses {node.name}"
            if any(s.meets(node.box.grown(3)) for s in wire):
                gate.inputs.append(node)
    gate.inputs.sort(key=lambda node: (round(node.box.left + node.box.right), node.box.top))


def read_logic(sheets):
    """Each gate's inputs in reading order, following the transfer triangles from sheet to sheet."""
    nodes = [(sheet.number, node) for sheet in sheets for node in read_sheet(sheet)]
    targets = [((number, node.letters), node) for number, node in nodes if node.triangle and not node.is_transfer_in]
    assert len({letters for (_, letters), _ in targets}) == len(targets), "two transfers have the same letters"
    target_of = dict(targets)
    logic = {}
    for _, node in nodes:
        if node.is_transfer_in:
            assert target_of[node.leads_to, node.letters].name == node.name
        if node.inputs and not node.continued:
            assert node.name not in logic, f"{node.name} is developed twice"
            inputs = list(node.inputs)
            while inputs[-1].continued:
                more = inputs.pop()
                inputs += target_of[more.leads_to, more.letters].inputs
            logic[node.name] = tuple(each.name for each in inputs)
    return logic
