"""Plain data as YAML that is pleasant to read: a definition on one line where it fits.

PyYAML's emitter cannot choose a style by width, write a comment, or escape the spaces that the reader tidies away.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

from topevent.formats.conversion.explicit_units import Figure

_WIDTH = 120
_WORDS = re.compile(r"[^\W\d][\w ./()+*^%'=-]*(?<! )")
_FIGURE = re.compile(r"(?!- |-$)[\w(.+-][\w ./()+*^%-]*(?<! )")
_NOT_TEXT = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}


def entry(key: str, value: Any, indent: int = 0, comment: str = "") -> Iterator[str]:
    lead, flow = f"{' ' * indent}{_scalar(key)}:", on_one_line(value)
    if comment:
        one_line = "".join(letter if letter.isprintable() else " " for letter in comment)
        yield f"{' ' * indent}# {one_line}"
    if len(lead) + len(flow) < _WIDTH or not isinstance(value, Mapping | list):
        yield f"{lead} {flow}"
        return
    yield lead
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from entry(name, item, indent + 2)
    else:
        yield from (f"{' ' * indent}  - {on_one_line(item)}" for item in value)


def on_one_line(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_scalar(key)}: {on_one_line(item)}' for key, item in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(on_one_line, value))}]"
    if isinstance(value, str):
        return _scalar(value)
    return "" if value is None else str(value).lower()


def _scalar(text: str) -> str:
    """Quoted wherever another YAML reader might take a name such as 010 or NO for something else."""
    if (_FIGURE if isinstance(text, Figure) else _WORDS).fullmatch(text) and text.lower() not in _NOT_TEXT:
        return text
    return f'"{"".join(map(_escaped, text))}"'


def _escaped(letter: str) -> str:
    if letter.isprintable():
        return f"\\{letter}" if letter in '"\\' else letter
    if letter in "\n\t":
        return repr(letter)[1:-1]
    return f"\\u{ord(letter):04x}" if ord(letter) <= 0xFFFF else f"\\U{ord(letter):08x}"
