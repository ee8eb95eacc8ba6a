"""Quantities freed from their file: every bare number has the unit that the file's `time_unit` gave it."""

from __future__ import annotations

import re
from typing import Any

from topevent.errors import InputError
from topevent.formats.conversion.expression_rewrite import alike, scaled
from topevent.quantities.evaluate import Scope, Value
from topevent.quantities.expression import Constant, Expression, Operation, Quantity, Uncertain
from topevent.quantities.parser import parse
from topevent.quantities.uncertainty_distributions import DEVIATES
from topevent.quantities.unparse import spelt
from topevent.units import HOURS, NUMBER, TIME


class Figure(str):
    """The text of a quantity, as opposed to a name or a label."""

    __slots__ = ()


def explicit(quantity: Quantity, dimension: int, scope: Scope) -> Expression:
    """Its expression, of which every number is in hours. For a parameter, which fills no field, pass `NUMBER`."""

    def value(expression: Expression) -> Value:
        return scope.evaluate(quantity._replace(expression=expression), "")

    def taken_as(expression: Expression, wanted: int) -> Expression:
        found, inner = value(expression), inside(expression)
        if found.dimension != NUMBER or wanted == NUMBER:
            return inner
        return scaled(inner, HOURS.get(found.bare or "h", 1.0) ** wanted, wanted)

    def inside(expression: Expression) -> Expression:
        if not isinstance(expression, Operation | Uncertain):
            return expression
        own, operands = value(expression).dimension or NUMBER, expression.operands
        if isinstance(expression, Uncertain):
            powers = [DEVIATES[expression.distribution].powers.get(name, 0) for name in expression.names]
        else:
            powers = [int(expression.operator in ("add", "sub"))] * len(operands)
        pairs = zip(operands, powers, strict=True)
        return expression._replace(operands=tuple(taken_as(operand, own * power) for operand, power in pairs))

    return taken_as(quantity.expression, dimension) if quantity.checked else quantity.expression


def written(expression: Expression, original: Quantity) -> Any:
    """As a model file holds it, in the words and units of the original where these still say the same."""
    if not isinstance(expression, Uncertain):
        return _figure(expression, original.text, original.time_unit)
    names = "|".join(expression.names)
    texts = re.split(rf"(?:^\w+\(|, )(?:{names}) ", original.text.removesuffix(")"))[1:]
    if len(texts) != len(expression.names):
        texts = [""] * len(expression.names)
    fields = zip(expression.names, expression.operands, texts, strict=True)
    return {"uncertain": expression.distribution} | {
        name: written(operand, original._replace(text=text)) for name, operand, text in fields
    }


def _figure(expression: Expression, text: str, time_unit: str | None) -> Figure:
    candidates = [text]
    if isinstance(expression, Constant) and time_unit:
        candidates.append(f"{text} {'' if expression.dimension == TIME else '/'}{time_unit}")
    for candidate in candidates:
        try:
            if alike(parse(candidate), expression):
                return Figure(candidate)
        except InputError:
            continue
    return Figure(spelt(expression))
