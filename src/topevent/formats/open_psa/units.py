"""The units of Open-PSA. Every value becomes hours, and a number with no unit is in hours already."""

from __future__ import annotations

from typing import NamedTuple

from topevent.errors import InputError
from topevent.formats.open_psa.document import Element, place
from topevent.units import HOURS, NUMBER, RATE, TIME

YEAR, FIT_HOURS = HOURS["year"], 1e9


class Unit(NamedTuple):
    """The unit is `hours` to the power `dimension`."""

    dimension: int | None
    hours: float = 1.0
    written: str = ""

    def ignored(self) -> Unit:
        """What is left of it where units are ignored. A unit given with `--set` would be converted, so none may be."""
        return Unit(None) if self.hours == 1 else Unit(NUMBER)


UNITS = {
    **dict.fromkeys(("", "bool", "int", "float", "demands"), Unit(None)),
    "hours": Unit(TIME, 1.0, " h"),
    "hours-1": Unit(RATE, 1.0, " /h"),
    "years": Unit(TIME, YEAR, " year"),
    "years-1": Unit(RATE, YEAR, " /year"),
    "fit": Unit(RATE, FIT_HOURS, " FIT"),
}


def unit_of(file: str, element: Element) -> Unit:
    name = element.get("unit", "").strip().lower()
    if name not in UNITS:
        message = f"'{name}' is not a unit of Open-PSA. The units are {', '.join(filter(None, UNITS))}."
        raise InputError(message, place(file, element))
    return UNITS[name]
