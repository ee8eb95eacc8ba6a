"""Reads an event tree or a bow-tie as an engineer does: from where the lines and the words are."""

import re
from dataclasses import dataclass, field
from itertools import combinations
from xml.etree import ElementTree

from render.drawing.sheet_reader import SVG, Rect, of_class

from topevent.render.drawing.symbols import HIGHLIGHT, OUTLINES
from topevent.render.fonts import text_width


@dataclass(eq=False)
class Read:
    """A branch. `function` is the heading above its fork, and `tree` the transfer above that."""

    tree: str = ""
    function: str = ""
    state: str = ""
    number: str = ""
    dashed: bool = False
    heavy: bool = False
    onward: list = field(default_factory=list)
    cells: dict = field(default_factory=dict)

    def paths(self, before=()):
        if not self.onward:
            yield before, self.cells
        for branch in self.onward:
            yield from branch.paths((*before, branch))


def sheets_in(svg):
    return of_class(ElementTree.fromstring(svg), "te-sheet")


def words_of(svg):
    return " ".join(text.text for text in ElementTree.fromstring(svg).iter(SVG + "text"))


def _rect(element):
    x, y, width, height = (float(element.get(key)) for key in ("x", "y", "width", "height"))
    return Rect(x, y, x + width, y + height)


def _ink(text, *, centred=False):
    width = text_width(text.text, 9, bold=text.get("font-weight") == "bold")
    left = float(text.get("x")) - (width / 2 if centred else 0)
    return Rect(left, float(text.get("y")) - 7, left + width, float(text.get("y")) + 1.5)


def _stretches(path):
    """A line's upright and level stretch, and the point that it starts from."""
    x, from_y, y, end = re.fullmatch(r"M([\d.]+) ([\d.]+)(?:V([\d.]+))?H([\d.]+)", path.get("d")).groups()
    x, from_y, y, end = float(x), float(from_y), float(y or from_y), float(end)
    return Rect(x, min(y, from_y), x, max(y, from_y)), Rect(x, y, end, y), (x, from_y)


def _headings(sheet, kind):
    found = {}
    for group in of_class(sheet, kind):
        box, *texts = group
        assert all(_rect(box).holds(_ink(text, centred=True)) for text in texts), "text leaves its heading"
        found[_rect(box)] = [text.text for text in texts if text.get("font-weight") or text.get("font-style")]
    return found


def _above(headings, x):
    return next((words for box, words in headings.items() if box.left <= x < box.right), [])


def read_event_tree(svg):
    """The initiator's line with all that follows it, from sheet to sheet, having checked that nothing collides."""
    sheets = {sheet.get("id"): sheet for sheet in sheets_in(svg) if of_class(sheet, "te-branch")}
    root = _read_sheet(sheets.pop("sheet-1"), sheets)
    assert not sheets, "nothing leads to a sheet"
    return root


