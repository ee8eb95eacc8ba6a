"""What the data leave open in a fit: its posterior distribution, for samples and for the upper bound on F(t).

The prior is E^k · spread^m in (ln E, ln spread), where E is the number of failures that the distribution expects in the
time watched. At a constant rate λ, that makes λT ~ Gamma(r + k) for r failures in a time T: k = ½ is Jeffreys' prior,
and k = 1 gives the chi-square bound. With m = 1 the prior is flat in the location and in ln spread, which suits a test
that ends at a failure; m = 0 is Jeffreys' prior, which suits one that ends at a set time. Samples take the halves.

It is integrated on a grid in the fit's coordinates (a, b). Each row of the grid has one b, and a range of a of its own.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline, PchipInterpolator

from topevent.arrays import Array, Values
from topevent.lifedata.data import LifeData
from topevent.lifedata.distributions import Distribution
from topevent.lifedata.mle.coordinates import Coordinates, FreeShape
from topevent.lifedata.mle.fitting import Estimate


class Prior(NamedTuple):
    """The k and the m of the prior."""

    failures: float
    spread_power: float


FOR_SAMPLES, FOR_BOUNDS = Prior(0.5, 0.5), Prior(1.0, 1.0)

# Quantiles are kept at these normal scores, between which they are nearly straight lines.
_SCORES = np.linspace(-6.5, 6.5, 27)
_FINE_SCORES = np.linspace(-6.5, 6.5, 131)
# Rows and columns. Where many failures fix the spread, the density is nearly normal, and few points tell all of it.
_FINE_GRID, _COARSE_GRID = (61, 33), (15, 13)
_WELL_FIXED = 0.05  # the standard error of b
_POINTS_INTEGRATED = 256
# The grid reaches to where the logarithm of the density has fallen by this much.
_NEGLIGIBLE = 25.0
_FIRST_REACH = 9.0  # standard errors
_FARTHEST_SPREAD = 12.0  # in b
_WIDEST_SPREAD = 20.0  # in ln t: a Weibull shape of 0.05
_PRECISION = 1e-5  # of a quantile's logarithm
_MOST_ZOOMS = 16
_VALUES_AT_ONCE = 2**18


class Posterior(NamedTuple):
    """`rows` holds each row's b, and `row_scores` its normal score. `quantiles[row]` holds a at each of `_SCORES`."""

    coordinates: Coordinates
    rows: Array
    row_scores: Array
    quantiles: Array

    def at(self, life_score: Values, spread_score: Values) -> Distribution:
        """The parameters at these normal scores. Independent standard normal scores give a draw."""
        row = np.interp(spread_score, self.row_scores, np.arange(len(self.rows)))
        column = np.interp(life_score, _SCORES, np.arange(len(_SCORES)))
        above, left = np.floor(row).astype(int), np.floor(column).astype(int)
        below, right = np.ceil(row).astype(int), np.ceil(column).astype(int)
        upper, lower = (
            _between(self.quantiles[one, left], self.quantiles[one, right], column - left) for one in (above, below)
        )
        share = row - above
        return self.coordinates((_between(upper, lower, share), _between(self.rows[above], self.rows[below], share)))

    def upper_quantile(self, hazard_of: Callable[[Distribution], Values], confidence: float) -> Array:
        """That quantile of a cumulative hazard, at each of many times.

        `hazard_of` takes parameters with two axes, and puts an axis of times before them. The quantile is the
        higher of two: with the prior's own m, and with m − 1.
        """
        spread_scores = _FINE_SCORES if len(self.rows) > 1 else np.zeros(1)
        log_weights, log_spreads = -(spread_scores**2) / 2, np.interp(spread_scores, self.row_scores, self.rows)
        weights = special.softmax([log_weights, log_weights - log_spreads], axis=1).T
        with np.errstate(all="ignore"):
            hazards = hazard_of(self.at(-_SCORES, spread_scores[:, None]))
            logs = np.maximum.accumulate(np.log(np.nan_to_num(hazards, nan=1e300).clip(1e-300, 1e300)), axis=-1)
        rising, low, high = _RisingRows(logs), logs.min(axis=(1, 2)), logs.max(axis=(1, 2))
        while (high - low).max() > _PRECISION:
            middle = (low + high) / 2
            enough = (special.ndtr(-rising.scores_at(middle)) @ weights).max(axis=1) <= 1 - confidence
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.asarray(np.exp(high))


