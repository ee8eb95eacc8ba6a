"""Bars from the base value to the result at each end of an input's range."""

from __future__ import annotations

from matplotlib.figure import Figure

from topevent.analysis.tornado import TornadoResult
from topevent.render import wording
from topevent.render.plots.axes import name_bars, top_title
from topevent.render.plots.style import INK, MUTED, SHADE, new_figure

_MOST_INPUTS = 20


def plot(result: TornadoResult) -> Figure:
    swings, base = result.tornado[:_MOST_INPUTS], result.value
    figure = new_figure(f"What moves {top_title(result)}", 1.4 + 0.24 * len(swings))
    axes, rows = figure.subplots(), range(len(swings))
    lows, highs = [one.value_at_low - base for one in swings], [one.value_at_high - base for one in swings]
    axes.barh(rows, highs, 0.65, base, color=INK, label="Input at its high end")
    axes.barh(rows, lows, 0.65, base, color=SHADE, edgecolor=INK, linewidth=0.5, label="Input at its low end")
    axes.axvline(base, color=MUTED, linewidth=1, linestyle="-")
    axes.use_sticky_edges = False
    axes.set_xlabel(f"{wording.measure_heading(result)}; base {base:.3g}")
    name_bars(axes, [one.name for one in swings])
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0.1)
    return figure
