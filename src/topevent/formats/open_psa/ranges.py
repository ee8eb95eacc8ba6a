"""Keep every argument inside its domain, whatever is drawn.

topevent clips a draw that is out of range, where SCRAM refuses a model in which one might be. So wherever the range
of an expression is not sure to fit, the clipping is written out with min and max. It changes no point value.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from itertools import product

from topevent.formats.conversion.expression_rewrite import apply, point_value
from topevent.quantities.evaluate import Scope
from topevent.quantities.expression import MISSION_TIME, Constant, Expression, Operation, Quantity, Reference, Uncertain
from topevent.quantities.operations import OPERATIONS
from topevent.quantities.uncertainty_distributions import Z_95

Range = tuple[float, float]

# SCRAM wants some rates above 0. This one is 0 to every digit that counts.
_TINY = 1e-100
PROBABILITY, _NOT_NEGATIVE, _POSITIVE, ANY = (0.0, 1.0), (0.0, math.inf), (_TINY, math.inf), (-math.inf, math.inf)
_DOMAINS = {
    ("exponential", 2): (_NOT_NEGATIVE, _NOT_NEGATIVE),
    ("GLM", 4): (PROBABILITY, _POSITIVE, _NOT_NEGATIVE, _NOT_NEGATIVE),
    ("Weibull", 4): (_POSITIVE, _POSITIVE, _NOT_NEGATIVE, _NOT_NEGATIVE),
    ("periodic-test", 4): (_POSITIVE, _POSITIVE, _NOT_NEGATIVE, _NOT_NEGATIVE),
    ("periodic-test", 5): (_POSITIVE, _NOT_NEGATIVE, _POSITIVE, _NOT_NEGATIVE, _NOT_NEGATIVE),
}
_MOST_STEPS = 200


class Ranges:
    """`standard` gives the expression of a parameter as it is written to the file."""

    def __init__(
        self, scope: Scope, parameters: Mapping[str, Quantity], standard: Callable[[Quantity], Expression]
    ) -> None:
        self._scope, self._parameters, self._standard = scope, parameters, standard
        self._steps = 0

    def within(self, expression: Expression, domain: Range) -> Expression:
        if isinstance(expression, Operation):
            count = len(expression.operands)
            domains: tuple[Range, ...] = _DOMAINS.get((expression.operator, count), (ANY,) * count)
            if expression.operator == "div":
                divisors = expression.operands[1:]
                domains = (ANY, *(_POSITIVE if point_value(one, self._scope) > 0 else ANY for one in divisors))
            expression = expression._replace(operands=tuple(map(self.within, expression.operands, domains)))
        if domain == ANY:
            return expression
        self._steps = 0
        low, high = self._range(expression, whole=True)
        if low < domain[0]:
            expression = apply("max", expression, Constant(domain[0]))
        return apply("min", expression, Constant(domain[1])) if high > domain[1] else expression

    def _range(self, expression: Expression, *, whole: bool = False) -> Range:
        """At least as wide as SCRAM takes it to be. Only for a `whole` argument does it see that 0 is never drawn."""
        self._steps += 1
        if self._steps > _MOST_STEPS:
            return ANY
        if isinstance(expression, Constant):
            return expression.amount, expression.amount
        if isinstance(expression, Reference):
            if not self._scope.look_up(expression.name).uncertain:
                return (point_value(expression, self._scope),) * 2
            return self._range(self._standard(self._parameters[expression.name]), whole=whole)
        if isinstance(expression, Uncertain):
            return self._of_deviate(expression, _TINY if whole else 0.0)
        if expression == MISSION_TIME:
            return 0.0, 1 / _TINY
        if (expression.operator, len(expression.operands)) in _DOMAINS:
            return PROBABILITY
        return _of_operation(expression.operator, [self._range(operand) for operand in expression.operands])

    def _of_deviate(self, deviate: Uncertain, above_zero: float) -> Range:
        kind, values = deviate.distribution, [point_value(operand, self._scope) for operand in deviate.operands]
        first, second = values[:2]
        if kind == "normal":
            return first - 6 * second, first + 6 * second
        if kind == "lognormal":
            sigma = math.log(second) / Z_95
            return above_zero, 1.001 * first * math.exp(3 * sigma - sigma**2 / 2)
        if kind == "gamma":
            return above_zero, second * max(2.0, 1 / first)
        if kind == "beta":  # SCRAM's bound is above 1 unless no draw comes near it
            return 0.0, 1.0 if second >= max(first, 20) else math.inf
        return first, second if kind == "uniform" else values[-2]


def _of_operation(operator: str, ranges: list[Range]) -> Range:
    """The operations listed here take their extremes at the ends of their arguments' ranges."""
    if operator == "ite":
        return min(low for low, _ in ranges[1:]), max(high for _, high in ranges[1:])
    must_be_positive = {"div": ranges[1:], "log": ranges, "pow": ranges}.get(operator, [])
    bounded = all(low > 0 for low, _ in must_be_positive)
    if operator == "pow" and ranges[0][0] >= 0 and ranges[1][0] > 0:
        bounded = True
    if not bounded or operator not in ("add", "sub", "mul", "div", "neg", "min", "max", "exp", "log", "pow"):
        return ANY
    ends = [OPERATIONS[operator](*corner) for corner in product(*ranges[:2])]
    if any(map(math.isnan, ends)):
        return ANY
    found = float(min(ends)), float(max(ends))
    return _of_operation(operator, [found, *ranges[2:]]) if len(ranges) > 2 else found
