"""What each event and each cut set contributes to a sequence or an outcome, over all the trees that lead to it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from topevent import progress
from topevent.analysis.event_trees.path_sums import Part, PathSums
from topevent.analysis.measures.gate_measures import GateMeasures
from topevent.analysis.measures.mission_quadrature import MissionQuadrature
from topevent.arrays import Array
from topevent.engine import Solution
from topevent.engine.importance import importance
from topevent.engine.mcs.minimal_cut_sets import CutSets, minimal_cut_sets


class Weighed(NamedTuple):
    """By the measure: the top Q, and for each leaf Q1 − Q0, Q − Q0, the top with the event present, Q1 and Q0."""

    top: float
    sums: Array


class Family(NamedTuple):
    """The minimal cut sets of one tree. Their events are places in `leaves`; only `sources` can be the last to fail."""

    sets: CutSets
    leaves: list[int]
    sources: list[int]

    def states(self, mission: MissionQuadrature) -> MissionQuadrature:
        counts = np.isin(self.leaves, self.sources)[:, None]
        p, q, w = (rows[self.leaves] for rows in mission[:3])
        return MissionQuadrature(p, q, np.where(counts, w, 0.0), mission.weights)


def families(measures: GateMeasures, fixed: Mapping[int, bool]) -> list[Family]:
    """A set of each tree holds its initiator, so the trees' sets are all different, and their values add up."""
    evaluation = measures.evaluation
    sums = evaluation.path_sums(measures.gate, fixed, logic_only=True)
    sums.solve(evaluation.budget)
    by_solution: dict[Solution, CutSets] = {}
    found = []
    for number, part in enumerate(sums.parts):
        if part.terms:
            solution = sums.solution(number, evaluation.budget)
            if solution not in by_solution:
                by_solution[solution] = minimal_cut_sets(part.structure, part.roots[0], {}, evaluation.budget, solution)
            found.append(Family(by_solution[solution], part.leaves, part.sources))
    return found


def weigh(measures: GateMeasures, mission: MissionQuadrature, fixed: Mapping[int, bool], *, timed: bool) -> Weighed:
    """Every term is a weight times a probability, so the terms' conditional probabilities add up too.

    An event counts with all its variants. Where a tree holds it failed or working, it stays so.
    """
    evaluation = measures.evaluation
    sums = evaluation.path_sums(measures.gate, fixed)
    sums.solve(evaluation.budget)
    own_leaf = np.arange(len(mission.p))
    own_leaf[list(evaluation.tree.variant_of)] = list(evaluation.tree.variant_of.values())
    top, total = 0.0, np.zeros((5, len(mission.p)))
    with progress.step("Weighing the events", len(sums.parts)) as advance:
        for number, part in enumerate(sums.parts):
            if bool(part.sources) == timed:
                for value, one in _weigh_terms(measures, sums, number, mission, own_leaf):
                    top, total = top + value, total + one
            advance(number + 1)
    instantaneous = [leaf for leaf, behaviour in enumerate(evaluation.behaviours) if behaviour.instantaneous]
    total[3, instantaneous] = np.nan  # it cannot be held failed
    total[:, list(fixed)] = np.nan
    return Weighed(top, total)


def _weigh_terms(
    measures: GateMeasures, sums: PathSums, number: int, mission: MissionQuadrature, own_leaf: NDArray[np.intp]
) -> Iterator[Weighed]:
    evaluation, part = measures.evaluation, sums.parts[number]
    solution, present = sums.solution(number, evaluation.budget), _present(measures, sums, part, mission.p)
    (p, q), events = part.states(mission.p, mission.q), own_leaf[part.leaves]
    for _, place, source in part.terms:
        evaluation.budget.check("finding the importance of each event")
        found = importance(part.structure, part.roots[place], {}, p, q, evaluation.budget, solution)
        weights = mission.weights if source is None else mission.weights * mission.w[source]
        value = float(found.top @ weights)
        # An event that the term does not hold leaves it as it is.
        one = np.zeros((5, len(present)))
        one[2], one[3:] = (present * found.top) @ weights, value
        held = found.birnbaum, p * found.birnbaum, p * found.if_failed, found.if_failed, found.if_working
        changes = np.array([rows @ weights for rows in held])
        used = changes[0] != 0  # of two variants of one event, a term holds one at most
        one[:, events[used]] = changes[:, used]
        if source is not None:  # held either way, it cannot occur
            slope = float(found.top @ mission.weights) if evaluation.behaviours[source].instantaneous else 0.0
            one[:, own_leaf[source]] = slope, value, value, 0.0, 0.0
        yield Weighed(value, one)


def _present(measures: GateMeasures, sums: PathSums, part: Part, p: Array) -> Array:
    """Each leaf's probability under the settings with which this tree starts."""
    node, present = measures.evaluation.tree.node, p.copy()
    for leaf, variant in sums.replaced_leaves(part).items():
        present[leaf] = p[variant]
    for name, state in part.first.settings.logic.items():
        if isinstance(state, bool) and node.get(name, len(p)) < len(p):
            present[node[name]] = state
    return present
