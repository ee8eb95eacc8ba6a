"""Solve a structure module by module: independent gates directly, and shared events on a decision diagram."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence

from topevent.budget import Budget
from topevent.engine.bdd.join_modules import DecisionList
from topevent.engine.bdd.order_search import build_with_best_order
from topevent.engine.limits import Meter, metered
from topevent.engine.preprocess.modules import ABOVE_ROOTS, Module, find_modules
from topevent.engine.preprocess.normal_form import TRUE
from topevent.engine.preprocess.simplify import simplify
from topevent.engine.solution import Solution
from topevent.engine.structure import Structure


def solve(
    structure: Structure, roots: Sequence[int], fixed: Mapping[int, bool], budget: Budget, most_steps: float = math.inf
) -> Solution:
    """Solve the nodes `roots`, with the events in `fixed` held true or false.

    Raises BudgetError when the time, the memory or `most_steps` run out.
    """
    logic = simplify(structure, roots, fixed)
    with metered("solving the tree", budget, most_steps) as meter:
        solver = Solver(logic.n_events, {ref >> 1 for ref in logic.roots})
        for module in find_modules(logic):
            solver.add(module, meter)
    return solver.solution(roots, logic.roots)


class Solver:
    """Takes modules, innermost first, and keeps the solved form of their heads and of the nodes `asked` for."""

    def __init__(self, n_events: int, asked: Collection[int]) -> None:
        self._n_events = n_events
        self._asked = asked
        self._decision_list = DecisionList(n_events)
        self._orders: dict[int, list[int]] = {}
        self.solved = {node: 2 * node for node in range(n_events + 1)}

    def add(self, module: Module, meter: Meter) -> None:
        solved, order = self.solved, module.variables
        if module.is_independent_gate:
            gate = module.gates[module.head]
            order = [ref >> 1 for ref in gate.inputs]
            inputs = [solved[ref >> 1] ^ (ref & 1) for ref in gate.inputs]
            solved[module.head] = self._decision_list.add_independent_gate(gate.k, inputs, meter)
        elif module.gates:
            wanted = [node for node in module.gates if node in self._asked or node == module.head]
            constants = {node: solved[node] for node in module.variables if solved[node] <= TRUE}
            order, nodes, refs = build_with_best_order(module, wanted, constants, meter)
            refs = self._decision_list.add_diagram(nodes, [solved[node] for node in order], refs)
            solved.update(zip(wanted, refs, strict=True))
        self._orders[module.head] = order

    def solution(self, roots: Sequence[int], refs: Sequence[int]) -> Solution:
        """The solution that knows these references of the logic by the numbers in `roots`."""
        refs = [self.solved[ref >> 1] ^ (ref & 1) for ref in refs]
        return Solution(self._decision_list.decisions(), self._n_events, self._event_order(), roots, refs)

    def _event_order(self) -> list[int]:
        """The events in the order of their tests, with each module in the place of its head."""
        events, waiting = [], [ABOVE_ROOTS] if ABOVE_ROOTS in self._orders else []
        while waiting:
            node = waiting.pop()
            if node in self._orders:
                waiting.extend(reversed(self._orders[node]))
            elif node:  # Node 0 is the constant, and the events follow it.
                events.append(node - 1)
        return events
