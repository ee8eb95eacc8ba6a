"""The data and the unit that `life` and `fit` are given."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Protocol, cast

from topevent.errors import InputError, Notice
from topevent.files.gc_pause import collector_paused
from topevent.files.output import StrPath
from topevent.files.tables.dataframe import frame_table, is_frame
from topevent.files.tables.read import read_table
from topevent.lifedata.data import LifeData
from topevent.lifedata.importing.header_words import same_unit
from topevent.lifedata.importing.options import ReadOptions
from topevent.lifedata.importing.read import Records


class Frame(Protocol):
    """A data frame, of pandas or the like."""

    @property
    def columns(self) -> Any: ...


Source = StrPath | Frame | Mapping[str, Iterable[Any]] | Iterable[float]


def life_data_from(source: Source, options: ReadOptions) -> LifeData:
    """Read a file or a frame, or take times to failure as they are."""
    with collector_paused():
        if records := _records(source, options):
            return _labelled(records.data(), source, options)
    data = LifeData.from_times(cast("Iterable[float]", source))
    return _labelled(data if options.population is None else data.with_population(options.population), source, options)


def classes_from(source: Source, options: ReadOptions) -> tuple[dict[str, LifeData], tuple[Notice, ...]]:
    """The data of each class under the header `by`, and the warnings that concern them all."""
    with collector_paused():
        records = cast("Records", _records(source, options))
        classes = records.data_by(str(options.by))
    return {name: _labelled(data, source, options) for name, data in classes.items()}, records.notices


def _records(source: Source, options: ReadOptions) -> Records | None:
    """None for a plain list of times."""
    if isinstance(source, str | os.PathLike):
        return Records(read_table(source, options.sheet), options)
    if options.sheet is not None:
        raise InputError("data in memory have no sheet. Leave the sheet out.")
    if _holds_differences(source):
        source = {"time": cast("Iterable[Any]", source)}
    if is_frame(source):
        return Records(frame_table(source), options)
    if set(options.given()) - {"unit", "population"}:
        raise InputError("a list of times has no columns to choose. Give a file, a data frame or a mapping of columns.")
    return None


def _holds_differences(times: Any) -> bool:
    if isinstance(times, list | tuple):
        return bool(times) and isinstance(times[0], datetime.timedelta)
    return getattr(getattr(times, "dtype", None), "kind", None) == "m"


def _labelled(data: LifeData, source: Source, options: ReadOptions) -> LifeData:
    """Times that are numbers are only labelled by the unit."""
    if not isinstance(source, str | os.PathLike):
        data = replace(data, file=None)
    if not (unit := " ".join((options.unit or "").split())):
        return data
    notices = data.notices
    if data.unit and not same_unit(data.unit, unit):
        message = (
            f"the header gives the times in '{data.unit}', but they are labelled '{unit}' as you asked. Nothing is "
            "converted: leave the unit out unless the header is wrong."
        )
        notices += (Notice("unit_differs", message),)
    return replace(data, unit=unit, notices=notices)
