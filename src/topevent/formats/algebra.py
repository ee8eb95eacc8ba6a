"""Build and rewrite expressions, as the change from one format to another needs."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from topevent.quantities.distributions import DEVIATES
from topevent.quantities.expression import Constant, Expression, Operation, Uncertain, parts
from topevent.quantities.operations import OPERATIONS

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


def scaled(expression: Expression, factor: float, dimension: int = 0) -> Expression:
    """The expression times `factor` hours to the power `dimension`. A number or a distribution stays one."""
    if factor == 1 and not dimension:
        return expression
    if isinstance(expression, Constant):
        return Constant(float(f"{expression.amount * factor:.15g}"), expression.dimension + dimension)
    if isinstance(expression, Uncertain) and (powers := DEVIATES[expression.distribution].powers):
        pairs = zip(expression.operands, (powers.get(name, 0) for name in expression.names), strict=True)
        return expression._replace(
            operands=tuple(scaled(operand, factor**power, dimension * power) for operand, power in pairs)
        )
    return Operation("mul", (expression, Constant(factor, dimension)))