def _read_sheet(sheet, others):
    functions, transfers, titles = (
        _headings(sheet, f"te-{kind}") for kind in ("function", "transfer-heading", "heading")
    )
    lines = {path: _stretches(path) for path in of_class(sheet, "te-branch")}
    elsewhere = {one for group in of_class(sheet, "te-causes", "te-legend") for one in group.iter()}
    foot = min(box.bottom for box in titles)
    texts = {text: _ink(text) for text in sheet.iter(SVG + "text") if text not in elsewhere}
    texts = {text: ink for text, ink in texts.items() if ink.top > foot}
    rows = [_rect(box) for box in of_class(sheet, "te-box") if box not in elsewhere]
    frame = Rect(0, 0, *map(float, sheet.get("viewBox").split()[2:]))
    assert all(map(frame.holds, [*texts.values(), *rows, *functions]))
    assert not any(one.meets(other) for one, other in combinations(texts.values(), 2)), "words overlap"
    stretches = [stretch for upright, level, _ in lines.values() for stretch in (upright, level)]
    assert not any(ink.meets(one.grown(0.5)) for ink in texts.values() for one in stretches), "a line crosses words"
    for upright, _, _ in lines.values():
        for _, level, _ in lines.values():
            crosses = level.left < upright.left < level.right and upright.top <= level.top <= upright.bottom
            assert not crosses, "lines cross"

    def follow(path):
        _, level, _ = lines.pop(path)
        x, y = level.left, level.top
        near = [
            (ink.top - y, text.text) for text, ink in texts.items() if 0 < ink.left - x < 20 and ink.left < level.right
        ]
        under, reach = [], 6
        for down, words in sorted(near):
            if 0 < down < reach:
                under, reach = [*under, words], down + 12
        read = Read(
            tree=" ".join(_above(transfers, x)).removeprefix("Transfer to "),
            function="".join(_above(functions, x)),
            state=" ".join(under),
            number="".join(words for down, words in near if -12 < down < 0),
            dashed=bool(path.get("stroke-dasharray")),
            heavy=path.get("stroke") == HIGHLIGHT,
        )
        onward = sorted((one for one in lines if lines[one][2] == (level.right, y)), key=lambda one: lines[one][1].top)
        read.onward = [follow(one) for one in onward]
        if not onward:
            (row,) = [row for row in rows if abs(row.left - level.right) < 0.02 and row.top < y < row.bottom]
            for text, ink in texts.items():
                if row.meets(ink):
                    assert row.holds(ink), "text leaves its row"
                    read.cells.setdefault(" ".join(_above(titles, ink.left)), []).append(text.text)
            if leads := re.fullmatch(r"to sheet (\d+)", read.cells["Sequence"][0]):
                rest = _read_sheet(others.pop(f"sheet-{leads[1]}"), others)
                assert rest.state == f"from {sheet.get('id').replace('-', ' ')}"
                read.onward, read.cells = rest.onward, {}
        return read

    root = follow(min(lines, key=lambda path: lines[path][1].left))
    assert not lines, "a line is joined to nothing"
    return root


def read_causes(svg):
    """A bow-tie's fault tree: each developed gate's symbol and inputs, and the value in each box."""
    sheet = sheets_in(svg)[0]
    (wing,) = of_class(sheet, "te-causes")
    boxes = {_rect(of_class(group, "te-box")[0]): group for group in of_class(wing, "te-node")}
    assert not any(one.meets(other.grown(1)) for one, other in combinations(boxes, 2)), "boxes overlap"
    names = {box: "".join(text.text for text in of_class(group, "te-name")) for box, group in boxes.items()}
    values = {names[box]: "".join(text.text for text in of_class(group, "te-value")) for box, group in boxes.items()}
    symbols = {}
    for path in of_class(wing, "te-symbol", "te-transfer"):
        x, y = map(float, re.fullmatch(r"translate\(([\d.]+) ([\d.]+)\) rotate\(90\)", path.get("transform")).groups())
        symbols[Rect(x - 26, y - 15, x, y + 15)] = next(
            key for key, shape in OUTLINES.items() if shape == path.get("d")
        )
    assert not any(one.meets(other) for one, other in combinations([*symbols, *boxes], 2)), "a symbol is covered"
    logic = {}
    for wire in of_class(wing, "te-connector"):
        levels = re.findall(r"M([\d.]+) ([\d.]+)H([\d.]+)", wire.get("d"))
        (x, y, bus), *taps = [tuple(map(float, level)) for level in levels]
        bus_x, top, bottom = map(float, re.search(r"M([\d.]+) ([\d.]+)V([\d.]+)", wire.get("d")).groups())
        assert all(start == bus == bus_x and top <= height <= bottom for start, height, _ in [(bus, y, 0), *taps])
        assert not any(Rect(bus, top, bus, bottom).meets(one) for one in (*boxes, *symbols)), "a line crosses a box"
        (symbol,) = [one for one in symbols if one.holds(Rect(x, y, x, y))]
        (gate,) = [box for box in boxes if box.holds(Rect(symbol.right + 7, y, symbol.right + 7, y))]
        inputs = [
            box for _, height, end in sorted(taps) for box in boxes if box.holds(Rect(end - 1, height, end - 1, height))
        ]
        assert names[gate] not in logic, "a gate is developed twice"
        logic[names[gate]] = symbols[symbol], tuple(names[box] for box in inputs)
    left, down = map(float, re.findall(r"[\d.]+", wing.get("transform")))
    knot, start = (
        max(boxes, key=lambda box: box.right),
        min(_stretches(path)[1] for path in of_class(sheet, "te-branch")),
    )
    assert abs(left + knot.right - start.left) < 0.1 and abs(down + (knot.top + knot.bottom) / 2 - start.top) < 0.1
    return logic, values
