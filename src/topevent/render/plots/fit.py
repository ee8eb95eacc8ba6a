"""The probability plot of a fit: on its paper, the best distribution is a straight line."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from topevent.analysis.fit import FitResult
from topevent.arrays import Array, Values
from topevent.lifedata.distributions import Distribution, Gamma
from topevent.lifedata.nonparametric.plotting_positions import plotting_positions
from topevent.render.plots.style import label, log_axis, new_figure
from topevent.render.present.life import source_name

_MOST_POINTS = 400
_DECADES = 10.0 ** -np.arange(1, 13)
# In order of preference: a tick is left out where it would crowd an earlier one.
_TICKS = (0.5, 0.9, 0.99, *_DECADES, 0.999, 0.3, 0.7, *(_DECADES / 2), *(_DECADES * 2))

Paper = Callable[[Array], Array]


def plot(result: FitResult) -> Figure:
    source = result.settings["data"]
    figure = new_figure(f"Fit to {source_name(Path(source).name, result._data.reading)}" if source else "Fit", 4.6)
    axes = figure.subplots()
    name, paper = _paper(result)
    timed = not result._data.operation  # failures that were only counted have no place on the paper
    best = partial(_unreliability, result.fits[result.best]._distribution)
    times, failed = _thinned(*plotting_positions(result._data, best), paper) if timed else (np.empty(0), np.empty(0))
    last = result._data.last_time
    first = times[0] if len(times) and times[0] < last else last / 10
    if result.best == "normal":
        grid = np.linspace(max(first - (last - first) / 10, first / 100), last + (last - first) / 10, 200)
    else:
        margin = (last / first) ** 0.08
        grid = np.geomspace(first / margin, last * margin, 200)
        axes.set_xscale("log")
    if len(times):
        axes.plot(
            times, paper(failed), "o", color="black", markerfacecolor="white", markersize=4, zorder=3, label="data"
        )
    curves = _draw_fits(axes, result, grid, paper)
    _unreliability_axis(axes, np.r_[failed, curves[0][[0, -1]].clip(min(failed, default=1e-9) / 3, 0.999)], paper)
    axes.set(xlim=grid[[0, -1]], xlabel=f"Time ({label(result.unit)})" if result.unit else "Time")
    axes.set_ylabel("Repaired G (%)" if result.settings["repair"] else "Unreliability F (%)")
    axes.set_title(f"{name} probability paper")
    if result.best != "normal":
        log_axis(axes.xaxis)
    axes.legend(loc="lower right")
    return figure


def _unreliability(distribution: Distribution, t: Values) -> Values:
    with np.errstate(all="ignore"):
        return -np.expm1(-distribution.cumulative_hazard(t))


def _paper(result: FitResult) -> tuple[str, Paper]:
    best = result.fits[result.best]._distribution
    if isinstance(best, Gamma):
        return "Gamma", lambda failed: np.log(np.maximum(Gamma(best.shape, 1).quantile(failed), 1e-300))
    if result.best in ("normal", "lognormal"):
        return result.best.capitalize(), special.ndtri
    return "Weibull", lambda failed: np.log(-np.log1p(-failed))


def _thinned(times: Array, failed: Array, paper: Paper) -> tuple[Array, Array]:
    """Points evenly spaced on the paper, which keeps every one of those in the tails."""
    if len(times) <= _MOST_POINTS:
        return times, failed
    heights = np.maximum.accumulate(paper(failed))
    rows = np.unique(
        np.searchsorted(heights, np.linspace(heights[0], heights[-1], _MOST_POINTS)).clip(0, len(times) - 1)
    )
    return times[rows], failed[rows]


def _draw_fits(axes: Axes, result: FitResult, grid: Array, paper: Paper) -> list[Array]:
    curves = []
    for name, fitted in result.fits.items():
        curves.append(_unreliability(fitted._distribution, grid).clip(1e-100, 1 - 1e-15))
        if not result.failures:
            legend = f"no failures: {100 * result.settings['confidence']:g} % upper bound at a constant rate"
        else:
            legend = f"{name}, AICc {fitted.aicc:.1f}"
        axes.plot(grid, paper(curves[-1]), linewidth=1.8 if name == result.best else 1.1, label=legend)
    return curves


def _unreliability_axis(axes: Axes, shown: Array, paper: Paper) -> None:
    low, high = paper(np.array([shown.min(), shown.max()]))
    margin = (high - low) / 20 or 0.5
    low, high = low - margin, high + margin
    ticks: dict[float, float] = {}
    for share in _TICKS:
        height = float(paper(np.array(share)))
        if low <= height <= high and all(abs(height - other) > (high - low) / 22 for other in ticks):
            ticks[height] = share
    axes.set_yticks(list(ticks), [f"{100 * share:.3g}" for share in ticks.values()])
    axes.set_ylim(low, high)
