"""Where a function of one number passes through 0. At 0 and below it is safe, and above 0 it is not."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

Excess = Callable[[float], float]

_SCAN_POINTS = 17
# A range from 0 is also scanned by ratios, from this share of its end.
_SMALLEST_SHARE = 1e-6
# A point this share of a step inside each end shows which way the function leaves that end.
_INSIDE = 1e-3


def scan_points(low: float, high: float, *, few: bool) -> list[float]:
    """Even steps, and even ratios where the range is wide. With `few`, only the kind that suits the range."""
    steps = np.linspace(low, high, _SCAN_POINTS).tolist()
    least = low or high * _SMALLEST_SHARE
    ratios = np.geomspace(least, high, _SCAN_POINTS).tolist() if high > 10 * least > 0 else []
    points = sorted({*steps, *ratios})
    if few:
        points = ratios if ratios and low else steps
    if len(points) < 2:
        return points
    return sorted({*points, low + _INSIDE * (points[1] - low), high - _INSIDE * (high - points[-2])})


def with_turning_points(excess: Excess, points: Sequence[float]) -> list[float]:
    """The points, and the top of each hump among safe ones and the bottom of each dip among unsafe ones."""
    from scipy.optimize import minimize_scalar

    found = set(points)
    for before, middle, after in zip(points, points[1:], points[2:], strict=False):
        sign = 1 if excess(middle) > 0 else -1
        distances = [sign * excess(point) for point in (before, middle, after)]
        if distances[1] == min(distances) and max(distances) > distances[1] * (1 + 1e-9):
            nearest = minimize_scalar(
                lambda point, sign=sign: sign * excess(point),
                bounds=(before, after),
                method="bounded",
                options={"xatol": 1e-6 * (after - before)},
            )
            found.add(float(nearest.x))
    return sorted(found)


def crossings(excess: Excess, points: Sequence[float]) -> list[tuple[float, float]]:
    """Each pair of neighbours between which the verdict changes, as the safe point and the unsafe one."""
    changes = [pair for pair in pairwise(points) if (excess(pair[0]) > 0) != (excess(pair[1]) > 0)]
    return [(one, other) if excess(other) > 0 else (other, one) for one, other in changes]


def root(excess: Excess, safe: float, unsafe: float) -> float:
    """Brent's method, and then the least step to the safe side."""
    from scipy.optimize import brentq

    if excess(safe) >= 0:
        return safe
    if excess(unsafe) <= 0:
        return unsafe
    found = float(brentq(excess, safe, unsafe, xtol=1e-300, rtol=1e-13, maxiter=500, disp=False))
    step = max(abs(found), 1e-300) * 1e-13 * np.sign(safe - unsafe)
    while excess(found) > 0:
        found, step = float(np.clip(found + step, min(safe, unsafe), max(safe, unsafe))), 4 * step
    return found
