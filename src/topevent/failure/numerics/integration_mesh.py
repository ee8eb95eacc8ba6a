"""Integrals over the distributions of one column, on meshes that follow where their probability lies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from topevent.arrays import Array, Values
from topevent.failure.base import Lifetime

_LONGEST = 1e30
# Cumulative hazards at which a mesh has a point: dense in the bulk, geometric far into the lower tail.
_LEVELS = np.unique(np.r_[np.geomspace(1e-14, 0.05, 90), np.linspace(0.05, 4, 130), np.linspace(4, 40, 60)])
# The cumulative hazard past which no survivor counts.
_NONE_LEFT = 60.0
_GAUSS = np.array([0.5 - np.sqrt(1 / 12), 0.5 + np.sqrt(1 / 12)])
# Shares of a span that close in on both of its ends, where a density may be singular or steep.
_TOWARD_END = np.geomspace(1e-10, 0.02, 70)
_SPREAD = np.r_[0, _TOWARD_END, np.linspace(0.02, 0.98, 97)[1:-1], 1 - _TOWARD_END[::-1], 1]
_CELLS_AT_ONCE = 15_000


def time_at(life: Lifetime, cumulative_hazard: Values) -> Array:
    """The first time at which H reaches each level; infinite if it never does, or not within the data."""
    level = np.atleast_1d(cumulative_hazard)
    last = min(life.horizon, _LONGEST)
    low, high = np.full(level.shape, 1e-30), np.full(level.shape, last)
    for _ in range(62):
        middle = np.sqrt(low * high)
        reached = life.cumulative_hazard(middle) >= level
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return np.where(life.cumulative_hazard(np.array([last])) >= level, high, np.inf)


class Meshed:
    """A distribution of one column, with points between which it is smooth and nearly linear."""

    def __init__(self, life: Lifetime) -> None:
        self.life = life
        self.bends = np.concatenate([np.zeros(1), *map(np.ravel, life.breakpoints(_LONGEST))])
        points = np.unique(np.r_[time_at(life, _LEVELS), self.bends])
        points = points[(points >= 0) & (points < np.inf)]
        # At a step or an infinite density many levels crowd within rounding; the first and the last are enough.
        apart = np.diff(points, prepend=-np.inf, append=np.inf) > 1e-10 * np.r_[points, 0]
        self.points = points[apart[:-1] | apart[1:]]
        *quartiles, self.end = time_at(life, np.r_[-np.log([0.75, 0.5, 0.25]), _NONE_LEFT])
        self.quartiles = np.array(quartiles)

    @property
    def rough(self) -> bool:
        """Whether it has as many bends as a table of raw times."""
        return len(self.bends) > 40

    def sharp_bends(self, span: float) -> Array:
        """The bends at which the probability is packed much closer than over the `span` about them."""
        bends = self.bends[(self.bends >= 0) & (self.bends < min(self.life.horizon, _LONGEST))]
        times = np.clip(bends + span * np.array([[-1 / 2], [-1 / 64], [1 / 64], [1 / 2]]), 0, self.life.horizon)
        failed = self.life.state(times).failed
        return np.asarray(bends[failed[2] - failed[1] > (failed[3] - failed[0]) / 16 + 1e-12])

    def survival_by_cell(self, step: float, cells: int) -> tuple[Array, Array]:
        """In each cell of a lattice from 0: the mean of R, and the mean of R times the share of the cell behind it."""
        used = int(min(cells, self.end / step + 1))
        grid = step * np.arange(used + 1)
        edges = np.union1d(grid, self.points[self.points < grid[-1]])
        widths = np.diff(edges)
        inside = edges[:-1] + widths * _GAUSS[:, None]
        pieces = widths / (2 * step) * self.life.state(np.minimum(inside, self.life.horizon)).working
        behind = (inside - grid[np.searchsorted(grid, edges[:-1], side="right") - 1]) / step
        starts = np.searchsorted(edges, grid[:-1])
        sums = np.zeros((2, cells))
        sums[:, :used] = np.add.reduceat([pieces.sum(axis=0), (pieces * behind).sum(axis=0)], starts, axis=1)
        return sums[0], sums[1]


class FirstCycle(NamedTuple):
    """Of one life X and one repair Y: P(X ≤ t < X + Y), P(X + Y ≤ t), and the density of X + Y."""

    under_repair: Array
    completed: Array
    density: Array


def first_cycle(life: Meshed, repair: Meshed, t: Array) -> FirstCycle:
    """Stieltjes sums over both meshes at once, so that hours of repair are resolved within decades of life.

    A sum over the cells and one over their halves are extrapolated, which leaves an error of the fourth order.
    """
    rows = max(1, _CELLS_AT_ONCE // (len(life.points) + len(repair.points) + len(_SPREAD)))
    sums = [np.zeros((3, 0))]
    for start in range(0, len(t), rows):
        end = t[start : start + rows, None]
        # A step gets a cell of its own, whichever way its time rounds.
        sides = (-1e-9, 1e-9) if life.life.lacks_intensity else (0,)
        # A cell that vanished in the rounding of `end` would take its probability with it.
        resolved = np.where(repair.points > 1e-12 * end, repair.points, 0)
        marks = [*(end * (1 + side) - life.points for side in sides), resolved, end * _SPREAD]
        edges = np.sort(np.clip(np.hstack(marks), 0, end), axis=1)
        halved = np.empty((len(end), 2 * edges.shape[1] - 1))
        halved[:, 0::2], halved[:, 1::2] = edges, (edges[:, :-1] + edges[:, 1:]) / 2
        sums.append(_sums(life.life, repair.life, end, halved))
    return FirstCycle(*np.maximum(np.hstack(sums), 0))


def _sums(life: Lifetime, repair: Lifetime, end: Array, since_failure: Array) -> Array:
    cumulative, mended = life.cumulative_hazard(end - since_failure), repair.state(since_failure)
    # The chance of a failure in each half cell, R(earlier) − R(later), formed without that subtraction.
    failing = np.nan_to_num(np.exp(-cumulative[:, 1:]) * -np.expm1(cumulative[:, 1:] - cumulative[:, :-1]))
    whole, widths = failing[:, 0::2] + failing[:, 1::2], np.diff(since_failure)
    at_start = -np.expm1(-cumulative[:, -1])

    def weighted(values: Array) -> Values:
        if repair.lacks_intensity:  # a step function: constant inside each cell, and not to be averaged over its edges
            return np.sum(whole * values[:, 1::2], axis=1) + at_start * values[:, -1]
        fine = np.sum(failing * (values[:, :-1] + values[:, 1:]), axis=1) / 2
        coarse = np.sum(whole * (values[:, :-2:2] + values[:, 2::2]), axis=1) / 2
        return fine + (fine - coarse) / 3 + at_start * values[:, -1]

    mending = np.where(mended.failed[:, 1:] < 0.5, np.diff(mended.failed), -np.diff(mended.working))
    fine = np.sum(np.where(widths > 0, failing * mending / widths, 0), axis=1)
    spans = widths[:, 0::2] + widths[:, 1::2]
    coarse = np.sum(np.where(spans > 0, whole * (mending[:, 0::2] + mending[:, 1::2]) / spans, 0), axis=1)
    density = fine + (fine - coarse) / 3 + np.where(at_start > 0, at_start * repair.intensity(end[:, 0]), 0)
    return np.array([weighted(mended.working), weighted(mended.failed), density])
