"""The likelihood of censored life data, and whether it has a maximum."""

from __future__ import annotations

import math

import numpy as np

from topevent.lifedata.data import LifeData
from topevent.lifedata.mle.distributions import Distribution


class Likelihood:
    """ln L = Σ ln f(t) for exact times + Σ ln R(t) for suspensions + Σ ln(R(lower) − R(upper)) for intervals."""

    def __init__(self, data: LifeData) -> None:
        counted = data.count > 0
        self._exact = data.lower[data.exact], data.count[data.exact]
        # Every unit without an exact time is known to have lived to its lower end; R(0) is 1 under any distribution.
        lived = counted & ~data.exact & (data.lower > 0)
        self._lived = data.lower[lived], data.count[lived]
        within = counted & ~data.exact & ~data.suspended
        self._within = data.lower[within], data.upper[within], data.count[within]
        self.exact_failures = float(self._exact[1].sum())

    def __call__(self, distribution: Distribution) -> float:
        """Minus infinity where the data are impossible, or the parameters beyond what floats can hold."""
        lower, upper, count = self._within
        with np.errstate(all="ignore"):
            at_lower = np.where(lower > 0, distribution.log_survival(lower), 0)
            total = float(
                (self._exact[1] * distribution.log_density(self._exact[0])).sum()
                + (self._lived[1] * distribution.log_survival(self._lived[0])).sum()
                + (count * np.log(-np.expm1(distribution.log_survival(upper) - at_lower))).sum()
            )
        return total if math.isfinite(total) else -math.inf


def why_no_maximum(data: LifeData, *, free_spread: bool, log_time: bool) -> str | None:
    """The reason, with a remedy, why the likelihood rises for ever or has a ridge; None if neither shows."""
    counted = data.count > 0
    lower, upper, count = data.lower[counted], data.upper[counted], data.count[counted]
    if not data.failures:
        return "there are no failures. The exponential distribution alone gives a bound on the rate without any."
    if not lower.any():
        return "every unit had failed when first inspected, so the data do not show how early. Inspect sooner."
    if not free_spread:
        return None
    if lower.max() <= upper.min():
        return (
            f"every failure may have come at the same time ({upper.min():g}), and no unit is known to have outlived "
            "it, so the data show no spread. It takes failures at two different times; otherwise fix a Weibull shape, "
            "or fit the exponential distribution."
        )
    failed = np.isfinite(upper)
    if not lower[failed].any():  # each unit was looked at once: it had failed, or not
        working = ~failed & (lower > 0)
        ages = [np.log(times) if log_time else times for times in (upper[failed], lower[working])]
        if np.average(ages[0], weights=count[failed]) <= np.average(ages[1], weights=count[working]):
            return (
                "the units found failed were no older than those found working, so the data show no growth of "
                "failures with age. Fix a Weibull shape, or fit the exponential distribution."
            )
    return None
