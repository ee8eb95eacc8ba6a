from itertools import pairwise

import matplotlib
import pytest
from lxml import etree

from topevent.analysis.fit import fit
from topevent.analysis.life import life
from topevent.errors import InputError
from topevent.render.plots import figure_bytes, figure_of, save_plot

TIMES = [12, 31, 45, 58, 77, 90, 124, 160, 205]


@pytest.mark.parametrize(("kind", "mark"), [("svg", b"<?xml"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_the_same_result_gives_the_same_bytes_whatever_the_settings(kind, mark):
    result = fit(TIMES)
    first = figure_bytes(figure_of(result), kind)
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True}):
        assert figure_bytes(figure_of(result), kind) == first
        assert matplotlib.rcParams["font.size"] == 30
    assert first.startswith(mark)


def test_users_text_stays_text():
    svg = figure_bytes(figure_of(life(TIMES, unit=r"$\bad{$ <b>", polynomial=2)), "svg")
    assert r"Time ($\bad{$ <b>)" in list(etree.fromstring(svg).itertext())


@pytest.mark.parametrize("name", ["weibull", "lognormal", "normal", "gamma"])
def test_the_fit_is_straight_on_its_own_paper(name):
    axes = figure_of(fit(TIMES, distribution=name)).axes[0]
    points, line = axes.lines
    heights = line.get_ydata()
    assert len(points.get_xdata()) == len(TIMES)
    assert heights[1:] - heights[:-1] == pytest.approx(heights[1] - heights[0], rel=1e-6)


def test_missing_glyphs_warn(tmp_path):
    [notice] = save_plot(fit(TIMES, unit="時"), tmp_path / "a.png")
    assert "U+6642" in notice.message


@pytest.mark.parametrize("analyse", [life, fit])
@pytest.mark.parametrize("text", ["time,status\n5,S", "time\n5", "time,survivors\n0,5\n1,0\n2,0\n3,0\n4,0"])
def test_the_barest_data_still_plot(tmp_path, analyse, text):
    (tmp_path / "t.csv").write_text(text if analyse is life else text.replace("1,0", "1,1"))
    assert save_plot(analyse(tmp_path / "t.csv"), tmp_path / "a.svg") == []
    assert b"Time" in (tmp_path / "a.svg").read_bytes()


def test_a_plot_never_replaces_its_data(tmp_path):
    (tmp_path / "t.svg").write_text("time\n1\n2")
    with pytest.raises(InputError, match="is an input"):
        save_plot(life(tmp_path / "t.svg"), tmp_path / "t.svg")


def test_the_hazard_stays_in_its_axes_and_long_times_stay_apart():
    figure = figure_of(life([1e4 * time for time in (0.6, 1.7, 2.4, 2.5, 3.2, 3.3, 3.8, 4.1, 4.2, 5.3, 5.4, 6.3)]))
    figure.draw_without_rendering()
    hazard = figure.axes[3]
    assert hazard.patches[0].get_data().values.max() < hazard.get_ylim()[1]
    boxes = [text.get_window_extent() for text in hazard.get_xticklabels()]
    assert all(right.x0 - left.x1 > left.width / 4 for left, right in pairwise(boxes))
