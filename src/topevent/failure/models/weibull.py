"""The Weibull distribution."""

from dataclasses import dataclass

import numpy as np

from topevent.arrays import Values
from topevent.failure.base import Lifetime, TermFormatter, hazard_gain
from topevent.lifedata import distributions
from topevent.quantities.fields.field_types import Positive, Time, TimeScale
from topevent.units import TIME

# With a shape below 1 the density is infinite at the location, and floats there are too coarse to integrate it.
# Over this share of the location after it, the density is given as its mean.
_ONSET = 1e-8


@dataclass(frozen=True, kw_only=True)
class Weibull(Lifetime):
    """F = 1 − exp(−((t − location) / scale)^shape): early failures for a shape below 1, wear-out above.

    Parameters
    ----------
    shape : float, str or dict
        β, above 0. A shape of 1 gives a constant rate.
    scale : str, float or dict
        η, the time after `location` by which 63.2 % have failed, such as ``"5000 h"``.
    location : str, float or dict, optional
        γ, a time before which nothing fails. It is 0 by default.

    Notes
    -----
    The hazard is (β / η)·((t − γ) / η)^(β − 1), and the mean life is γ + η·Γ(1 + 1/β).

    Examples
    --------
    >>> import topevent as te
    >>> bearing = te.Weibull(shape=2, scale="5000 h")
    >>> model = te.Model(mission_time="1000 h", gates={"top": {"or": ["bearing"]}}, events={"bearing": bearing})
    >>> round(te.quantify(model).probability, 4)
    0.0392
    """

    key = "weibull"

    shape: Positive
    scale: TimeScale
    location: Time = None

    @property
    def start(self) -> Values:
        return 0.0 if self.location is None else self.location

    @property
    def law(self) -> distributions.Weibull:
        """The distribution of the time after `location`."""
        return distributions.Weibull(self.shape, self.scale)

    def cumulative_hazard(self, t: Values) -> Values:
        return self.law.cumulative_hazard(t - self.start)

    def hazard(self, t: Values) -> Values:
        law, since = self.law, t - self.start
        if self.location is None:
            return law.hazard(since)
        onset = _ONSET * self.location
        mean_density = -np.expm1(-law.cumulative_hazard(onset)) / onset
        steep = (self.shape < 1) & (since > 0) & (since < onset)
        return np.where(steep, mean_density * np.exp(law.cumulative_hazard(since)), law.hazard(since))

    def hazard_over(self, age: Values, span: Values) -> Values:
        return hazard_gain(self.law.cumulative_hazard, self.law.hazard, age - self.start, span)

    def breakpoints(self, end: Values) -> list[Values]:
        bends = [self.start + since for since in self.law.breakpoints()]
        return bends if self.location is None else [*bends, self.location * (1 + _ONSET * (self.shape < 1))]

    def formula(self, term: TermFormatter, t: str) -> str:
        age = t if self.location is None else f"({t} − {term('location', self.location, TIME)})"
        return f"1 − exp(−({age} / {term('scale', self.scale, TIME)})^{term('shape', self.shape)})"