def _between(first: Values, second: Values, share: Values) -> Values:
    return first + share * (second - first)


class _RisingRows:
    """Values that rise along `_SCORES`, as [time, row, score]. Laid end to end, one search serves all the rows."""

    def __init__(self, values: Array) -> None:
        numbers = np.arange(values.shape[0] * values.shape[1]).reshape(values.shape[:2])
        self._starts, self._lifts = numbers * len(_SCORES), numbers * (np.ptp(values) + 1)
        self._values, self._lifted = values.ravel(), (values + self._lifts[..., None]).ravel()

    def scores_at(self, levels: Array) -> Array:
        """For each time and row, the score at which the values pass that time's level."""
        after = np.searchsorted(self._lifted, levels[:, None] + self._lifts) - self._starts
        after = after.clip(1, len(_SCORES) - 1)
        left, right = self._values[self._starts + after - 1], self._values[self._starts + after]
        share = (levels[:, None] - left) / np.maximum(right - left, 1e-12)
        return np.asarray(_between(_SCORES[after - 1], _SCORES[after], share))


def posterior(found: Estimate, prior: Prior) -> Posterior:
    if found.free_parameters == 1:
        rows = np.zeros(1)
        quantiles, _ = _along_rows(found, prior.failures, rows)
        return Posterior(found.coordinates, rows, rows, quantiles)
    error = float(np.linalg.norm(found.peak.axes[1]))
    reach = np.minimum(_FIRST_REACH * error, [_FARTHEST_SPREAD] * 2)
    while True:
        # Rows stand close at the peak, and further apart in a long tail.
        below, above = np.arcsinh(reach / (2 * error))
        steps = np.linspace(-below, above, _grid_shape(found)[0])
        rows = found.peak.point[1] + 2 * error * np.sinh(steps)
        quantiles, log_masses = _along_rows(found, prior.failures, rows)
        log_masses = log_masses + _log_prior_of_spread(found, prior.spread_power, rows)
        too_short = (log_masses[[0, -1]] > log_masses.max() - _NEGLIGIBLE + 5) & (reach < _FARTHEST_SPREAD)
        if not too_short.any():
            break
        reach = np.where(too_short, np.minimum(3 * reach, _FARTHEST_SPREAD), reach)
    kept = log_masses > log_masses.max() - 2 * _NEGLIGIBLE
    rows, quantiles = rows[kept], quantiles[kept]
    points, scores, _ = _integrated(rows, log_masses[None, kept])
    return Posterior(found.coordinates, rows, np.interp(rows, points, scores[0]), quantiles)


def _grid_shape(found: Estimate) -> tuple[int, int]:
    nearly_normal = found.free_parameters == 2 and np.linalg.norm(found.peak.axes[1]) < _WELL_FIXED
    return _COARSE_GRID if nearly_normal else _FINE_GRID


def _log_prior_of_spread(found: Estimate, power: float, rows: Array) -> Array:
    """The prior fades at spreads wider than the ages that the data tell apart.

    There the likelihood may level off, as it does where all units entered late, and an endless ridge would take all
    the weight.
    """
    assert isinstance(found.coordinates, FreeShape)
    spread = found.coordinates.spread(rows)
    return np.asarray(power * np.log(spread) - np.log1p((spread / _widest_spread(found.data, found.name)) ** 2))


def _widest_spread(data: LifeData, name: str) -> float:
    """The standard deviation of a uniform spread over the ages that the data tell apart."""
    first, last = data.first_time, data.last_time
    failed = ~data.suspended & (data.count > 0)
    if not data.lower[failed].any():  # each unit was inspected once
        ends = data.ends[data.count > 0]
        first = float(ends[ends > 0].min())
    if name == "normal":
        return (last - first) / math.sqrt(12) if first else _WIDEST_SPREAD * last
    return min(math.log(last / first) / math.sqrt(12), _WIDEST_SPREAD) if first else _WIDEST_SPREAD


