"""The Weibull distribution."""

from dataclasses import dataclass

import numpy as np

from topevent.arrays import Values
from topevent.failure.base import Lifetime, Say
from topevent.quantities.kinds import Positive, Time, TimeScale
from topevent.units import TIME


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
        return (np.maximum(t - self.start, 0) / self.scale) ** self.shape

    def hazard(self, t: Values) -> Values:
        scaled = np.maximum(t - self.start, 0) / self.scale
        return np.where(t >= self.start, self.shape / self.scale * scaled ** (self.shape - 1), 0.0)

    def breakpoints(self, end: Values) -> list[Values]:
        return [self.start + self.scale * level ** (1 / self.shape) for level in (0.0, 1.0, 30.0)]

    def formula(self, say: Say, t: str) -> str:
        age = t if self.location is None else f"({t} − {say('location', self.location, TIME)})"
        return f"1 − exp(−({age} / {say('scale', self.scale, TIME)})^{say('shape', self.shape)})"
