"""New names that collide with none in use."""

from __future__ import annotations

from collections.abc import Iterable


class Names:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._tried: dict[str, int] = {}

    def fresh(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            self._tried[wanted] = number = self._tried.get(wanted, 1) + 1
            name = f"{wanted}_{number}"
        self._taken.add(name)
        return name
