"""Results for programs: JSON and CSV."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Sequence
from typing import Any

from topevent.analysis.core.result import Result, Row

_LONG = 100
_compact = json.JSONEncoder(allow_nan=False).encode
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def as_json(data: Any) -> str:
    """ASCII only, so that it passes unharmed through any code page."""
    return _laid_out(data.to_dict() if isinstance(data, Result) else data, "\n") + "\n"


def _laid_out(value: Any, margin: str) -> str:
    """Indented, but with a line for each entry of a long table: json's own indenting is ten times as slow."""
    if not isinstance(value, dict | list) or not value:
        return _compact(value)
    inner = margin + "  "
    write = _compact if len(value) > _LONG else lambda item: _laid_out(item, inner)
    if isinstance(value, list):
        return f"[{inner}{f',{inner}'.join(map(write, value))}{margin}]"
    entries = (f"{_compact(key)}: {write(item)}" for key, item in value.items())
    return f"{{{inner}{f',{inner}'.join(entries)}{margin}}}"


def as_csv(rows: Sequence[Row]) -> str:
    """Numbers at full precision. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_cell, names))
    writer.writerows(zip(*([_cell(row.get(name)) for row in rows] for name in names), strict=True))
    return buffer.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if value == value else None
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        value = value.replace("\r", "\n")
        return "'" + value if _FORMULA.match(value) else value
    return value
