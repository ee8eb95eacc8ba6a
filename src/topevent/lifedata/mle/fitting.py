"""Maximum-likelihood fits, and their confidence bounds."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from topevent.arrays import Array
from topevent.errors import InputError, Notice, did_you_mean
from topevent.lifedata.data import LifeData
from topevent.lifedata.mle.distributions import SIGNED, Distribution, Exponential, Gamma, Lognormal, Normal, Weibull
from topevent.lifedata.mle.likelihood import Likelihood, why_no_maximum
from topevent.lifedata.mle.newton import Peak, maximise

DISTRIBUTIONS = ("exponential", "weibull", "lognormal", "normal", "gamma")
FEW_FAILURES = 5

_SMALLEST_SHAPE, _LARGEST_SHAPE = 0.05, 100
_NEGLIGIBLE_SHARE = 1e-3
_CONTOUR_POINTS = 120
_FARTHEST_CONTOUR = 64  # standard errors
_VAGUEST_SPREAD = 3.5  # the standard error of its logarithm: 95 % bounds a million times apart
_TOO_FLAT = (
    "the likelihood is too flat to have a clear maximum, so the data do not settle the parameters. "
    "Fix a Weibull shape, fit the exponential distribution, or gather more failures."
)

# From the coordinates that the search moves in to the distribution that they stand for.
Family = Callable[[Array], Distribution]


@dataclass(frozen=True, eq=False)
class Estimate:
    name: str
    data: LifeData
    _family: Family
    _peak: Peak

    @property
    def distribution(self) -> Distribution:
        return self._family(self._peak.point)

    @property
    def log_likelihood(self) -> float:
        return self._peak.value

    @property
    def free_parameters(self) -> int:
        return len(self._peak.point)

    def bounds(self, confidence: float) -> dict[str, tuple[float, float]]:
        """Two-sided Wald bounds from the observed information; on the logarithm of a positive parameter."""
        signed = np.array([(self.name, field) in SIGNED for field in self.distribution._fields])

        def scaled(point: Array) -> Array:
            values = np.array(self._family(point))
            return np.where(signed, values, np.log(np.where(signed, 1, values)))

        point, small = self._peak.point, 1e-3
        with np.errstate(all="ignore"):
            slopes = [scaled(point + small * axis) - scaled(point - small * axis) for axis in self._peak.axes.T]
            reach = np.outer([-1, 1], special.ndtri((1 + confidence) / 2) * np.linalg.norm(slopes, axis=0) / 2 / small)
            values = np.array(self.distribution)
            low, high = np.where(signed, values + reach, values * np.exp(reach)).tolist()
        return dict(zip(self.distribution._fields, zip(low, high, strict=True), strict=True))

    def contour(self, confidence: float) -> list[Distribution]:
        """The edge of the likelihood-ratio region. The largest F(t) on it is the one-sided upper bound on F(t)."""
        from scipy.optimize import brentq

        likelihood, deviations = Likelihood(self.data), float(special.ndtri(confidence))

        def beyond(radius: float, direction: Array) -> float:
            """In standard errors, which makes it nearly a straight line in the radius."""
            fall = self.log_likelihood - likelihood(self._family(self._peak.point + radius * direction))
            return min(math.sqrt(2 * max(fall, 0)), 100) - deviations

        angles = np.linspace(0, 2 * np.pi, _CONTOUR_POINTS if self.free_parameters == 2 else 2, endpoint=False)
        edge = []
        for direction in (self._peak.axes @ np.array([np.cos(angles), np.sin(angles)])[: self.free_parameters]).T:
            far = 1.2 * deviations
            while beyond(far, direction) < 0:
                if (far := 2 * far) > _FARTHEST_CONTOUR:
                    raise InputError(f"no bound at a confidence of {confidence:g} exists: {_TOO_FLAT}")
            radius = brentq(beyond, 0, far, args=(direction,), xtol=1e-7) if deviations else 0
            edge.append(self._family(self._peak.point + radius * direction))
        return edge

    @property
    def negative_share(self) -> float:
        """The share of lives that the fit puts below 0, where it is large enough to matter; otherwise 0."""
        law = self.distribution
        share = float(special.ndtr(-law.mean / law.sd)) if isinstance(law, Normal) else 0.0
        return share if share > _NEGLIGIBLE_SHARE else 0.0

    def notices(self) -> list[Notice]:
        found = []
        if self.free_parameters == 2 and self.data.failures < FEW_FAILURES:
            message = (
                f"the {self.name} fit rests on fewer than {FEW_FAILURES} failures, so its parameters and their bounds "
                "are rough. Consider a Weibull fit with a shape known from like equipment."
            )
            found.append(Notice("few_failures", message))
        if share := self.negative_share:
            message = (
                f"the normal fit puts {100 * share:.2g} % of lives below 0. A model leaves that part out, and so gives "
                "lower probabilities than the fit. Prefer a distribution that starts at 0."
            )
            found.append(Notice("negative_lives", message))
        return found


def check_choice(name: object, shape: object) -> None:
    if name not in DISTRIBUTIONS:
        hint = did_you_mean(str(name), DISTRIBUTIONS)
        raise InputError(f"'{name}' is not a distribution to fit.{hint} The choices are {', '.join(DISTRIBUTIONS)}.")
    if shape is None:
        return
    if name not in ("weibull", "gamma"):
        raise InputError(f"the {name} distribution has no shape to fix. Leave it out, or choose weibull or gamma.")
    if isinstance(shape, bool) or not isinstance(shape, int | float) or not _SMALLEST_SHAPE <= shape <= _LARGEST_SHAPE:
        raise InputError(f"the shape must be a number from {_SMALLEST_SHAPE} to {_LARGEST_SHAPE}, not {shape!r}.")


def estimate(data: LifeData, name: str, shape: float | None = None) -> Estimate:
    """Fit one distribution, or raise an `InputError` that tells why the data cannot support it."""
    check_choice(name, shape)
    if name != "exponential" and shape != 1:
        data.require_lives()
    free_spread = name != "exponential" and shape is None
    if reason := why_no_maximum(data, free_spread=free_spread, log_time=name != "normal"):
        raise InputError(reason)
    likelihood = Likelihood(data)
    family = _two_parameters(data, name) if free_spread else _one_parameter(data, name, shape or 1.0)
    peak = maximise(lambda point: likelihood(family(point)), np.zeros(1 + free_spread), likelihood.exact_failures)
    if peak is None or (free_spread and np.linalg.norm(peak.axes[1]) > _VAGUEST_SPREAD):
        raise InputError(_TOO_FLAT)
    if isinstance(fitted := family(peak.point), Normal) and fitted.mean <= 0:
        raise InputError("its mean would be below 0, which no life is. Choose a distribution that starts at 0.")
    return Estimate(name, data, family, peak)


def scale_lower_bound(data: LifeData, confidence: float, shape: float = 1.0) -> float:
    """The one-sided chi-square bound on a Weibull scale of known shape; for shape 1, on the mean of a constant rate.

    scale^shape ≥ 2T / χ²(confidence; 2r + 2), with r failures and T = Σ t^shape, for a test that ends at a set time.
    Failures in intervals have no t; T is then r · scale^shape at the fitted scale, which it equals for exact times.
    """
    if shape != 1:
        data.require_lives()
    if data.grouped and data.failures:
        reference, total = estimate(data, "weibull", shape).distribution[-1], float(data.failures)
    else:
        reference = float(data.lower[data.count > 0].max())
        total = float((data.count * (np.minimum(data.lower, reference) / reference) ** shape).sum()) if reference else 0
    if not total:
        raise InputError("no unit is known to have worked for any time, so the data bound nothing.")
    return float(reference * (total / special.gammaincinv(data.failures + 1, confidence)) ** (1 / shape))


def _typical_times(data: LifeData) -> tuple[Array, Array, Array]:
    """A time for each row, good enough to start from, with the units and the failures that stand there."""
    times = np.where(data.suspended, data.lower, np.where(data.lower > 0, (data.lower + data.upper) / 2, data.upper))
    rows = (data.count > 0) & (times > 0)
    return times[rows], data.count[rows], np.where(data.suspended, 0, data.count)[rows]


def _log_scale(logs: Array, units: Array, failures: float, shape: float) -> float:
    """ln of the Weibull scale that exact times give: scale^shape = Σ t^shape / r."""
    return float(special.logsumexp(shape * logs, b=units) - math.log(failures)) / shape


def _exp(power: float) -> np.float64:
    """Never 0 or infinite, and a numpy float, so that a wild trial step gives a low likelihood and not an exception."""
    return np.float64(math.exp(min(max(power, -700), 700)))


def _one_parameter(data: LifeData, name: str, shape: float) -> Family:
    times, units, _ = _typical_times(data)
    start = _log_scale(np.log(times), units, data.failures, shape)
    if name == "exponential":
        return lambda point: Exponential(_exp(start + point[0]))
    if name == "weibull":
        return lambda point: Weibull(shape, _exp(start + point[0] / shape))
    return lambda point: Gamma(shape, _exp(start + point[0]) / shape)


def _two_parameters(data: LifeData, name: str) -> Family:
    """Coordinates (a, b) with spread = width · e^b and location = centre + (start + a) · spread.

    Few failures fix F near their own times, that is `a`, well and the spread badly; so the two hardly interact.
    """
    times, units, failures = _typical_times(data)
    values = times if name == "normal" else np.log(times)
    centre = float(np.average(values, weights=failures))
    spread = math.sqrt(np.average((values - centre) ** 2, weights=failures))
    width = max(spread, float(np.ptp(values)) / 5) or (centre if name == "normal" else 1.0)
    if name == "weibull":
        start = (_log_scale(values, units, data.failures, 1 / width) - centre) / width
    else:
        start = -float(special.ndtri(data.failures / data.population / 2))

    def family(point: Array) -> Distribution:
        with np.errstate(all="ignore"):
            spread = width * _exp(point[1])
            location = centre + (start + point[0]) * spread
            if name == "weibull":
                return Weibull(1 / spread, _exp(location))
            if name == "gamma":  # ln t has about this spread at large shapes and at small ones
                shape = 1 / spread**2 + 1 / spread
                return Gamma(shape, _exp(location) / shape)
            return Lognormal(location, spread) if name == "lognormal" else Normal(location, spread)

    return family
