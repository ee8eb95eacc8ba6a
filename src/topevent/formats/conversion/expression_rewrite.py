"""Build and rewrite expressions, as the change from one format to another needs."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from topevent.quantities.evaluate import Scope
from topevent.quantities.expression import Constant, Expression, Operation, Quantity, Uncertain, parts
from topevent.quantities.operations import OPERATIONS
from topevent.quantities.uncertainty_distributions import DEVIATES
from topevent.quantities.unparse import spelt

ZERO, ONE = Constant(0.0), Constant(1.0)


def apply(operator: str, *operands: Expression) -> Expression:
    """The operation, or its value if it is on plain numbers alone."""
    amounts = [operand.amount for operand in operands if isinstance(operand, Constant) and not operand.dimension]
    if len(amounts) == len(operands):
        with np.errstate(all="ignore"):
            if np.isfinite(value := OPERATIONS[operator](*amounts)):
                return Constant(float(value))
    return Operation(operator, operands)


def with_operands(expression: Expression, change: Callable[[Expression], Expression]) -> Expression:
    if isinstance(expression, Operation | Uncertain):
        return expression._replace(operands=tuple(map(change, expression.operands)))
    return expression


def is_random(expression: Expression) -> bool:
    """Whether it holds a deviate of its own, which a copy of it would draw again."""
    return any(isinstance(part, Uncertain) for part in parts(expression))


def draws_twice(*expressions: Expression) -> bool:
    """Whether one deviate stands in two places, each of which would get a draw of its own."""
    deviates = [id(part) for expression in expressions for part in parts(expression) if isinstance(part, Uncertain)]
    return len(set(deviates)) < len(deviates)


def tidied(number: float) -> float:
    """Without the rounding error of a change of unit: 100 FIT is 1e-7, not 1.0000000000000001e-7."""
    short = float(f"{number:.12g}")
    return short if math.isclose(short, number, rel_tol=5e-16) else number


def scaled(expression: Expression, factor: float, dimension: int = 0) -> Expression:
    """The expression times `factor` hours to the power `dimension`. A number or a distribution stays one."""
    if factor == 1 and not dimension:
        return expression
    if isinstance(expression, Constant):
        return Constant(tidied(expression.amount * factor), expression.dimension + dimension)
    if isinstance(expression, Uncertain) and (powers := DEVIATES[expression.distribution].powers):
        pairs = zip(expression.operands, (powers.get(name, 0) for name in expression.names), strict=True)
        return expression._replace(
            operands=tuple(scaled(operand, factor**power, dimension * power) for operand, power in pairs)
        )
    return Operation("mul", (expression, Constant(factor, dimension)))


def alike(one: Expression, other: Expression) -> bool:
    """Whether they are the same but for the rounding of their numbers."""
    if isinstance(one, Constant) and isinstance(other, Constant):
        return one.dimension == other.dimension and math.isclose(one.amount, other.amount, rel_tol=1e-13)
    if isinstance(one, Operation | Uncertain) and isinstance(other, Operation | Uncertain):
        same_kind = one[:-1] == other[:-1] and len(one.operands) == len(other.operands)
        return same_kind and all(map(alike, one.operands, other.operands))
    return one == other


def point_value(expression: Expression, scope: Scope) -> float:
    return float(scope.evaluate(Quantity(expression, spelt(expression), checked=False), "").amount)
