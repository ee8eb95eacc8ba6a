"""The field that a path such as `weibull.shape` leads to, found from the records' own declarations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from topevent.failure.catalogue import MODELS
from topevent.failure.maintenance.repair import Repair, TimeToRepair
from topevent.failure.model_field import ModelChoice
from topevent.failure.models.modes import Modes
from topevent.model.event import Event
from topevent.model.event_trees.records import EventTree
from topevent.model.gate import Gate
from topevent.model.model import SECTIONS
from topevent.quantities.fields.field_types import Amount, Kind, ListOf, MapOf, Name
from topevent.quantities.fields.record import Nested, OneOrList, Record, declared
from topevent.quantities.source_location import keyword

Path = tuple[str, ...]

# Gates and events share a table, which goes by this name in place of a section's.
TREE = "tree"
# A field of which nothing is known here. Its record will say what is wrong with it, if anything is.
ANY = Kind()


@cache
def fields_of(section: str) -> dict[str, Kind]:
    """The keys of a definition in this section."""
    if section == TREE:
        models: dict[str, Kind] = {key: Nested(model) for key, model in MODELS.items()}
        return _declared(Gate) | _declared(Event) | models | {"use": Name(), "with": MapOf(ANY)}
    if section == "event_trees":
        return _declared(EventTree)
    record = getattr(SECTIONS[section][1], "__self__", None) if section in SECTIONS else None
    return _declared(record) if isinstance(record, type) and issubclass(record, Record) else {}


def usual_paths(section: str) -> Iterator[Path]:
    """Each field, and each field of a field."""
    for key, kind in fields_of(section).items():
        yield (key,)
        yield from ((key, inner) for inner in _inside(kind))


class Position(str):
    """The number of an entry in a list, as a part of a path."""

    __slots__ = ()


def follow(section: str, keys: Sequence[str]) -> tuple[Path, Kind] | None:
    """The path in its standard spelling, and the kind of field at its end; None if it leads nowhere."""
    path = [keyword(keys[0])]
    kind = fields_of(section).get(path[0])
    for key in keys[1:]:
        if isinstance(kind, Nested) and kind.record is Modes:
            kind = declared(Modes)["modes"].kind
        if isinstance(kind, MapOf) or (isinstance(kind, ListOf | OneOrList) and key.isdecimal()):
            path.append(key.strip() if isinstance(kind, MapOf) else Position(key))
            kind = kind.item
        elif kind is ANY or isinstance(kind, Amount) or (kind is not None and _inside(kind)):
            path.append(keyword(key))
            kind = _inside(kind).get(path[-1], ANY)
        else:
            return None
    return None if kind is None else (tuple(path), _filled_by_lone_value(kind))


def _filled_by_lone_value(kind: Kind) -> Kind:
    """Under `exponential` stands a rate, and under `repair` a time."""
    record = Repair if isinstance(kind, TimeToRepair) else kind.record if isinstance(kind, Nested) else None
    return declared(record)[record.short].kind if record and record.short else kind


def _inside(kind: Kind) -> dict[str, Kind]:
    if isinstance(kind, OneOrList):
        return _inside(kind.item)
    if isinstance(kind, Nested):
        return _declared(kind.record)
    if isinstance(kind, ModelChoice):
        models: dict[str, Kind] = {key: Nested(model) for key, model in kind.models.items()}
        return models | (_declared(Repair) if isinstance(kind, TimeToRepair) else {})
    return {}


def _declared(record: type) -> dict[str, Kind]:
    return {key: field.kind for key, field in declared(record).items()}
