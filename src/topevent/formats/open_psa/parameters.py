"""Parameters with their units, and the expressions that use them. What leaves here is in hours.

A model's parameters do not depend on time. One that does is written out in the events that use it, and its deviates
become parameters, so that each is still drawn once.
"""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple

import networkx as nx

from topevent.errors import InputError, Notice, concerning, did_you_mean
from topevent.formats.algebra import scaled, with_operands
from topevent.formats.definitions import Definitions
from topevent.formats.naming import Names
from topevent.formats.open_psa.declarations import Declaration, Declarations
from topevent.formats.open_psa.document import MAX_NESTING, Element, place, settings
from topevent.formats.open_psa.expressions import read_expression
from topevent.model.graph import loops
from topevent.quantities.distributions import DEVIATES
from topevent.quantities.expression import (
    MISSION_TIME,
    Constant,
    Expression,
    Operation,
    Quantity,
    Reference,
    Uncertain,
    depends_on_time,
    parts,
)
from topevent.quantities.scope import Scope
from topevent.quantities.spelling import spelt
from topevent.units import HOURS, NUMBER, RATE, TIME, dimension_name

MAX_EXPRESSION_PARTS = 2_000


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
_CONVERSION_FACTORS = (8760, 8766, 1 / 8760, 1 / 8766, 1e9, 1e-9)


class Parameters:
    def __init__(self, declarations: Declarations, names: Names, into: Definitions) -> None:
        self._declarations, self._names, self._into = declarations, names, into
        # The point values, by which a built-in finds the failure model that can hold it.
        self.scope = Scope()
        self._meaning: dict[str, Expression] = {}
        self._dimensions: dict[str, int | None] = {}
        self._converted: set[str] = set()

    def define_all(self) -> None:
        declared = {one.name: one for one in self._declarations.of_kind["parameter"]}
        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(declared)
        for name, one in declared.items():
            for element in one.element.iter("parameter"):
                if used := self._declarations.parameters.find(element.get("name", "").strip(), one.scope):
                    graph.add_edge(used.name, name)
        while found := loops(graph):
            for loop in found:
                message = f"these parameters form a loop: {' -> '.join(loop[::-1])}. Give one a value of its own."
                self._into.problems.add(message, declared[loop[0]].place)
                graph.remove_nodes_from(loop)
        position = {name: number for number, name in enumerate(declared)}
        for name in nx.lexicographical_topological_sort(graph, position.__getitem__):
            with self._into.problems.gathering(f"parameter '{name}'", declared[name].place):
                self._define(declared[name])

    def _define(self, declared: Declaration) -> None:
        name, unit = declared.name, _unit(declared.file, declared.element)
        if len(declared.body) != 1:
            raise InputError(f"it needs one expression, such as <float>, and has {len(declared.body)}.")
        written = self.read(declared, declared.body[0])
        found = self._dimension(written)
        expression = scaled(self._in_unit(written, unit.hours), unit.hours ** (unit.dimension or 0))
        self._dimensions[name] = unit.dimension or found
        if unit.hours != 1 or any(part.name in self._converted for part in parts(written) if type(part) is Reference):
            self._converted.add(name)
        if depends_on_time(expression):
            self._meaning[name] = self._drawn_once(declared, expression)
            return
        text = spelt(written) + unit.written if isinstance(written, Constant) else spelt(expression)
        label = "; ".join(
            [declared.label] * bool(declared.label) + [": ".join(one) for one in declared.attributes.items()]
        )
        self._meaning[name] = self._add(
            name, Quantity(expression, text, declared.place, None, False, unit.dimension, label)
        )

    def _add(self, name: str, quantity: Quantity) -> Reference:
        self._into.define("parameters", name, quantity, quantity.place)
        self.scope.values[name] = None
        with suppress(InputError):  # the model reports it
            self.scope.values[name] = self.scope.evaluate(quantity, name)
        return Reference(name)

    def _drawn_once(self, declared: Declaration, expression: Expression) -> Expression:
        if not isinstance(expression, Uncertain):
            return with_operands(expression, lambda operand: self._drawn_once(declared, operand))
        name = self._names.fresh(f"{declared.name}_{expression.distribution}")
        return self._add(name, Quantity(expression, spelt(expression), declared.place, checked=False))

    def _in_unit(self, expression: Expression, hours: float) -> Expression:
        """Inside a parameter in years, the others count in years too."""
        if hours == 1:
            return expression
        if isinstance(expression, Reference) or expression == MISSION_TIME:
            return scaled(expression, hours ** -(self._dimension(expression) or 0))
        return with_operands(expression, lambda operand: self._in_unit(operand, hours))

    def read(self, user: Declaration, element: Element) -> Expression:
        expression = read_expression(user.file, element, lambda named: self._named(user, named))
        if not isinstance(expression, Constant | Reference):
            with concerning("", place(user.file, element)):
                _check_size(expression)
                self._check_parts(user, element, expression)
        return expression

    def _named(self, user: Declaration, element: Element) -> Expression:
        at, unit = place(user.file, element), _unit(user.file, element)
        if element.tag != "parameter":
            if settings(user.file, element, optional=("unit",)) and unit.dimension not in (TIME, None):
                raise InputError("the unit of the mission time must be hours or years.", at)
            return MISSION_TIME
        name, space = settings(user.file, element, "name", optional=("unit",))["name"], self._declarations.parameters
        if not (found := space.find(name, user.scope)):
            if self._declarations.incomplete or self._into.incomplete:
                raise InputError([])
            hint = did_you_mean(name, space.names()) if len(self._into.problems) < 50 else ""
            raise InputError(f"the parameter '{name}' is not defined.{hint or ' Add a <define-parameter>.'}", at)
        if found.name not in self._meaning:  # its own error has been reported
            raise InputError([])
        if element.get("unit") and unit != _unit(found.file, found.element):
            message = (
                f"the parameter '{name}' is used in {element.get('unit')}, which is not its unit at {found.place}."
            )
            raise InputError(f"{message} Give the unit where it is defined.", at)
        return self._meaning[found.name]

    def _check_parts(self, user: Declaration, element: Element, expression: Expression) -> None:
        inside = list(parts(expression))
        if any(isinstance(part, Uncertain) and depends_on_time(part) for part in inside):
            raise InputError("a deviate that depends on the mission time is not computed. Make its rate the deviate.")
        numbers = [part.amount for part in inside if isinstance(part, Constant)]
        used = [part.name for part in inside if isinstance(part, Reference)]
        in_years = any(_unit(user.file, time).hours != 1 for time in element.iter("system-mission-time"))
        if in_years and (numbers or not all(map(self._dimensions.get, used))):
            raise InputError(
                "the mission time is in years, beside numbers with no unit that may be in years or in hours. "
                "Remove that unit, and give the times and rates as parameters with theirs."
            )
        converted = [name for name in used if name in self._converted]
        if converted and any(
            math.isclose(one, factor, rel_tol=1e-3) for one in numbers for factor in _CONVERSION_FACTORS
        ):
            message = (
                f"'{user.name}' ({user.place}) seems to convert '{converted[0]}' to hours, which its unit has done "
                "already. If so, remove that factor or the unit."
            )
            self._into.notices.append(Notice("unit_converted_twice", message))
        if any(isinstance(part, Uncertain) and part.distribution == "histogram" for part in inside):
            message = (
                "a <histogram> is read as SCRAM reads it: each bin is an upper bound and a weight. The text of the "
                "standard takes the second number as the value drawn instead. Check which your file means."
            )
            self._into.notices.append(Notice("histogram_of_weights", message))

    def quantity(self, user: Declaration, expression: Expression, dimension: int) -> Quantity:
        """The value of a field. A unit that contradicts the field is refused."""
        value = self.scope.values.get(expression.name) if isinstance(expression, Reference) else None
        if value and value.dimension not in (None, dimension):
            raise InputError(
                f"'{spelt(expression)}' is {dimension_name(value.dimension or NUMBER)}, where {dimension_name(dimension)} belongs. "
                "Check its unit, and the order of the arguments."
            )
        return Quantity(expression, spelt(expression), user.place, checked=False, declared=dimension)

    def is_zero(self, expression: Expression) -> bool:
        try:
            return bool(self.scope.evaluate(Quantity(expression, "", checked=False), "").amount == 0)
        except InputError:
            return False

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


