"""Newton's method for a log-likelihood of one or two parameters.

Derivatives are central differences along axes that each step rescales to the curvature found, so that one step
length suits data of any size, unit and correlation. scipy's optimisers give no such curvature, and the bounds need it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from topevent.arrays import Array

_DIFFERENCE = 5e-4
_MOST_STEPS = 300
_CONVERGED = 1e-7
_ROUNDING_LEVEL = 1e-4  # a step this short that gains nothing is lost in rounding


class Peak(NamedTuple):
    """A maximum. The columns of `axes` are one standard error long: axes @ axes.T is the covariance."""

    point: Array
    value: float
    axes: Array


def maximise(function: Callable[[Array], float], start: Array, size: float) -> Peak | None:
    """The maximum, or None if none is found. `size` is about the number of terms that the function adds up."""
    point, value, axes = start, function(start), np.eye(len(start))
    for _ in range(_MOST_STEPS if math.isfinite(value) else 0):
        unit = max(1, size, abs(value) / 10)
        slope, curvature = _derivatives(function, point, value, axes)
        if not np.isfinite(curvature).all():
            axes = axes / 10
            continue
        bends, directions = np.linalg.eigh(-curvature / unit)
        rescale = directions / np.sqrt(np.clip(abs(bends), 1e-2, None))
        axes, step = axes @ rescale, rescale.T @ slope / unit
        length = float(np.linalg.norm(step))
        moved = _climb(function, point, value, axes @ step / max(1, length / 3)) if length > _CONVERGED else None
        if moved:
            point, value = moved
        elif np.allclose(bends, 1, atol=0.05) and length < _ROUNDING_LEVEL:
            point = point + axes @ _fine_slope(function, point, axes) / unit
            return Peak(point, function(point), axes / math.sqrt(unit))
        if abs(axes).max() > 1e8:
            break
    return None


def _climb(function: Callable[[Array], float], point: Array, value: float, step: Array) -> tuple[Array, float] | None:
    for halvings in range(20):
        trial = point + step / 2**halvings
        if (higher := function(trial)) > value:
            return trial, higher
    return None


def _fine_slope(function: Callable[[Array], float], point: Array, axes: Array) -> Array:
    """The slope to fourth order, for the last step: a central difference alone leaves the eighth digit wrong."""

    def difference(direction: Array, width: float) -> float:
        return (function(point + width * direction) - function(point - width * direction)) / (2 * width)

    return np.array(
        [(4 * difference(axis, 2 * _DIFFERENCE) - difference(axis, 4 * _DIFFERENCE)) / 3 for axis in axes.T]
    )


def _derivatives(function: Callable[[Array], float], point: Array, value: float, axes: Array) -> tuple[Array, Array]:
    def along(direction: Array) -> tuple[float, float]:
        ahead, behind = (function(point + sign * _DIFFERENCE * direction) - value for sign in (1, -1))
        return (ahead - behind) / (2 * _DIFFERENCE), (ahead + behind) / _DIFFERENCE**2

    slopes, bends = zip(*map(along, axes.T), strict=True)
    curvature = np.diag(bends)
    if len(point) == 2:
        curvature[0, 1] = curvature[1, 0] = (along(axes.sum(axis=1))[1] - sum(bends)) / 2
    return np.array(slopes), curvature
