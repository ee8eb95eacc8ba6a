"""Where the data stand on a probability plot."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from topevent.arrays import Array
from topevent.lifedata.data import LifeData
from topevent.lifedata.nonparametric.kaplan_meier import first_overlap, survival_curve
from topevent.lifedata.nonparametric.watched_ranges import watched_ranges

_TURNBULL_WORK = 20_000_000  # rows × rounds; the points are only drawn


def plotting_positions(data: LifeData, fitted: Callable[[float], float]) -> tuple[Array, Array]:
    """Times and estimates of F strictly between 0 and 1, which assume no distribution where units were watched.

    An exact failure stands at the middle of its step in the Kaplan-Meier estimate, and an inspection at its top.
    The points after ages at which no unit was watched start from the `fitted` F there.
    """
    points = []
    for watched in watched_ranges(data):
        times, failed = _turnbull(watched) if first_overlap(watched) else _kaplan_meier(watched)
        before = fitted(watched.first_time) if watched.first_time else 0.0
        shown = (failed > 0) & (failed < 1 - 1e-9) & np.isfinite(times) & (before < 1 - 1e-9)
        points.append(np.array([times, before + (1 - before) * failed])[:, shown])
    times, failed = np.hstack(points)
    return times, failed


def _kaplan_meier(data: LifeData) -> tuple[Array, Array]:
    curve = survival_curve(data)
    rising = np.diff(curve.unreliability) > 0
    times, before, after = curve.times[1:][rising], curve.unreliability[:-1][rising], curve.unreliability[1:][rising]
    return times, np.where(np.isin(times, data.lower[data.exact]), (before + after) / 2, after)


def _turnbull(data: LifeData) -> tuple[Array, Array]:
    """Turnbull's estimate: share each row's units among the stretches that it covers, until the shares settle.

    A unit that entered late also stands for those of its kind that failed before they could be seen.
    """
    counted = data.count > 0
    lower = np.where(data.exact, np.nextafter(data.lower, 0), data.lower)[counted]
    upper, weight = data.upper[counted], data.count[counted] / data.population
    entry = np.minimum(data.entry[counted], lower)
    ends = np.unique(np.r_[lower, upper, entry])
    # Only a stretch from one row's start to the very next end or entry of a row can hold any probability.
    times = ends[1:][np.isin(ends[:-1], lower) & np.isin(ends[1:], np.r_[upper, entry])]
    first, last, entered = (np.searchsorted(times, column, side="right") for column in (lower, upper, entry))
    share, size = np.full(len(times), 1 / len(times)), len(times) + 1
    for _ in range(min(5000, max(50, _TURNBULL_WORK // len(lower)))):
        failed = np.r_[0, np.cumsum(share)]
        pull = weight / np.maximum(failed[last] - failed[first], 1e-15)
        unseen = weight / np.maximum(1 - failed[entered], 1e-15)
        changes = np.bincount(first, pull, size) - np.bincount(last, pull, size) - np.bincount(entered, unseen, size)
        share *= (unseen.sum() + np.cumsum(changes))[:-1].clip(0)
        share /= share.sum()
    return times, np.where(share > 0.01 / data.population, np.cumsum(share), 0)
