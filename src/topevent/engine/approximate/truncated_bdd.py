"""Diagrams of limited size that bound a gate from below and from above.

The *part* of a reference is a function that implies it. AND and OR of parts are parts, and so is a part with some of
its nodes made false; the nodes that carry the least probability are the ones to go. A part of a gate gives a lower
bound, and a part of its negation an upper bound, with or without NOT gates.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from topevent.arrays import Array
from topevent.engine.approximate import truncation_kernels as kernels
from topevent.engine.bdd.diagram import Diagram
from topevent.engine.bdd.diagram_kernels import BOTTOM, LEVEL
from topevent.engine.jit import Integers
from topevent.engine.limits import Meter
from topevent.engine.preprocess.modules import Module
from topevent.engine.preprocess.normal_form import FALSE, TRUE, Gate, votes
from topevent.errors import BudgetError

_STEPS_FOR_A_NODE = 24


class Part(NamedTuple):
    nodes: Integers
    ref: int
    whole: bool  # Nothing was left out: this is the function itself.

    def negated(self) -> Part:
        return self._replace(ref=self.ref ^ 1)


NOTHING = Part(np.array([[BOTTOM, FALSE, FALSE]], np.int32), FALSE, whole=False)


class Pruner:
    """Makes parts of at most `size` nodes, over variables in this `order`."""

    def __init__(self, order: Sequence[int], chances: Mapping[int, float], size: int) -> None:
        self.order = order
        self.chance = np.array([chances[2 * node + negated] for node in order for negated in (0, 1)])
        self._size = size

    def parts(self, core: Module, meter: Meter) -> Iterator[tuple[int, Part]]:
        """The part of each gate and of its negation, by reference."""
        parts: dict[int, Part] = {}
        for level, node in enumerate(self.order):
            variable = Part(np.array([[BOTTOM, FALSE, FALSE], [level, FALSE, TRUE]], np.int32), 2, whole=True)
            parts[2 * node], parts[2 * node + 1] = variable, variable.negated()
        # Of a gate that is left out of the core, nothing is known.
        for ref in (ref for gate in core.gates.values() for ref in gate.inputs):
            if ref not in parts and ref >> 1 not in core.gates:
                parts[ref] = parts[ref ^ 1] = NOTHING
        last_user = {ref >> 1: node for node, gate in core.gates.items() for ref in gate.inputs}
        for node, gate in core.gates.items():
            part = parts[2 * node] = self._of_gate(gate, parts, meter)
            yield 2 * node, part
            parts[2 * node + 1] = part.negated() if part.whole else self._of_gate(gate.negation(), parts, meter)
            yield 2 * node + 1, parts[2 * node + 1]
            for done in {ref >> 1 for ref in gate.inputs if last_user[ref >> 1] == node}:
                del parts[2 * done], parts[2 * done + 1]

    def weigh(self, part: Part) -> tuple[Array, Array]:
        """The probability of each reference of the part, and that of reaching it."""
        value, reach = np.zeros((2, 2 * len(part.nodes)))
        kernels.weigh.sized(self._size * 100)(part.nodes, part.ref, self.chance, value, reach)
        return value, reach

    def _of_gate(self, gate: Gate, parts: Mapping[int, Part], meter: Meter) -> Part:
        inputs = sorted((parts[ref] for ref in gate.inputs), key=lambda part: -part.nodes[part.ref >> 1, LEVEL])
        reached: dict[int, Part] = {}
        for index, j in votes(gate.k, len(inputs)):
            with_this = self._join(inputs[index], reached[j - 1], False, meter) if j > 1 else inputs[index]
            reached[j] = self._join(with_this, reached[j], True, meter) if j in reached else with_this
        return reached[gate.k]

    def _join(self, f: Part, g: Part, either: bool, meter: Meter) -> Part:
        """A part of f OR g, or of f AND g. If that costs too much, f and g are pruned further."""
        size = self._size
        while True:
            diagram = Diagram(len(self.order), self._size * 100, 4 * (len(f.nodes) + len(g.nodes)))
            refs = [self._copy(part, diagram, size, meter) for part in (f, g)]
            effort = Meter(meter.doing, meter.budget, _STEPS_FOR_A_NODE * self._size, lambda steps: None)
            try:
                ref = diagram.complete(diagram.either(*refs) if either else diagram.both(*refs), effort)
                break
            except BudgetError:
                size //= 2
            finally:
                meter.add(effort.steps)
        nodes, (ref,) = diagram.finish([ref])
        whole = f.whole and g.whole and max(len(f.nodes), len(g.nodes)) <= size
        joined = Part(nodes.copy(), ref, whole)
        if len(nodes) <= self._size:
            return joined
        diagram = Diagram(len(self.order), self._size * 100, self._size)
        nodes, (ref,) = diagram.finish([self._copy(joined, diagram, self._size, meter)])
        return Part(nodes.copy(), ref, whole=False)

    def _copy(self, part: Part, diagram: Diagram, size: int, meter: Meter) -> int:
        """Copy into the diagram the whole part if it fits in `size` nodes, and otherwise its weightiest nodes."""
        copies = np.zeros(2 * len(part.nodes), np.int32)
        copies[TRUE] = TRUE
        if len(part.nodes) <= max(size, 1):
            refs = np.arange(2, len(copies), dtype=np.int32)
        else:
            value, reach = self.weigh(part)
            weight = (value * reach)[2:]
            refs = np.flatnonzero(weight > np.partition(weight, -size - 1)[-size - 1]).astype(np.int32) + 2
        diagram.complete(diagram.run(kernels.copy_in, part.nodes, refs, copies), meter)
        return int(copies[part.ref])
