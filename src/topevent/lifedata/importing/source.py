"""The data and the unit that `life` and `fit` are given."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Protocol, cast

from topevent.errors import InputError, Notice
from topevent.files.output import StrPath
from topevent.files.tables.dataframe import frame_table, is_frame
from topevent.lifedata.data import LifeData
from topevent.lifedata.importing.column_choice import read_choice
from topevent.lifedata.importing.header_words import same_unit
from topevent.lifedata.importing.read import life_data_in, read_life_data


class Frame(Protocol):
    """A data frame, of pandas or the like."""

    @property
    def columns(self) -> Any: ...


Source = StrPath | Frame | Mapping[str, Iterable[Any]] | Iterable[float]


def life_data_from(
    source: Source, *, unit: str | None, sheet: str | None, population: int | None, columns: Mapping[str, str] | None
) -> LifeData:
    """Read a file or a frame, or take times to failure as they are. `unit` only labels the times."""
    for name, text in (("unit", unit), ("sheet", sheet)):
        if not isinstance(text, str | None):
            raise InputError(f"the {name} must be text, not {text!r}.")
    if isinstance(source, str | os.PathLike):
        data = read_life_data(source, sheet=sheet, population=population, columns=columns)
    elif sheet is not None:
        raise InputError("data in memory have no sheet. Leave the sheet out.")
    elif is_frame(source):
        data = replace(life_data_in(frame_table(source), population, read_choice(columns)), file=None)
    elif columns:
        raise InputError("a list of times has no columns to choose. Give a file, a data frame or a mapping of columns.")
    else:
        data = LifeData.from_times(cast("Iterable[float]", source))
        data = data if population is None else data.with_population(population)
    if not (unit := " ".join((unit or "").split())):
        return data
    notices = data.notices
    if data.unit and not same_unit(data.unit, unit):
        message = (
            f"the header gives the times in '{data.unit}', but they are labelled '{unit}' as you asked. Nothing is "
            "converted: leave the unit out unless the header is wrong."
        )
        notices += (Notice("unit_differs", message),)
    return replace(data, unit=unit, notices=notices)
