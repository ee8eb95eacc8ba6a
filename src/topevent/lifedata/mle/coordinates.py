"""The coordinates in which a fit is searched for, and in which its uncertainty is integrated."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from topevent.arrays import Array, Values
from topevent.lifedata.data import LifeData
from topevent.lifedata.distributions import Distribution, Exponential, Gamma, Lognormal, Normal, Weibull


class KnownShape(NamedTuple):
    """One coordinate, which lengthens the lives. At 0, ln scale is `start`, or for the gamma ln mean."""

    name: str
    shape: float
    start: float

    @classmethod
    def near(cls, data: LifeData, name: str, shape: float) -> KnownShape:
        return cls(name, shape, _log_scale(data, shape))

    def __call__(self, point: Values) -> Distribution:
        if self.name == "exponential":
            return Exponential(_exp(self.start + point[0]))
        if self.name == "weibull":
            return Weibull(self.shape, _exp(self.start + point[0] / self.shape))
        return Gamma(self.shape, _exp(self.start + point[0]) / self.shape)


class FreeShape(NamedTuple):
    """Coordinates (a, b) with spread = width · e^b and location = centre + (start + a) · spread.

    Both are of ln t, or for the normal distribution of t. Few failures fix F near their own times, that is `a`, well
    and the spread badly; so the two hardly interact.
    """

    name: str
    centre: float
    width: float
    start: float

    @classmethod
    def near(cls, data: LifeData, name: str) -> FreeShape:
        times, rows = _typical_times(data)
        values, failures = times if name == "normal" else np.log(times), np.where(data.suspended, 0, data.count)[rows]
        centre = float(np.average(values, weights=failures))
        spread = math.sqrt(np.average((values - centre) ** 2, weights=failures))
        width = max(spread, float(np.ptp(values)) / 5) or (centre if name == "normal" else 1.0)
        if name == "weibull":
            return cls(name, centre, width, (_log_scale(data, 1 / width) - centre) / width)
        return cls(name, centre, width, -float(special.ndtri(data.failures / data.population / 2)))

    def spread(self, b: Values) -> Values:
        return self.width * _exp(b)

    def __call__(self, point: Values) -> Distribution:
        with np.errstate(all="ignore"):
            spread = self.spread(point[1])
            location = self.centre + (self.start + point[0]) * spread
            if self.name == "weibull":
                return Weibull(1 / spread, _exp(location))
            if self.name == "gamma":  # ln t has about this spread at large shapes and at small ones
                shape = 1 / spread**2 + 1 / spread
                return Gamma(shape, _exp(location) / shape)
            return Lognormal(_exp(location), spread) if self.name == "lognormal" else Normal(location, spread)


Coordinates = KnownShape | FreeShape


def weibull_time_watched(times: Array, entry: Array, units: Array, shape: float) -> float:
    """ln Σ (t^shape − entry^shape), whose terms may be too large for floats."""
    watched = (units > 0) & (times > entry)
    if not watched.any():
        return -math.inf
    times, entry, units = times[watched], entry[watched], units[watched]
    with np.errstate(divide="ignore"):
        share_after_entry = -np.expm1(shape * np.log(entry / times))
    longest = times.max()
    return shape * math.log(longest) + math.log((units * share_after_entry * (times / longest) ** shape).sum())


def _typical_times(data: LifeData) -> tuple[Array, Values]:
    """A time for each row that has one, good enough to start from, and which rows those are."""
    times = np.where(data.suspended, data.lower, np.where(data.lower > 0, (data.lower + data.upper) / 2, data.upper))
    rows = (data.count > 0) & (times > 0)
    return times[rows], rows


def _log_scale(data: LifeData, shape: float) -> float:
    """ln of the Weibull scale that exact times give: scale^shape = Σ (t^shape − entry^shape) / r."""
    times, rows = _typical_times(data)
    return (weibull_time_watched(times, data.entry[rows], data.count[rows], shape) - math.log(data.failures)) / shape


def _exp(power: Values) -> Values:
    """Never 0 or infinite, and a numpy float, so that a wild trial step gives a low likelihood and not an exception."""
    return np.exp(np.minimum(np.maximum(power, -700), 700))
