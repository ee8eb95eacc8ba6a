"""The warnings of a result, issued through Python's `warnings` to the script that asked for it."""

from __future__ import annotations

import functools
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, ParamSpec, Protocol, TypeVar

from topevent.errors import Notice, TopEventWarning


class _HasWarnings(Protocol):
    @property
    def warnings(self) -> tuple[Notice, ...]: ...


_P = ParamSpec("_P")
_R = TypeVar("_R", bound=_HasWarnings)

_taken_over: ContextVar[bool] = ContextVar("warnings_taken_over", default=False)


@contextmanager
def warnings_taken_over() -> Iterator[None]:
    """Issue nothing inside: the caller passes the warnings on by itself, as the command line and a report do."""
    token = _taken_over.set(True)
    try:
        yield
    finally:
        _taken_over.reset(token)


def warns_caller(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Mark a public function whose result has `warnings`."""

    @functools.wraps(function)
    def call(*arguments: _P.args, **keywords: _P.kwargs) -> _R:
        with warnings_taken_over():
            result = function(*arguments, **keywords)
        issue(result.warnings, sys._getframe(1))
        return result

    return call


class _Told:
    """The topics that each line has been told of, under the filters now in force.

    Python's own record goes by the text, which changes with the figures in each turn of a loop.
    """

    def __init__(self) -> None:
        self._filters: Any = None
        self._rules: list[Any] = []
        self._lines: dict[tuple[int, int], tuple[object, set[tuple[str, ...]]]] = {}

    def at(self, caller: FrameType) -> set[tuple[str, ...]]:
        rules = [rule for rule in warnings.filters if issubclass(TopEventWarning, rule[2])]
        if warnings.filters is not self._filters or rules != self._rules:
            self._filters, self._rules, self._lines = warnings.filters, rules, {}
        # A notebook's cell is new code each time that it is run. The entry keeps the code alive, and so its id.
        return self._lines.setdefault((id(caller.f_code), caller.f_lineno), (caller.f_code, set()))[1]


_told = _Told()


def issue(notices: Sequence[Notice], caller: FrameType) -> None:
    """Warn at the caller's line, of each topic once."""
    if not notices or _taken_over.get():
        return
    told, module = _told.at(caller), caller.f_globals.get("__name__", "<script>")
    for notice in [notice for notice in notices if notice.topic not in told]:
        warning = TopEventWarning(notice.message, notice.code)
        warnings.warn_explicit(warning, TopEventWarning, caller.f_code.co_filename, caller.f_lineno, module)
        told.add(notice.topic)
