"""The elements of the stochastic layer to expressions, as they are written: no unit is applied here."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from topevent.errors import InputError
from topevent.formats.conversion.expression_rewrite import apply
from topevent.formats.open_psa.document import Element, check_depth, children, place, settings, truth, unknown
from topevent.quantities.expression import Constant, Expression, Operation, Uncertain
from topevent.quantities.operations import OPERATIONS
from topevent.quantities.uncertainty_distributions import Z_95

# The number of arguments of each operation; none given means one or more.
ARGUMENTS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(OPERATIONS.keys() - {"probit"}, (1,)),
    **dict.fromkeys(("add", "sub", "mul", "div", "min", "max", "mean", "and", "or", "switch"), ()),
    **dict.fromkeys(("pow", "mod", "eq", "df", "lt", "gt", "leq", "geq", "exponential"), (2,)),
    "ite": (3,),
    "GLM": (4,),
    "Weibull": (4,),
    "periodic-test": (4, 5, 11),
}
DEVIATE_FIELDS = {
    "uniform": ("min", "max"),
    "normal": ("mean", "sd"),
    "gamma": ("shape", "scale"),
    "beta": ("alpha", "beta"),
}
_COUNTS = {
    **ARGUMENTS,
    **{f"{kind}-deviate": (2,) for kind in DEVIATE_FIELDS},
    "lognormal-deviate": (2, 3),
    "histogram": (),
    "pi": (0,),
}
TESTS = ("test-initiating-event", "test-functional-event")
_NAMED = ("parameter", "system-mission-time")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


def read_expression(file: str, element: Element, named: Callable[[Element], Expression], depth: int = 0) -> Expression:
    """`named` gives the meaning of a parameter, of the mission time, or of a test of the path through an event tree."""
    tag = element.tag
    if tag in ("float", "int"):
        return Constant(_number(file, element))
    if tag == "bool":
        return Constant(float(truth(file, element)))
    if tag in _NAMED or tag in TESTS:
        children(file, element, 0)
        return named(element)
    if tag not in _COUNTS:
        raise unknown(file, element, [*_COUNTS, *_NAMED, "float", "int", "bool"])
    check_depth(file, element, depth)
    settings(file, element)
    operands = tuple(read_expression(file, one, named, depth + 1) for one in _arguments(file, element))
    if tag == "pi":
        return Constant(math.pi)
    if tag in ARGUMENTS:
        return Operation(tag, operands)
    if tag == "histogram":
        names = [f"{word}_{number}" for number in range(1, len(operands) // 2 + 1) for word in ("bound", "weight")]
        return Uncertain(tag, ("bound_0", *names), operands)
    kind = tag.removesuffix("-deviate")
    return (
        _lognormal(file, element, operands) if kind == "lognormal" else Uncertain(kind, DEVIATE_FIELDS[kind], operands)
    )


def _arguments(file: str, element: Element) -> list[Element]:
    """With the pairs of a switch or a histogram laid flat."""
    inside = children(file, element, *_COUNTS[element.tag])
    if element.tag not in ("switch", "histogram"):
        return inside
    if element.tag == "switch":
        *cases, default = inside
        if default.tag == "case" or any(case.tag != "case" for case in cases):
            raise InputError("<switch> takes its cases, then a default value.", place(file, element))
        return [*_flat(file, cases), default]
    lowest, *bins = inside
    if not bins or any(one.tag != "bin" for one in bins):
        raise InputError("<histogram> takes its lowest bound, then one or more bins.", place(file, element))
    return [lowest, *_flat(file, bins)]


def _flat(file: str, pairs: list[Element]) -> list[Element]:
    return [one for pair in pairs for one in children(file, pair, 2)]


def _number(file: str, element: Element) -> float:
    children(file, element, 0)
    text = settings(file, element, "value")["value"].replace("−", "-")
    found = _NUMBER.fullmatch(text)
    if not found:
        cause = "Write a number with a decimal point, such as 1.5e-3"
    elif _is_out_of_range(number := float(text), found[1]):
        cause = "It is outside the range from 1e-307 to 1e308"
    elif element.tag == "int" and not number.is_integer():
        cause = "Write a whole number, or use <float>"
    else:
        return number + 0.0
    raise InputError(f"<{element.tag}> has the value '{text[:60]}'. {cause}.", place(file, element))


def _is_out_of_range(number: float, mantissa: str) -> bool:
    written_as_zero = not mantissa.strip("0.")
    return math.isinf(number) or (abs(number) < 1e-307 and not written_as_zero)


def _lognormal(file: str, element: Element, operands: tuple[Expression, ...]) -> Uncertain:
    """Its mean, error factor and the confidence level of that factor; or μ and σ of its logarithm."""
    if len(operands) == 2:
        factor = apply("exp", apply("mul", Constant(Z_95), operands[1]))
        return Uncertain("lognormal", ("median", "error_factor"), (apply("exp", operands[0]), factor))
    mean, factor, level = operands
    if isinstance(level, Constant) and not 0.5 < level.amount < 1:
        message = f"the confidence level of an error factor must lie between 0.5 and 1, not {level.amount:g}."
        raise InputError(message, place(file, element))
    if level != Constant(0.95):
        factor = apply("pow", factor, apply("div", Constant(Z_95), apply("probit", level)))
    return Uncertain("lognormal", ("mean", "error_factor"), (mean, factor))
