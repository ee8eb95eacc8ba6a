"""Distributions moved onto equally spaced points, where sums of times are products of power series."""

from __future__ import annotations

import numpy as np

from topevent.arrays import Array
from topevent.failure.numerics.integration_mesh import Meshed

_FEWEST_STEPS, _MOST_STEPS = 2**13, 2**18
_STEPS_TO_A_MEDIAN = 200
# Shorter times share the lattice of this span, in hours.
_SHORTEST_SPAN = 2.0**-4


class LatticeCycle:
    """`first_cycle` for the tables of many rows, whose direct sums cost too much at every time of an integration."""

    def __init__(self, first: Meshed, second: Meshed) -> None:
        self._first, self._second = first, second
        self._lattices: dict[float, Array] = {}

    def at(self, t: Array) -> Array:
        last = min(self._first.end + self._second.end, self._first.life.horizon, self._second.life.horizon)
        times = np.minimum(t, 2 * last)
        spans = 2 ** np.ceil(np.log2(np.maximum(times, _SHORTEST_SPAN)))
        values = np.empty((3, *t.shape))
        for span in np.unique(spans).tolist():
            lattice, chosen = self._lattice(span), spans == span
            values[:, chosen] = interpolated(lattice, times[chosen] / span * (lattice.shape[1] - 1))
        return np.maximum(values, 0)

    def _lattice(self, span: float) -> Array:
        if span not in self._lattices:
            shorter = min(self._first.quartiles[1], self._second.quartiles[1])
            steps = int(np.clip(2 ** np.ceil(np.log2(_STEPS_TO_A_MEDIAN * span / shorter)), _FEWEST_STEPS, _MOST_STEPS))
            first, _, _ = on_lattice(self._first, span / steps, steps)
            second, outlasting, _ = on_lattice(self._second, span / steps, steps)
            both = convolve(first, second)
            rows = [convolve(first, outlasting), np.cumsum(both) - both / 2, both * steps / span]
            self._lattices[span] = np.array(rows)
        return self._lattices[span]


def on_lattice(law: Meshed, step: float, steps: int) -> tuple[Array, Array, float]:
    """At each point, a probability and a chance to outlast it; and the variance that this adds, in steps squared.

    Each cell's probability is shared between its two ends so that its mean stays where it is. An intensity is linear
    between the points, so each takes the survival under its own hat.
    """
    mean, late = law.survival_by_cell(step, steps + 1)
    return -np.diff(mean, prepend=1.0), mean - late + np.r_[0, late[:-1]], float(np.sum(mean - 2 * late))


def interpolated(rows: Array, position: Array) -> Array:
    """By the cubic through the four nearest points."""
    at = np.clip(position.astype(np.int64), 1, rows.shape[1] - 3)
    x = position - at
    outer = x * (x - 1) / 6 * ((x + 1) * rows[:, at + 2] - (x - 2) * rows[:, at - 1])
    return np.asarray(outer + (x + 1) * (x - 2) / 2 * ((x - 1) * rows[:, at] - x * rows[:, at + 1]))


def convolve(left: Array, right: Array, length: int | None = None) -> Array:
    from scipy.fft import irfft, next_fast_len, rfft

    size = next_fast_len(len(left) + len(right), real=True)
    product: Array = irfft(rfft(left, size) * rfft(right, size), size)
    return product[: length or len(left)]


def reciprocal(series: Array) -> Array:
    """1 / series, by Newton's iteration, which doubles the number of right terms at each step."""
    inverse = 1 / series[:1]
    while len(inverse) < len(series):
        known = len(inverse)
        length = min(2 * known, len(series))
        residual = convolve(series[:length], inverse)[known:]
        inverse = np.r_[inverse, -convolve(inverse, residual, length - known)]
    return inverse
