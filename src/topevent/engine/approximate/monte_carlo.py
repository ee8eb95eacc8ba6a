"""Monte Carlo estimates for gates that could not be solved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from topevent import progress
from topevent.budget import Budget
from topevent.engine.approximate.truncated_bdd import Implicant, Truncator
from topevent.engine.bdd.diagram_kernels import HIGH, LEVEL, LOW
from topevent.engine.preprocess.modules import Module
from topevent.engine.preprocess.normal_form import TRUE

_Flags = NDArray[np.bool_]

_FIRST_BATCH = 256
_MOST_CELLS = 2**24
_ENOUGH_HITS = 100_000
_MOST_TRIALS = 20_000_000


class Tally(NamedTuple):
    """The probability sought is `certain`, plus `scale` times the share of hits."""

    hits: int
    trials: int
    certain: float
    scale: float

    @property
    def estimate(self) -> float:
        return self.certain + self.scale * self.hits / self.trials

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's, at 95 %."""
        from scipy.special import betaincinv

        misses = self.trials - self.hits
        low = float(betaincinv(self.hits, misses + 1, 0.025)) if self.hits else 0.0
        high = float(betaincinv(self.hits + 1, misses, 0.975)) if misses else 1.0
        return self.certain + self.scale * low, self.certain + self.scale * high


def sample(
    core: Module, refs: Sequence[int], truncator: Truncator, lower: Implicant, upper: Implicant, budget: Budget
) -> list[Tally]:
    """Estimate references that all hold wherever `lower` does, and only where `upper` does.

    States are drawn given `upper`, so a rare gate is hit often; what lies within `lower` is known, and not counted.
    """
    rng = np.random.default_rng(0)
    value = truncator.weigh(upper)[0]
    certain, scale = float(truncator.weigh(lower)[0][lower.ref]), float(value[upper.ref])
    if not scale:
        return [Tally(0, 1, 0.0, 0.0)] * len(refs)
    hits, trials, batch = np.zeros(len(refs), int), 0, _FIRST_BATCH
    with progress.step("estimating by Monte Carlo") as report:
        while not trials or (budget.remaining and hits.min() < _ENOUGH_HITS and trials < _MOST_TRIALS):
            truth: dict[int, _Flags] = {}
            in_upper, in_lower = np.full(batch, upper.ref), np.full(batch, lower.ref)
            for level, node in enumerate(truncator.order):
                probability = np.full(batch, truncator.probability[2 * level])
                tested, low, high = _branches(upper, in_upper, level)
                probability[tested] *= value[high] / value[in_upper[tested]]
                occurs = truth[node] = rng.random(batch) < probability
                occurs[tested] |= value[low] == 0
                in_upper[tested] = np.where(occurs[tested], high, low)
                tested, low, high = _branches(lower, in_lower, level)
                in_lower[tested] = np.where(occurs[tested], high, low)
            for node, gate in core.gates.items():
                inputs = np.array([_truth(truth, ref) for ref in gate.inputs])
                truth[node] = inputs.sum(axis=0, dtype=np.int32) >= gate.k
            outside = in_lower != TRUE
            hits += [np.count_nonzero(_truth(truth, ref) & outside) for ref in refs]
            trials += batch
            batch = max(_FIRST_BATCH, min(2 * batch, _MOST_CELLS // len(truth)))
            report(trials)
    return [Tally(count, trials, certain, scale) for count in hits.tolist()]


def _truth(truth: Mapping[int, _Flags], ref: int) -> _Flags:
    return ~truth[ref >> 1] if ref & 1 else truth[ref >> 1]


def _branches(implicant: Implicant, at: NDArray[np.intp], level: int) -> tuple[NDArray[np.intp], ...]:
    """Which trials stand at a test of this level, and where they go if it is false and if it is true."""
    tested = np.flatnonzero(implicant.nodes[:, LEVEL][at >> 1] == level) if implicant.ref > TRUE else at[:0]
    nodes, negated = implicant.nodes[at[tested] >> 1], at[tested] & 1
    return tested, nodes[:, LOW] ^ negated, nodes[:, HIGH] ^ negated
