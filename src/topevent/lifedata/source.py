"""The data and the unit that `life` and `fit` are given."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace

from topevent.errors import InputError, Notice
from topevent.files.output import StrPath
from topevent.lifedata.data import LifeData
from topevent.lifedata.headers import same_unit
from topevent.lifedata.read import read_life_data

Source = StrPath | Iterable[float]


def life_data_from(source: Source, *, unit: str | None, sheet: str | None, population: int | None) -> LifeData:
    """Read a file, or take times to failure as they are. `unit` only labels the times."""
    for name, text in (("unit", unit), ("sheet", sheet)):
        if not isinstance(text, str | None):
            raise InputError(f"the {name} must be text, not {text!r}.")
    if isinstance(source, str | os.PathLike):
        data = read_life_data(source, sheet=sheet, population=population)
    elif sheet is not None:
        raise InputError("a list of times has no sheet. Leave the sheet out.")
    else:
        data = LifeData.from_times(source)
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
