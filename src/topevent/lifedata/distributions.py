"""The five life distributions, for fits and failure models alike. Their fields are named as in a model file.

Each gives its cumulative hazard H = −ln R, which keeps its digits in both tails, its hazard, and ln f for t > 0.
A parameter may be an array that broadcasts against the times. Callers silence numpy's warnings.
scipy is imported late, because most models need none of it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from topevent.arrays import Values

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
# The parameters that have no unit. All others are times.
PLAIN_NUMBERS = ("shape", "sigma")


class Exponential(NamedTuple):
    """F = 1 − exp(−t / mttf)."""

    mttf: Values

    def cumulative_hazard(self, t: Values) -> Values:
        return t / self.mttf

    def hazard(self, t: Values) -> Values:
        return 1 / self.mttf + 0.0 * t

    def log_density(self, t: Values) -> Values:
        return -t / self.mttf - np.log(self.mttf)

    def quantile(self, unreliability: Values) -> Values:
        return -self.mttf * np.log1p(-unreliability)

    def mean_life(self) -> Values:
        return self.mttf

    def breakpoints(self) -> list[Values]:
        """Times between which it changes smoothly enough to be integrated."""
        return []


class Weibull(NamedTuple):
    """F = 1 − exp(−(t / scale)^shape)."""

    shape: Values
    scale: Values

    def cumulative_hazard(self, t: Values) -> Values:
        return (np.maximum(t, 0) / self.scale) ** self.shape

    def hazard(self, t: Values) -> Values:
        return np.where(t >= 0, self.shape / self.scale * (np.maximum(t, 0) / self.scale) ** (self.shape - 1), 0.0)

    def log_density(self, t: Values) -> Values:
        log_ratio = np.log(t / self.scale)
        return np.log(self.shape / self.scale) + (self.shape - 1) * log_ratio - np.exp(self.shape * log_ratio)

    def quantile(self, unreliability: Values) -> Values:
        return self.scale * (-np.log1p(-unreliability)) ** (1 / self.shape)

    def mean_life(self) -> Values:
        from scipy.special import gamma

        return self.scale * gamma(1 + 1 / self.shape)

    def breakpoints(self) -> list[Values]:
        return [self.scale * level ** (1 / self.shape) for level in (0.0, 1.0, 30.0)]


class Normal(NamedTuple):
    """F = Φ((t − mean) / sd), which puts some lives below 0."""

    mean: Values
    sd: Values

    def cumulative_hazard(self, t: Values) -> Values:
        from scipy.special import log_ndtr

        return 0.0 - log_ndtr((self.mean - t) / self.sd)

    def hazard(self, t: Values) -> Values:
        from scipy.special import erfcx

        return np.sqrt(2 / np.pi) / erfcx((t - self.mean) / self.sd / np.sqrt(2)) / self.sd

    def log_density(self, t: Values) -> Values:
        return -0.5 * ((t - self.mean) / self.sd) ** 2 - np.log(self.sd) - _LOG_ROOT_2PI

    def quantile(self, unreliability: Values) -> Values:
        from scipy.special import ndtri

        return self.mean + self.sd * ndtri(unreliability)

    def mean_life(self) -> Values:
        return self.mean

    def breakpoints(self) -> list[Values]:
        return [self.mean + z * self.sd for z in (-7, 0, 7)]


class Lognormal(NamedTuple):
    """F = Φ(ln(t / median) / sigma)."""

    median: Values
    sigma: Values

    @property
    def _of_log_ratio(self) -> Normal:
        return Normal(0.0, self.sigma)

    def cumulative_hazard(self, t: Values) -> Values:
        return self._of_log_ratio.cumulative_hazard(np.log(t / self.median))

    def hazard(self, t: Values) -> Values:
        return np.where(t > 0, self._of_log_ratio.hazard(np.log(t / self.median)) / t, 0.0)

    def log_density(self, t: Values) -> Values:
        return self._of_log_ratio.log_density(np.log(t / self.median)) - np.log(t)

    def quantile(self, unreliability: Values) -> Values:
        return self.median * np.exp(self._of_log_ratio.quantile(unreliability))

    def mean_life(self) -> Values:
        return self.median * np.exp(self.sigma**2 / 2)

    def breakpoints(self) -> list[Values]:
        return [self.median * np.exp(log_ratio) for log_ratio in self._of_log_ratio.breakpoints()]


class Gamma(NamedTuple):
    """F = P(shape, t / scale), the regularised incomplete gamma function."""

    shape: Values
    scale: Values

    def cumulative_hazard(self, t: Values) -> Values:
        from scipy.special import gammainc, gammaincc

        scaled = t / self.scale
        failed = gammainc(self.shape, scaled)
        # The upper function is slow at small times, where 1 − F has all its digits.
        late = failed > 0.99
        reliability = gammaincc(self.shape, np.where(late, scaled, 0))
        near = np.where(late, -np.log(reliability), 0.0 - np.log1p(-failed))
        underflows = reliability < 1e-280
        return np.where(underflows, self._far_tail(t), near) if np.any(underflows) else near

    def _far_tail(self, t: Values) -> Values:
        """−ln R from Legendre's continued fraction, which converges in a few terms where R itself underflows."""
        scaled = t / self.scale
        denominator = scaled + 41 - self.shape
        for n in range(20, 0, -1):
            denominator = scaled + 2 * n - 1 - self.shape - n * (n - self.shape) / denominator
        return np.log(denominator / t) - self.log_density(t)

    def hazard(self, t: Values) -> Values:
        return np.exp(self.log_density(t) + self.cumulative_hazard(t))

    def log_density(self, t: Values) -> Values:
        """Written about the mean, where the usual terms cancel once the shape is large."""
        from scipy.special import gammaln, xlogy

        shape, mean = self.shape, self.mean_life()
        stirling = 0.5 * np.log(shape) - _LOG_ROOT_2PI - (1 - 1 / (30 * shape * shape)) / (12 * shape)
        at_mean = np.where(shape > 1e3, stirling, shape * np.log(shape) - shape - gammaln(shape)) - np.log(mean)
        ratio = t / mean
        return at_mean - (shape * (ratio - 1) - xlogy(shape - 1, ratio))

    def quantile(self, unreliability: Values) -> Values:
        from scipy.special import gammaincinv

        return self.scale * gammaincinv(self.shape, unreliability)

    def mean_life(self) -> Values:
        return self.shape * self.scale

    def breakpoints(self) -> list[Values]:
        return [self.scale * (self.shape + z * np.sqrt(self.shape)) for z in (-7, 0, 10)]


Distribution = Exponential | Weibull | Lognormal | Normal | Gamma

DISTRIBUTIONS = ("exponential", "weibull", "lognormal", "normal", "gamma")


def name_of(distribution: Distribution) -> str:
    return type(distribution).__name__.lower()


def stretched(distribution: Distribution, factor: float) -> Distribution:
    """The distribution of lives that are `factor` times as long, as in a change of unit."""
    fields = distribution._asdict().items()
    return type(distribution)(*(value if name in PLAIN_NUMBERS else value * factor for name, value in fields))
