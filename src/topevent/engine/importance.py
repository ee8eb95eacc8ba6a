"""How much each event matters to a gate: one pass up and one down serve all of them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from topevent import progress
from topevent.arrays import Array
from topevent.budget import Budget
from topevent.engine.bdd import importance_kernels as kernels
from topevent.engine.solution import Solution
from topevent.engine.solving import solve
from topevent.engine.structure import Structure
from topevent.errors import BudgetError

_SPARE_STEPS = 50_000


class Importance(NamedTuple):
    """`top` is by column, and the others are [event, column]. NaN marks a fixed event that was not afforded."""

    top: Array
    birnbaum: Array
    if_failed: Array
    if_working: Array


def importance(
    structure: Structure,
    root: int,
    fixed: Mapping[int, bool],
    p: Array,
    q: Array,
    budget: Budget,
    solution: Solution | None = None,
) -> Importance:
    """The probability of `root` with each event failed and working, and the difference that this makes.

    `solution`, if given, was solved with the same `fixed` and has `root` among its roots.
    """
    solution = solution or solve(structure, [root], fixed, budget)
    p, q = p.copy(), q.copy()
    for event, occurs in fixed.items():
        p[event], q[event] = occurs, not occurs
    result = _of_solution(solution, root, p, q)
    folded = sorted(_events_under(structure, root) & fixed.keys())
    for table in result[1:]:
        table[folded] = math.nan
    for events, wider in _solutions_with_fixed_events_freed(structure, root, fixed, folded, solution.size, budget):
        for table, found in zip(result[1:], _of_solution(wider, root, p, q)[1:], strict=True):
            table[events] = found[events]
    return result


def _of_solution(solution: Solution, root: int, p: Array, q: Array) -> Importance:
    result = Importance(np.empty(p.shape[1]), *np.empty((3, *p.shape)))
    ref, start, places = solution.ref_of[root], solution.n_events + 1, len(solution.order)
    first, last = solution.spans
    reached = np.zeros(2 * solution.size, np.int32)
    kernels.mark_reached.sized(solution.size / 4)(solution.decisions, reached, ref, start)
    decision_refs = np.flatnonzero(reached[2 * start :]) + 2 * start
    refs = decision_refs[::-1].astype(np.int32)
    for columns, value, steps in solution.passes_up(p, q):
        reach, skipped, mass = np.zeros(value.shape), np.zeros((2 * places, value.shape[1])), np.zeros_like(value[:1])
        reach[ref] = 1.0
        kernels.carry_reach_down.sized(4 * steps)(solution.decisions, first, last, value, reach, skipped, mass, refs)
        untested = np.tile(value[ref], (solution.n_events, 1))
        span = np.arange(places)[first[ref >> 1] : last[ref >> 1] + 1]
        leaves = span + places  # of the segment tree. A place is skipped by its leaf, and by all above that.
        untested[solution.order[span]] = sum(skipped[leaves >> up] for up in range(places.bit_length() + 1))
        result.top[columns] = np.minimum(value[ref], 1.0)
        result.birnbaum[:, columns] = solution.slopes(ref, value, steps)
        result.if_failed[:, columns] = np.minimum(untested + reach[2 : 2 * start : 2], 1.0)
        result.if_working[:, columns] = np.minimum(untested + reach[3 : 2 * start : 2], 1.0)
    return result


def _events_under(structure: Structure, root: int) -> set[int]:
    under = {root}
    for node in range(root, structure.n_events - 1, -1):
        if node in under:
            under.update(structure.gates[node - structure.n_events].inputs)
    return {node for node in under if node < structure.n_events}


def _solutions_with_fixed_events_freed(
    structure: Structure, root: int, fixed: Mapping[int, bool], events: list[int], size: int, budget: Budget
) -> Iterator[tuple[list[int], Solution]]:
    """Solutions in which the fixed `events` are variables again, as many at a time as is cheap.

    Folding may be all that makes the tree solvable, so a batch that grows too large is halved.
    """
    done, batch_size = 0, len(events)
    with progress.step("weighing the events that are certain", len(events)) as report:
        while done < len(events) and budget.remaining:
            batch = events[done : done + batch_size]
            others = {event: fixed[event] for event in fixed.keys() - set(batch)}
            try:
                if len(batch) > 1:
                    wider = solve(structure, [root], others, budget, _SPARE_STEPS + 20 * size)
                else:
                    wider = solve(structure, [root], others, budget.share(0.5))
            except BudgetError:
                if len(batch) == 1:  # This event is given up.
                    done += 1
                batch_size = max(1, len(batch) // 4)
            else:
                yield batch, wider
                done += len(batch)
                batch_size += batch_size // 2 + 1
            report(done)
