"""The mean and the spread of a life, from its survival function."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from topevent.arrays import Array, Values
from topevent.failure.base import State
from topevent.failure.numerics.quadrature import edges_between, integrate

_LADDER: Values = 4.0 ** np.arange(-30, 170)[:, None]
_TOLERANCE = 1e-8

Survival = Callable[[Array], State]


def mean_life(state: Survival, breakpoints: Iterable[Values]) -> float:
    """The integral of R over all time; infinite where it may last for ever."""
    edges = _edges(state, breakpoints)
    return np.inf if edges is None else _integral(lambda t: state(t).working, edges)


def standard_deviation(state: Survival, breakpoints: Iterable[Values], mean: float) -> float:
    """From 2∫(mean − t)·F below the mean and 2∫(t − mean)·R above it, which subtracts no squares."""
    edges = _edges(state, [*breakpoints, mean])
    if edges is None:
        return np.inf
    return float(np.sqrt(_integral(lambda t: 2 * np.abs(t - mean) * np.where(t < mean, *state(t)), edges)))


def _edges(state: Survival, breakpoints: Iterable[Values]) -> Array | None:
    """Panels that grow geometrically, up to where t²·R no longer counts."""
    failed, working = state(_LADDER)
    weight = (_LADDER**2 * working).ravel()
    last = np.flatnonzero(weight >= 1e-17 * weight.max())[-1] + 1 if weight.any() else 0
    if last == len(_LADDER):
        return None
    return edges_between(0.0, _LADDER[last, 0], [_LADDER[(failed - failed[0]).ravel() > 1e-12], *breakpoints], 1)


def _integral(function: Callable[[Array], Values], edges: Array) -> float:
    return float(integrate(lambda t: function(t)[None], edges, _TOLERANCE).values[0, 0])
