"""Gates in the one form that the engine works on, with constants folded and equal gates shared.

Throughout the engine a *reference* is 2 × node, plus 1 for the node's negation. Node 0 is the constant false,
node e + 1 is event e, and gates follow. One kind of gate is left, "at least k of these references": an AND needs
all of its inputs, and an OR is the negated AND of its negated inputs.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

FALSE, TRUE = 0, 1


def event_ref(event: int) -> int:
    return 2 * (event + 1)


class Gate(NamedTuple):
    k: int
    inputs: tuple[int, ...]

    @property
    def is_and(self) -> bool:
        return self.k == len(self.inputs)

    def negation(self) -> Gate:
        """Fewer than k of n occur when at least n − k + 1 do not."""
        return Gate(len(self.inputs) - self.k + 1, tuple(ref ^ 1 for ref in self.inputs))


def k_of_n_steps(k: int, n: int) -> Iterator[tuple[int, int]]:
    """The steps (i, j) that work out "at least k of n": at least j of the inputs up to i occur if input i and j − 1
    earlier ones do, or j earlier ones do. Counts that can no longer reach k are left out.
    """
    for index in range(n):
        for j in range(min(index + 1, k), max(0, k - n + index), -1):
            yield index, j


class Logic:
    """Gates by node, and the references that stand for the roots asked for."""

    def __init__(self, n_events: int) -> None:
        self.n_events = n_events
        self.gates: dict[int, Gate] = {}
        self.roots: list[int] = []
        self._known: dict[Gate, int] = {}
        self._last_node = n_events

    def add(self, gate: Gate) -> int:
        self._last_node += 1
        self.gates[self._last_node] = gate
        return 2 * self._last_node

    def all_of(self, inputs: Iterable[int]) -> int:
        distinct = set(inputs) - {TRUE}
        if FALSE in distinct or any(ref ^ 1 in distinct for ref in distinct):
            return FALSE
        if len(distinct) < 2:
            return distinct.pop() if distinct else TRUE
        return self._shared(len(distinct), distinct)

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.all_of(ref ^ 1 for ref in inputs) ^ 1

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        k -= inputs.count(TRUE)
        inputs = [ref for ref in inputs if ref > TRUE]
        if not 0 < k <= len(inputs):
            return FALSE if k > 0 else TRUE
        if k == 1:
            return self.any_of(inputs)
        return self.all_of(inputs) if k == len(inputs) else self._shared(k, inputs)

    def odd_of(self, inputs: Sequence[int]) -> int:
        odd = FALSE
        for ref in inputs:
            stays_odd, turns_odd = self.all_of([odd, ref ^ 1]), self.all_of([odd ^ 1, ref])
            odd = self.any_of([stays_odd, turns_odd])
        return odd

    def _shared(self, k: int, inputs: Iterable[int]) -> int:
        gate = Gate(k, tuple(sorted(inputs)))
        if gate not in self._known:
            self._known[gate] = self.add(gate)
        return self._known[gate]
