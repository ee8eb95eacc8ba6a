"""Rows of cells as a workbook that is pleasant to read, and safe to type in."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill

from topevent.files.tables.cell_place import column_letters
from topevent.files.tables.xlsx_writing import put_text, saved

_BOLD, _TINT = Font(name="Calibri", bold=True), PatternFill("solid", fgColor="E3E9F1")
_LEFT, _RIGHT = (Alignment(horizontal=side, vertical="top", wrap_text=True, indent=1) for side in ("left", "right"))
_NARROWEST, _WIDEST = 12, 60
_LINE_HEIGHT, _HIGHEST = 15, 409  # in points
_AS_TEXT = "@"


class Column(NamedTuple):
    """A column that is not `numeric` is formatted as text, so that 2/3 and 1.10 stay as they are typed."""

    header: str
    cells: Sequence[str | float | None]
    numeric: bool


def workbook(sheets: Mapping[str, Sequence[Column]]) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, columns in sheets.items():
        sheet = book.create_sheet(title)
        for number, column in enumerate(columns, 1):
            _fill(sheet, number, column)
        sheet.freeze_panes, sheet.print_title_rows = "B2", "1:1"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight, sheet.page_setup.orientation = 0, "landscape"
    book.properties.creator = "topevent"
    book.properties.created = book.properties.modified = datetime.datetime(2000, 1, 1)
    return saved(book)


def _fill(sheet: Any, number: int, column: Column) -> None:
    whole = sheet.column_dimensions[column_letters(number)]
    longest = max(len(line) for content in (column.header, *column.cells) for line in str(content or "").split("\n"))
    whole.width = min(_WIDEST, max(_NARROWEST, longest + 5))
    if not column.numeric:
        whole.number_format = _AS_TEXT
    for line, content in enumerate((column.header, *column.cells), 1):
        cell = sheet.cell(line, number)
        cell.alignment = _RIGHT if column.numeric else _LEFT
        if isinstance(content, float):
            cell.value, cell.data_type = repr(content), "n"  # openpyxl would round it to 16 digits
            cell.number_format = "0.0#######E+00" if 0 < abs(content) < 1e-3 else "General"
        elif content:
            put_text(cell, content)
            _make_room(sheet.row_dimensions[line], content, whole.width)
        # Excel shows a long text in a cell of that format as ####.
        if not column.numeric and len(str(content)) < 256:
            cell.number_format = _AS_TEXT
    sheet.cell(1, number).font, sheet.cell(1, number).fill = _BOLD, _TINT


def _make_room(row: Any, text: str, width: int) -> None:
    """Not every spreadsheet fits a row to its wrapped text."""
    lines = sum(math.ceil(len(line) / (width - 5)) or 1 for line in text.split("\n"))
    if lines > 1:
        row.height = min(_HIGHEST, max(row.height or 0, _LINE_HEIGHT * lines))
