"""The distributions that can be fitted. Their fields are the parameters that a result reports.

Each gives ln f(t) and ln R(t) for t > 0; ln R keeps its precision however small F is.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from topevent.arrays import Array

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)

# These may take any sign, so their bounds are symmetric. All others are bounded through their logarithm.
SIGNED = {("lognormal", "mu"), ("normal", "mean")}


class Exponential(NamedTuple):
    mean: float

    def log_density(self, times: Array) -> Array:
        return self.log_survival(times) - float(np.log(self.mean))

    def log_survival(self, times: Array) -> Array:
        return -times / self.mean

    def quantile(self, unreliability: Array) -> Array:
        return -self.mean * np.log1p(-unreliability)

    def mean_life(self) -> float:
        return self.mean


class Weibull(NamedTuple):
    shape: float
    scale: float

    def log_density(self, times: Array) -> Array:
        log_ratio = np.log(times / self.scale)
        return float(np.log(self.shape / self.scale)) + (self.shape - 1) * log_ratio - np.exp(self.shape * log_ratio)

    def log_survival(self, times: Array) -> Array:
        return -((times / self.scale) ** self.shape)

    def quantile(self, unreliability: Array) -> Array:
        return self.scale * (-np.log1p(-unreliability)) ** (1 / self.shape)

    def mean_life(self) -> float:
        return self.scale * float(special.gamma(1 + 1 / self.shape))


class Lognormal(NamedTuple):
    mu: float
    sigma: float

    def log_density(self, times: Array) -> Array:
        logs = np.log(times)
        return Normal(self.mu, self.sigma).log_density(logs) - logs

    def log_survival(self, times: Array) -> Array:
        return Normal(self.mu, self.sigma).log_survival(np.log(times))

    def quantile(self, unreliability: Array) -> Array:
        return np.exp(Normal(self.mu, self.sigma).quantile(unreliability))

    def mean_life(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self.mu + self.sigma**2 / 2))


class Normal(NamedTuple):
    mean: float
    sd: float

    def log_density(self, times: Array) -> Array:
        return -0.5 * ((times - self.mean) / self.sd) ** 2 - float(np.log(self.sd)) - _LOG_ROOT_2PI

    def log_survival(self, times: Array) -> Array:
        return np.asarray(special.log_ndtr((self.mean - times) / self.sd))

    def quantile(self, unreliability: Array) -> Array:
        return np.asarray(self.mean + self.sd * special.ndtri(unreliability))

    def mean_life(self) -> float:
        return self.mean


class Gamma(NamedTuple):
    shape: float
    scale: float

    def log_density(self, times: Array) -> Array:
        # Written about the mean, where the usual terms cancel once the shape is large.
        k, ratio = self.shape, times / (self.shape * self.scale)
        if k > 1e3:
            constant = 0.5 * np.log(k) - _LOG_ROOT_2PI - (1 - 1 / (30 * k * k)) / (12 * k)  # Stirling's series
        else:
            constant = k * np.log(k) - k - special.gammaln(k)
        return np.asarray(constant - k * (ratio - 1 - np.log(ratio)) - np.log(times))

    def log_survival(self, times: Array) -> Array:
        scaled = np.asarray(times / self.scale)
        failed = special.gammainc(self.shape, scaled)
        late = failed > 0.5
        result = np.array(np.log1p(-np.minimum(failed, 0.5)))
        result[late] = np.log(special.gammaincc(self.shape, scaled[late]))
        return result

    def quantile(self, unreliability: Array) -> Array:
        return np.asarray(self.scale * special.gammaincinv(self.shape, unreliability))

    def mean_life(self) -> float:
        return self.shape * self.scale


Distribution = Exponential | Weibull | Lognormal | Normal | Gamma
