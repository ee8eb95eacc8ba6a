"""The columns that a user has chosen by their headers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from topevent.errors import InputError, Place, did_you_mean
from topevent.files.tables.cells import Cell, Row, quoted, text_of
from topevent.files.tables.read import Table
from topevent.lifedata.importing.header_words import TIMES, Role

# The header of each role; None says that no column has it.
Chosen = Mapping[Role, str | None]

_MARKS = {Role.STATUS, Role.FAILED, Role.WORKING}
TALLIES = {Role.SURVIVORS, Role.AT_RISK, Role.FAILURES, Role.CUMULATIVE, Role.SUSPENSIONS}


def name_of(role: Role) -> str:
    return "cumulative_failures" if role is Role.CUMULATIVE else role.name.lower()


_ROLES = {name_of(role): role for role in Role}


def choosing(role: str, header: str = "HEADER") -> str:
    """How to make a choice, for a message."""
    return f"""--column "{role}={header}" (in a model or in Python, 'columns')"""


def read_choice(columns: object) -> Chosen:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping) or not all(isinstance(text, str) for pair in columns.items() for text in pair):
        raise InputError("the columns must map roles to headers, as in {'time': 'Service hours'}.")
    chosen: dict[Role, str | None] = {}
    for name, header in columns.items():
        if (role := _ROLES.get(_plain(name).replace(" ", "_"))) is None:
            hint = did_you_mean(name, _ROLES)
            raise InputError(f"'{name}' is not the role of a column.{hint} The roles are {', '.join(_ROLES)}.")
        if not _plain(header):
            raise InputError(f"no header is given for '{name}'. Give one, or 'none' if there is no such column.")
        if role in chosen or _plain(header) in map(_plain, filter(None, chosen.values())):
            raise InputError(f"'{name}' or '{header}' is chosen twice. Give each column one role.")
        chosen[role] = None if _plain(header) == "none" else header
    return chosen


def find_header(table: Table, rows: Sequence[Row], chosen: Chosen) -> int:
    """The first of these rows that holds all the chosen headers."""
    wanted = {_plain(header): header for header in chosen.values() if header}
    missing = [[header for key, header in wanted.items() if key not in map(_plain, row.cells)] for row in rows]
    texts = [sum(isinstance(cell, str) and cell[:1].isalpha() for cell in row.cells) for row in rows]
    index = min(range(len(rows)), key=lambda index: (len(missing[index]), -texts[index]))
    if missing[index]:
        name, found = missing[index][0], [text_of(cell) for cell in rows[index].cells[:30] if cell != ""]
        message = f"no column is headed '{name}'.{did_you_mean(name, found)} Found: {', '.join(map(quoted, found))}."
        raise InputError(message, Place(table.file.path))
    return index


def with_choice(table: Table, header: Row, roles: list[Role | None], chosen: Chosen) -> list[Role | None]:
    """A choice puts its rivals aside. Other headers keep their meaning, so that no status or count is lost."""
    rivals = {rival for role, name in chosen.items() for rival in _rivals(role, named=name is not None)}
    roles = [None if role in rivals else role for role in roles]
    for role, name in chosen.items():
        columns = [column for column in range(len(roles)) if name and _plain(header.cells[column]) == _plain(name)]
        if len(columns) > 1:
            raise InputError(f"two columns are headed '{name}'. Rename one.", table.place(header, columns[1]))
        if columns:
            roles[columns[0]] = role
    return roles


def _rivals(role: Role, *, named: bool) -> set[Role]:
    if not named:
        return {*_MARKS, Role.SUSPENSIONS} if role is Role.STATUS else {role}
    if role in TIMES:
        return {role, Role.TIME}
    if role in _MARKS:
        return _MARKS | TALLIES
    if role is Role.FAILURES:
        return {role, Role.STATUS, Role.FAILED}
    return {role, Role.WORKING} if role is Role.SURVIVORS else {role}


def _plain(cell: Cell) -> str:
    return " ".join(text_of(cell).split()).casefold()
