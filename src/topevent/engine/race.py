"""Build a module's diagram under several orders in turn, and keep the first to finish.

Turns are handed out by the work done, never by the clock, so that every run has the same winner.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from topevent.engine.compiling import Integers
from topevent.engine.diagram import Diagram, Pausing
from topevent.engine.limits import Meter
from topevent.engine.modules import Module
from topevent.engine.orders import candidate_orders
from topevent.errors import BudgetError


class Built(NamedTuple):
    order: list[int]
    nodes: Integers
    refs: list[int]


class Attempt:
    """One order's diagram, under construction."""

    def __init__(self, module: Module, order: list[int], wanted: Sequence[int], constants: Mapping[int, int]) -> None:
        self.diagram = Diagram(len(order))
        self.turns = self._build(module, order, wanted, constants)

    def _build(
        self, module: Module, order: list[int], wanted: Sequence[int], constants: Mapping[int, int]
    ) -> Pausing[Built]:
        refs = {node: constants.get(node, 2 * level + 2) for level, node in enumerate(order)}
        last = {node: level for level, node in enumerate(order)}
        for node, gate in module.gates.items():
            last[node] = max(last[ref >> 1] for ref in gate.inputs)
            inputs = [(refs[ref >> 1] ^ (ref & 1), last[ref >> 1]) for ref in gate.inputs]
            inputs.sort(key=lambda pair: (self.diagram.level(pair[0]), pair[1]), reverse=True)
            refs[node] = yield from self.diagram.at_least(gate.k, [ref for ref, _ in inputs])
        return Built(order, *self.diagram.finish([refs[node] for node in wanted]))


def race(module: Module, wanted: Sequence[int], constants: Mapping[int, int], meter: Meter) -> Built:
    """The diagram of the `wanted` gates."""
    orders = candidate_orders(module)
    attempts: list[Attempt] = []
    while True:
        if order := next(orders, None):
            attempts.append(Attempt(module, order, wanted, constants))
        attempt = min(attempts, key=lambda attempt: attempt.diagram.steps)
        before = attempt.diagram.steps
        try:
            next(attempt.turns)
        except StopIteration as finished:
            built: Built = finished.value
            return built
        except BudgetError:
            attempts.remove(attempt)
            if not attempts:
                raise
        meter.add(attempt.diagram.steps - before)