def _of_operation(operation: Operation, found: list[int | None]) -> int | None:
    operator = operation.operator
    if operator in ("mul", "div"):
        first, *others = (one or 0 for one in found)
        return (first + sum(others) if operator == "mul" else first - sum(others)) or None
    if operator == "pow" and found[0] and isinstance(exponent := operation.operands[1], Constant):
        power = float(found[0] * exponent.amount)
        return int(power) if power.is_integer() and 0 < abs(power) < 9 else None
    if operator in ("ite", "switch"):
        found = [*found[1::2], found[-1]]
    elif operator not in ("add", "sub", "neg", "abs", "min", "max", "mean", "mod"):
        return None
    return next(filter(None, found), None)


def _unit(file: str, element: Element) -> Unit:
    name = element.get("unit", "").strip().lower()
    if name not in UNITS:
        message = f"'{name}' is not a unit of Open-PSA. The units are {', '.join(filter(None, UNITS))}."
        raise InputError(message, place(file, element))
    return UNITS[name]


def _check_size(expression: Expression) -> None:
    """Level by level, since parameters that are written out can double it at each step."""
    level, size = [expression], 0
    for _ in range(MAX_NESTING + 2):
        size += len(level)
        if size > MAX_EXPRESSION_PARTS:
            break
        level = [operand for part in level if isinstance(part, Operation | Uncertain) for operand in part.operands]
        if not level:
            return
    raise InputError(
        f"the expression, with any parameters that depend on time written out, is past the limit of "
        f"{MAX_EXPRESSION_PARTS:,} parts or {MAX_NESTING} levels. Move what is constant into parameters."
    )
