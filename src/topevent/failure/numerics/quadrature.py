"""Adaptive integration over time, for many columns at once.

The range is cut at the breakpoints, and each panel takes the Clenshaw-Curtis rule of 17 points, checked against
that of 9. These rules include the ends, so a short transient after a test cannot hide between the nodes.
scipy's `quad_vec` evaluates one time per call; here one call carries every time of every column through the tree.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from topevent.arrays import Array, Values
from topevent.failure.maintenance.proof_test import TIME_TOLERANCE

# Times of shape (times, columns) to values of shape (functions, times, columns).
Integrand = Callable[[Array], Array]

_NODES = (1 - np.cos(np.pi * np.arange(17) / 16)) / 2
_NARROWEST = 2e-9
_DEEPEST = 300
_VALUES_AT_ONCE = 2**18
_MOST_PANELS = 2_000_000


def _weights(nodes: Array) -> Array:
    degrees = np.arange(len(nodes))
    moments = [0.0 if degree % 2 else 1 / (1 - degree**2) for degree in degrees]
    return np.linalg.solve(np.cos(np.outer(degrees, np.arccos(2 * nodes - 1))), moments).astype(float)


_FINE = _weights(_NODES)
_ERROR = _FINE.copy()
_ERROR[::2] -= _weights(_NODES[::2])


class Integral(NamedTuple):
    """`values` and `errors` have a row per function; `starts` and `ends`, a row per panel."""

    values: Array
    errors: Array
    starts: Array
    ends: Array

    def rule(self) -> tuple[Array, Array]:
        """The times and weights that gave it, to integrate other functions that change where these do."""
        widths = (self.ends - self.starts)[:, None]
        columns = self.starts.shape[1]
        return inner_times(self.starts, self.ends).reshape(-1, columns), (widths * _FINE[:, None]).reshape(-1, columns)


def edges_between(start: Values, end: Values, breakpoints: Iterable[Values], columns: int) -> Array:
    """The ends of the panels, in order, one to a row."""
    rows = [np.broadcast_to(times, (len(times), columns)) for times in map(np.atleast_2d, (start, end, *breakpoints))]
    edges = np.sort(np.clip(np.concatenate(rows), start, end), axis=0)
    # Two tests at what should be one instant must not leave a sliver in which only one has been done.
    sliver = np.diff(edges, axis=0, prepend=-np.inf) <= 4 * TIME_TOLERANCE * edges
    edges = np.maximum.accumulate(np.where(sliver, -np.inf, edges), axis=0)
    return np.compress(np.r_[True, (np.diff(edges, axis=0) > 0).any(axis=1)], edges, axis=0)


def integrate(integrand: Integrand, edges: Array, tolerance: float) -> Integral:
    """Split panels until each function's estimated error is within `tolerance` of its integral, in every column."""
    starts, ends = (edges[:-1], edges[1:]) if len(edges) > 1 else (edges, edges)
    opening = np.ones(len(starts), bool)
    values, errors = _apply(integrand, starts, ends)
    for _ in range(_DEEPEST):
        allowed = tolerance * np.abs(values).sum(axis=1, keepdims=True) + 1e-300
        unsettled = errors.sum(axis=1, keepdims=True) > allowed
        worst = unsettled & (errors > allowed / len(starts)) & (ends - starts > _NARROWEST * starts + 1e-280)
        split = worst.any(axis=(0, 2))
        if not split.any() or starts.size > _MOST_PANELS:
            break
        # Transients and singular densities sit at the start of a panel that opens at a breakpoint.
        cuts = starts[split] + (ends[split] - starts[split]) * np.where(opening[split], 0.125, 0.5)[:, None]
        new_starts, new_ends = np.concatenate([starts[split], cuts]), np.concatenate([cuts, ends[split]])
        new_values, new_errors = _apply(integrand, new_starts, new_ends)
        starts, ends = np.concatenate([starts[~split], new_starts]), np.concatenate([ends[~split], new_ends])
        values = np.concatenate([values[:, ~split], new_values], axis=1)
        errors = np.concatenate([errors[:, ~split], new_errors], axis=1)
        opening = np.concatenate([opening[~split], opening[split], np.zeros(len(cuts), bool)])
    return Integral(values.sum(axis=1), errors.sum(axis=1), starts, ends)


def inner_times(starts: Array, ends: Array) -> Array:
    """Each panel's nodes. Those at its ends lie just inside, where the state is the panel's own."""
    widths = ends - starts
    times: Array = starts[:, None] + widths[:, None] * _NODES[:, None]
    times[:, 0] += np.minimum(TIME_TOLERANCE * ends, widths / 4)
    times[:, -1] -= np.minimum(TIME_TOLERANCE * ends, widths / 4)
    return times


def _apply(integrand: Integrand, starts: Array, ends: Array) -> tuple[Array, Array]:
    columns = starts.shape[1]
    at_once = max(1, _VALUES_AT_ONCE // (len(_NODES) * columns))
    values, errors = [], []
    for first in range(0, len(starts), at_once):
        low, high = starts[first : first + at_once], ends[first : first + at_once]
        found = integrand(inner_times(low, high).reshape(-1, columns)).reshape(-1, len(low), len(_NODES), columns)
        values.append(np.where(high > low, np.einsum("fpnc,n->fpc", found, _FINE) * (high - low), 0))
        errors.append(np.where(high > low, np.abs(np.einsum("fpnc,n->fpc", found, _ERROR)) * (high - low), 0))
    return np.concatenate(values, axis=1), np.concatenate(errors, axis=1)
