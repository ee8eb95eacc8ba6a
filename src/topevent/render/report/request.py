"""What is asked of a report, beside the options of every analysis."""

from __future__ import annotations

import datetime
import os
from collections.abc import Mapping
from dataclasses import dataclass

from topevent.errors import InputError

DEFAULT_SAMPLES = 10_000


@dataclass(frozen=True, kw_only=True)
class Request:
    """`kind` is the file's extension, and `fields` are the given entries of the title block, by option."""

    kind: str
    date: datetime.date
    fields: Mapping[str, str]
    samples: int
    seed: int
    depth: int | None

    @property
    def pictures(self) -> bool:
        """Whether the file can hold drawings and plots."""
        return self.kind in ("html", "pdf")


def report_date(given: str | datetime.date | None) -> datetime.date:
    if isinstance(given, datetime.date):
        return datetime.date(given.year, given.month, given.day)
    if given is not None:
        try:
            return datetime.date.fromisoformat(given)
        except (ValueError, TypeError):
            raise InputError(f"{given!r} is not a date. Write year, month and day, as in 2026-01-31.") from None
    if not (epoch := os.environ.get("SOURCE_DATE_EPOCH")):
        return datetime.date.today()
    try:
        return datetime.datetime.fromtimestamp(int(epoch), datetime.UTC).date()
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f"SOURCE_DATE_EPOCH is '{epoch}', which is not a count of seconds since 1970. Correct it, or give --date."
        ) from None
