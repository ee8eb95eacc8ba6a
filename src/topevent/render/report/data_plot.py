"""Observed lives beside the distribution that a model has made of them."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from topevent.arrays import Array, Values
from topevent.failure.models.fitted import Fitted
from topevent.failure.models.from_data import FromData
from topevent.failure.models.parametric import hazard_since_new
from topevent.lifedata.data import LifeData
from topevent.lifedata.nonparametric.kaplan_meier import first_overlap
from topevent.lifedata.nonparametric.life_table import life_table
from topevent.lifedata.nonparametric.plotting_positions import plotting_positions
from topevent.lifedata.nonparametric.watched_ranges import watched_ranges
from topevent.render.plots.style import ACCENT, INK, SHADE, new_figure, styled

_MOST_POINTS = 150
_CONFIDENCE = 0.95


def plot(life: FromData, ended: str) -> Figure:
    """`ended` is what becomes of a unit: "failed" or "repaired".

    After ages at which no unit was watched, the data go on from the fit's estimate, or in a life table from 0.
    """
    ranges, last = watched_ranges(life.data), life.data.last_time
    with styled(), np.errstate(all="ignore"):
        figure = new_figure("", 2.6)
        axes = figure.subplots()
        for watched in ranges:
            _draw_data(axes, watched, _failed_before(life, watched.first_time))
        if isinstance(life, Fitted):
            _draw_model(axes, life, np.linspace(0, last, 400))
        else:
            for watched in ranges:
                grid = np.linspace(watched.first_time, watched.last_time, 400)
                rows = _thinned(life_table(watched, _CONFIDENCE).times)
                _draw_model(axes, life, np.union1d(grid, rows), watched.first_time)
        from_new = isinstance(life, Fitted) or not ranges[-1].first_time
        share = f"Share {ended}" if from_new else f"Share {ended} since watched"
        axes.set(xlabel=f"Time ({life.data_unit})", ylabel=share, xlim=(0, 1.02 * last))
        axes.set_ylim(bottom=0)
        legend = {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
        axes.legend(legend.values(), legend, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0.1)
    return figure


def _failed_before(life: FromData, age: float) -> float:
    if not isinstance(life, Fitted) or life.outcome.estimate is None:
        return 0.0
    return float(-np.expm1(-hazard_since_new(life.outcome.estimate.distribution, age)))


def _thinned(column: Array) -> Array:
    rows = np.linspace(0, len(column) - 1, min(len(column), _MOST_POINTS))
    return column.take(rows.round().astype(int))


def _draw_data(axes: Axes, watched: LifeData, before: float) -> None:
    def since_new(reliability: Array) -> Values:
        return _thinned(1 - (1 - before) * reliability)

    if first_overlap(watched):  # no table follows, and so no bounds
        times, failed = map(_thinned, plotting_positions(watched, lambda age: before))
    else:
        table = life_table(watched, _CONFIDENCE)
        times, failed = _thinned(table.times), since_new(table.reliability)
        if watched.failures:
            axes.fill_between(
                times,
                since_new(table.high),
                since_new(table.low),
                step=None if watched.grouped else "post",
                color=SHADE,
                linewidth=0,
                label=f"{100 * _CONFIDENCE:g} % bounds of the data",
            )
    dots = {"color": INK, "markerfacecolor": "white", "markersize": 3.5, "clip_on": False, "zorder": 3}
    axes.plot(times, failed, "o", label="Data", **dots)  # type: ignore[arg-type]


def _draw_model(axes: Axes, life: FromData, times: Array, age: float = 0.0) -> None:
    used = life.from_age(age * life.hours_per_unit).state(times * life.hours_per_unit).failed
    label = "Upper bound, as used" if life.is_confidence_bound else "Model, as used"
    axes.plot(times, used, color=ACCENT, linestyle="-", label=label)
