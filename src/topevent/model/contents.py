"""Walk through what a model's definitions hold."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from topevent.failure.from_data import FromData
from topevent.failure.probability import Probability
from topevent.files.text import InputFile
from topevent.model.model import Model
from topevent.quantities.expression import Quantity, references
from topevent.quantities.record import Record


def inside(value: Any) -> Iterator[Record | Quantity]:
    """A definition, and every record and quantity in it."""
    if isinstance(value, Quantity):
        yield value
    elif isinstance(value, Record):
        yield value
        yield from inside(value.entries())
    elif isinstance(value, dict | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from inside(item)


def parameters_behind(model: Model, definitions: tuple[Any, ...]) -> set[str]:
    """The parameters that these definitions use, at first hand or through others."""
    used: set[str] = set()
    pending = [part for part in inside(definitions) if isinstance(part, Quantity)]
    while pending:
        for name in set(references(pending.pop().expression)) - used:
            used.add(name)
            pending.append(model.parameters[name])
    return used


def input_files(model: Model) -> tuple[InputFile, ...]:
    """The model's own files, and then the data files that its events read."""
    events = tuple(event for event in model.events.values() if not isinstance(event.model, Probability))
    data = [part.data.file for part in inside(events) if isinstance(part, FromData) and part.file is not None]
    return tuple({str(file.path): file for file in (*model._inputs, *data) if file}.values())
