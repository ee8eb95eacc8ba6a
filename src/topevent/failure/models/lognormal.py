"""The lognormal distribution, for fatigue and for times to repair."""

from dataclasses import dataclass

import numpy as np

from topevent.arrays import Values
from topevent.failure.base import Lifetime, TermFormatter
from topevent.failure.models.normal import standard_cumulative_hazard, standard_hazard
from topevent.quantities.fields.field_types import Positive, TimeScale
from topevent.units import TIME


@dataclass(frozen=True, kw_only=True)
class Lognormal(Lifetime):
    """F = Φ(ln(t / median) / sigma)."""

    key = "lognormal"

    median: TimeScale
    sigma: Positive

    def cumulative_hazard(self, t: Values) -> Values:
        return standard_cumulative_hazard(np.log(t / self.median) / self.sigma)

    def hazard(self, t: Values) -> Values:
        return np.where(t > 0, standard_hazard(np.log(t / self.median) / self.sigma) / (self.sigma * t), 0.0)

    def breakpoints(self, end: Values) -> list[Values]:
        return [self.median * np.exp(z * self.sigma) for z in (-7, 0, 7)]

    def formula(self, term: TermFormatter, t: str) -> str:
        return f"Φ(ln({t} / {term('median', self.median, TIME)}) / {term('sigma', self.sigma)})"
