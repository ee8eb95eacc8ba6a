"""The types of the public interface, as an editor and `help()` show them."""

from __future__ import annotations

import inspect
import re
import sys
from collections.abc import Mapping
from dataclasses import is_dataclass
from types import SimpleNamespace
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


class _Shown(str):
    """An annotation that `help()` prints as it stands."""

    def __repr__(self) -> str:
        return str(self)


def prepare_for_help(public: Any) -> None:
    """Give a public function or class the signature that its users should see."""
    if inspect.isfunction(public):
        _show_function(public)
    elif is_dataclass(public):
        _show_dataclass(public)


def _show_dataclass(cls: Any) -> None:
    """With the types that users write, and without its private fields."""
    types = {name: owner for owner in reversed(cls.__mro__) for name in vars(owner).get("__annotations__", ())}
    own, *parameters = inspect.signature(cls.__init__).parameters.values()
    shown = [own]
    for parameter in parameters:
        if not parameter.name.startswith("_"):
            annotation = _readable(parameter.annotation, types[parameter.name], optional=parameter.default is None)
            shown.append(parameter.replace(annotation=annotation))
    cls.__init__.__signature__ = inspect.Signature(shown)


def _show_function(function: Any) -> None:
    """With each keyword of `**options` in the signature, and with its own entry in the docstring."""
    signature, shown = inspect.signature(function), []
    for parameter in signature.parameters.values():
        if parameter.kind is not parameter.VAR_KEYWORD:
            shown.append(parameter.replace(annotation=_readable(parameter.annotation, function)))
            continue
        (options,) = get_args(_evaluated(parameter.annotation, function))
        keywords = get_type_hints(options)
        for name, annotation in keywords.items():
            annotation = _readable(annotation, options)
            shown.append(inspect.Parameter(name, parameter.KEYWORD_ONLY, default=None, annotation=annotation))
        if function.__doc__:  # in the source, where an editor reads it, the keywords share one short entry
            entries = str(inspect.getdoc(options)).partition("----------\n")[2]
            short_entry = rf"{', '.join(keywords)} : optional\n.*"
            function.__doc__ = re.sub(short_entry, entries, inspect.cleandoc(function.__doc__))
    returned = _readable(signature.return_annotation, function)
    function.__signature__ = inspect.Signature(shown, return_annotation=returned)


def _evaluated(annotation: Any, owner: Any) -> Any:
    holder = SimpleNamespace(__annotations__={"it": annotation})
    return get_type_hints(holder, vars(sys.modules[owner.__module__]))["it"]


def _readable(annotation: Any, owner: Any, *, optional: bool = False) -> _Shown:
    """With aliases spelt out, and without the paths of modules."""
    try:
        written = _evaluated(annotation, owner)
    except NameError:  # a type that is imported for type checkers alone, such as a data frame
        return _Shown(annotation.replace("StrPath", "str | PathLike").replace("Mapping[str, Any]", "dict"))
    if get_origin(written) is Takes:
        (written,) = get_args(written)
    text = inspect.formatannotation(written | None if optional else written)
    return _Shown(re.sub(r"(?:\w+\.)+(?=\w)", "", text).replace("Mapping[str, Any]", "dict"))
