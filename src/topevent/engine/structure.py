"""A fault tree as bare logic: numbered events and gates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class IndexedGate(NamedTuple):
    """A gate: "and", "or", "at_least" (`k` inputs), "not", "xor" (an odd number of inputs), "nand" or "nor".

    Its inputs are nodes with lower numbers. An "and" of nothing is true, and an "or" of nothing false.
    """

    kind: str
    inputs: tuple[int, ...]
    k: int = 0


@dataclass(frozen=True, eq=False)
class Structure:
    """Nodes 0 to n_events − 1 are independent events, and node n_events + i is gates[i]."""

    n_events: int
    gates: Sequence[IndexedGate]

    def __post_init__(self) -> None:
        object.__setattr__(self, "gates", tuple(self.gates))
