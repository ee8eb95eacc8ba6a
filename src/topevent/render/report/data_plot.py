"""Observed lives beside the distribution that a model has made of them."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from topevent.failure.models.from_data import FromData
from topevent.lifedata.nonparametric.life_table import life_table
from topevent.render.plots.style import ACCENT, INK, SHADE, new_figure, styled

_MOST_POINTS = 150
_CONFIDENCE = 0.95


def plot(life: FromData, ended: str) -> Figure:
    """`ended` is what becomes of a unit: "failed" or "repaired"."""
    table = life_table(life.data, _CONFIDENCE)
    rows = np.unique(np.linspace(0, len(table.times) - 1, _MOST_POINTS).round().astype(int))
    times = table.times[rows]
    grid = np.union1d(np.linspace(0, times[-1], 400), times)
    with np.errstate(all="ignore"):
        used = life.state(grid * life.hours_per_unit).failed
    with styled():
        figure = new_figure("", 2.6)
        axes = figure.subplots()
        if life.data.failures:
            axes.fill_between(
                times,
                1 - table.high[rows],
                1 - table.low[rows],
                step=None if life.data.grouped else "post",
                color=SHADE,
                linewidth=0,
                label=f"{100 * _CONFIDENCE:g} % bounds of the data",
            )
        axes.plot(
            grid, used, color=ACCENT, label="Upper bound, as used" if life.is_confidence_bound else "Model, as used"
        )
        dots = {"color": INK, "markerfacecolor": "white", "markersize": 3.5, "clip_on": False}
        axes.plot(times, table.unreliability[rows], "o", label="Data", **dots)  # type: ignore[arg-type]
        axes.set(xlabel=f"Time ({life.data_unit})", ylabel=f"Share {ended}", xlim=(0, 1.02 * times[-1]))
        axes.set_ylim(bottom=0)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0.1)
    return figure
