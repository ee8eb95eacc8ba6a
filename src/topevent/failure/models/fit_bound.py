"""The upper confidence bound on a fitted distribution, as a distribution of its own."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import expit

from topevent.arrays import Array, Values
from topevent.failure.models.parametric import hazard_since_new
from topevent.lifedata.mle.fitting import Estimate
from topevent.lifedata.mle.posterior import FOR_BOUNDS, posterior


class FitBound:
    """At each time, that quantile of the posterior of F(t), and no less than the estimate. Times are in hours.

    It is tabled as ln H against ln t, joined by cubics that never fall, and continued by straight lines.
    """

    def __init__(self, found: Estimate, confidence: float, hours_per_unit: float) -> None:
        times = _table_times(found)
        bound = posterior(found, FOR_BOUNDS).upper_quantile(
            lambda law: hazard_since_new(law, times[:, None, None]), confidence
        )
        with np.errstate(all="ignore"):
            estimate = np.minimum(hazard_since_new(found.distribution, times), 1e300)
        self._log_times = np.log(times * hours_per_unit)
        self._curve = PchipInterpolator(self._log_times, np.log(np.maximum.accumulate(np.fmax(bound, estimate))))

    def _log_hazard_and_slope(self, t: Values) -> tuple[Values, Values]:
        log_time = np.log(np.maximum(t, 1e-300))
        tabled = np.clip(log_time, self._log_times[0], self._log_times[-1])
        slope = np.maximum(self._curve(tabled, 1), 0)
        return self._curve(tabled) + slope * (log_time - tabled), slope

    def cumulative_hazard(self, t: Values) -> Values:
        return np.where(t > 0, np.exp(self._log_hazard_and_slope(t)[0]), 0.0)

    def hazard(self, t: Values) -> Values:
        log_hazard, slope = self._log_hazard_and_slope(t)
        return slope * np.exp(log_hazard - np.log(np.maximum(t, 1e-300)))


def _table_times(found: Estimate) -> Array:
    """Close together where the estimate changes, and then ever further apart, far to both sides."""
    with np.errstate(all="ignore"):
        near = found.distribution.quantile(expit(np.r_[np.linspace(-30, -9, 22), np.linspace(-8, 20, 85)]))
    last = found.data.last_time
    near = np.unique(near[(near > 1e-30 * last) & (near < 1e30 * last)])
    step = np.log(near[1] / near[0]), np.log(near[-1] / near[-2])
    before, after = (np.cumsum(np.geomspace(min(first, 1), 2, 40)) for first in step)
    return np.asarray(np.r_[near[0] * np.exp(-before[::-1]), near, near[-1] * np.exp(after)])
