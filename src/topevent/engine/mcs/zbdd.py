"""The minimal cut sets of a solved gate, as one zero-suppressed diagram for each module."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from topevent.engine.bdd.diagram import Diagram
from topevent.engine.bdd.diagram_kernels import HIGH, LEVEL, LOW
from topevent.engine.jit import Integers
from topevent.engine.limits import MOST_CUT_SET_NODES, Meter, out_of_memory
from topevent.engine.mcs import zbdd_kernels as kernels
from topevent.engine.preprocess.normal_form import TRUE
from topevent.engine.solution import Solution


class Families(NamedTuple):
    """Nodes as `zbdd_kernels` describes them, sorted from the last level to the first.

    A variable is an event, or a module, which stands for any one of that module's own cut sets. A module's levels
    are consecutive, and come after those of the module that uses it.
    """

    nodes: Integers
    root: int
    event_at: list[int]  # By level; −1 for a module.
    module_at: list[int]  # By level: the reference of the module's cut sets, or 0 for an event.

    def rows(self) -> Iterator[tuple[int, int, int, int]]:
        """The reference, level, low family and high family of each node, after all those that it is made of."""
        return zip(range(2, 2 * len(self.nodes), 2), *self.nodes[1:].T.tolist(), strict=True)


def find_families(solution: Solution, root: int, meter: Meter) -> Families:
    ref, decisions = solution.ref_of[root], solution.decisions
    positive, tested_in = np.zeros((2, solution.size), np.int32)
    owner, family = np.zeros((2, 2 * solution.size), np.int32)
    kernels.find_owners.sized(solution.size / 2)(decisions, positive, owner, tested_in, ref)
    variables = np.flatnonzero(tested_in)
    variables = variables[np.lexsort((solution.spans[0][variables], -tested_in[variables]))]
    level_of = np.zeros(solution.size, np.int32)
    level_of[variables] = np.arange(len(variables))

    refs = (np.flatnonzero(owner[2:]) + 2).astype(np.int32)
    family[TRUE] = kernels.EMPTY_SET
    diagram = Diagram(len(variables), 4 * len(refs))
    cursor = np.zeros(1, np.int32)
    diagram.complete(diagram.run(kernels.minimise, cursor, decisions, positive, level_of, refs, family), meter)
    is_event = variables <= solution.n_events
    module_families = np.where(is_event, kernels.NO_SET, family[positive[variables]])
    nodes, kept = diagram.finish([family[ref], *module_families])
    if len(nodes) > MOST_CUT_SET_NODES:
        raise out_of_memory()
    nodes, (top, *module_at) = _sorted_by_level(nodes, kept)
    return Families(nodes, top, np.where(is_event, variables - 1, -1).tolist(), module_at)


def _sorted_by_level(nodes: Integers, refs: list[int]) -> tuple[Integers, list[int]]:
    order = np.argsort(-nodes[:, LEVEL], kind="stable")
    moved = np.ones(2 * len(nodes), np.int32)
    moved[2 * order] = 2 * np.arange(len(nodes))
    nodes = nodes[order]
    nodes[:, LOW], nodes[:, HIGH] = moved[nodes[:, LOW]], moved[nodes[:, HIGH]]
    return nodes, moved[refs].tolist()
