"""Walk through what a model's definitions hold."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from typing import Any

from topevent.failure.base import FailureModel
from topevent.failure.models.from_data import FromData
from topevent.failure.models.probability import Probability
from topevent.failure.record_fields import InMemory
from topevent.files.text import InputFile
from topevent.model.definition import ModelDefinition
from topevent.model.model import Model, internals
from topevent.quantities.expression import Quantity, Uncertain, parts
from topevent.quantities.fields.field_types import FilePath
from topevent.quantities.fields.record import Record, parameters_in
from topevent.units import HOURS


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


def holds_distribution(definition: Any) -> bool:
    """Whether an uncertain quantity is written in it, not counting the parameters that it uses."""
    quantities = (part for part in inside(definition) if isinstance(part, Quantity))
    return any(isinstance(part, Uncertain) for quantity in quantities for part in parts(quantity.expression))


def parameters_behind(model: ModelDefinition, definitions: tuple[Any, ...]) -> set[str]:
    """The parameters that these definitions use, at first hand or through others."""
    used: set[str] = model.parameters.keys() & parameters_in(definitions)
    pending = list(used)
    while pending:
        more = (model.parameters.keys() & parameters_in(model.parameters[pending.pop()])) - used
        pending += more
        used |= more
    return used


def input_files(model: Model) -> tuple[InputFile, ...]:
    """The model's own files, and then the data files that its events read."""
    events = tuple(event for event in model.events.values() if not isinstance(event.model, Probability))
    data = [part.data.file for part in inside(events) if isinstance(part, FromData) and part.file is not None]
    return tuple({str(file.path): file for file in (*internals(model).files, *data) if file}.values())


def as_text(value: Any, digests: Mapping[str, str] | None = None) -> str:
    """A definition on one line, much as it was written. `digests` tell data files apart by their content."""
    if isinstance(value, Quantity):
        bare = value.time_unit in HOURS and value.checked
        return f"{value.text} (time_unit {value.time_unit})" if bare and digests is not None else value.text
    if isinstance(value, FilePath.Resolved) and digests is not None and not isinstance(value, InMemory):
        return f"{os.path.basename(value)} (SHA-256 {digests.get(value)}...)"
    if isinstance(value, Record):
        data = value.to_data()
        return as_text({value.key: data} if isinstance(value, FailureModel) else data, digests)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {as_text(item, digests)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(as_text(item, digests) for item in value) + "]"
    return str(value)
