"""A prior, the evidence and their posterior, on one logarithmic axis."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from topevent.arrays import Array
from topevent.quantities.observed.update import Update
from topevent.quantities.uncertainty_distributions import Distribution
from topevent.render.plots.style import ACCENT, INK, MUTED, SHADE, log_axis, new_figure, styled
from topevent.units import RATE

# The share of a distribution that may lie off each side of the plot.
_OFF_THE_PLOT = 0.004
_MOST_DECADES_BELOW = 4


def plot(update: Update) -> Figure:
    assert update.prior is not None
    evidence = update.evidence
    prior, posterior = _curve(update.prior), _curve(update.posterior)
    observed = max(evidence.failures, 1) / evidence.exposure
    lowest_mean = min(update.prior.mean, update.posterior.mean)
    lowest = max(min(_span(update.prior)[0], _span(update.posterior)[0]), lowest_mean / 10**_MOST_DECADES_BELOW)
    low = min(lowest, observed / 2 if evidence.failures else lowest) / 1.2
    high = min(1.2 * max(_span(update.prior)[1], _span(update.posterior)[1], 2 * observed), evidence.greatest_value)
    values = np.union1d(np.geomspace(low, high, 400), posterior[0].clip(low, high))
    if low < observed < high:
        values = np.union1d(values, observed)
    with styled():
        figure = new_figure("", 2.2)
        axes = figure.subplots()
        axes.plot(*prior, color=MUTED, linestyle="--", label="Prior")
        axes.plot(values, evidence.relative_likelihood(values), color=ACCENT, linestyle=":", label="Likelihood")
        axes.plot(*posterior, color=INK, linestyle="-", label="Posterior")
        axes.fill_between(*posterior, color=SHADE, linewidth=0)
        axes.axvline(update.posterior.mean, color=INK, linestyle="-", linewidth=0.7, label="Mean, as used")
        name = "Rate (/h)" if evidence.dimension == RATE else "Probability"
        axes.set(xscale="log", xlim=(low, high), ylim=(0, 1.05), xlabel=name, ylabel="Share of its peak")
        log_axis(axes.xaxis)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0.1)
    return figure


def _span(distribution: Distribution) -> Array:
    return np.asarray(distribution.quantile(np.array([_OFF_THE_PLOT, 1 - _OFF_THE_PLOT])))


def _curve(distribution: Distribution) -> tuple[Array, Array]:
    """The density of the value's logarithm, from the distances between quantiles, as a share of its peak."""
    levels = 1 / (1 + np.exp(-np.linspace(-10, 10, 400)))
    values, first = np.unique(distribution.quantile(levels), return_index=True)
    values, levels = values[values > 0], levels[first][values > 0]
    if len(values) < 2:  # it is too narrow for floats to tell its values apart
        return np.full(2, distribution.mean), np.array([0.0, 1.0])
    density = np.gradient(levels, np.log(values))
    return np.pad(values, 1, mode="edge"), np.pad(density / density.max(), 1)
