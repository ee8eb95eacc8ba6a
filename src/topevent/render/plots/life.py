"""The four faces of a life table: survival, distribution, density and hazard."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from topevent.analysis.life import LifeResult
from topevent.arrays import Array
from topevent.render.plots.style import ACCENT, INK, MUTED, SHADE, label, new_figure
from topevent.render.present.life import phase_name, source_name, wording
from topevent.units import time_unit

_MOST_POINTS = 2000


def plot(result: LifeResult) -> Figure:
    words, source = wording(result), result.settings["data"]
    title = f"{words.title} of {source_name(Path(source).name, result._reading)}" if source else words.title
    if start := result.rows[0].time:
        title += f", for units that reach the age of {start:g}"
    figure = new_figure(title, 5.4)
    survival, distribution, density, hazard = panels = figure.subplots(2, 2).ravel()
    curve = result._curve
    _share(survival, result, curve.reliability, curve.low, curve.high)
    _share(distribution, result, curve.unreliability, 1 - curve.high, 1 - curve.low)
    survival.legend(loc="lower left")
    _density(density, result)
    _hazard(hazard, result)
    unit = label(result.unit or "", 20)
    per_unit = f" (per {time_unit(unit) or unit})" if unit else ""
    titles = (words.reliability, words.unreliability, words.density + per_unit, words.hazard + per_unit)
    first, last = result._histogram.times[[0, -1]]
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title)
        axes.set(xlabel=f"Time ({unit})" if unit else "Time", xlim=(first, last + (last - first) / 50))
        axes.set_ylim(bottom=0)
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 2.5, 5, 10)))  # six digits each fit in half a page
    return figure


def _share(axes: Axes, result: LifeResult, share: Array, low: Array, high: Array) -> None:
    """Exact times make steps; between inspections the line is straight, as a `life_table` event reads it."""
    rows = np.unique(np.linspace(0, len(share) - 1, _MOST_POINTS).round().astype(int))
    times, level = result._curve.times[rows], f"{100 * result.settings['confidence']:g} % bounds"
    axes.plot(times, share[rows], drawstyle="default" if result.grouped else "steps-post", label="estimate")
    axes.fill_between(
        times, low[rows], high[rows], step=None if result.grouped else "post", color=SHADE, linewidth=0, label=level
    )
    axes.set_ylim(0, min(1.02, 1.1 * high.max()))


def _density(axes: Axes, result: LifeResult) -> None:
    table = result._histogram
    axes.stairs(table.density[:-1], table.times, fill=True, facecolor=SHADE, linewidth=0)
    axes.stairs(table.density[:-1], table.times, color=INK, linewidth=0.8, linestyle="-", label="data")
    if polynomial := result.polynomial:
        times = np.linspace(polynomial.from_, polynomial.to, 300)
        values = np.polynomial.polynomial.polyval(times, polynomial.density)
        axes.plot(
            times, values, color=ACCENT, linestyle="--", label=f"polynomial, degree {len(polynomial.density) - 1}"
        )
        axes.set_ylim(top=1.35 * max(values.max(), table.density[:-1].max()))
        axes.legend(loc="upper left")


def _hazard(axes: Axes, result: LifeResult) -> None:
    table = result._histogram
    rates = table.hazard[:-1]
    axes.stairs(rates, table.times, baseline=None, color=INK, linewidth=1.4, linestyle="-")
    if top := float(np.nanmax(rates, initial=0)):
        axes.set_ylim(top=1.15 * top)
    for phase in result.phases if len(result.phases) > 1 else ():
        opening, width = phase is result.phases[0], np.ptp(table.times)
        narrow = opening and phase.to - phase.from_ < width / 15  # its name then stands beside it
        if not opening:
            axes.axvline(phase.from_, color=MUTED, linewidth=0.8, linestyle=":", zorder=4)
        axes.annotate(
            phase_name(result, phase.kind),
            (phase.to + width / 80 if narrow else (phase.from_ + phase.to) / 2, 0.98),
            xycoords=("data", "axes fraction"),
            rotation=90,
            color=MUTED,
            horizontalalignment="left" if narrow else "center",
            verticalalignment="top",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.8},
        )
