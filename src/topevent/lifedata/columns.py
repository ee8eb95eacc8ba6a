"""The columns of a data file as numbers, each under the role that its header and its cells give it."""

from __future__ import annotations

import re

import numpy as np

from topevent.arrays import Array
from topevent.errors import InputError, Notice
from topevent.files.table_cells import Cell, Row, quoted, text_of
from topevent.files.table_numbers import is_number, parse
from topevent.lifedata.data import check_counts, in_time_order, refuse_first
from topevent.lifedata.headers import FAILED_WORDS, NO_WORDS, SUSPENDED_WORDS, YES_WORDS, Role, words_of
from topevent.lifedata.layout import FORMS, Layout

_TIMES = (Role.TIME, Role.LOWER, Role.UPPER)
_NO_END = frozenset({"inf", "+inf", "infinity", "∞", "-", "–", "*", "na", "n/a", "nan", "none", "null"})
_OUTLIVED = re.compile(r">\s*(\d.*)|(\d.*?)\s*\+")
_LEGEND = re.compile(r"\b([01])\s*[=:]\s*([^\W\d]+)|([^\W\d]+)\s*=\s*([01])\b")
_NAMES_A_ROW = frozenset({"id", "no", "nr", "serial", "index", "row", "unit", "item", "tag", "sample", "specimen"})


