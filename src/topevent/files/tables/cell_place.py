"""A place in a workbook, named as a spreadsheet names it."""

from __future__ import annotations

from topevent.errors import Place


class CellPlace(Place):
    """`line` is the row and `column` the column, both from 1."""

    sheet: str

    def __str__(self) -> str:
        within = f"{self.file}, sheet '{self.sheet}'"
        if self.column:
            return f"{within}, cell {column_letters(self.column)}{self.line}"
        return f"{within}, row {self.line}" if self.line else within


def cell_place(file: str, sheet: str, line: int = 0, column: int = 0) -> CellPlace:
    place = CellPlace(file, line, column)
    place.sheet = sheet
    return place


def column_letters(column: int) -> str:
    """1 is A, and 27 is AA."""
    before, last = divmod(column - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)
