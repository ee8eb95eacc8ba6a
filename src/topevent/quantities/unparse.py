"""An expression as text. Where a model file can hold the expression, the parser reads the same one back."""

from __future__ import annotations

import numpy as np

from topevent.quantities.expression import MISSION_TIME, Constant, Expression, Operation, Reference, Uncertain
from topevent.units import NUMBER, RATE, TIME

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_SIGNS = {"add": (" + ", _SUM), "sub": (" - ", _SUM), "mul": (" * ", _PRODUCT), "div": (" / ", _PRODUCT)}


def number_text(number: float) -> str:
    """The shortest text that gives the number back."""
    return repr(float(number)).removesuffix(".0").replace("e-0", "e-").replace("e+", "e")


def spelt(expression: Expression) -> str:
    return _spelt(expression)[0]


def _spelt(expression: Expression) -> tuple[str, int]:
    """The text, and how tightly it holds together."""
    if isinstance(expression, Constant):
        unit = {NUMBER: "", TIME: " h", RATE: " /h"}.get(expression.dimension, f" h^{expression.dimension}")
        amount = np.ravel(expression.amount)[0]  # in a sweep, the first run stands for all
        return number_text(amount) + unit, _SUM if amount < 0 else _POWER if unit else _ATOM
    if isinstance(expression, Reference):
        return expression.name, _ATOM
    if isinstance(expression, Uncertain):
        pairs = zip(expression.names, expression.operands, strict=True)
        return f"{expression.distribution}({', '.join(f'{name} {spelt(one)}' for name, one in pairs)})", _ATOM
    return ("t", _ATOM) if expression == MISSION_TIME else _operation(expression)


def _operation(operation: Operation) -> tuple[str, int]:
    operator, (first, *others) = operation
    if operator in _SIGNS:
        sign, level = _SIGNS[operator]
        return sign.join([_held(first, level), *(_held(other, level + 1) for other in others)]), level
    if operator == "neg":
        return f"-{_held(first, _ATOM)}", _SUM
    if operator == "pow":  # the parser reads 2 * 10^3 as one number, so such a power keeps its brackets
        return f"{_held(first, _ATOM)}^{_held(others[0], _ATOM)}", _SUM if first == Constant(10) else _POWER
    return f"{operator}({', '.join(map(spelt, operation.operands))})", _ATOM


def _held(expression: Expression, level: int) -> str:
    text, own = _spelt(expression)
    return text if own >= level else f"({text})"