class Columns(dict[Role, Array]):
    """A status is 1 for a failure and 0 for a suspension. Only the ends of an interval may be missing, as NaN."""

    def __init__(self, layout: Layout, population: float | None) -> None:
        self._layout = layout
        self._position = dict(layout.columns)
        self.header_place = layout.table.place(layout.header)
        self.places = [layout.table.place(row) for row in layout.rows]
        self.notices: list[Notice] = []
        self._read_status(population)
        self._read_numbers()

    def name(self, role: Role) -> str:
        return self._layout.name(self._position[role])

    def note(self, code: str, message: str) -> None:
        self.notices.append(Notice(code, f"{self._layout.table.file.path}: {message}"))

    def allow_only(self, *roles: Role) -> None:
        """No column that tells of failures is passed over."""
        for role in self:
            if role not in roles:
                message = f"the column {self.name(role)} does not go with the others. {FORMS}"
                raise InputError(message, self.header_place)

    def sort_by_time(self) -> None:
        order, places = in_time_order(self[Role.TIME], self.places)
        self.places = list(places or ())
        self.update({role: column[order] for role, column in self.items()})

    def check_ignored(self) -> None:
        """Before each row is taken for one failure, see that no column with an unknown name says otherwise."""
        for column in self._layout.other_columns():
            cells, name = self._cells(column), quoted(self._layout.header.cell(column))
            words = {_word(cell) for cell in set(cells)}
            marks = words - {""} <= YES_WORDS | NO_WORDS and len(words) > 1
            if marks or any(len(word) > 1 for word in words & SUSPENDED_WORDS - {"ok"}) or words == {"f", "s"}:
                message = (
                    f"the column {name} seems to tell which units failed. If so, name it 'status' (F or 1 for a "
                    "failure, S or 0 for a suspension); if not, remove it."
                )
                raise InputError(message, self._layout.table.place(self._layout.header, column))
            if not _NAMES_A_ROW & set(words_of(name)) and any(map(is_number, cells)):
                remedy = "If it counts units, name it 'survivors' or 'failures'."
                self.note("column_ignored", f"the column {name} is not used: each row is one unit. {remedy}")

    def _cells(self, column: int) -> list[Cell]:
        return [row.cell(column) for row in self._layout.rows]

    def _read_status(self, population: float | None) -> None:
        """Tell the columns that mark single units from those that count many, and read the marks."""
        position = self._position
        counting = {Role.FAILED: Role.FAILURES, Role.WORKING: Role.SURVIVORS, Role.SUSPENSIONS: Role.SUSPENSIONS}
        marking = [role for role in (Role.STATUS, *counting) if role in position]
        tallied = bool({Role.SURVIVORS, Role.FAILURES, Role.CUMULATIVE, Role.AT_RISK} & position.keys())
        tallied |= any(self._holds_counts(position[role]) for role in marking if role in counting)
        # A table of 0s and 1s under "failed" counts failures only if more units started than it has rows.
        tallied |= marking == [Role.FAILED] and self._is_tally(position[Role.FAILED], population)
        for role in marking:
            column = position.pop(role)
            if tallied and role in counting:
                if position.setdefault(counting[role], column) != column:
                    names = f"{self.name(counting[role])} and {self._layout.name(column)}"
                    raise InputError(f"the columns {names} count the same thing. Remove one.", self.header_place)
                continue
            failed = self._marks(column, one_is_failure=role in (Role.STATUS, Role.FAILED))
            if Role.STATUS in self:
                message = "two columns disagree on whether this unit failed. Correct one."
                refuse_first(failed != self[Role.STATUS], message, self.places)
            self[Role.STATUS], position[Role.STATUS] = failed, column

    def _holds_counts(self, column: int) -> bool:
        words = {_word(cell) for cell in set(self._cells(column))} - {""}
        return all(map(is_number, words)) and not words <= {"0", "1"}

    def _is_tally(self, column: int, population: float | None) -> bool:
        numeric = all(map(is_number, self._cells(column)))
        return (
            numeric and population is not None and population != len(self.places) and Role.COUNT not in self._position
        )

    def _marks(self, column: int, *, one_is_failure: bool) -> Array:
        # A header may carry its own key, as in "status (1 = censored)".
        for legend in _LEGEND.finditer(text_of(self._layout.header.cell(column)).lower()):
            digit, word = legend[1] or legend[4], legend[2] or legend[3]
            if word in FAILED_WORDS | SUSPENDED_WORDS:
                one_is_failure = (digit == "1") == (word in FAILED_WORDS)
        meaning = dict.fromkeys(FAILED_WORDS, True) | dict.fromkeys(SUSPENDED_WORDS, False)
        meaning |= dict.fromkeys(YES_WORDS, one_is_failure) | dict.fromkeys(NO_WORDS, not one_is_failure)
        cells = self._cells(column)
        words = {cell: _word(cell) for cell in set(cells)}
        if "t" in words.values() and set(words.values()) <= {"t", "f"}:  # here F is "false", not "failed"
            meaning = {"t": one_is_failure, "f": not one_is_failure}
        for row, cell in zip(self._layout.rows, cells, strict=True):
            if words[cell] not in meaning:
                found = f"{quoted(cell)} is no status" if cell != "" else "the cell is empty"
                message = f"under {self._layout.name(column)}, {found}. Write F for a failure, or S for a suspension."
                raise InputError(message, self._layout.table.place(row, column))
        return np.array([meaning[words[cell]] for cell in cells], float)

    def _read_numbers(self) -> None:
        table = self._layout.table
        roles = {column: role for role, column in self._position.items() if role is not Role.STATUS}
        counts = [column for column, role in roles.items() if role not in _TIMES]
        names = {column: self.name(role) for column, role in roles.items()}
        rows = self._rows_of_plain_numbers()
        numbers, notices = table.numbers(rows, names, counts=counts)
        self.notices += notices
        for column, role in roles.items():
            values = self[role] = np.array(numbers[column], float)
            missing = np.isnan(values)
            # Beside the survivors, the failures are only a check, and the first or last row often has none.
            optional = role in (Role.LOWER, Role.UPPER) or (role is Role.FAILURES and Role.SURVIVORS in self._position)
            if missing.any() and not optional:
                message = f"the cell under {names[column]} is empty. Fill it in, or remove the row."
                raise InputError(message, table.place(rows[missing.argmax()], column))
            if column in counts:
                check_counts(np.where(missing, 0, values), self.places)

    def _rows_of_plain_numbers(self) -> list[Row]:
        """Take the signs for "still working" out of the times: an upper end of "inf", or a time of "500+"."""
        rows = list(self._layout.rows)
        if Role.UPPER in self._position:
            column = self._position[Role.UPPER]
            return [_with(row, column, "") if text_of(row.cell(column)).lower() in _NO_END else row for row in rows]
        if self._position.keys() == {Role.TIME}:
            column = self._position[Role.TIME]
            signed = [_OUTLIVED.fullmatch(text_of(cell)) for cell in self._cells(column)]
            if any(signed):
                self[Role.STATUS] = np.array([not sign for sign in signed], float)
                pairs = zip(rows, signed, strict=True)
                return [_with(row, column, sign[1] or sign[2]) if sign else row for row, sign in pairs]
        return rows


def _with(row: Row, column: int, cell: Cell) -> Row:
    return Row(row.line, (*row.cells[:column], cell, *row.cells[column + 1 :]))


def _word(cell: Cell) -> str:
    """A mark in its plain form: "1.0" and "1,0" are "1", and "Failed." is "failed"."""
    for decimal in ".,":
        if (number := parse(cell, decimal)) is not None:
            return f"{number:g}"
    return " ".join(words_of(text_of(cell))) or text_of(cell)
