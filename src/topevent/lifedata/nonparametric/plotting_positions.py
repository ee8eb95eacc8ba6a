"""Where the data stand on a probability plot."""

from __future__ import annotations

import numpy as np

from topevent.arrays import Array
from topevent.lifedata.data import LifeData
from topevent.lifedata.nonparametric.kaplan_meier import first_overlap, survival_curve

_TURNBULL_WORK = 20_000_000  # rows × rounds; the points are only drawn


def plotting_positions(data: LifeData) -> tuple[Array, Array]:
    """Times and estimates of F strictly between 0 and 1, which assume no distribution.

    An exact failure stands at the middle of its step in the Kaplan-Meier estimate, and an inspection at its top.
    """
    if first_overlap(data):
        times, failed = _turnbull(data)
    else:
        curve = survival_curve(data)
        rising = np.diff(curve.unreliability) > 0
        times, before, after = (
            curve.times[1:][rising],
            curve.unreliability[:-1][rising],
            curve.unreliability[1:][rising],
        )
        failed = np.where(np.isin(times, data.lower[data.exact]), (before + after) / 2, after)
    shown = (failed > 0) & (failed < 1 - 1e-9) & np.isfinite(times)
    return times[shown], failed[shown]


def _turnbull(data: LifeData) -> tuple[Array, Array]:
    """Turnbull's estimate: share each row's units among the stretches that it covers, until the shares settle."""
    counted = data.count > 0
    lower = np.where(data.exact, np.nextafter(data.lower, 0), data.lower)[counted]
    upper, weight = data.upper[counted], data.count[counted] / data.population
    ends = np.unique(np.r_[lower, upper])
    # Only a stretch from one row's start to the very next end of a row can hold any probability.
    times = ends[1:][np.isin(ends[:-1], lower) & np.isin(ends[1:], upper)]
    first, last = np.searchsorted(times, lower, side="right"), np.searchsorted(times, upper, side="right")
    share = np.full(len(times), 1 / len(times))
    for _ in range(min(5000, max(50, _TURNBULL_WORK // len(lower)))):
        failed = np.r_[0, np.cumsum(share)]
        pull = weight / np.maximum(failed[last] - failed[first], 1e-15)
        share *= np.cumsum(np.bincount(first, pull, len(failed)) - np.bincount(last, pull, len(failed)))[:-1].clip(0)
    return times, np.where(share > 0.01 / data.population, np.cumsum(share), 0)
