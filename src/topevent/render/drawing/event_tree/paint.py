"""The headings, lines and ends of one part as SVG.

For scripts in a page: the cells of a sequence are a `g.te-node` with its `data-name`, as the boxes of a fault tree are.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from topevent.render.drawing import svg
from topevent.render.drawing.cards import LINE, PADDING
from topevent.render.drawing.event_tree.grid import ABOVE, GUTTER, LEAD, Span, Words
from topevent.render.drawing.event_tree.paging import ARRIVAL, Part
from topevent.render.drawing.event_tree.picture import Line
from topevent.render.drawing.paint import HEAVY_LINE
from topevent.render.drawing.symbols import GATE_FILL, HIGHLIGHT, INK, PAPER, SOFT_INK
from topevent.render.drawing.transfers import Link
from topevent.render.fonts import visible

_RULE = "#c5ccd6"
_LIT_ROW = "#fbeceb"
_TRIANGLE = 11.0
_STYLES: dict[str, dict[str, svg.Attribute]] = {
    "plain": {},
    "strong": {"font_weight": "bold"},
    "soft": {"fill": SOFT_INK},
    "aside": {"font_style": "oblique"},
}


class Painter:
    """Paints a part with its top left corner at (`left`, `top`), and gathers its links.

    `developed_on` has the sheet on which each line goes on, and `reached_on` the sheet on which it stops.
    """

    def __init__(
        self, part: Part, left: float, top: float, developed_on: Mapping[Line, int], reached_on: Mapping[Line, int]
    ) -> None:
        self._part, self._grid = part, part.grid
        self._left, self._x, self._top = left, left + part.left, top
        self._developed_on, self._reached_on = developed_on, reached_on
        self.links: list[Link] = []

    def paint(self) -> str:
        grid, wing = self._grid, self._part.wing
        drawn = [*self._table(), *(self._row(line, index) for index, line in enumerate(grid.rows))]
        # Heavy lines go over the others, and solid ones over those that are dashed.
        drawn += map(self._line, sorted(grid.lines, key=lambda line: (line.highlighted, not line.left_out)))
        drawn += [*map(self._branch_words, grid.lines[1:]), *map(self._transfers, grid.lines), self._start()]
        if wing:
            corner = svg.point(self._left + PADDING, self._top + self._part.wing_top)
            drawn.append(svg.element("g", wing.paint(), class_="te-causes", transform=f"translate({corner})"))
        return "\n".join(filter(None, drawn))

    def _y(self, line: Line) -> float:
        return self._top + self._part.rows_top + self._grid.y[line]

    def _fork_x(self, line: Line) -> float:
        """Of the fork that a branch comes out of."""
        assert line.column is not None
        return self._x + self._grid.headings[line.column].left + LEAD

    def _extent(self, line: Line) -> tuple[float, float]:
        part, grid = self._part, self._grid
        if line is not grid.root:
            start = self._fork_x(line)
        else:
            start = self._left + PADDING + (part.wing.width if part.wing else 0)
        return start, self._x + grid.forks_width if line in grid.rows else self._fork_x(line.onward[0])

    def _table(self) -> list[str]:
        part, grid = self._part, self._grid
        drawn = [self._heading(span, 0, part.transfers_height, "te-transfer-heading") for span in grid.transfers]
        for span in grid.headings.values():
            band = next((band for band in grid.transfers if band.left <= span.left < band.right), None)
            left = band.left if band and span.left == band.left + GUTTER else span.left
            drawn.append(self._heading(span, part.transfers_height if band else 0, part.head, "te-function", left))
            drawn.append(self._rule(left))
        drawn += [self._heading(span, 0, part.head, "te-heading") for span in (part.start, *grid.cell_headings)]
        return [*drawn, self._rule(grid.forks_width)]

    def _heading(self, span: Span, top: float, bottom: float, kind: str, left: float | None = None) -> str:
        left = span.left if left is None else left
        box = {"x": self._x + left, "y": self._top + top, "width": span.right - left, "height": bottom - top}
        drawn = svg.element("rect", **box, fill=GATE_FILL, stroke=SOFT_INK, stroke_width=0.5)
        drawn += _words(span.words, self._x + (left + span.right) / 2, self._top + top + PADDING + 8.6)
        return svg.element("g", drawn, class_=kind, text_anchor="middle")

    def _rule(self, x: float) -> str:
        path = f"M{svg.point(self._x + x, self._top + self._part.head)}V{svg.number(self._top + self._part.height)}"
        return svg.element("path", d=path, stroke=_RULE, stroke_width=0.4)

    def _line(self, line: Line) -> str:
        """With its own stretch of the fork that it comes out of."""
        grid, y = self._grid, self._y(line)
        start, end = self._extent(line)
        path = f"M{svg.point(start, y)}H{svg.number(end)}"
        if line is not grid.root:
            path = f"M{svg.point(start, self._y(grid.parents[line]))}V{svg.number(y)}H{svg.number(end)}"
        looks: dict[str, svg.Attribute] = {"stroke": INK, "stroke_width": 1.1}
        if line.highlighted:
            looks = {"stroke": HIGHLIGHT, "stroke_width": HEAVY_LINE}
        dashes = "3 2.5" if line.left_out else None
        return svg.element("path", class_="te-branch", d=path, fill="none", stroke_dasharray=dashes, **looks)

    def _branch_words(self, line: Line) -> str:
        x, y = self._fork_x(line) + 3.5, self._y(line)
        above = svg.text(line.probability, x, y - 3.2, class_="te-value")
        return above + _words(self._grid.captions(line), x, y + 9.6, "te-state")

    def _transfers(self, line: Line) -> str:
        """A triangle where the line enters the columns of another event tree, in which it forks."""
        grid, columns = self._grid, self._grid.picture.columns
        if line in grid.rows or (following := line.onward[0].column) is None:
            return ""
        if columns[following].transfer == ("" if line.column is None else columns[line.column].transfer):
            return ""
        entered = [band for band in grid.transfers if band.left <= grid.headings[following].left < band.right]
        return "".join(_triangle(self._x + band.left + 3, self._y(line), PAPER, "te-transfer") for band in entered)

    def _start(self) -> str:
        root, part = self._grid.root, self._part
        if part.wing:
            return ""
        x, y = self._left + PADDING, self._y(root)
        value = svg.text(
            root.value, x + (ARRIVAL - 4 if part.before else 1), y - 3.2, class_="te-value", font_weight="bold"
        )
        if not part.before:
            return value
        sheet = self._reached_on[root]
        return value + self._link(x, y, sheet, svg.text(f"from sheet {sheet}", x + ARRIVAL - 6, y + 9.6, fill=SOFT_INK))

    def _row(self, line: Line, index: int) -> str:
        grid, y = self._grid, self._y(line)
        left, top = self._x + grid.forks_width, y - ABOVE
        bottom = self._top + self._part.rows_top + grid.row_bottoms[index]
        box = {"x": left, "y": top, "width": grid.width - grid.forks_width, "height": bottom - top}
        fill = _LIT_ROW if line.highlighted else PAPER
        drawn = svg.element("rect", class_="te-box", **box, fill=fill, stroke=_RULE, stroke_width=0.4)
        if line.end is None:
            sheet = self._developed_on[line]
            return drawn + self._link(left, y, sheet, svg.text(f"to sheet {sheet}", left + _TRIANGLE + 4, y + 3.2))
        for kind, cell in grid.cells[line].items():
            drawn += _words(cell.words, self._x + cell.left + PADDING, y + 3.2, f"te-{kind}")
        if line.end.sequence is None:
            return svg.element("g", drawn, class_="te-left-out")
        return svg.element("g", drawn, class_="te-node", data_name=visible(line.end.sequence))

    def _link(self, x: float, y: float, sheet: int, words: str) -> str:
        self.links.append(Link(x, y - LINE, 7 * _TRIANGLE, 2 * LINE, sheet))
        link = svg.element("a", _triangle(x, y, INK, "te-link") + words, href=f"#sheet-{sheet}")
        return svg.element("g", link, class_="te-continued", data_name="")


def _triangle(x: float, y: float, fill: str, kind: str) -> str:
    path = f"M{svg.point(x, y)}v-6l{svg.number(_TRIANGLE)} 6l-{svg.number(_TRIANGLE)} 6Z"
    return svg.element("path", class_=kind, d=path, fill=fill, stroke=INK)


def _words(lines: Sequence[Words], x: float, baseline: float, kind: str | None = None) -> str:
    return "".join(
        svg.text(line.text, x, baseline + LINE * index, class_=kind, **_STYLES[line.style])
        for index, line in enumerate(lines)
    )
