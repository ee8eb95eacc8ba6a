"""The Weibull distribution."""

from dataclasses import dataclass

import numpy as np

from topevent.arrays import Values
from topevent.failure.base import Lifetime, TermFormatter, hazard_gain
from topevent.quantities.fields.field_types import Positive, Time, TimeScale
from topevent.units import TIME

# With a shape below 1 the density is infinite at the location, and floats there are too coarse to integrate it.
# Over this share of the location after it, the density is given as its mean.
_ONSET = 1e-8


@dataclass(frozen=True, kw_only=True)
class Weibull(Lifetime):
    """F = 1 − exp(−((t − location) / scale)^shape): early failures for a shape below 1, wear-out above."""

    key = "weibull"

    shape: Positive
    scale: TimeScale
    location: Time = None

    @property
    def start(self) -> Values:
        return 0.0 if self.location is None else self.location

    def cumulative_hazard(self, t: Values) -> Values:
        return self._cumulative_since(t - self.start)

    def hazard(self, t: Values) -> Values:
        since = t - self.start
        hazard = self._hazard_since(since)
        if self.location is None:
            return hazard
        onset = _ONSET * self.location
        mean_density = -np.expm1(-self._cumulative_since(onset)) / onset
        steep = (self.shape < 1) & (since > 0) & (since < onset)
        return np.where(steep, mean_density * np.exp(self._cumulative_since(since)), hazard)

    def hazard_over(self, age: Values, span: Values) -> Values:
        return hazard_gain(self._cumulative_since, self._hazard_since, age - self.start, span)

    def _cumulative_since(self, since: Values) -> Values:
        return (np.maximum(since, 0) / self.scale) ** self.shape

    def _hazard_since(self, since: Values) -> Values:
        scaled = np.maximum(since, 0) / self.scale
        return np.where(since >= 0, self.shape / self.scale * scaled ** (self.shape - 1), 0.0)

    def breakpoints(self, end: Values) -> list[Values]:
        bends = [self.start + self.scale * level ** (1 / self.shape) for level in (0.0, 1.0, 30.0)]
        return bends if self.location is None else [*bends, self.location * (1 + _ONSET * (self.shape < 1))]

    def formula(self, term: TermFormatter, t: str) -> str:
        age = t if self.location is None else f"({t} − {term('location', self.location, TIME)})"
        return f"1 − exp(−({age} / {term('scale', self.scale, TIME)})^{term('shape', self.shape)})"
