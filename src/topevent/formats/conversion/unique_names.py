"""New names that collide with none in use."""

from __future__ import annotations

import re
from collections.abc import Iterable

from topevent.model.names import is_parameter_name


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

    def fresh_parameter(self, wanted: str) -> str:
        """One that arithmetic can spell."""
        word = "".join(letter if f"_{letter}".isidentifier() and re.match(r"\w", letter) else "_" for letter in wanted)
        return self.fresh(word if is_parameter_name(word) else f"p_{word}")
