"""The normal distribution, for wear-out."""

from dataclasses import dataclass

import numpy as np

from topevent.arrays import Values
from topevent.failure.base import Lifetime, TermFormatter, hazard_gain
from topevent.quantities.fields.field_types import Span, Time
from topevent.units import TIME


def standard_cumulative_hazard(z: Values) -> Values:
    """−ln(1 − Φ(z))."""
    from scipy.special import log_ndtr

    return 0.0 - log_ndtr(-z)


def standard_hazard(z: Values) -> Values:
    """φ(z) / (1 − Φ(z))."""
    from scipy.special import erfcx

    return np.sqrt(2 / np.pi) / erfcx(z / np.sqrt(2))


@dataclass(frozen=True, kw_only=True)
class Normal(Lifetime):
    """The normal law, given that life is positive: F = (Φ(z_t) − Φ(z_0)) / (1 − Φ(z_0)), z_t = (t − mean) / sd."""

    key = "normal"

    mean: Time
    sd: Span

    def cumulative_hazard(self, t: Values) -> Values:
        return hazard_gain(standard_cumulative_hazard, standard_hazard, -self.mean / self.sd, t / self.sd)

    def hazard(self, t: Values) -> Values:
        return standard_hazard((t - self.mean) / self.sd) / self.sd

    def breakpoints(self, end: Values) -> list[Values]:
        return [self.mean + z * self.sd for z in (-7, 0, 7)]

    def formula(self, term: TermFormatter, t: str) -> str:
        mean, sd = term("mean", self.mean, TIME), term("sd", self.sd, TIME)
        return f"(Φ(({t} − {mean}) / {sd}) − Φ(−{mean} / {sd})) / Φ({mean} / {sd})"
