"""The phases of the bathtub curve, found only where the failure rate changes by more than chance allows.

1. Try each time as a step between two constant rates, and keep the likeliest.
2. If its likelihood ratio is significant, after dividing the level by the number of times tried, cut there: the side
   with the higher rate is `early` if it comes first, and `wear_out` if it comes last.
3. Repeat on the other side. What is left without a significant step is `random`.
4. If the rate only falls or only rises, and one Weibull distribution fits all the data, there is no random phase.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special

from topevent.arrays import Array
from topevent.errors import InputError
from topevent.lifedata.data import LifeData
from topevent.lifedata.mle.fitting import estimate
from topevent.lifedata.nonparametric.kaplan_meier import estimate_times

SIGNIFICANCE = 0.01

_MOST_CELLS = 50
_FAILURES_A_CELL = 3


class Phase(NamedTuple):
    """`rate` is the constant failure rate that best fits the phase, per unit of the data."""

    kind: str
    from_: float
    to: float
    failures: int
    rate: float


class _Cells(NamedTuple):
    """Stretches of time: the failures in each, the time that units are known to have worked in it, and the mean width
    of the intervals that hold those failures (0 for exact times)."""

    failures: Array
    exposure: Array
    width: Array


def phases(data: LifeData) -> tuple[Phase, ...]:
    if not data.failures:
        return ()
    edges = _edges(data)
    cells, count = _cells(data, edges), len(edges) - 1
    first, last = 0, count
    while last - first > 1:
        cuts = np.arange(first + 1, last)
        before, rate_before = _constant_rates(cells, np.full_like(cuts, first), cuts)
        after, rate_after = _constant_rates(cells, cuts, np.full_like(cuts, last))
        best = int(np.argmax(before + after))
        gain = before[best] + after[best] - _constant_rates(cells, np.array([first]), np.array([last]))[0][0]
        if special.chdtrc(1, 2 * max(gain, 0)) * len(cuts) > SIGNIFICANCE:
            break
        first, last = (first, int(cuts[best])) if rate_after[best] > rate_before[best] else (int(cuts[best]), last)
    if (first > 0) != (last < count) and _is_one_weibull(data, cells):
        first = last = count if first else 0
    ends = np.array([0, first, last, count])
    rates = _constant_rates(cells, ends[:-1], ends[1:])[1]
    return tuple(
        Phase(kind, float(edges[start]), float(edges[end]), int(cells.failures[start:end].sum()), float(rate))
        for kind, start, end, rate in zip(("early", "random", "wear_out"), ends[:-1], ends[1:], rates, strict=True)
        if start < end
    )


def _edges(data: LifeData) -> Array:
    """The rows of a short table; otherwise times that share the failures out evenly."""
    last = float(data.ends[data.count > 0].max())
    times = estimate_times(data)
    if not data.grouped or len(times) > _MOST_CELLS:
        failed = np.flatnonzero(~data.suspended & (data.count > 0))
        failed = failed[np.argsort(data.upper[failed])]
        count = min(_MOST_CELLS, max(1, data.failures // _FAILURES_A_CELL))
        shares = np.arange(1, count) * data.failures / count
        times = data.upper[failed][np.searchsorted(np.cumsum(data.count[failed]), shares)]
    return np.unique(np.r_[data.first_time, times[times < last], last])


def _cells(data: LifeData, edges: Array) -> _Cells:
    failed = ~data.suspended & (data.count > 0)
    cell, count = np.searchsorted(edges, data.upper[failed]) - 1, data.count[failed]
    failures = np.bincount(cell, count, len(edges) - 1).astype(float)
    widths = np.bincount(cell, count * (data.upper[failed] - data.lower[failed]), len(edges) - 1)
    exposure = [(data.count * (data.lower.clip(*cell) - data.entry.clip(*cell))).sum() for cell in pairwise(edges)]
    return _Cells(failures, np.array(exposure), widths / np.maximum(failures, 1))


def _constant_rates(cells: _Cells, starts: np.ndarray, ends: np.ndarray) -> tuple[Array, Array]:
    """The highest log-likelihood of one rate λ over each run of cells, and that rate.

    ln L = Σ failures · ln(1 − exp(−λ · width)) − λ · exposure, with ln λ in place of the logarithm for exact times.
    """
    index = np.arange(len(cells.failures))
    inside = (starts[:, None] <= index) & (index < ends[:, None])
    failures, exposure = inside * cells.failures, inside @ cells.exposure
    low, high = np.full(len(starts), -120.0), np.full(len(starts), 120.0)
    for _ in range(60):  # bisection on ln λ: the slope falls all the way
        middle = (low + high) / 2
        rising = (failures / special.exprel(np.exp(middle)[:, None] * cells.width)).sum(1) >= np.exp(middle) * exposure
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    rate = np.exp(low)
    chance = np.where(cells.width > 0, -np.expm1(-rate[:, None] * cells.width), rate[:, None])
    log_likelihood = (failures * np.log(chance)).sum(1) - rate * exposure
    return log_likelihood, np.where(failures.any(1), np.where(exposure > 0, rate, np.inf), 0)


def _is_one_weibull(data: LifeData, cells: _Cells) -> bool:
    """Whether a rate of its own in every cell fits no better than chance allows."""
    index = np.arange(len(cells.failures))
    try:
        gain = _constant_rates(cells, index, index + 1)[0].sum() - estimate(data, "weibull").log_likelihood
    except InputError:
        return False
    return len(index) <= 2 or bool(special.chdtrc(len(index) - 2, 2 * max(gain, 0)) > SIGNIFICANCE)
