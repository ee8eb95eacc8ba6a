"""Build a module's diagram under several orders in turn, and keep the first to finish.

Turns are handed out by the steps taken, never by the clock, so that every run has the same winner. The first order
is the favourite. A rival gets at most half as many steps, and fewer the further it lags; but it is never dropped
for lagging, because most of the work is in the last few gates, and the lead can change there.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from topevent.engine import limits
from topevent.engine.compiling import Integers
from topevent.engine.diagram import Diagram, Pausing
from topevent.engine.modules import Module
from topevent.engine.orders import candidate_orders
from topevent.errors import BudgetError

_EASY_STEPS_FOR_AN_INPUT = 4
_NOISE = 5_000  # Steps too few to tell orders apart.
_RIVAL_HANDICAP = 2
_LAG_POWER = 8
_MOST_LAG_HANDICAP = 16
_WORTH_SWEEPING = 2**21


class Built(NamedTuple):
    order: list[int]
    nodes: Integers
    refs: list[int]


class _Attempt:
    """One order's diagram, under construction."""

    def __init__(self, module: Module, order: list[int], wanted: Sequence[int], constants: Mapping[int, int]) -> None:
        self.diagram = Diagram(len(order))
        self.milestones = [0]  # The steps that it had taken after each gate.
        self.turns = _build(self.diagram, self.milestones, module, order, wanted, constants)

    def lag(self, field: Sequence[_Attempt]) -> float:
        """How many times the best rival's steps it took to come this far."""
        done = len(self.milestones) - 1
        worst = 1.0
        for gate, steps in ((done, self.milestones[done]), (done + 1, self.diagram.steps)):
            for other in field:
                if gate < len(other.milestones):
                    worst = max(worst, (steps + _NOISE) / (other.milestones[gate] + _NOISE))
        return worst


def _build(
    diagram: Diagram,
    milestones: list[int],
    module: Module,
    order: list[int],
    wanted: Sequence[int],
    constants: Mapping[int, int],
) -> Pausing[Built]:
    refs = {node: constants.get(node, 2 * level + 2) for level, node in enumerate(order)}
    last_level = {node: level for level, node in enumerate(order)}
    next_sweep = _WORTH_SWEEPING
    for done, (node, gate) in enumerate(module.gates.items()):
        if diagram.count > next_sweep:
            needed = {*wanted, *(ref >> 1 for later in list(module.gates.values())[done:] for ref in later.inputs)}
            live = [node for node in refs if node in needed]
            refs = dict(zip(live, diagram.keep_only([refs[node] for node in live]), strict=True))
            next_sweep = _WORTH_SWEEPING + 2 * diagram.count
        last_level[node] = max(last_level[ref >> 1] for ref in gate.inputs)
        inputs = [(refs[ref >> 1] ^ (ref & 1), last_level[ref >> 1]) for ref in gate.inputs]
        inputs.sort(key=lambda pair: (diagram.level(pair[0]), pair[1]), reverse=True)
        refs[node] = yield from diagram.at_least(gate.k, [ref for ref, _ in inputs])
        milestones.append(diagram.steps)
    return Built(order, *diagram.finish([refs[node] for node in wanted]))


def race(module: Module, wanted: Sequence[int], constants: Mapping[int, int], meter: limits.Meter) -> Built:
    """The diagram of the `wanted` gates. `constants` are the variables that turned out true or false."""
    orders = candidate_orders(module)
    field = [_Attempt(module, next(orders), wanted, constants)]
    easy_steps = meter.steps + _EASY_STEPS_FOR_AN_INPUT * sum(len(gate.inputs) for gate in module.gates.values())
    while True:
        if (meter.steps > easy_steps or not field) and (order := next(orders, None)):
            field.append(_Attempt(module, order, wanted, constants))
        if not field:
            raise limits.out_of_memory()
        while sum(len(attempt.diagram.nodes) for attempt in field) > 1.25 * limits.MOST_NODES and len(field) > 1:
            field.remove(max(field[1:], key=lambda attempt: attempt.lag(field)))
        attempt = min(field, key=lambda attempt: attempt.diagram.steps * _handicap(attempt, field))
        attempt.diagram.expected_steps = meter.steps
        before = attempt.diagram.steps
        try:
            next(attempt.turns)
        except StopIteration as finished:
            meter.steps += attempt.diagram.steps - before
            built: Built = finished.value
            return built
        except BudgetError:
            field.remove(attempt)
        meter.add(attempt.diagram.steps - before)


def _handicap(attempt: _Attempt, field: Sequence[_Attempt]) -> float:
    if attempt is field[0]:
        return 1.0
    return _RIVAL_HANDICAP * min(attempt.lag(field) ** _LAG_POWER, _MOST_LAG_HANDICAP)
