"""For each event, the function "some minimal cut set that holds it occurs", which Fussell-Vesely importance needs.

Within a module that is: the variable occurs, and so does the rest of one of its sets. Modules are independent, so an
event's function is the AND of these "rests" in its own module and in each module above it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from topevent.engine.bdd.diagram import Diagram
from topevent.engine.bdd.diagram_kernels import HIGH, LEVEL, LOW
from topevent.engine.bdd.join_modules import DecisionList
from topevent.engine.jit import Integers
from topevent.engine.limits import Meter
from topevent.engine.mcs import zbdd_kernels as kernels
from topevent.engine.mcs.zbdd import Families
from topevent.engine.preprocess.normal_form import FALSE, TRUE, event_ref
from topevent.engine.solution import Solution
from topevent.errors import BudgetError

_TRIAL_LEVELS = 8
_HOPELESS = 4  # Give up once the pace so far points to this many times the steps allowed.


def solve_unions(families: Families, solution: Solution, meter: Meter) -> Solution:
    """A solution whose roots are event numbers. It leaves out the events for which the meter ran out."""
    decision_list = DecisionList(solution.n_events)
    occurs: dict[int, int] = {}  # By module: some cut set of it occurs.
    rests: dict[int, dict[int, int | None]] = {}  # By module and level.
    for module, start, nodes in _modules(families):
        levels = range(start, start + int(nodes[1, LEVEL]) + 1)
        rests[module] = dict.fromkeys((np.unique(nodes[1:, LEVEL]) + start).tolist())
        inner = [families.module_at[level] for level in levels]
        if all(sets in occurs for sets in inner if sets):
            tests = [
                occurs[sets] if sets else event_ref(families.event_at[level])
                for level, sets in zip(levels, inner, strict=True)
            ]
            diagram = Diagram(len(levels), len(nodes) * len(levels))
            found: dict[int, int] = {}
            with suppress(BudgetError):
                found.update(_unite(nodes, diagram, meter))
            if found:
                built, refs = diagram.finish(list(found.values()))
                occurs[module], *refs = decision_list.add_diagram(built, tests, refs)
                rests[module].update(zip([start + level for level in list(found)[1:]], refs, strict=True))

    def both(first: int | None, second: int | None) -> int | None:
        """The AND of two independent functions. None is one for which the meter ran out."""
        if first is None or second is None:
            return None
        return decision_list.add_decision(first, FALSE, second)

    unions: dict[int, int | None] = dict.fromkeys(range(solution.n_events), FALSE)
    waiting: list[tuple[int, int | None]] = [(families.root, TRUE)]
    while waiting:
        module, above = waiting.pop()
        for level, rest in rests.get(module, {}).items():
            others = both(rest, above)
            if families.module_at[level]:
                waiting.append((families.module_at[level], others))
            else:
                event = families.event_at[level]
                unions[event] = both(event_ref(event), others)
    known = {event: ref for event, ref in unions.items() if ref is not None}
    return Solution(
        decision_list.decisions(), solution.n_events, solution.order.tolist(), list(known), list(known.values())
    )


def _modules(families: Families) -> Iterator[tuple[int, int, Integers]]:
    """Each module's reference, its first level, and its nodes renumbered to stand alone. Inner modules come first."""
    done = 0
    for module in sorted({families.root, *families.module_at} - {FALSE, TRUE}):
        # A module's own node is the last of its nodes, as it has the first level.
        nodes = families.nodes[done : (module >> 1) + 1].copy()
        start = int(nodes[-1, LEVEL])
        nodes[:, LEVEL] -= start
        for side in (LOW, HIGH):
            nodes[:, side] -= np.where(nodes[:, side] > TRUE, 2 * done, 0)
        yield module, start, nodes
        done = module >> 1


def _unite(nodes: Integers, diagram: Diagram, meter: Meter) -> Iterator[tuple[int, int]]:
    """First (−1, "some set occurs"), and then for each level "the rest of some set that holds it occurs"."""

    def unite_from(node: int, union: Integers) -> int:
        diagram.complete(diagram.run(kernels.unite, np.array([node], np.int32), nodes, union), meter)
        return int(union[-2])

    any_set = np.zeros(2 * len(nodes), np.int32)
    any_set[TRUE] = TRUE
    yield -1, unite_from(1, any_set)
    levels, starts, counts = np.unique(nodes[1:, LEVEL], return_index=True, return_counts=True)
    steps_before = meter.steps
    for done, (level, start, stop) in enumerate(zip(levels.tolist(), starts + 1, starts + 1 + counts, strict=True)):
        foreseen = (meter.steps - steps_before) * len(levels) / max(done, _TRIAL_LEVELS)
        if foreseen > _HOPELESS * meter.most_steps:
            return
        rest = np.zeros_like(any_set)
        rest[2 * start : 2 * stop : 2] = any_set[nodes[start:stop, HIGH]]
        yield level, unite_from(stop, rest)
