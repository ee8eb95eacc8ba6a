"""The keys of a mapping: none unknown, none twice, none missing."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from topevent.errors import InputError, Problems
from topevent.quantities.located import Origin, describe, keyword, place_of

# Left empty, these cannot stand for a forgotten number.
_MAY_BE_EMPTY = ("title", "label", "source", "notes")


def read_keys(data: Any, known: Collection[str], origin: Origin, problems: Problems) -> dict[str, Any]:
    """The entries under their standard keys. Those that are unknown or have no value go to `problems`."""
    if not isinstance(data, Mapping):
        message = f"found {describe(data)}, where keys and their values belong. The keys are {', '.join(known)}."
        raise InputError(message, place_of(data) or origin.place)
    given: dict[str, Any] = {}
    for key, value in data.items():
        name = str(key) if key in known else keyword(key)
        if name in known and name not in given and value is not None:
            given[name] = value
            continue
        if name in known and value is None and name in _MAY_BE_EMPTY:
            continue
        place = place_of(key) or origin.place
        if name not in known:
            problems.add_unknown(f"unknown key '{key}'.", name, known, place, f"The keys are {', '.join(known)}.")
        elif name in given:
            first = next(place_of(other) for other in data if keyword(other) == name)
            problems.add(
                f"'{key}' repeats the key '{name}'{f' of line {first.line}' if first else ''}. Keep one.", place
            )
        else:
            problems.add(f"'{key}' has no value. Give it one, indent its fields under it, or remove it.", place)
    return given


def require_one(names: Sequence[str], given: Collection[str]) -> str:
    """The one of `names` that is given."""
    found = [name for name in names if name in given]
    if len(found) > 1:
        raise InputError(f"{' and '.join(found)} exclude each other. Keep one.")
    if not found:
        raise InputError(f"{names[0]} is missing. Add it." if len(names) == 1 else f"give one of {', '.join(names)}.")
    return found[0]
