"""Solve a structure module by module: independent gates directly, and shared events on a decision diagram."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

from topevent import progress
from topevent.budget import Budget
from topevent.engine.assembly import Assembly
from topevent.engine.limits import out_of_memory
from topevent.engine.logic import TRUE, Logic, simplify
from topevent.engine.modules import ABOVE_ROOTS, Module, find_modules
from topevent.engine.race import race
from topevent.engine.solution import Solution
from topevent.engine.structure import Structure

_DOING = "solving the tree"


def solve(
    structure: Structure, roots: Sequence[int], fixed: Mapping[int, bool], budget: Budget, most_steps: float = math.inf
) -> Solution:
    """Solve the nodes `roots`, with the events in `fixed` held true or false.

    Raises BudgetError when the time, the memory or `most_steps` run out.
    """
    logic = simplify(structure, roots, fixed)
    with progress.step(_DOING) as report:
        steps = 0

        def watch(more_steps: int) -> None:
            nonlocal steps
            steps += more_steps
            report(steps)
            budget.check(_DOING)
            if steps > most_steps:
                raise out_of_memory()

        return _solve_modules(logic, roots, watch)


def _solve_modules(logic: Logic, roots: Sequence[int], watch: Callable[[int], None]) -> Solution:
    assembly = Assembly(logic.n_events)
    solved = {node: 2 * node for node in range(logic.n_events + 1)}
    asked = {ref >> 1 for ref in logic.roots}
    orders: dict[int, list[int]] = {}
    for module in find_modules(logic):
        orders[module.head] = module.variables
        if module.gates and not _is_one_independent_gate(module):
            wanted = [node for node in module.gates if node in asked or node == module.head]
            constants = {node: solved[node] for node in module.variables if solved[node] <= TRUE}
            order, nodes, refs = race(module, wanted, constants, watch)
            solved.update(zip(wanted, assembly.add_diagram(nodes, [solved[node] for node in order], refs), strict=True))
            orders[module.head] = order
        elif module.gates:
            gate = module.gates[module.head]
            orders[module.head] = [ref >> 1 for ref in gate.inputs]
            inputs = [solved[ref >> 1] ^ (ref & 1) for ref in gate.inputs]
            solved[module.head] = assembly.add_independent_gate(gate.k, inputs, watch)
    refs = [solved[ref >> 1] ^ (ref & 1) for ref in logic.roots]
    return Solution(assembly.decisions(), logic.n_events, _event_order(orders), roots, refs)


def _is_one_independent_gate(module: Module) -> bool:
    return list(module.gates) == [module.head] and len(module.gates[module.head].inputs) == len(module.variables)


def _event_order(orders: Mapping[int, list[int]]) -> list[int]:
    """The events in the order of their tests, with each module in the place of its head."""
    events, waiting = [], [ABOVE_ROOTS]
    while waiting:
        node = waiting.pop()
        if node in orders:
            waiting.extend(reversed(orders[node]))
        elif node:
            events.append(node - 1)
    return events
