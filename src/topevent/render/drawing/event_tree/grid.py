"""One part of an event tree as a table: a column for each function, and a row for each line that ends on the sheet.

Why lines cannot meet: each line keeps to the rows of its own ends, and lies halfway between its first and last branch.
Lengths are in points, from the top left corner of the first function's heading.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Literal, NamedTuple

from topevent.render.drawing.cards import FONT_SIZE, LINE, PADDING
from topevent.render.drawing.event_tree.picture import Column, End, Line, Picture
from topevent.render.fonts import text_width, wrap

LEAD = 7.0
"""From the left side of a column to its forks."""
GUTTER = 16.0
"""Before the columns of another event tree, for the triangle of the transfer."""
ABOVE = 15.0
"""From the top of a row to its line. It keeps the words of one branch clearly apart from those of the next."""
LEFT_OUT = "path left out"

_LEAST_COLUMN, _USUAL_COLUMN, _WIDEST_COLUMN = 48.0, 104.0, 150.0
_WIDEST_CELLS = (190.0, 130.0, 130.0)
_LEAST_NAME_CELL = 84.0  # holds "to sheet 999" beside its triangle


class Words(NamedTuple):
    """One line of text."""

    text: str
    style: Literal["plain", "strong", "soft", "aside"] = "plain"


class Span(NamedTuple):
    """A heading or a cell, from `left` to `right`."""

    left: float
    right: float
    words: Sequence[Words]


class Grid:
    """The lines from `root` up to the `stops`, which go on elsewhere. It has the columns that they ask."""

    def __init__(
        self,
        picture: Picture,
        root: Line,
        stops: Collection[Line] = (),
        *,
        every_column: bool = False,
        spare: float = 0.0,
    ) -> None:
        """Each function's column gets the `spare` width, beyond what it needs."""
        self.picture, self.root, self.every_column = picture, root, every_column
        self.lines = list(root.walk(stops))
        self.parents = {branch: line for line in self.lines for branch in line.onward}
        self.stops = [line for line in self.lines[1:] if line in stops]
        self.rows = [line for line in self.lines if line.end or line in self.stops]
        self.headings: dict[int, Span] = {}
        self.transfers: list[Span] = []
        self.forks_width = self._place_columns(spare)
        self.cell_headings, self.cells = self._place_cells()
        self.width = self.cell_headings[-1].right
        self.y: dict[Line, float] = {}
        self.row_bottoms: list[float] = []
        self._place_rows()
        self.height = self.row_bottoms[-1]

    def captions(self, line: Line) -> list[Words]:
        """What stands under a branch."""
        assert line.column is not None
        heading = self.headings[line.column]
        return _wrapped([Words(line.caption, "soft")], heading.right - heading.left - LEAD - PADDING)

    def _place_columns(self, spare: float) -> float:
        columns = self.picture.columns
        branches: dict[int, list[Line]] = {index: [] for index in range(len(columns))} if self.every_column else {}
        for line in self.lines[1:]:
            assert line.column is not None
            branches.setdefault(line.column, []).append(line)
        x = 0.0
        for transfer, indices in groupby(sorted(branches), lambda index: columns[index].transfer):
            start, x = x, x + (GUTTER if transfer else 0)
            for index in indices:
                width = max(heading_width(columns[index]), _branches_width(branches[index])) + spare
                self.headings[index] = heading(columns[index], x, x + width)
                x += width
            if transfer:
                self.transfers.append(_span([Words(f"Transfer to {transfer}", "aside")], start, x))
        return x

    def _place_cells(self) -> tuple[list[Span], dict[Line, dict[str, Span]]]:
        """The columns at the right. One that would be empty on every row is left off."""
        contents = {line: _cells(line.end) for line in self.rows if line.end}
        titles = {"name": "Sequence", "value": self.picture.value_heading, "outcome": "Outcome"}
        headings: list[Span] = []
        cells: dict[Line, dict[str, Span]] = {line: {} for line in contents}
        left = self.forks_width
        for index, (kind, title) in enumerate(titles.items()):
            texts = [words for own in contents.values() for words in own[index]]
            if index and not texts:
                continue
            natural = max(map(_width, [*texts, *(Words(word, "strong") for word in title.split())]))
            right = left + math.ceil(min(_WIDEST_CELLS[index], max(natural, 0 if index else _LEAST_NAME_CELL)))
            right += 2 * PADDING
            headings.append(_span([Words(title, "strong")], left, right))
            for line, own in contents.items():
                cells[line][kind] = _span(own[index], left, right)
            left = right
        return headings, cells

    def _place_rows(self) -> None:
        """Each row leaves room for the most that stands under any branch of the part."""
        under = max([1, *(len(self.captions(line)) for line in self.lines[1:])])
        top = 0.0
        for line in self.rows:
            self.y[line] = top + ABOVE
            tallest = max((len(cell.words) for cell in self.cells.get(line, {}).values()), default=1)
            top = self.y[line] + max(LINE * (under - 1) + ABOVE, LINE * (tallest - 0.5) + PADDING)
            self.row_bottoms.append(top)
        for line in reversed(self.lines):
            if line not in self.y:
                self.y[line] = (self.y[line.onward[0]] + self.y[line.onward[-1]]) / 2


