import json
import math

import numpy as np
import pytest
import yaml
from scipy import stats

from topevent.analysis.life import life
from topevent.errors import InputError


@pytest.fixture
def file(tmp_path):
    def file(header, rows):
        (tmp_path / "t.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        return tmp_path / "t.csv"

    return file


def kinds(result):
    return [phase.kind for phase in result.phases]


def test_uneven_intervals_have_their_own_density_and_hazard(file):
    result = life(file("months,survivors", [(0, 100), (1, 90), (5, 30), (10, 0)]))
    assert [row.density for row in result.rows] == pytest.approx([0.1, 0.15, 0.06, None])
    assert [row.hazard for row in result.rows] == pytest.approx([0.1, 60 / 90 / 4, 0.2, None])
    assert result.moments == pytest.approx([0.1 * 0.5**k + 0.6 * 3**k + 0.3 * 7.5**k for k in (1, 2, 3, 4)])
    assert result.median == pytest.approx(1 + 4 * 40 / 60)
    assert (result.unit, result.lower_bound, result.warnings) == ("months", False, ())


def test_raw_times_give_their_own_moments_even_in_bins():
    times = [0.1, 0.3, 0.3, 0.7, 1.1, 2.0]
    result = life(times, bin=0.1)
    assert (result.mean, result.median, result.sd) == pytest.approx((np.mean(times), 0.5, np.std(times)))
    assert (result.skewness, result.kurtosis) == pytest.approx((stats.skew(times), stats.kurtosis(times) + 3))
    assert [(row.time, row.survivors) for row in result.rows[2:4]] == [(0.2, 5), (0.3, 3)]


def test_survivors_make_the_mean_a_lower_bound():
    result = life([2, 4], population=10, bin=3)
    assert (result.mean, result.median, result.lower_bound) == (pytest.approx(3.8), None, True)
    assert [row.time for row in result.rows] == [0, 3, 4]
    assert [notice.code for notice in result.warnings] == ["outlived"]


def test_bounds_agree_with_scipy_under_suspension(file):
    chance = np.random.default_rng(2)
    times, suspended = chance.integers(1, 30, 60), np.r_[chance.random(59) < 0.4, True]
    times[-1] = 40
    rows = life(file("time,censored", zip(times, suspended.astype(int), strict=True)), confidence=0.9).rows[1:]
    peer = stats.ecdf(stats.CensoredData.right_censored(times, suspended)).sf
    with np.errstate(all="ignore"):
        bounds = peer.confidence_interval(0.9, method="log-log")
    for row in rows:
        expected = [float(curve.evaluate(row.time)) for curve in (peer, bounds.low, bounds.high)]
        assert (row.reliability, *row.bounds) == pytest.approx(expected, rel=1e-9, abs=0)


def test_bounds_are_exact_where_none_or_all_have_failed(file):
    rows = life(file("time,survivors", [(0, 10), (1, 10), (2, 0), (3, 0)])).to_dict()["rows"]
    edge = 0.025**0.1
    assert np.array([row["bounds"] for row in rows[:3]]) == pytest.approx(np.array([[1, 1], [edge, 1], [0, 1 - edge]]))
    assert json.loads(json.dumps(rows, allow_nan=False))[2]["hazard"] is None


def test_a_bin_may_not_split_counted_failures(file):
    path = file("time,survivors", [(0, 9), (1, 8), (2, 6), (4, 0)])
    assert [row.survivors for row in life(path, bin=2).rows] == [9, 6, 0]
    with pytest.raises(InputError, match="inside the interval from 2 to 4"):
        life(path, bin=1)


def test_a_bathtub_has_three_phases(file):
    rates = np.array([0.08] * 2 + [0.01] * 10 + [0.05, 0.1, 0.2])
    survivors = np.round(5000 * np.exp(-np.r_[0, np.cumsum(rates)])).astype(int)
    found = life(file("time,survivors", enumerate(survivors))).phases
    assert [phase[:3] for phase in found] == [("early", 0, 2), ("random", 2, 12), ("wear_out", 12, 15)]
    assert found[1].rate == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize(("shape", "kind"), [(0.5, "early"), (3, "wear_out")])
def test_one_weibull_has_one_phase(shape, kind):
    assert kinds(life(np.random.default_rng(3).weibull(shape, 300))) == [kind]


def test_noise_about_a_constant_rate_is_rarely_a_phase():
    chance = np.random.default_rng(4)
    assert sum(kinds(life(chance.exponential(1, 80))) != ["random"] for _ in range(150)) <= 4


@pytest.mark.parametrize("degree", range(11))
@pytest.mark.parametrize("scale", [1e-3, 1e5])
def test_the_printed_polynomial_is_a_density(degree, scale):
    result = life(scale * np.random.default_rng(5).lognormal(0, 0.9, 200), unit="days", polynomial=degree)
    fields = yaml.safe_load(result.model)["polynomial"]
    density, start, end = np.polynomial.Polynomial([float(c) for c in fields["density"]]), fields["from"], fields["to"]
    assert density(np.linspace(start, end, 20001)).min() >= 0
    assert density.integ(lbnd=start)(end) == pytest.approx(1, rel=1e-5)
    assert fields["time_unit"] == "day"


def test_a_polynomial_recovers_the_density_behind_the_table(file):
    result = life(file("h,survivors", [(t, 100**3 - t**3) for t in range(101)]), polynomial=2)
    density = np.polynomial.Polynomial(result.polynomial.density)
    assert density(np.array([50, 100])) == pytest.approx([0.0075, 0.03], rel=1e-3)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([1, 2], {"population": 5, "polynomial": 2}, "outlive"),
        ([1, 2], {"polynomial": 11}, "degree"),
        ([1e6, 1e6 + 1, 1e6 + 3], {"polynomial": 8, "bin": 20}, "lower degree"),
        ([1, 2], {"bin": 0}, "bin width"),
        ([1, 2], {"bin": 1e-9}, "bins"),
        ([1, 2], {"confidence": 95}, "confidence"),
        ([1, 2], {"population": 2.5}, "whole number"),
        ([1, math.nan], {}, "time nan"),
        ([], {}, "numbers"),
        (["1"], {}, "numbers"),
        (None, {}, "numbers"),
    ],
)
def test_bad_input_is_refused(data, options, message):
    with pytest.raises(InputError, match=message):
        life(data, **options)


def test_a_unit_that_contradicts_the_header_warns(file):
    path = file("months", [(1,), (2,)])
    assert life(path, unit="month").warnings == ()
    assert [notice.code for notice in life(path, unit="h").warnings] == ["unit_differs"]
