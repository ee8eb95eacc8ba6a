"""The kinds of field that say which records a failure model rests on."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from topevent.errors import InputError
from topevent.quantities.fields.field_types import FilePath, Kind, Schema, Words
from topevent.quantities.source_location import Origin, describe, place_of

if TYPE_CHECKING:
    from topevent.files.tables.read import Table


class InMemory(FilePath.Resolved):
    """Stands where a path would. It names a copy of a data frame by its content, so that two frames differ."""

    table: Table


class DataFile(FilePath):
    """The path of a file; or, from Python, a data frame or a mapping of columns."""

    def read(self, data: Any, origin: Origin) -> str:
        if not (hasattr(data, "columns") or (isinstance(data, Mapping) and place_of(data) is None)):
            return super().read(data, origin)
        import hashlib

        from topevent.files.tables.dataframe import frame_table

        table = frame_table(data)
        name = InMemory(f"data frame {hashlib.sha256(repr(table.rows).encode()).hexdigest()[:8]}")
        name.table = table
        return name


class Day(Words):
    def read(self, data: Any, origin: Origin) -> str:
        return data.isoformat() if isinstance(data, datetime.date) else super().read(data, origin)

    def schema(self) -> Schema:
        # Some YAML readers make a date of it, for which JSON has no type.
        return {"not": {"type": ["array", "object", "boolean", "null"]}, "examples": ["2025-12-31"]}


class CellValues(Kind):
    """What a cell holds, or a list of which it holds one."""

    def read(self, data: Any, origin: Origin) -> Any:
        if isinstance(data, list | tuple) and data:
            return tuple(self._one(item) for item in data)
        return self._one(data)

    def _one(self, data: Any) -> str:
        from topevent.files.tables.cells import text_of
        from topevent.files.tables.dataframe import cell_of

        if data is None or isinstance(data, Mapping | list | tuple):
            raise InputError(
                f"found {describe(data)}. Write a value of that column, or a list of them.", place_of(data)
            )
        return str(text_of(cell_of(data)))

    def write(self, value: Any) -> Any:
        return list(value) if isinstance(value, tuple) else value

    def schema(self) -> Schema:
        one = Words().schema()
        return {"anyOf": [one, {"type": "array", "items": one, "minItems": 1}]}