def heading(column: Column, left: float, right: float) -> Span:
    return _span([Words(column.name, "strong"), Words(column.label), Words(column.remark, "soft")], left, right)


@lru_cache(maxsize=1024)
def heading_width(column: Column) -> float:
    """Wide enough that no word is broken but at a hyphen, and that a long description is no tower."""
    names = [Words(part, "strong") for part in column.name.replace("-", "- ").split()]
    words = [Words(word) for word in f"{column.label} {column.remark}".replace("-", "- ").split()]
    unbroken = min(_USUAL_COLUMN, max(map(_width, [*names, *words]), default=0.0))
    area = LINE * _width(Words(column.name + column.label + column.remark))
    return math.ceil(max(_LEAST_COLUMN, max(unbroken, min(_WIDEST_COLUMN, math.sqrt(1.6 * area))) + 2 * PADDING))


def spans_height(spans: Iterable[Span]) -> float:
    return max((LINE * len(span.words) + 2 * PADDING for span in spans), default=0.0)


def _branches_width(lines: Sequence[Line]) -> float:
    captions = [min(_USUAL_COLUMN, _width(Words(line.caption))) for line in lines]
    return math.ceil(max([0.0, *captions, *(_width(Words(line.probability)) for line in lines)]) + LEAD + PADDING + 1)


def _cells(end: End) -> tuple[list[Words], ...]:
    name = Words(LEFT_OUT, "aside") if end.sequence is None else Words(end.sequence)
    value = [Words(end.value, "plain" if end.sequence is None else "strong"), *(Words(r, "soft") for r in end.remarks)]
    cells = [name, Words(end.label, "soft")], value, [Words(", ".join(end.outcomes))]
    return tuple([words for words in cell if words.text] for cell in cells)


def _span(texts: Iterable[Words], left: float, right: float) -> Span:
    return Span(left, right, _wrapped(texts, right - left - 2 * PADDING))


def _wrapped(texts: Iterable[Words], width: float) -> list[Words]:
    return [line for words in texts for line in _lines(words, width)]


# Paging measures the same text many times.
@lru_cache(maxsize=8192)
def _lines(words: Words, width: float) -> tuple[Words, ...]:
    lines = wrap(words.text, width + 0.01, FONT_SIZE, bold=words.style == "strong")
    return tuple(Words(line, words.style) for line in lines)


@lru_cache(maxsize=8192)
def _width(words: Words) -> float:
    return max(
        (text_width(line.text, FONT_SIZE, bold=line.style == "strong") for line in _lines(words, math.inf)), default=0.0
    )
