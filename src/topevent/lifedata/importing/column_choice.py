"""The columns that a user has chosen by their headers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from topevent.errors import InputError, Place, did_you_mean
from topevent.files.tables.cells import Cell, Row, quoted, text_of
from topevent.files.tables.read import Table
from topevent.lifedata.importing.header_words import TIMES, Role

# The header of each role; None says that no column has it.
Chosen = Mapping[Role, str | None]

MARKS = {Role.STATUS, Role.FAILED, Role.WORKING}
TALLIES = {Role.SURVIVORS, Role.AT_RISK, Role.FAILURES, Role.CUMULATIVE, Role.SUSPENSIONS}


def name_of(role: Role) -> str:
    return "cumulative_failures" if role is Role.CUMULATIVE else role.name.lower()


_ROLES = {name_of(role): role for role in Role}


def choosing(role: str, header: str = "HEADER") -> str:
    """How to make a choice, for a message."""
    return f"""--column "{role}={header}" (in a model or in Python, 'columns')"""


FORMS = (
    "Name the columns 'time' and 'survivors'; 'time' and 'failures'; 'time' and 'status'; 'lower', 'upper' and "
    f"'count'; 'installed' and 'failed' for dates; or give one column of times. Or choose them with {choosing('ROLE')}."
)


def read_choice(columns: object) -> Chosen:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping) or not all(isinstance(text, str) for pair in columns.items() for text in pair):
        raise InputError("the columns must map roles to headers, as in {'time': 'Service hours'}.")
    chosen: dict[Role, str | None] = {}
    for name, header in columns.items():
        if (role := _ROLES.get(plain(name).replace(" ", "_"))) is None:
            hint = did_you_mean(name, _ROLES)
            raise InputError(f"'{name}' is not the role of a column.{hint} The roles are {', '.join(_ROLES)}.")
        if not plain(header):
            raise InputError(f"no header is given for '{name}'. Give one, or 'none' if there is no such column.")
        if role in chosen or plain(header) in map(plain, filter(None, chosen.values())):
            raise InputError(f"'{name}' or '{header}' is chosen twice. Give each column one role.")
        chosen[role] = None if plain(header) == "none" else header
    return chosen


def find_header(table: Table, rows: Sequence[Row], chosen: Chosen) -> int:
    """The first of these rows that holds all the chosen headers."""
    wanted = {plain(header): header for header in chosen.values() if header}
    missing = [[header for key, header in wanted.items() if key not in map(plain, row.cells)] for row in rows]
    texts = [sum(isinstance(cell, str) and cell[:1].isalpha() for cell in row.cells) for row in rows]
    index = min(range(len(rows)), key=lambda index: (len(missing[index]), -texts[index]))
    if missing[index]:
        raise _not_headed(table, rows[index], missing[index][0])
    return index


def with_choice(table: Table, header: Row, roles: list[Role | None], chosen: Chosen) -> list[Role | None]:
    """A choice puts its rivals aside. Other headers keep their meaning, so that no status or count is lost."""
    rivals = {rival for role, name in chosen.items() for rival in _rivals(role, named=name is not None)}
    roles = [None if role in rivals else role for role in roles]
    for role, name in chosen.items():
        if name and (column := column_headed(table, header, name)) < len(roles):
            roles[column] = role
    return roles


def column_headed(table: Table, header: Row, name: str) -> int:
    columns = [column for column, cell in enumerate(header.cells) if plain(cell) == plain(name)]
    if not columns:
        raise _not_headed(table, header, name)
    if len(columns) > 1:
        raise InputError(f"two columns are headed '{name}'. Rename one.", table.place(header, columns[1]))
    return columns[0]


def _not_headed(table: Table, header: Row, name: str) -> InputError:
    found = [text_of(cell) for cell in header.cells[:30] if cell != ""]
    listing = ", ".join(map(quoted, found)) or "no header"
    return InputError(
        f"no column is headed '{name}'.{did_you_mean(name, found)} Found: {listing}.", Place(table.file.path)
    )


def _rivals(role: Role, *, named: bool) -> set[Role]:
    if not named:
        return {*MARKS, Role.SUSPENSIONS} if role is Role.STATUS else {role}
    if role in TIMES:
        return {role, Role.TIME}
    if role in MARKS:
        return MARKS | TALLIES
    if role is Role.FAILURES:
        return {role, Role.STATUS, Role.FAILED}
    return {role, Role.WORKING} if role is Role.SURVIVORS else {role}


def plain(cell: Cell) -> str:
    """A header or a value, as it is compared."""
    return " ".join(text_of(cell).split()).casefold()
