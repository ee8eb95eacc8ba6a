"""Build a module's diagram under several orders in turn, and keep the first to finish.

Turns are handed out by the steps taken, never by the clock, so that every run has the same winner. The first order
is the favourite. A rival gets at most half as many steps, and fewer the further it lags; but it is never dropped
for lagging, because most of the work is in the last few gates, and the lead can change there.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from topevent.engine import limits
from topevent.engine.bdd.diagram import Diagram, Pausing
from topevent.engine.bdd.variable_order import candidate_orders
from topevent.engine.jit import Integers
from topevent.engine.preprocess.modules import Module
from topevent.errors import BudgetError

_EASY_STEPS_FOR_AN_INPUT = 4
_NOISE = 5_000  # Steps too few to tell orders apart.
_RIVAL_PENALTY = 2
_LAG_POWER = 8
_MOST_LAG_PENALTY = 16
_MEMORY_FOR_ALL_ORDERS = 1.25  # times that of the largest diagram
_NODES_BEFORE_COLLECTING = 2**21


class Built(NamedTuple):
    order: list[int]
    nodes: Integers
    refs: list[int]


class _Attempt:
    """One order's diagram, under construction."""

    def __init__(self, module: Module, order: list[int], wanted: Sequence[int], constants: Mapping[int, int]) -> None:
        self.diagram = Diagram(len(order))
        self.steps_by_gate = [0]  # The steps that it had taken after each gate.
        self.turns = _build(self.diagram, self.steps_by_gate, module, order, wanted, constants)

    def lag(self, attempts: Sequence[_Attempt]) -> float:
        """How many times the best rival's steps it took to come this far."""
        done = len(self.steps_by_gate) - 1
        worst = 1.0
        for gate, steps in ((done, self.steps_by_gate[done]), (done + 1, self.diagram.steps)):
            for other in attempts:
                if gate < len(other.steps_by_gate):
                    worst = max(worst, (steps + _NOISE) / (other.steps_by_gate[gate] + _NOISE))
        return worst


def _build(
    diagram: Diagram,
    steps_by_gate: list[int],
    module: Module,
    order: list[int],
    wanted: Sequence[int],
    constants: Mapping[int, int],
) -> Pausing[Built]:
    refs = {node: constants.get(node, 2 * level + 2) for level, node in enumerate(order)}
    last_level = {node: level for level, node in enumerate(order)}
    next_collection = _NODES_BEFORE_COLLECTING
    for done, (node, gate) in enumerate(module.gates.items()):
        if diagram.count > next_collection:
            gates_left = list(module.gates.values())[done:]
            needed = {ref >> 1 for later in gates_left for ref in later.inputs}.union(wanted)
            live = [node for node in refs if node in needed]
            refs = dict(zip(live, diagram.keep_only([refs[node] for node in live]), strict=True))
            next_collection = _NODES_BEFORE_COLLECTING + 2 * diagram.count
        last_level[node] = max(last_level[ref >> 1] for ref in gate.inputs)
        inputs = [(refs[ref >> 1] ^ (ref & 1), last_level[ref >> 1]) for ref in gate.inputs]
        inputs.sort(key=lambda pair: (diagram.level(pair[0]), pair[1]), reverse=True)
        refs[node] = yield from diagram.at_least(gate.k, [ref for ref, _ in inputs])
        steps_by_gate.append(diagram.steps)
    return Built(order, *diagram.finish([refs[node] for node in wanted]))


def build_with_best_order(
    module: Module, wanted: Sequence[int], constants: Mapping[int, int], meter: limits.Meter
) -> Built:
    """The diagram of the `wanted` gates. `constants` are the variables that turned out true or false."""
    orders = candidate_orders(module)
    attempts = [_Attempt(module, next(orders), wanted, constants)]
    easy_steps = meter.steps + _EASY_STEPS_FOR_AN_INPUT * sum(len(gate.inputs) for gate in module.gates.values())
    while True:
        needs_another_order = meter.steps > easy_steps or not attempts
        if needs_another_order and (order := next(orders, None)):
            attempts.append(_Attempt(module, order, wanted, constants))
        if not attempts:
            raise limits.out_of_memory()
        while len(attempts) > 1 and _take_too_much_memory(attempts):
            attempts.remove(max(attempts[1:], key=lambda attempt: attempt.lag(attempts)))
        attempt = min(attempts, key=lambda attempt: attempt.diagram.steps * _step_penalty(attempt, attempts))
        attempt.diagram.expected_steps = meter.steps
        before = attempt.diagram.steps
        try:
            next(attempt.turns)
        except StopIteration as finished:
            meter.steps += attempt.diagram.steps - before
            built: Built = finished.value
            return built
        except BudgetError:
            attempts.remove(attempt)
        meter.add(attempt.diagram.steps - before)


def _take_too_much_memory(attempts: Sequence[_Attempt]) -> bool:
    nodes = sum(len(attempt.diagram.nodes) for attempt in attempts)
    return nodes > _MEMORY_FOR_ALL_ORDERS * limits.MOST_NODES


def _step_penalty(attempt: _Attempt, attempts: Sequence[_Attempt]) -> float:
    if attempt is attempts[0]:
        return 1.0
    return _RIVAL_PENALTY * min(attempt.lag(attempts) ** _LAG_POWER, _MOST_LAG_PENALTY)
