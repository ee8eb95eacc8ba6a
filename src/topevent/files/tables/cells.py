"""What a table is made of, whatever file it came from."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

MAX_CELLS = 5_000_000

_CELLS = itemgetter(1)  # of a row
_PERCENT = re.compile(r"%|per ?cent|\bpct\b", re.IGNORECASE)
# A number in any locale, and the unit that may follow it.
_NUMBER_FIRST = re.compile(
    r"(?P<number>[-+−]?[.,]?\d(?:[\d.,]|[\s'’](?=\d))*(?:[eE][-+−]?\d+)?)\s*(?P<unit>(?:/|per\s)?\s*(?:[^\W\d]+\.?|%))?"
)


class Unreadable(NamedTuple):
    """A spreadsheet cell without a usable value. It is an error only where the cell is needed."""

    text: str
    cause: str  # completes "this cell ...", with the remedy


class Timed(NamedTuple):
    """A date, a clock time or a time difference that a workbook or a data frame holds as such, and not as text."""

    value: datetime.datetime | datetime.time | datetime.timedelta

    @property
    def text(self) -> str:
        return str(self.value).removesuffix(" 00:00:00")


class Percent(float):
    """A number that a workbook shows as a percentage: 0.05 for 5 %."""

    __slots__ = ()


# Text has no space around it, and an empty cell is "". Only a workbook or a frame gives floats: they have no locale.
Cell = str | float | Timed | Unreadable


class Row(NamedTuple):
    """`line` counts from 1, as the user's editor or spreadsheet does."""

    line: int
    cells: tuple[Cell, ...]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def with_cell(self, column: int, cell: Cell) -> Row:
        return Row(self.line, (*self.cells[:column], cell, *self.cells[column + 1 :]))


def cells_of(rows: Sequence[Row], column: int) -> list[Cell]:
    try:
        return list(map(itemgetter(column), map(_CELLS, rows)))  # the usual case, without a loop in Python
    except IndexError:
        return [cells[column] if column < len(cells) else "" for cells in map(_CELLS, rows)]


def width_of(rows: Sequence[Row]) -> int:
    return max(map(len, map(_CELLS, rows)))


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return cell.text if isinstance(cell, Timed | Unreadable) else f"{cell:.15g}"


def in_unit(cell: Cell, unit: str) -> Cell:
    """The cell as a number of its header's unit: under "%", one that shows 5 % is 5, and not the 0.05 that it holds."""
    return float(f"{100 * cell:.15g}") if isinstance(cell, Percent) and _PERCENT.search(unit) else cell


def number_and_unit(cell: Cell) -> tuple[Cell, str]:
    """The number in a cell and its unit; or no number, and the whole text."""
    if not isinstance(cell, str):
        return cell, ""
    found = _NUMBER_FIRST.fullmatch(cell)
    return (found["number"], found["unit"] or "") if found else ("", cell)


def quoted(cell: Cell) -> str:
    """A cell for a message: in quotes, on one line, and short."""
    text = " ".join(text_of(cell).split())
    return f"'{text}'" if len(text) <= 40 else f"'{text[:37]}...'"


def tidy(text: str) -> str:
    """Without the spaces around it, the invisible ones included."""
    return text.strip() if text.isascii() else text.strip().strip("\ufeff\u200b\u200e\u200f\u2060").strip()


def row_of(line: int, cells: list[Cell]) -> Row | None:
    """The row without its empty end; None if nothing is left."""
    while cells and cells[-1] == "":
        cells.pop()
    return Row(line, tuple(cells)) if cells else None
