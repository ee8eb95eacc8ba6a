"""Join the solved modules into one list of decisions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from topevent.engine import limits
from topevent.engine.bdd.diagram_kernels import HIGH, LEVEL, LOW
from topevent.engine.jit import Integers
from topevent.engine.preprocess.normal_form import FALSE, TRUE, k_of_n_steps

_BLOCK = 50_000
_WIDEST = 32


class DecisionList:
    """Rows of (test, low, high) references, as `Solution` describes them."""

    def __init__(self, n_events: int) -> None:
        self._blocks: list[Integers] = []
        self._rows = [(FALSE, FALSE, FALSE), *((2 * node, FALSE, TRUE) for node in range(1, n_events + 1))]
        self._count = n_events + 1

    def add_independent_gate(self, k: int, inputs: Sequence[int], meter: limits.Meter) -> int:
        """At least k of these inputs, which share no event."""
        while k == len(inputs) > _WIDEST:  # Short chains gather less rounding, and are quicker to take apart.
            parts = [inputs[start : start + _WIDEST] for start in range(0, k, _WIDEST)]
            inputs = [self.add_independent_gate(len(part), part, meter) for part in parts]
            k = len(inputs)
        self._reserve(k * (len(inputs) - k + 1))
        reached = [TRUE] + [FALSE] * k
        for index, j in k_of_n_steps(k, len(inputs)):
            reached[j] = self.add_decision(inputs[-1 - index], reached[j], reached[j - 1])
            if len(self._rows) > _BLOCK:
                self._close_block()
                if 1 < k < len(inputs):  # Only a vote can cost more than reading the tree did.
                    meter.add(_BLOCK)
        return reached[k]

    def add_decision(self, test: int, low: int, high: int) -> int:
        if test <= TRUE or low == high:
            return high if test == TRUE else low
        self._rows.append((test, low, high))
        self._count += 1
        return 2 * self._count - 2

    def add_diagram(self, nodes: Integers, tests: Sequence[int], refs: Sequence[int]) -> list[int]:
        """Add a finished diagram whose levels stand for `tests`, and give the new references of `refs`."""
        self._reserve(len(nodes))
        self._close_block()
        shift = 2 * self._count - 2
        block = nodes[1:].copy()
        block[:, LEVEL] = np.array(tests, np.int32)[block[:, LEVEL]]
        for side in (LOW, HIGH):
            np.add(block[:, side], shift, out=block[:, side], where=block[:, side] > TRUE)
        self._blocks.append(block)
        self._count += len(block)
        return [ref + shift if ref > TRUE else ref for ref in refs]

    def decisions(self) -> Integers:
        self._close_block()
        return np.concatenate(self._blocks)

    def _reserve(self, rows: int) -> None:
        if self._count + rows > limits.MOST_NODES:
            raise limits.out_of_memory()

    def _close_block(self) -> None:
        if self._rows:
            self._blocks.append(np.array(self._rows, np.int32))
            self._rows = []
