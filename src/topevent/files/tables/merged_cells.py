"""A merged cell of a workbook stands for each cell that it covers."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from topevent.errors import InputError, Place
from topevent.files.tables.cells import MAX_CELLS, Row


class Area(NamedTuple):
    """The lines and the columns of a merged cell, with both ends."""

    top: int
    bottom: int
    left: int
    right: int


def spread(rows: list[Row], areas: Iterable[Area], path: str) -> tuple[list[Row], frozenset[tuple[int, int]]]:
    """The rows with the covered cells filled in; and the line and column of each cell that was filled from above.

    Merging for looks adds nothing: a row without a cell of its own stays empty, and a column is filled only below a
    cell of its own, such as its header. So a title across the sheet is not repeated.
    """
    lines = [row.line for row in rows]
    first_line: dict[int, int] = {}
    for row in reversed(rows):
        first_line |= {column: row.line for column, cell in enumerate(row.cells) if cell != ""}
    width = max(first_line, default=0) + 1
    filled, from_above, size = list(rows), set(), 0
    for top, bottom, left, right in areas:
        covered = range(bisect_left(lines, top), bisect_right(lines, bottom))
        if not covered or lines[covered[0]] != top or (value := rows[covered[0]].cell(left)) == "":
            continue
        spanned = range(left, min(right + 1, width))
        size += len(covered) * len(spanned)
        if size > MAX_CELLS:
            raise InputError(f"this sheet merges more than the limit of {MAX_CELLS:,} cells. Split it.", Place(path))
        columns = [column for column in spanned if first_line.get(column, top + 1) <= top]
        for index in covered:
            cells = [*filled[index].cells, *[""] * (columns[-1] + 1 - len(filled[index].cells))]
            for column in columns:
                cells[column] = value
            filled[index] = Row(lines[index], tuple(cells))
        from_above |= {(lines[index], column) for index in covered[1:] for column in columns}
    return filled, frozenset(from_above)
