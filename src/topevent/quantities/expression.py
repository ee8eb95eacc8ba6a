"""A quantity as it was written: a small tree of numbers, parameters, operations and distributions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeGuard

from topevent.arrays import Values
from topevent.errors import Place
from topevent.units import NUMBER


class Constant(NamedTuple):
    """A number in hours to the power `dimension`; in a sweep, one number per run.

    A rate that is written per flight hour keeps that word in `per`, since a parameter may have the same name.
    """

    amount: Values
    dimension: int = NUMBER
    per: str = ""


class Reference(NamedTuple):
    name: str


class Operation(NamedTuple):
    """`operator` is a key of `operations.OPERATIONS`."""

    operator: str
    operands: tuple[Expression, ...]


class Uncertain(NamedTuple):
    """`distribution` is a key of `uncertainty_distributions.DEVIATES`; `names` are those of the operands, in order."""

    distribution: str
    names: tuple[str, ...]
    operands: tuple[Expression, ...]


Expression = Constant | Reference | Operation | Uncertain

# Only Open-PSA can name it, and only `failure.models.time_expression` evaluates it.
MISSION_TIME = Operation("system-mission-time", ())

# The `time_unit` of a value from outside any file. It gives a bare number no unit, yet such a number may
# multiply one that has.
OUTSIDE = ""


class Quantity(NamedTuple):
    """An expression with what its file says about it.

    `time_unit` is the unit of its bare numbers. Open-PSA has no dimensions to check, so its quantities are
    not `checked`: they have the dimension that is `declared`, or else fit anywhere. Its parameters have a `label`.
    The copies of a quantity in a template share their draws under the name `drawn_as`.
    """

    expression: Expression
    text: str
    place: Place | None = None
    time_unit: str | None = None
    checked: bool = True
    declared: int | None = None
    label: str = ""
    drawn_as: str = ""


def parts(expression: Expression) -> Iterator[Expression]:
    """The expression and all that is inside it."""
    pending = [expression]
    while pending:
        part = pending.pop()
        yield part
        if isinstance(part, Operation | Uncertain):
            pending.extend(reversed(part.operands))


def depends_on_time(expression: Expression) -> bool:
    return any(isinstance(part, Operation) and part == MISSION_TIME for part in parts(expression))


def is_observed(expression: Expression) -> TypeGuard[Uncertain]:
    """Whether it is counts of failures."""
    return isinstance(expression, Uncertain) and expression.distribution == "observed"


def references(expression: Expression) -> list[str]:
    return [part.name for part in parts(expression) if isinstance(part, Reference)]


def possible_references(expression: Expression) -> list[str]:
    """With the words that are a unit unless the model has a parameter of that name."""
    return references(expression) + [part.per for part in parts(expression) if isinstance(part, Constant) and part.per]
