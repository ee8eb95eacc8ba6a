"""A posterior that has no closed form, by Gauss-Legendre quadrature of prior × likelihood.

All the work is in logarithms, over the evidence's coordinate, so nothing underflows however far the evidence lies in
the prior's tail. For every kind of prior, the density over that coordinate has a single peak. The peak is found first.
The panels on each side are then split until the density changes by no more than a factor of e within any that counts.
"""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np

from topevent.arrays import Array, Values
from topevent.errors import InputError
from topevent.quantities.observed.evidence import Evidence
from topevent.quantities.uncertainty_distributions import Distribution

# A gamma prior with a small shape has mass at values far below the smallest float.
_LOWEST, _HIGHEST = -1e7, 700.0
_NARROWEST_PANEL = 1e-11
# A panel counts unless the density there is below the peak by this much, in natural logarithms.
_NEGLIGIBLE = 50.0
# The table of quantiles stays coarse in a panel that holds less than this share of the posterior.
_NEVER_DRAWN = 1e-10
_SEARCH_POINTS, _SEARCH_ROUNDS = 129, 11
_PARTS_OF_A_SPLIT, _PARTS_FOR_QUANTILES = 4, 32


class NumericalPosterior(Distribution):
    """The prior is cut off at the values that the evidence allows: from 0, and for a probability up to 1."""

    def __init__(self, prior: Distribution, evidence: Evidence) -> None:
        self._prior, self._evidence = prior, evidence
        with np.errstate(all="ignore"):
            corners = np.clip(prior.corners, 0, evidence.greatest_value)
            corners = np.clip(evidence.coordinate(corners), _LOWEST, _HIGHEST)
            self._edges = self._panels(np.union1d(corners, self._peak(corners[0], corners[-1])))
            nodes, masses = self._quadrature(self._edges)
            self.mean = np.sum(masses * np.exp(evidence.log_value(nodes)))
        if not self.mean > 0:
            raise InputError(f"the prior and {evidence} are too far apart to compute. Check the units of both.")

    def _log_density(self, coordinate: Array) -> Array:
        found = self._prior.log_density(self._evidence.log_value(coordinate)) + self._evidence.log_weight(coordinate)
        return np.where(np.isnan(found), -np.inf, found)

    def _peak(self, low: float, high: float) -> float:
        for _ in range(_SEARCH_ROUNDS):
            grid = np.linspace(low, high, _SEARCH_POINTS)
            # The last of equals, since rounding can make the slope below the peak look level.
            best = _SEARCH_POINTS - 1 - int(self._log_density(grid)[::-1].argmax())
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, _SEARCH_POINTS - 1)]
        return float(grid[best])

    def _panels(self, edges: Array) -> Array:
        """Edges that serve the density, and also value × density, whose integral is the mean."""
        while True:
            density = self._log_density(edges)
            curves = np.array([density, density + self._evidence.log_value(edges)])
            counts = np.maximum(curves[:, :-1], curves[:, 1:]) >= curves.max(axis=1, keepdims=True) - _NEGLIGIBLE
            steep = abs(np.diff(curves)) > 1
            to_split = (counts & steep).any(axis=0) & (np.diff(edges) > _NARROWEST_PANEL * (1 + abs(edges[1:])))
            if not to_split.any():
                used = np.flatnonzero(counts.any(axis=0))
                return edges[used[0] : used[-1] + 2] if len(used) else edges
            edges = _split(edges, to_split, _PARTS_OF_A_SPLIT)

    def _quadrature(self, edges: Array) -> tuple[Array, Array]:
        """The nodes as [panel, node], and the share of the posterior that each stands for."""
        points, weights = _gauss_legendre()
        half_widths = np.diff(edges)[:, None] / 2
        nodes = edges[:-1, None] + half_widths * (1 + points)
        density = self._log_density(nodes)
        masses = np.exp(density - density.max(initial=-np.inf)) * half_widths * weights
        return nodes, masses / masses.sum()

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """Finer edges, the share of the posterior below each, and the log-density there."""
        likely = self._quadrature(self._edges)[1].sum(axis=1) > _NEVER_DRAWN
        edges = _split(self._edges, likely, _PARTS_FOR_QUANTILES)
        below = np.concatenate([[0.0], self._quadrature(edges)[1].sum(axis=1).cumsum()])
        return edges, below, self._log_density(edges)

    def quantile(self, level: Array) -> Values:
        """Within a fine panel, the log-density is taken as a straight line."""
        with np.errstate(all="ignore"):
            edges, below, density = self._table
            panel = np.clip(np.searchsorted(below, level) - 1, 0, len(edges) - 2)
            share = np.clip(np.nan_to_num((level - below[panel]) / (below[panel + 1] - below[panel])), 0, 1)
            rise = np.clip(np.nan_to_num(density[panel + 1] - density[panel]), -1, 1)
            across = np.where(abs(rise) < 1e-9, share, np.log1p(share * np.expm1(rise)) / rise)
            return np.exp(self._evidence.log_value(edges[panel] + across * (edges[panel + 1] - edges[panel])))


@cache
def _gauss_legendre() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(8)


def _split(edges: Array, chosen: np.ndarray, parts: int) -> Array:
    """The edges, with each chosen panel in equal parts."""
    starts, widths = edges[:-1][chosen, None], np.diff(edges)[chosen, None]
    return np.union1d(edges, starts + widths * np.arange(1, parts) / parts)
