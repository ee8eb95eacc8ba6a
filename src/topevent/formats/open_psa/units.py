"""The units of parameters. Every value becomes hours, and a number with no unit is in hours already."""

from __future__ import annotations

import math
from typing import NamedTuple

from topevent.errors import InputError, Notice
from topevent.formats.conversion.expression_rewrite import ZERO, scaled, with_operands
from topevent.formats.open_psa.declarations import Declaration
from topevent.formats.open_psa.document import Element, place
from topevent.model.graph import listed
from topevent.quantities.expression import (
    MISSION_TIME,
    Constant,
    Expression,
    Operation,
    Reference,
    Uncertain,
    parts,
    references,
)
from topevent.quantities.uncertainty_distributions import DEVIATES
from topevent.units import HOURS, RATE, TIME


class Unit(NamedTuple):
    """The unit is `hours` to the power `dimension`."""

    dimension: int | None
    hours: float = 1.0
    written: str = ""


UNITS = {
    **dict.fromkeys(("", "bool", "int", "float", "demands"), Unit(None)),
    "hours": Unit(TIME, 1.0, " h"),
    "hours-1": Unit(RATE, 1.0, " /h"),
    "years": Unit(TIME, HOURS["year"], " year"),
    "years-1": Unit(RATE, HOURS["year"], " /year"),
    "fit": Unit(RATE, 1e9, " FIT"),
}
_CONVERSION_FACTORS = (8760, 1 / 8760, 1e9, 1e-9)
_DOUBTS = {
    "bare_number_in_hours": "a time or a rate with no unit stands beside one in years. It is taken to be in hours; "
    "if it is not, make it a parameter with its unit.",
    "unit_converted_twice": "a factor seems to convert a parameter to hours, which its unit has done already. "
    "If so, remove that factor or the unit.",
}
# Where a built-in has its times and rates, by its name and its number of arguments.
_TIMES_AND_RATES = {
    ("exponential", 2): (0, 1),
    ("GLM", 4): (1, 2, 3),
    ("Weibull", 4): (0, 2, 3),
    ("periodic-test", 4): (0, 1, 2, 3),
    ("periodic-test", 5): (0, 1, 2, 3, 4),
    ("periodic-test", 11): (0, 1, 2, 3, 4, 6, 10),
}


def unit_of(file: str, element: Element) -> Unit:
    name = element.get("unit", "").strip().lower()
    if name not in UNITS:
        message = f"'{name}' is not a unit of Open-PSA. The units are {', '.join(filter(None, UNITS))}."
        raise InputError(message, place(file, element))
    return UNITS[name]


class Units:
    def __init__(self) -> None:
        self._dimensions: dict[str, int | None] = {}
        # For each parameter that was converted, or uses one that was: the hours in that unit.
        self._converted: dict[str, float] = {}
        self._doubts: dict[str, dict[str, None]] = {code: {} for code in _DOUBTS}

    def in_hours(self, name: str, written: Expression, unit: Unit) -> Expression:
        """The value of a parameter. Those that it uses must have come before."""
        self._dimensions[name] = unit.dimension or self._dimension(written)
        if hours := unit.hours if unit.hours != 1 else next(iter(self._converted_in(written).values()), None):
            self._converted[name] = hours
        if unit.hours == 1:
            return written
        return scaled(self._counted_in(unit.hours, written), unit.hours ** (unit.dimension or 0))

    def _counted_in(self, hours: float, expression: Expression) -> Expression:
        """Inside a parameter in years, the others count in years too."""
        if isinstance(expression, Reference) or expression == MISSION_TIME:
            return scaled(expression, hours ** -(self._dimension(expression) or 0))
        return with_operands(expression, lambda operand: self._counted_in(hours, operand))

    def _converted_in(self, expression: Expression) -> dict[str, float]:
        return {name: self._converted[name] for name in references(expression) if name in self._converted}

    def check(self, user: Declaration, element: Element, expression: Expression) -> None:
        """A file that was made for a tool that ignores units may mean something else by its numbers."""
        numbers = [part.amount for part in parts(expression) if isinstance(part, Constant)]
        in_years = any(unit_of(user.file, time).hours != 1 for time in element.iter("system-mission-time"))
        if in_years and (any(numbers) or not all(map(self._dimensions.get, references(expression)))):
            raise InputError(
                "the mission time is in years, beside numbers with no unit that may be in years or in hours. "
                "Remove that unit, and give the times and rates as parameters with theirs."
            )
        if not self._converted_in(expression):
            return
        if any(map(self._has_bare_beside_years, parts(expression))):
            self._doubts["bare_number_in_hours"][user.name] = None
        elif any(map(_looks_like_conversion, parts(expression))):
            self._doubts["unit_converted_twice"][user.name] = None

    def check_probability(self, user: Declaration, expression: Expression) -> None:
        """Such as a frequency per year, times a number that can only be a time if the whole is a probability."""
        if HOURS["year"] in self._converted_in(expression).values() and self._dimension(expression):
            self._doubts["bare_number_in_hours"][user.name] = None

    def notices(self) -> list[Notice]:
        return [Notice(code, f"in {listed(names)}, {_DOUBTS[code]}") for code, names in self._doubts.items() if names]

    def _has_bare_beside_years(self, part: Expression) -> bool:
        if not isinstance(part, Operation):
            return False
        timed = [part.operands[index] for index in _TIMES_AND_RATES.get((part.operator, len(part.operands)), ())]
        in_years = any(HOURS["year"] in self._converted_in(argument).values() for argument in timed)
        return in_years and any(argument != ZERO and not self._dimension(argument) for argument in timed)

    def _dimension(self, expression: Expression) -> int | None:
        """What the units inside make of it, if they decide it: a number with no unit may stand for anything."""
        if isinstance(expression, Constant):
            return None
        if isinstance(expression, Reference):
            return self._dimensions.get(expression.name)
        found = [self._dimension(operand) for operand in expression.operands]
        if isinstance(expression, Uncertain):
            powers = [DEVIATES[expression.distribution].powers.get(name, 0) for name in expression.names]
            return next((one * power for one, power in zip(found, powers, strict=True) if one and power), None)
        return TIME if expression == MISSION_TIME else _of_operation(expression, found)


def _looks_like_conversion(part: Expression) -> bool:
    operands = part.operands if isinstance(part, Operation) and part.operator in ("mul", "div") else ()
    numbers = [operand.amount for operand in operands if isinstance(operand, Constant)]
    return any(math.isclose(number, factor, rel_tol=1e-3) for number in numbers for factor in _CONVERSION_FACTORS)


def _of_operation(operation: Operation, found: list[int | None]) -> int | None:
    operator = operation.operator
    if operator in ("mul", "div"):
        first, *others = (one or 0 for one in found)
        power = float(first + sum(others) if operator == "mul" else first - sum(others))
    elif operator == "pow" and isinstance(exponent := operation.operands[1], Constant):
        power = float((found[0] or 0) * exponent.amount)
    elif operator in ("ite", "switch"):
        power = float(next(filter(None, [*found[1::2], found[-1]]), 0))
    elif operator in ("add", "sub", "neg", "abs", "min", "max", "mean", "mod"):
        power = float(next(filter(None, found), 0))
    else:
        return None
    return int(power) if power.is_integer() and 0 < abs(power) < 9 else None
