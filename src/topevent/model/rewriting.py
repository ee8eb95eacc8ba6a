"""Copies of definitions with other quantities in them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from topevent.model.event import Event
from topevent.quantities.expression import Constant, Expression, Quantity, Reference
from topevent.quantities.fields.field_types import Amount, Kind, ListOf, MapOf
from topevent.quantities.fields.record import OneOrList, Record, declared

_R = TypeVar("_R", bound=Record)
# From a quantity and the dimension of its field, to what takes its place.
Change = Callable[[Quantity, int], Any]


def with_quantities(record: _R, change: Change) -> _R:
    """A copy with something else in place of every quantity, however deep."""
    copy = record._copy()
    copy.__dict__.pop("parameters_used", None)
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


def with_references(quantity: Quantity, new_names: Mapping[str, str]) -> Quantity:
    """The quantity with other names for some of its parameters. Its text stays as it was written."""

    def renamed(expression: Expression) -> Expression:
        if isinstance(expression, Constant):
            return expression
        if isinstance(expression, Reference):
            return Reference(new_names.get(expression.name, expression.name))
        return expression._replace(operands=tuple(map(renamed, expression.operands)))

    return quantity._replace(expression=renamed(quantity.expression))
