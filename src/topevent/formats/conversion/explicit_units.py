"""Quantities freed from their file: every bare number has the unit that the file's `time_unit` gave it."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, TypeVar

from topevent.errors import InputError
from topevent.formats.conversion.expression_rewrite import alike, scaled
from topevent.model.event import Event
from topevent.quantities.evaluate import Scope, Value
from topevent.quantities.expression import Constant, Expression, Operation, Quantity, Uncertain
from topevent.quantities.fields.field_types import Amount, Kind, ListOf, MapOf
from topevent.quantities.fields.record import OneOrList, Record, declared
from topevent.quantities.parser import parse
from topevent.quantities.uncertainty_distributions import DEVIATES
from topevent.quantities.unparse import spelt
from topevent.units import HOURS, NUMBER, TIME

_R = TypeVar("_R", bound=Record)
# From a quantity and the dimension of its field, to what takes its place.
Change = Callable[[Quantity, int], Any]


class Figure(str):
    """The text of a quantity, as opposed to a name or a label."""

    __slots__ = ()


def with_quantities(record: _R, change: Change) -> _R:
    """A copy with something else in place of every quantity, however deep."""
    copy = record._copy()
    for attribute, kind, _ in declared(type(record)).values():
        copy.__dict__[attribute] = _changed(kind, record.__dict__[attribute], change)
    if isinstance(record, Event):
        copy.__dict__["model"] = with_quantities(record.model, change)
    return copy


def _changed(kind: Kind, value: Any, change: Change) -> Any:
    if value is None:
        return None
    if isinstance(kind, Amount):
        return change(value, kind.dimension)
    if isinstance(kind, ListOf | OneOrList) and isinstance(value, tuple):
        return tuple(_changed(kind.item, item, change) for item in value)
    if isinstance(kind, MapOf):
        return {name: _changed(kind.item, item, change) for name, item in value.items()}
    return with_quantities(value, change) if isinstance(value, Record) else value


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