def _along_rows(found: Estimate, prior_failures: float, rows: Array) -> tuple[Array, Array]:
    """Each row's quantiles of a, and ln of its integral. The density is the likelihood times |d(E^k) / da|."""
    points, log_likelihood = _grid(found, rows)
    low, width = points[:, :1], points[:, -1:] - points[:, :1]
    with np.errstate(all="ignore"):
        log_expected = np.log(_on_grid(found, found.likelihood.expected_failures, points, rows).clip(1e-300, 1e300))
        log_density = log_likelihood + prior_failures * log_expected + np.log(abs(np.gradient(log_expected, axis=1)))
    log_density = np.where(np.isfinite(log_density), log_density, -np.inf)
    possible = np.isfinite(log_density.max(axis=1))
    across = np.linspace(0, 1, points.shape[1])
    # The slope is taken per column and the area across the row, so the row's width cancels.
    shares, scores, log_areas = _integrated(across, np.where(possible[:, None], log_density, 0))
    quantiles = low + width * np.array([np.interp(_SCORES, row, shares) for row in scores])
    return quantiles, np.where(possible, log_areas, -np.inf)


def _grid(found: Estimate, rows: Array) -> tuple[Array, Array]:
    """The values of a in each row, and ln L there. A row's range is moved until it holds all that matters."""
    low, high = _first_ranges(found, rows)
    columns = _grid_shape(found)[1]
    points, log_likelihood = np.empty((2, len(rows), columns))
    unsettled = np.arange(len(rows))
    for _ in range(_MOST_ZOOMS):
        points[unsettled] = _between(low[:, None], high[:, None], np.linspace(0, 1, columns))
        log_likelihood[unsettled] = values = _on_grid(found, found.likelihood, points[unsettled], rows[unsettled])
        peaks = values.max(axis=1)
        matters = values > peaks[:, None] - _NEGLIGIBLE
        first, last = matters.argmax(axis=1), columns - 1 - matters[:, ::-1].argmax(axis=1)
        spills_left, spills_right = first == 0, last == columns - 1
        moves = np.isfinite(peaks) & (spills_left | spills_right | (last - first < columns / 2))
        if not moves.any():
            break
        start = np.where(spills_left, -1, (first - 1) / (columns - 1))
        end = np.where(spills_right, 2, (last + 1) / (columns - 1))
        (low, high), unsettled = _between(low, high, np.array([start, end]))[:, moves], unsettled[moves]
    return points, log_likelihood


def _first_ranges(found: Estimate, rows: Array) -> tuple[Array, Array]:
    """Where each row's density would lie if the likelihood were normal, as it is with many failures."""
    covariance = found.peak.axes @ found.peak.axes.T
    middle, variance = np.full(len(rows), found.peak.point[0]), covariance[0, 0]
    if found.free_parameters == 2:
        slope = covariance[0, 1] / covariance[1, 1]
        middle, variance = middle + slope * (rows - found.peak.point[1]), variance - slope * covariance[0, 1]
    reach = _FIRST_REACH * math.sqrt(variance)
    return middle - reach, middle + reach


def _on_grid(found: Estimate, function: Callable[[Distribution], Values], points: Array, rows: Array) -> Array:
    """A function of the distribution at each point, in pieces that bound the memory."""
    pairs = np.array(np.broadcast_arrays(points, rows[:, None])).reshape(2, -1, 1)
    pieces = min(math.ceil(points.size * found.likelihood.terms / _VALUES_AT_ONCE), points.size)
    values = [function(found.coordinates(piece)) for piece in np.array_split(pairs, pieces, axis=1)]
    return np.concatenate(values).reshape(points.shape)


def _integrated(points: Array, log_density: Array) -> tuple[Array, Array, Array]:
    """For densities in rows: finer points, the normal score of the share up to each, and ln of the whole area."""
    peaks = log_density.max(axis=1, keepdims=True)
    fine = np.interp(np.linspace(0, len(points) - 1, _POINTS_INTEGRATED + 1), np.arange(len(points)), points)
    # A spline is exact for a normal density, but would ring at a steep fall.
    curve = CubicSpline if (log_density - peaks).min() > -4 * _NEGLIGIBLE else PchipInterpolator
    density = np.exp(curve(points, np.maximum(log_density - peaks, -500), axis=1)(fine))
    areas = np.diff(fine) * (density[:, 1:] + density[:, :-1]) / 2
    total = areas.sum(axis=1, keepdims=True)
    shares = np.hstack([np.zeros_like(total), np.cumsum(areas, axis=1) / total])
    return fine, special.ndtri(shares.clip(1e-15, 1 - 1e-15)), (np.log(total) + peaks)[:, 0]
