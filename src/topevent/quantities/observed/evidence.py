"""So many failures in a time, or in a number of demands, and how likely they are at each rate or probability."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from topevent.arrays import Array, Values
from topevent.errors import InputError
from topevent.quantities.law import Law
from topevent.quantities.uncertainty_distributions import Beta, Distribution, Gamma
from topevent.units import NUMBER, RATE, TIME, with_unit

# Beyond this, rounding would show in the log-likelihood.
_MOST_FAILURES = 1e12


@dataclass(frozen=True)
class Evidence:
    """`exposure` is in hours or in demands.

    The posterior is integrated over a coordinate that has no bounds: ln(rate), or the log-odds of a probability.
    """

    failures: float
    exposure: float

    dimension: ClassVar[int]
    greatest_value: ClassVar[float]

    def __add__(self, more: Self) -> Self:
        return type(self)(self.failures + more.failures, self.exposure + more.exposure)

    def __str__(self) -> str:
        return f"{self.failures:,.0f} failure{'' if self.failures == 1 else 's'} in {self.exposure_text}"

    @property
    def exposure_text(self) -> str:
        raise NotImplementedError

    def conjugate_update(self, prior: Distribution | None) -> Distribution | None:
        """The posterior, if it has a closed form. With no prior, that of Jeffreys is updated."""
        raise NotImplementedError

    def coordinate(self, value: Values) -> Values:
        raise NotImplementedError

    def log_value(self, coordinate: Array) -> Array:
        raise NotImplementedError

    def log_weight(self, coordinate: Array) -> Array:
        """ln(likelihood × d value / d coordinate), but for a constant."""
        raise NotImplementedError

    def log_likelihood(self, values: Values) -> Values:
        raise NotImplementedError

    def relative_likelihood(self, values: Array) -> Values:
        """As a share of the greatest."""
        return np.exp(self.log_likelihood(values) - self.log_likelihood(self.failures / self.exposure))

    def chances(self, values: Array) -> tuple[Array, Array]:
        """At each value, the chance of this many failures or fewer, and of this many or more."""
        raise NotImplementedError


class InTime(Evidence):
    """The count has a Poisson distribution."""

    dimension, greatest_value = RATE, math.inf

    @property
    def exposure_text(self) -> str:
        return f"{self.exposure:,.0f} h" if 1e3 <= self.exposure < 1e12 else with_unit(self.exposure, TIME)

    def conjugate_update(self, prior: Distribution | None) -> Distribution | None:
        if prior is None:
            return Gamma(0.5 + self.failures, rate=self.exposure)
        if isinstance(prior, Gamma):
            return Gamma(prior.shape + self.failures, rate=1 / prior.scale + self.exposure)
        return None

    def coordinate(self, value: Values) -> Values:
        return np.log(value)

    def log_value(self, coordinate: Array) -> Array:
        return coordinate

    def log_weight(self, coordinate: Array) -> Array:
        log_expected = coordinate + math.log(self.exposure)
        return (self.failures + 1) * log_expected - np.exp(log_expected)

    def log_likelihood(self, values: Values) -> Values:
        from scipy.special import xlogy

        return xlogy(self.failures, values) - values * self.exposure

    def chances(self, values: Array) -> tuple[Array, Array]:
        from scipy.special import gammainc, gammaincc

        expected = values * self.exposure
        or_more = gammainc(self.failures, expected) if self.failures else np.ones_like(values)
        return gammaincc(self.failures + 1, expected), or_more


class OnDemand(Evidence):
    """The count has a binomial distribution."""

    dimension, greatest_value = NUMBER, 1.0

    @property
    def successes(self) -> float:
        return self.exposure - self.failures

    @property
    def exposure_text(self) -> str:
        return f"{self.exposure:,.12g} demand{'' if self.exposure == 1 else 's'}"

    def conjugate_update(self, prior: Distribution | None) -> Distribution | None:
        prior = prior or Beta(0.5, 0.5)
        return Beta(prior.alpha + self.failures, prior.beta + self.successes) if isinstance(prior, Beta) else None

    def coordinate(self, value: Values) -> Values:
        return np.log(value) - np.log1p(-value)

    def log_value(self, coordinate: Array) -> Array:
        return -np.logaddexp(0, -coordinate)

    def log_weight(self, coordinate: Array) -> Array:
        return (self.failures + 1) * self.log_value(coordinate) + (self.successes + 1) * self.log_value(-coordinate)

    def log_likelihood(self, values: Values) -> Values:
        from scipy.special import xlog1py, xlogy

        return xlogy(self.failures, values) + xlog1py(self.successes, -values)

    def chances(self, values: Array) -> tuple[Array, Array]:
        from scipy.special import betainc

        certain = np.ones_like(values)
        or_fewer = 1 - betainc(self.failures + 1, self.successes, values) if self.successes else certain
        return or_fewer, betainc(self.failures, self.successes + 1, values) if self.failures else certain


def evidence_of(counts: Law) -> Evidence:
    """The evidence in one column of `{uncertain: observed, ...}`."""
    given = float(counts.fields["failures"])
    if not 0 <= given <= _MOST_FAILURES or not is_whole(given):
        raise InputError(f"failures must be a whole number from 0 to {_MOST_FAILURES:g}, not {given:.12g}.")
    failures, key = float(round(given)), "time" if "time" in counts.fields else "demands"
    if (exposure := float(counts.fields[key])) <= 0:
        raise InputError(f"{key} must be above 0, not {exposure:g}. With no experience yet, write the prior alone.")
    if key == "time":
        return InTime(failures, exposure)
    demands = float(round(exposure)) if is_whole(exposure) else exposure
    if demands < 1:
        raise InputError(f"demands is a count: it must be 1 or more, not {demands:g}.")
    if failures > demands:
        raise InputError(
            f"there are more failures ({failures:,.0f}) than demands ({demands:,.12g}). Count the failed demands too."
        )
    return OnDemand(failures, demands)


def is_whole(number: float) -> bool:
    """But for the rounding of arithmetic."""
    return math.isclose(number, round(number), rel_tol=1e-12)
