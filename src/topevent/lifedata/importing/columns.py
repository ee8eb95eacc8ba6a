"""The columns of a data file as numbers, each under the role that its header and its cells give it."""

from __future__ import annotations

import re

import numpy as np

from topevent.arrays import Array
from topevent.errors import InputError, Notice
from topevent.files.tables.cells import Row, in_unit, text_of
from topevent.files.tables.locale_numbers import is_number
from topevent.lifedata.data import Lines, check_counts, in_time_order, refuse_first
from topevent.lifedata.importing.column_choice import name_of
from topevent.lifedata.importing.find_table import FORMS, Layout
from topevent.lifedata.importing.header_words import TIMES, Role
from topevent.lifedata.importing.status_column import read_marks, word_of

_NO_END = frozenset({"inf", "+inf", "infinity", "∞", "-", "–", "*", "na", "n/a", "nan", "none", "null"})
_OUTLIVED = re.compile(r">\s*(\d.*)|(\d.*?)\s*\+")


class Columns(dict[Role, Array]):
    """A status is 1 for a failure and 0 for a suspension. Only the ends of an interval may be missing, as NaN."""

    def __init__(self, layout: Layout, population: float | None) -> None:
        self._layout = layout
        self._position: dict[Role, int] = {
            role: column for role, column in layout.columns.items() if role is not Role.ID
        }
        self._rule = ""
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

    def in_words(self) -> str:
        """Which column was read as what."""
        if not self._layout.header.cells:
            return "no header"
        rules = {Role.STATUS: f" ({self._rule})"} if self._rule else {}
        ordered = [role for role in Role if role in self._position]
        return ", ".join(f"{name_of(role)} from {self.name(role)}{rules.get(role, '')}" for role in ordered)

    def _read_status(self, population: float | None) -> None:
        """Tell the columns that mark single units from those that count many, and read the marks."""
        position = self._position
        counting = {Role.FAILED: Role.FAILURES, Role.WORKING: Role.SURVIVORS, Role.SUSPENSIONS: Role.SUSPENSIONS}
        marking = [role for role in (Role.STATUS, *counting) if role in position]
        said = self._layout.chosen.keys() & {Role.FAILED, Role.WORKING}  # chosen as marks, whatever they hold
        tallied = bool({Role.SURVIVORS, Role.FAILURES, Role.CUMULATIVE, Role.AT_RISK} & position.keys())
        tallied |= any(self._holds_counts(position[role]) for role in marking if role in counting and role not in said)
        # A table of 0s and 1s under "failed" counts failures only if more units started than it has rows.
        tallied |= marking == [Role.FAILED] and not said and self._is_tally(position[Role.FAILED], population)
        for role in marking:
            column = position.pop(role)
            if role is Role.STATUS and Role.SURVIVORS in position:
                continue  # it remarks on an inspection, not on one unit
            if tallied and role in counting:
                if position.setdefault(counting[role], column) != column:
                    names = f"{self.name(counting[role])} and {self._layout.name(column)}"
                    raise InputError(f"the columns {names} count the same thing. Remove one.", self.header_place)
                continue
            failed, notices, self._rule = read_marks(self._layout, column, role)
            self.notices += notices
            if Role.STATUS in self:
                message = "two columns disagree on whether this unit failed. Correct one."
                refuse_first(failed != self[Role.STATUS], message, self.places)
            self[Role.STATUS], position[Role.STATUS] = failed, column

    def _holds_counts(self, column: int) -> bool:
        words = {word_of(cell) for cell in set(self._layout.cells(column))} - {""}
        return all(map(is_number, words)) and not words <= {"0", "1"}

    def _is_tally(self, column: int, population: float | None) -> bool:
        numeric = all(map(is_number, self._layout.cells(column)))
        return (
            numeric
            and population is not None
            and population != len(self._layout.rows)
            and Role.COUNT not in self._position
        )

    def _read_numbers(self) -> None:
        table = self._layout.table
        roles = {column: role for role, column in self._position.items() if role is not Role.STATUS}
        counts = [column for column, role in roles.items() if role not in TIMES]
        names = {column: self.name(role) for column, role in roles.items()}
        rows = self._rows_of_plain_numbers()
        for column, role in roles.items():
            if (
                role in TIMES
                and (unit := self._layout.unit or "")
                and any(in_unit(cell, unit) != cell for cell in self._layout.cells(column))
            ):
                rows = [row.with_cell(column, in_unit(row.cell(column), unit)) for row in rows]
            if role in (Role.COUNT, Role.FAILURES, Role.SUSPENSIONS) and table.merged:
                message = f"the count under {names[column]} is merged over several rows. Give each row its own count."
                refuse_first(np.array([(row.line, column) in table.merged for row in rows]), message, self.places)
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
            signed = [_OUTLIVED.fullmatch(text_of(cell)) for cell in self._layout.cells(column)]
            if any(signed):
                self[Role.STATUS] = np.array([not sign for sign in signed], float)
                pairs = zip(rows, signed, strict=True)
                return [row.with_cell(column, sign[1] or sign[2]) if sign else row for row, sign in pairs]
        return rows
