"""Rows from one sheet of an XLSX workbook."""

from __future__ import annotations

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl

from topevent.errors import InputError, Place, did_you_mean
from topevent.files.tables.cells import MAX_CELLS, Cell, Row, Unreadable, row_of, tidy
from topevent.files.tables.locale_numbers import IS_DATE
from topevent.files.text import InputFile

MAX_UNPACKED_BYTES = 128 * 2**20

_LAST_ROW = 2**20  # of any spreadsheet
_DATE = f"{IS_DATE[:-1]}, in a cell formatted as a number."
_NOT_COMPUTED = "is a formula without a saved value. Open the workbook in a spreadsheet and save it again."


def read_sheet(file: InputFile, sheet: str | None) -> tuple[list[Row], str]:
    """The rows that are not empty, and the name of their sheet."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of the styles and extensions that it leaves out
            _check_archive(file)
            return _chosen_sheet(file, sheet)
    except (InputError, MemoryError):
        raise
    except Exception:  # a damaged workbook can raise nearly anything in zipfile, zlib, the XML parser or openpyxl
        message = "this is not an XLSX workbook, or it is damaged. Save it again as .xlsx or .csv."
        raise InputError(message, Place(file.path)) from None


def _check_archive(file: InputFile) -> None:
    # zipfile never unpacks more than the size that a member declares.
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            message = f"this workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB. Save it as .csv."
            raise InputError(message, Place(file.path))


def _chosen_sheet(file: InputFile, wanted: str | None) -> tuple[list[Row], str]:
    # openpyxl gives either the saved values or the formulas, and only the two together show a value to be missing.
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=saved, keep_links=False)
        for saved in (True, False)
    )
    names = [sheet.title for sheet in values.worksheets]
    listing = ", ".join(f"'{name}'" for name in names)
    if wanted is not None:
        candidates = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if not candidates:
            message = f"there is no sheet '{wanted}'.{did_you_mean(wanted, names)} The sheets are {listing}."
            raise InputError(message, Place(file.path))
    else:
        candidates = [name for name in names if values[name].sheet_state == "visible"] or names
    found: list[tuple[list[Row], str]] = []
    for name in candidates:
        rows = list(_rows(values[name], formulas[name], file.path))
        # A sheet of notes is no rival to a table.
        found = sorted([*found, (rows, name)], key=lambda sheet: (_is_table(sheet[0]), bool(sheet[0])), reverse=True)
        if len(found) > 1 and _is_table(found.pop()[0]):
            message = f"several sheets hold data. Choose one of {listing} with --sheet, or with 'sheet' in a model."
            raise InputError(message, Place(file.path))
    return found[0]


def _is_table(rows: list[Row]) -> bool:
    numbered = (any(not isinstance(cell, str) or cell[:1].isdigit() for cell in row.cells) for row in rows)
    return len(rows) > 1 and any(numbered)


def _rows(values: Any, formulas: Any, path: str) -> Iterator[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs declare too small a range, which would cut the table short
    size = 0
    for line, (saved, typed) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), start=1):
        size += len(saved)
        if size > MAX_CELLS or line > _LAST_ROW:
            raise InputError(f"this sheet has more than the limit of {MAX_CELLS:,} cells. Split it.", Place(path))
        if row := row_of(line, list(map(_cell, saved, typed))):
            yield row


def _cell(saved: Any, typed: Any) -> Cell:
    value = saved.value
    if value is None:
        # A formula whose saved value is empty text, as in IF(..., ""), has the type "str".
        return (
            Unreadable(str(typed.value), _NOT_COMPUTED) if typed.data_type == "f" and saved.data_type != "str" else ""
        )
    if saved.data_type == "e":
        return Unreadable(str(value), "is a spreadsheet error. Mend its formula.")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unreadable(str(value), _DATE)
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return float(value) if isinstance(value, int | float) else tidy(str(value))
