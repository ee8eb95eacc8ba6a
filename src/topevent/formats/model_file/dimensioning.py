"""The expressions of Open-PSA, which have no dimensions, as arithmetic with units that a model file accepts."""

from __future__ import annotations

import math
from collections import defaultdict
from graphlib import TopologicalSorter

from topevent.formats.conversion.expression_rewrite import point_value, scaled, with_operands
from topevent.formats.conversion.losses import GiveUp
from topevent.model.model import Model, internals
from topevent.model.rewriting import with_quantities
from topevent.quantities.evaluate import Scope
from topevent.quantities.expression import Constant, Expression, Operation, Reference, Uncertain, references
from topevent.quantities.uncertainty_distributions import DEVIATES
from topevent.units import NUMBER

_SUMS = ("neg", "add", "sub")
_ARITHMETIC = (*_SUMS, "mul", "div", "pow")
_REWRITTEN = ("exp", "sqrt", "mean")


def as_arithmetic(expression: Expression, scope: Scope, give_up: GiveUp) -> Expression:
    """With + − * / ^ and the distributions of a model file alone."""
    if isinstance(expression, Constant | Reference):
        return expression
    name = expression[0]
    is_function = isinstance(expression, Operation) and name not in (*_ARITHMETIC, *_REWRITTEN)
    if is_function or name == "histogram":
        give_up("a confidence level that is a parameter" if name == "probit" else f"<{name}> in an expression")
        return Constant(point_value(expression, scope))
    operands = tuple(as_arithmetic(operand, scope, give_up) for operand in expression.operands)
    if name == "exp":
        return Operation("pow", (Constant(math.e), *operands))
    if name == "sqrt":
        return Operation("pow", (*operands, Constant(0.5)))
    if name == "mean":
        return Operation("div", (Operation("add", operands), Constant(float(len(operands)))))
    return expression._replace(operands=operands)


class Dimensions:
    """A parameter with no unit takes that of the fields that use it, if they agree."""

    def __init__(self, model: Model) -> None:
        self.of_parameter: dict[str, int] = {}
        self._wanted: dict[str, set[int]] = defaultdict(set)
        parameters, values = model.parameters, internals(model).point_values.scope.values
        for event in model.events.values():
            with_quantities(event, lambda quantity, dimension: self._want(quantity.expression, dimension))
        uses = {name: references(quantity.expression) for name, quantity in parameters.items()}
        for name in reversed(list(TopologicalSorter(uses).static_order())):
            value, wanted = values[name], self._wanted[name]
            if value and value.dimension is not None:
                self.of_parameter[name] = value.dimension
            else:
                self.of_parameter[name] = min(wanted) if len(wanted) == 1 else NUMBER
            self._want(parameters[name].expression, self.of_parameter[name])

    def _want(self, expression: Expression, dimension: int) -> None:
        if isinstance(expression, Reference):
            self._wanted[expression.name].add(dimension)
        elif not isinstance(expression, Constant):
            for operand, power in zip(expression.operands, _powers(expression), strict=True):
                if power is not None:
                    self._want(operand, dimension * power)

    def given(self, expression: Expression, dimension: int) -> Expression:
        """The same amount in hours, with units that make it of this dimension."""
        if isinstance(expression, Uncertain) or (isinstance(expression, Operation) and expression[0] in _SUMS):
            own = dimension if any(_powers(expression)) else NUMBER
            pairs = zip(expression.operands, _powers(expression), strict=True)
            operands = tuple(self.given(operand, own * (power or 0)) for operand, power in pairs)
            return scaled(expression._replace(operands=operands), 1.0, dimension - own)
        if not isinstance(expression, Operation):
            return scaled(expression, 1.0, dimension - self._natural(expression))
        if expression.operator == "pow":
            return scaled(with_operands(expression, lambda operand: self.given(operand, NUMBER)), 1.0, dimension)
        signs, found = _signs(expression), [self._natural(operand) for operand in expression.operands]
        lacking = dimension - self._natural(expression)
        numbers = [index for index, operand in enumerate(expression.operands) if isinstance(operand, Constant)]
        if numbers:
            found[numbers[-1]] += lacking * signs[numbers[-1]]
        product = expression._replace(operands=tuple(map(self.given, expression.operands, found)))
        return product if numbers else scaled(product, 1.0, lacking)

    def _natural(self, expression: Expression) -> int:
        if isinstance(expression, Constant):
            return expression.dimension
        if isinstance(expression, Reference):
            return self.of_parameter.get(expression.name, NUMBER)
        if isinstance(expression, Uncertain) or expression.operator == "pow":
            return NUMBER
        found = [self._natural(operand) for operand in expression.operands]
        if expression.operator in _SUMS:
            return next(filter(None, found), NUMBER)
        return sum(sign * one for sign, one in zip(_signs(expression), found, strict=True))


def _signs(product: Operation) -> list[int]:
    """The power to which it raises each operand."""
    later = -1 if product.operator == "div" else 1
    return [1] + [later] * (len(product.operands) - 1)


def _powers(expression: Operation | Uncertain) -> list[int | None]:
    """For each operand, the power of the whole's dimension that it has; None where that does not follow."""
    if isinstance(expression, Uncertain):
        return [DEVIATES[expression.distribution].powers.get(name, 0) for name in expression.names]
    operands = expression.operands
    if expression.operator in _SUMS:
        return [1] * len(operands)
    if expression.operator in ("mul", "div") and sum(not isinstance(one, Constant) for one in operands) == 1:
        return list(_signs(expression))
    return [None] * len(operands)
