"""A gate over the mission: its probability, mean, peak and failure frequency. Each is an array over the columns."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from topevent.analysis.core.tree_evaluation import TreeEvaluation
from topevent.arrays import Array, Values
from topevent.errors import InputError, Notice
from topevent.failure.numerics.quadrature import Integral, Integrand, edges_between, integrate
from topevent.model.graph import listed

MEASURES = ("probability", "mean_probability", "mean_frequency")

# The estimate of the error is that of the coarser rule; the value returned is far better.
_TOLERANCE = 1e-7
_WARN_ABOVE = 1e-3
_PEAK_ZOOMS = 4


class GateMeasures:
    def __init__(self, evaluation: TreeEvaluation, gate: str) -> None:
        self.evaluation, self.gate = evaluation, gate
        self.below = evaluation.tree.below(gate)
        self._others: dict[str, GateMeasures] = {}
        behaviours = evaluation.under(gate)
        self.varies = any(behaviour.varies for behaviour in behaviours)
        self.repairable = any(behaviour.repairable for behaviour in behaviours)
        self.initiators = [leaf for leaf in self.below.leaves if evaluation.behaviours[leaf].instantaneous]

    def for_gate(self, gate: str) -> GateMeasures:
        """The measures of another gate in the same evaluation, made once."""
        if gate != self.gate and gate not in self._others:
            self._others[gate] = GateMeasures(self.evaluation, gate)
        return self._others.get(gate, self)

    @property
    def meaning(self) -> str:
        if self.below.negates or not (self.repairable or self.varies):
            return "probability"
        return "unavailability" if self.repairable else "unreliability"

    @property
    def default_measure(self) -> str:
        return "mean_frequency" if self.initiators else "probability"

    @cached_property
    def accuracy(self) -> float:
        return max((behaviour.accuracy for behaviour in self.evaluation.under(self.gate)), default=0.0)

    def value(self, measure: str) -> Array:
        if measure == "mean_frequency":
            return self.mean_frequency
        return self.probability if measure == "probability" else self.mean_probability

    def value_for_target(self, measure: str) -> Array:
        """What a target is held against: for a probability, its peak, since just after a test any target passes."""
        return self.max_probability if measure == "probability" else self.value(measure)

    @property
    def can_fall(self) -> bool:
        return self.varies and bool(self.repairable or self.below.negated)

    def basis(self, measure: str) -> str:
        """What `judged` gives, in words."""
        peak = measure == "probability" and self.can_fall
        return "peak probability over the mission" if peak else measure.replace("_", " ")

    def at(self, times: Array, *, snap_to_tests: bool = False) -> Array:
        """[occurs or not, time, column]."""
        return self.evaluation.probabilities([self.gate], times, snap_to_tests=snap_to_tests)[:, 0]

    @cached_property
    def _at_end(self) -> Array:
        return self.at(self.evaluation.mission, snap_to_tests=True)[:, 0]

    @property
    def probability(self) -> Array:
        return np.asarray(self._at_end[0])

    @cached_property
    def mean_probability(self) -> Array:
        return self._mean(self._area.values[0], self.probability) if self.varies else self.probability

    @cached_property
    def _area(self) -> Integral:
        return self.integrate(lambda times: self.at(times)[:1])

    @cached_property
    def max_probability(self) -> Array:
        """The highest value at the nodes of the integration, which hug every test, then a search about it."""
        if not self.can_fall:
            return self.probability
        times, end = np.sort(self._area.rule()[0], axis=0), self.evaluation.mission
        peak, columns = self.probability, np.arange(self.evaluation.columns)
        for _ in range(_PEAK_ZOOMS + 1):
            values = self.at(times)[0]
            best, peak = values.argmax(axis=0), np.maximum(peak, values.max(axis=0))
            low, high = times[np.maximum(best - 1, 0), columns], times[np.minimum(best + 1, len(times) - 1), columns]
            times = np.minimum(np.linspace(low, high, 17), end)
        return peak

    @cached_property
    def sources(self) -> list[int]:
        """The leaves whose failures can make the gate occur at some instant."""
        evaluation = self.evaluation
        if self.initiators and not self._can_occur_without_initiator():
            return self.initiators
        behaviours = evaluation.behaviours
        return [
            n for n in self.below.leaves if behaviours[n].varies or behaviours[n].repairable or n in self.initiators
        ]

    def _can_occur_without_initiator(self) -> bool:
        p = np.full((len(self.evaluation.behaviours), 1), 0.5)
        p[self.initiators] = 0
        for leaf, state in self.evaluation.fixed.items():
            p[leaf] = state
        return bool(self.evaluation.solution(self.gate).probabilities(p, 1 - p)[0].any())

    @cached_property
    def never_cleared(self) -> bool:
        """Whether the gate, once it has occurred, stays: then its expected failures are its rise in probability."""
        return not (self.repairable or self.initiators or self.below.negated.intersection(self.sources))

    def no_frequency(self, *, mean: bool = False) -> str | None:
        """Why the failure frequency cannot be given, if it cannot."""
        leaves, lead = self.evaluation.tree.leaves, f"gate '{self.gate}' has no failure frequency here"
        if negated := sorted(self.below.negated.intersection(self.sources)):
            return (
                f"{lead}: a not, nand, nor or xor gate negates {listed(leaves[leaf].name for leaf in negated)}, whose "
                "repair or passing could then cause it too. Negate only constant events, or measure it by probability."
            )
        for leaf in () if mean and self.never_cleared else self.sources:
            if cause := self.evaluation.behaviours[leaf].lacks_intensity:
                return f"{lead}, because of '{leaves[leaf].name}': {cause}."
        return None

    def frequency(self, times: Array, *, snap_to_tests: bool = False) -> Array:
        """w = Σ w_i·B_i: each event's failure intensity, weighted by its Birnbaum importance."""
        if cause := self.no_frequency():
            raise InputError(cause)
        evaluation, parts = self.evaluation, []
        solution, root = evaluation.solution(self.gate), evaluation.tree.node[self.gate]
        for part in evaluation.batches(times):
            birnbaum = solution.birnbaum(root, *evaluation.states(part, snap_to_tests=snap_to_tests))
            parts.append(
                weighted_sum(evaluation.intensities(part, self.sources, snap_to_tests=snap_to_tests), birnbaum)
            )
        return np.concatenate(parts).reshape(times.shape)

    @cached_property
    def _rise(self) -> Array | None:
        """Q(T) − Q(0), where that is the expected number of failures and keeps its digits."""
        if not self.never_cleared:
            return None
        (start, start_complement), (end, end_complement) = self.at(0 * self.evaluation.mission)[:, 0], self._at_end
        rise = np.where(end < 0.5, end - start, start_complement - end_complement)
        precise = rise >= 1e-5 * np.minimum(end, start_complement)
        return rise if precise.all() or self.no_frequency() else None

    @cached_property
    def expected_failures(self) -> Array:
        if cause := self.no_frequency(mean=True):
            raise InputError(cause)
        if not self.varies:
            return np.asarray(self.frequency(self.evaluation.mission)[0] * self.evaluation.mission[0])
        if self._rise is not None:
            return self._rise
        return np.asarray(self.integrate(lambda times: self.frequency(times)[None]).values[0])

    @cached_property
    def mean_frequency(self) -> Array:
        mission = self.evaluation.mission
        if not self.varies:
            return np.asarray(self.frequency(mission)[0])
        return self._mean(self.expected_failures, None if mission.all() else self.frequency(mission)[0])

    @cached_property
    def mean_hazard(self) -> Array:
        """The mean of w / (1 − Q): the rate of failure while it works, on which the high-demand SIL is judged."""

        def hazard(times: Array) -> Values:
            working = self.at(times)[1]
            return np.divide(self.frequency(times), working, out=np.full(times.shape, 1e100), where=working > 1e-290)

        mission = self.evaluation.mission
        if not self.varies:
            return np.asarray(hazard(mission)[0])
        if self.never_cleared:
            working = self._at_end[1]
            with np.errstate(all="ignore"):
                return self._mean(np.where(working > 0, np.log1p(self.expected_failures / working), np.inf), None)
        return self._mean(self.integrate(lambda times: hazard(times)[None]).values[0], None)

    @cached_property
    def initial_unavailability(self) -> Array:
        """The probability that it is present through constants alone, which no frequency counts."""
        p, q = self.evaluation.initial_state()
        return np.asarray(self.evaluation.solution(self.gate).probabilities(p, q)[0][0])

    def frequency_notices(self) -> list[Notice]:
        """What must go with any frequency of this gate."""
        notices = []
        if self.initial_unavailability.any():
            message = (
                f"gate '{self.gate}' can occur through constant probabilities alone (probability "
                f"{self.initial_unavailability.max():.3g}). Constants have no intensity, so its frequency leaves that "
                "part out."
            )
            notices.append(Notice("constants_have_no_frequency", message).about(self.gate))
        if together := self._initiators_together():
            message = (
                f"the initiators {listed(together)} are in one cut set of '{self.gate}'. Instant events never "
                "coincide, so that set counts as 0. Give all but one of them a duration, as a rate with a repair."
            )
            notices.append(Notice("initiators_in_one_cut_set", message))
        return notices

    def _initiators_together(self) -> list[str]:
        if len(self.initiators) < 2:
            return []
        from topevent.engine.mcs.minimal_cut_sets import minimal_cut_sets

        evaluation, tree = self.evaluation, self.evaluation.tree
        solution = evaluation.solution(self.gate, folded=True)
        sets = minimal_cut_sets(tree.structure, tree.node[self.gate], evaluation.fixed, evaluation.budget, solution)
        # With these weights the "likeliest" set is the one with the most initiators.
        weights = np.ones(len(tree.leaves))
        weights[self.initiators] = 2
        found = [leaf for events, _ in sets.likeliest(weights, 1) for leaf in events if leaf in self.initiators]
        return [tree.leaves[leaf].name for leaf in found] if len(found) > 1 else []

    def integrate(self, integrand: Integrand) -> Integral:
        """Over the mission, in panels that end at every test, so that the saw-tooth is followed exactly."""
        evaluation = self.evaluation

        def within_budget(times: Array) -> Array:
            evaluation.budget.check("integrating over the mission")
            return integrand(times)

        end = evaluation.mission
        edges = edges_between(0.0, end, evaluation.breakpoints([self.gate], end), evaluation.columns)
        integral = integrate(within_budget, edges, max(_TOLERANCE, self.accuracy))
        if (integral.errors > _WARN_ABOVE * np.abs(integral.values) + 1e-290).any():
            message = (
                f"the means of gate '{self.gate}' may be off by more than 0.1 %: a density is too steep to follow."
            )
            evaluation.notices.append(Notice("integration_inexact", message))
        return integral

    def _mean(self, area: Array, at_start: Array | None) -> Array:
        """Over a mission of no length, the mean is the value at its start."""
        length = self.evaluation.mission[0]
        mean = np.zeros(len(length)) + (0 if at_start is None else at_start)
        np.divide(area, length, out=mean, where=length > 0)
        return mean


def weighted_sum(intensities: Array, weights: Array) -> Array:
    """Σ over the events. A density may be infinite at time 0, where an event of no weight still adds nothing."""
    return np.asarray(np.multiply(intensities, weights, out=np.zeros(weights.shape), where=weights != 0).sum(axis=0))
