"""A life and a repair, one after the other in either order, for more times than could each have a convolution."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import chebyshev

from topevent.arrays import Array
from topevent.failure.numerics.discretisation import LatticeCycle
from topevent.failure.numerics.integration_mesh import Meshed, first_cycle

_NODES = chebyshev.chebpts1(10)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_TO_POWERS = np.linalg.solve(np.vander(_NODES, increasing=True), chebyshev.chebvander(_NODES, len(_NODES) - 1))
# For each row: the error allowed as a share of the value, and as a share of the row's largest value.
_RELATIVE, _FLOOR = np.array([[1e-5], [1e-6], [1e-4]]), np.array([[1e-10], [1e-12], [1e-8]])
_MOST_PANELS = 1_500


class Cycle:
    """Rows: the chance that the first time is over and the second not, that both are, and the density of their sum."""

    def __init__(self, first: Meshed, second: Meshed) -> None:
        self._first, self._second = first, second
        self._table: _Panels | LatticeCycle | None = None
        self._end = 0.0

    def reach(self, end: float) -> _Panels | LatticeCycle:
        """A table that goes at least to `end`."""
        if self._first.rough or self._second.rough:
            self._table = self._table or LatticeCycle(self._first, self._second)
        elif self._table is None or end > self._end * (1 + 1e-9):
            self._table, self._end = _Panels(self._first, self._second, end), end
        return self._table

    def at(self, t: Array) -> Array:
        return self.reach(float(t.max())).at(t)


class _Panels:
    """The convolutions at the nodes of panels from 0 to `end`, which are halved until a polynomial follows them."""

    def __init__(self, first: Meshed, second: Meshed, end: float) -> None:
        marks = [np.r_[law.bends, law.quartiles[1], min(law.end, end)] for law in (first, second)]
        edges = np.unique(np.clip(np.r_[np.add.outer(*marks).ravel(), end], 0, end))
        starts, ends, largest = edges[:-1], edges[1:], np.zeros((3, 1))
        kept: list[tuple[Array, Array, Array]] = []
        count = 0
        while len(starts):
            times = starts[:, None] + np.outer(ends - starts, (1 + _NODES) / 2)
            values = np.reshape(first_cycle(first, second, times.ravel()), (3, *times.shape))
            if second.life.lacks_intensity:
                values[2] = 0
            coefficients, count = values @ _TO_COEFFICIENTS.T, count + len(starts)
            largest = np.maximum(largest, values.min(axis=2).max(axis=1, keepdims=True))
            error = np.abs(coefficients[:, :, -2:]).max(axis=2)
            split = (error > _RELATIVE * values.min(axis=2) + _FLOOR * largest + 1e-300).any(axis=0)
            # A panel in which next to nothing happens is not worth following, however singular it is.
            split &= np.ptp(values[:2], axis=2).max(axis=0) > 1e-7 * values[:2].max(axis=(0, 2))
            split &= (ends - starts > 1e-9 * end) & (count < _MOST_PANELS)
            kept.append((starts[~split], ends[~split], coefficients[:, ~split].T))
            cuts = np.where(starts > ends / 8, (starts + ends) / 2, np.maximum(np.sqrt(starts * ends), ends / 8))[split]
            starts, ends = np.r_[starts[split], cuts], np.r_[cuts, ends[split]]
        starts, ends = (np.concatenate([panels[side] for panels in kept]) for side in (0, 1))
        order = np.argsort(starts)
        self._starts, self._widths = starts[order], (ends - starts)[order]
        series = np.concatenate([panels[2] for panels in kept], axis=1)[:, order]
        self._powers = np.einsum("kn,npr->krp", _TO_POWERS, series, order="C")

    def at(self, t: Array) -> Array:
        panel = np.maximum(np.searchsorted(self._starts, t, side="right") - 1, 0)
        x = np.clip(2 * (t - self._starts[panel]) / self._widths[panel] - 1, -1, 1)
        values = np.zeros((3, *t.shape))
        for coefficients in self._powers[::-1]:
            values *= x
            values += coefficients.take(panel, axis=1)
        return np.maximum(values, 0)
