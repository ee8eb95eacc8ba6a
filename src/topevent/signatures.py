"""The types of the public interface, as an editor and `help()` show them."""

from __future__ import annotations

import inspect
import re
from collections.abc import Mapping
from typing import Any, Generic, TypeVar, get_args, get_origin, get_type_hints

# What a model file would hold under a key, such as {"mttr": "8 h"}.
Data = Mapping[str, Any]
# A number, text with units and arithmetic such as "2 * 1e-6 /h", or an uncertain quantity as data.
QuantityLike = float | str | Data

_Written = TypeVar("_Written")

# mypy takes this name as true. It does not follow a descriptor in a dataclass field that is required or inherited.
MYPY = False
if MYPY:
    from typing_extensions import TypeAliasType

    Takes = TypeAliasType("Takes", Any, type_params=(_Written,))
else:

    class Takes(Generic[_Written]):
        """The annotation of a field that is written as one type, and then held as another.

        A rate is written as "1e-6 /h", held as a quantity, and resolved to a float or an array. An editor gives the
        constructor the type that `__set__` takes. No object of this class is ever made.
        """

        def __get__(self, record: object, owner: type | None = None) -> Any: ...

        def __set__(self, record: object, value: _Written | None) -> None: ...


def show_plain_signature(cls: Any) -> None:
    """Let `help()` show a public dataclass with the types that users write, and without its private fields."""
    types = get_type_hints(cls)
    own, *parameters = inspect.signature(cls.__init__).parameters.values()
    shown = [own]
    for parameter in parameters:
        if parameter.name.startswith("_"):
            continue
        written = types[parameter.name]
        if get_origin(written) is Takes:
            (written,) = get_args(written)
        if parameter.default is None:
            written = written | None
        shown.append(parameter.replace(annotation=_short_name(written)))
    cls.__init__.__signature__ = inspect.Signature(shown)


def _short_name(annotation: Any) -> str:
    return re.sub(r"(?:\w+\.)+(?=\w)", "", inspect.formatannotation(annotation)).replace("Mapping[str, Any]", "dict")
