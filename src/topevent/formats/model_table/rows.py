"""The rows of a table to the data of their definitions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from topevent.errors import InputError, Notice, Place, Problems
from topevent.failure.catalogue import MODELS
from topevent.files.tables.cells import Row, quoted, text_of
from topevent.formats.model_table.blocks import Block
from topevent.formats.model_table.field_paths import TREE, Path, Position
from topevent.formats.model_table.headers import Role
from topevent.formats.model_table.quantities import Quantities
from topevent.formats.model_table.values import (
    NOTHING,
    entries_at,
    field_in,
    is_structure,
    make_list,
    name_in,
    put,
    structure_in,
)
from topevent.model.event import STATES
from topevent.quantities.fields.field_types import Words
from topevent.quantities.source_location import Entries, Text, keyword, place_of, text_at

# The columns that an error factor can belong to.
_UNCERTAIN = (("probability",), ("exponential",), ("exponential", "rate"), ("initiator",), ("initiator", "frequency"))
_MTTF = ("exponential", "mttf")
NEVER_AT_ZERO = (*_UNCERTAIN, ("exposure",))
_VALUE = ("value",)


@dataclass
class Entry:
    """One row. `columns` tells where each key of its `data` came from; `failed`, that its error has been reported."""

    block: Block
    row: Row
    name: Text
    data: Entries
    columns: dict[str, int] = field(default_factory=dict)
    lists: set[Path] = field(default_factory=set)
    failed: bool = False

    def place(self, column: int) -> Place:
        return self.block.place(self.row, column)


def entries_of(block: Block, problems: Problems, notices: list[Notice], *, bare_numbers: bool) -> list[Entry]:
    """An error in one row goes to `problems`; one in the whole table is raised."""
    names, *rivals = block.columns(Role.NAME)
    if rivals:
        message = f"there are two columns {quoted(block.headers[names].text)}. Give each table a sheet of its own."
        raise InputError(message, block.place(block.header, rivals[0]))
    quantities = Quantities(block, bare_numbers=bare_numbers)
    notices += [*quantities.notices, *_zeros(block, quantities)]
    others = _other_columns(block)
    entries = []
    for index, row in enumerate(block.rows):
        entry, place = None, block.place(row, names)
        try:
            if row.cell(names) == "":
                raise InputError("this row has no name. Name it, or remove the row.", place)
            entry = Entry(block, row, name_in(row.cell(names), place), entries_at({}, place))
            entries.append(entry)
            _fill(entry, quantities.of_row(index), others)
        except InputError as error:
            problems.extend(error.problems)
            if entry:
                entry.failed = True
    return entries


def _other_columns(block: Block) -> dict[int, Path]:
    """The fields that are no quantities. A column that is not known, or a second one of notes, is an attribute."""
    paths: dict[int, Path] = {}
    for column, header in enumerate(block.headers):
        is_repeated = isinstance(header.kind, Words) and header.path in paths.values()
        if header.role is Role.FIELD and not header.holds_quantities and not is_repeated:
            paths[column] = header.path
        elif header.text and (header.role is Role.OTHER or is_repeated):
            taken = ("attributes", header.text) in paths.values()
            paths[column] = ("attributes", f"{header.text} ({column + 1})" if taken else header.text)
    return paths


def _fill(entry: Entry, quantities: dict[int, Any], others: dict[int, Path]) -> None:
    headers, row = entry.block.headers, entry.row
    paths = {column: headers[column].path or _VALUE for column in quantities}
    for column in [column for column in quantities if headers[column].role is Role.ERROR_FACTOR]:
        del paths[column]
        _make_lognormal(quantities, paths, quantities.pop(column), entry.place(column))
    for column, path in paths.items():
        value = quantities[column]
        is_state = path == ("probability",) and isinstance(value, str) and value.lower() in STATES
        _put(entry, ("state",) if is_state else path, value, column)
    for column, path in others.items():
        cell, kind = row.cell(column), headers[column].kind
        if headers[column].role is Role.OTHER or type(kind) is Words:
            if cell != "":
                _put(entry, path, text_at(text_of(cell), entry.place(column)), column)
        elif cell not in NOTHING:
            _put(entry, path, field_in(cell, kind, entry.place(column)), column)
    for path in sorted(entry.lists, key=len, reverse=True):
        make_list(entry.data, path)


def _put(entry: Entry, path: Path, value: Any, column: int) -> None:
    place, headers = entry.place(column), entry.block.headers
    if path[0] in MODELS and entry.block.section == TREE:
        rival = next((other for key, other in entry.columns.items() if key in MODELS and key != path[0]), None)
        if path[1:] in (("rate",), ("mttf",)) and any(key in entry.data.get(path[0], ()) for key in ("rate", "mttf")):
            rival = entry.columns[path[0]]
        if rival is not None:
            raise InputError(
                f"'{entry.name}' has two failure models, under {quoted(headers[rival].text)} and "
                f"{quoted(headers[column].text)}. Empty one cell. If one column is worked out from the other, put "
                "'attributes.' before its header.",
                place,
            )
    entry.columns.setdefault(path[0], column)
    put(entry.data, path, value, place)
    entry.lists.update(path[:depth] for depth, key in enumerate(path) if isinstance(key, Position))


def _make_lognormal(quantities: dict[int, Any], paths: dict[int, Path], factor: Any, place: Place) -> None:
    column = next((column for column, path in paths.items() if path in (*_UNCERTAIN, _MTTF, _VALUE)), None)
    if column is None or not isinstance(mean := quantities[column], str) or mean.lower() in STATES:
        raise InputError(
            "an error factor needs a probability or a rate in its row. Give one, or empty this cell.", place
        )
    if paths[column] == _MTTF:
        paths[column], mean = ("exponential", "rate"), text_at(f"1 / ({mean})", place_of(mean))
    quantities[column] = entries_at({"uncertain": "lognormal", "mean": mean, "error_factor": factor}, place_of(mean))


def _zeros(block: Block, quantities: Quantities) -> Iterator[Notice]:
    """A formula gives 0 for an empty cell, and a CSV file holds 1e-7 as 0.000 if the sheet showed it so."""
    columns = [column for column in quantities.columns if block.headers[column].path in NEVER_AT_ZERO]
    zeros = [
        (row, column) for column in columns for index, row in enumerate(block.rows) if quantities.is_zero(index, column)
    ]
    if zeros:
        others = f", like {len(zeros) - 1} more" if len(zeros) > 1 else ""
        yield Notice(
            "zero_in_table",
            f"{block.place(*zeros[0])}: this cell is 0{others}, so its event never occurs. Check that it was not "
            "rounded, or taken from an empty cell. If it is meant, write 'working' as the probability.",
        )


def settings_of(block: Block, problems: Problems, notices: list[Notice]) -> Iterator[tuple[Text, Any]]:
    """The times are quantities, such as `mission_time`. The others are words, or data as a model file has them."""
    names, values = block.columns(Role.NAME)[0], block.columns(Role.VALUE)
    if len(values) != 1:
        raise InputError("a table of settings needs one column 'value'.", block.place(block.header))
    rows = [row for row in block.rows if row.cell(values[0]) != ""]
    times = [row for row in rows if keyword(text_of(row.cell(names))).endswith("_time")]
    for entry in entries_of(replace(block, rows=times), problems, notices, bare_numbers=False):
        if "value" in entry.data:
            yield entry.name, entry.data["value"]
    for row in (row for row in rows if row not in times):
        name, place = name_in(row.cell(names), block.place(row, names)), block.place(row, values[0])
        text = text_at(text_of(row.cell(values[0])), place)
        yield name, structure_in(text, place) if is_structure(text) and keyword(name) not in ("title", "top") else text
