"""Results for programs: JSON and CSV."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Sequence
from typing import Any

from topevent.analysis.result import Result, Row

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def as_json(data: Any) -> str:
    """ASCII only, so that it passes unharmed through any code page."""
    return json.dumps(data.to_dict() if isinstance(data, Result) else data, indent=2, allow_nan=False) + "\n"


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
