"""Long steps say how far they are. Nothing is shown unless a caller, such as the command line, watches."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Watcher(Protocol):
    def update(self, doing: str, done: float, total: float | None) -> None: ...

    def finish(self, doing: str) -> None: ...

    def announce(self, message: str) -> None: ...


_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def step(doing: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """A long step. Call what this yields with the amount done so far."""
    watcher = _watcher.get()
    if watcher is None:
        yield lambda done: None
        return
    try:
        yield lambda done: watcher.update(doing, done, total)
    finally:
        watcher.finish(doing)


def announce(message: str) -> None:
    """Explain a wait that has no measure of progress."""
    if watcher := _watcher.get():
        watcher.announce(message)
