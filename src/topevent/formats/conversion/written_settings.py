"""An event tree as plain data. What it sets may be text as it was typed, or objects from Python or Open-PSA."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from topevent.failure.base import FailureModel
from topevent.model.event import Event
from topevent.model.event_trees.records import EventTree
from topevent.quantities.expression import Quantity
from topevent.quantities.fields.record import Record


def with_written_settings(
    tree: EventTree, of_record: Callable[[str, Any], Any], of_quantity: Callable[[str, Quantity], Any]
) -> Any:
    """The two functions give the data of an object, which is set under a name."""

    def as_data(name: str, value: Any) -> Any:
        if isinstance(value, Record):
            return of_record(name, Event(value) if isinstance(value, FailureModel) else value)
        return of_quantity(name, value) if isinstance(value, Quantity) else value

    data = tree.to_data()
    return data | {"set": {name: as_data(name, value) for name, value in tree.set.items()}} if tree.set else data
