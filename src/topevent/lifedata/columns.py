"""The columns of a data file as numbers, each under the role that its header and its cells give it."""

from __future__ import annotations

import re

import numpy as np

from topevent.arrays import Array
from topevent.errors import InputError, Notice
from topevent.files.table_cells import Cell, Row, cells_of, quoted, text_of
from topevent.files.table_numbers import is_number, parse
from topevent.lifedata.data import Lines, check_counts, in_time_order, refuse_first
from topevent.lifedata.headers import FAILED_WORDS, NO_WORDS, SUSPENDED_WORDS, YES_WORDS, Role, words_of
from topevent.lifedata.layout import FORMS, Layout

_TIMES = (Role.TIME, Role.LOWER, Role.UPPER)
_NO_END = frozenset({"inf", "+inf", "infinity", "∞", "-", "–", "*", "na", "n/a", "nan", "none", "null"})
_OUTLIVED = re.compile(r">\s*(\d.*)|(\d.*?)\s*\+")
_LEGEND = re.compile(r"\b([01])\s*[=:]\s*([^\W\d]+)|([^\W\d]+)\s*=\s*([01])\b")
_MOST_MARKS = 50
# Under these names, some write 1 for a failure and others for a survivor.
_VAGUE = frozenset(
    {"state", "result", "outcome", "cens", "censor", "censoring", "removed", "zustand", "etat", "estado"}
)
_NAMES_A_ROW = frozenset({"id", "no", "nr", "serial", "index", "row", "unit", "item", "tag", "sample", "specimen"})


class Columns(dict[Role, Array]):
    """A status is 1 for a failure and 0 for a suspension. Only the ends of an interval may be missing, as NaN."""

    def __init__(self, layout: Layout, population: float | None) -> None:
        self._layout = layout
        self._position = dict(layout.columns)
        self.header_place = layout.table.place(layout.header)
        self.places = Lines(layout.table.file.path, np.array([row.line for row in layout.rows]))
        self.notices: list[Notice] = []
        self._read_status(population)
        self._read_numbers()
        if Role.COUNT in self and len(layout.rows) > 3 and (self[Role.COUNT] == np.arange(len(layout.rows)) + 1).all():
            self.note("count_is_index", f"{self.name(Role.COUNT)} counts units. If it numbers the rows, name it 'id'.")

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
        order = in_time_order(self[Role.TIME], self.places)
        self.places = Lines(self.places.file, self.places.numbers[order])
        self.update({role: column[order] for role, column in self.items()})

    def check_ignored(self) -> None:
        """See that no column with an unknown name holds a status or a count that the others lack."""
        unmarked = not self.keys() - {*_TIMES, Role.COUNT}
        for column in self._layout.other_columns():
            cells, name = self._cells(column), quoted(self._layout.header.cell(column))
            place = self._layout.table.place(self._layout.header, column)
            distinct = set(cells)
            words = {_word(cell) for cell in distinct} if len(distinct) <= _MOST_MARKS else set()
            if unmarked and _are_marks(words):
                message = (
                    f"the column {name} seems to tell which units failed. If so, name it 'status' (F or 1 for a "
                    "failure, S or 0 for a suspension); if not, remove it."
                )
                raise InputError(message, place)
            numeric = all(is_number(cell) for cell in distinct if cell != "") and distinct != {""}
            if _NAMES_A_ROW & set(words_of(name)) or not (numeric or (unmarked and len(words) == 2 < len(cells))):
                continue
            if numeric and self.keys() == {Role.TIME} and _falls(self[Role.TIME], cells):
                message = (
                    f"the column {name} falls with time. If it counts units, name it 'survivors'; if not, remove it."
                )
                raise InputError(message, place)
            remedy = "If it matters, name it 'status', 'count', 'failures' or 'suspensions'."
            self.note("column_ignored", f"the column {name} is not used. {remedy}")

    def _cells(self, column: int) -> list[Cell]:
        return cells_of(self._layout.rows, column)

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
            if role is Role.STATUS and Role.SURVIVORS in position:
                continue  # it remarks on an inspection, not on one unit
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
            numeric
            and population is not None
            and population != len(self._layout.rows)
            and Role.COUNT not in self._position
        )

    def _marks(self, column: int, *, one_is_failure: bool) -> Array:
        # A header may carry its own key, as in "status (1 = censored)".
        header = text_of(self._layout.header.cell(column))
        for legend in _LEGEND.finditer(header[:200].lower()):
            digit, word = legend[1] or legend[4], legend[2] or legend[3]
            if word in FAILED_WORDS | SUSPENDED_WORDS:
                one_is_failure = (digit == "1") == (word in FAILED_WORDS)
        meaning = dict.fromkeys(FAILED_WORDS, True) | dict.fromkeys(SUSPENDED_WORDS, False)
        meaning |= dict.fromkeys(YES_WORDS, one_is_failure) | dict.fromkeys(NO_WORDS, not one_is_failure)
        cells = self._cells(column)
        words = {cell: _word(cell) for cell in set(cells)}
        if "t" in words.values() and set(words.values()) <= {"t", "f"}:  # here F is "false", not "failed"
            meaning = {"t": one_is_failure, "f": not one_is_failure}
        if " ".join(words_of(header)) in _VAGUE and (YES_WORDS | NO_WORDS) & set(words.values()):
            reading = "a failure" if one_is_failure else "a unit still working"
            remedy = "Name the column 'failed' or 'suspended' to say what 1 means."
            self.note("status_assumed", f"under {quoted(header)}, 1 is read as {reading}. {remedy}")
        failed = {cell: meaning.get(word, np.nan) for cell, word in words.items()}
        marks = np.array([failed[cell] for cell in cells], float)
        if np.isnan(marks).any():
            row = int(np.isnan(marks).argmax())
            found = f"{quoted(cells[row])} is no status" if cells[row] != "" else "the cell is empty"
            message = f"under {self._layout.name(column)}, {found}. Write F for a failure, or S for a suspension."
            raise InputError(message, self._layout.table.place(self._layout.rows[row], column))
        return marks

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
            return [row.with_cell(column, "") if text_of(row.cell(column)).lower() in _NO_END else row for row in rows]
        if self._position.keys() == {Role.TIME}:
            column = self._position[Role.TIME]
            signed = [_OUTLIVED.fullmatch(text_of(cell)) for cell in self._cells(column)]
            if any(signed):
                self[Role.STATUS] = np.array([not sign for sign in signed], float)
                pairs = zip(rows, signed, strict=True)
                return [row.with_cell(column, sign[1] or sign[2]) if sign else row for row, sign in pairs]
        return rows


def _are_marks(words: set[str]) -> bool:
    yes_or_no = words - {""} <= YES_WORDS | NO_WORDS and len(words) > 1
    return yes_or_no or words == {"f", "s"} or bool(words & SUSPENDED_WORDS - {"s", "c", "ok"})


def _falls(times: Array, cells: list[Cell]) -> bool:
    values = np.array([parse(cell, ".") or parse(cell, ",") or 0 for cell in cells])
    steps = np.diff(values[np.argsort(times)])
    return len(steps) > 1 and bool((steps <= 0).all() and steps.any())


def _word(cell: Cell) -> str:
    """A mark in its plain form: "1.0" and "1,0" are "1", and "Failed." is "failed"."""
    for decimal in ".,":
        if (number := parse(cell, decimal)) is not None:
            return f"{number:g}"
    return " ".join(words_of(text_of(cell))) or text_of(cell)
