from math import inf

import numpy as np
import pytest
from scipy import stats

from topevent.errors import InputError
from topevent.lifedata.data import LifeData
from topevent.lifedata.nonparametric.kaplan_meier import survival_curve
from topevent.lifedata.nonparametric.plotting_positions import plotting_positions


def censored(lives, ends):
    return LifeData.from_intervals(np.minimum(lives, ends), np.where(lives <= ends, lives, inf), 1)


def test_kaplan_meier_has_rows_at_failures_and_at_the_end():
    curve = survival_curve(LifeData.from_intervals([10, 20, 30, 40, 50], [10, inf, 30, 40, inf], 1))
    assert curve.times.tolist() == [0, 10, 30, 40, 50]
    assert curve.reliability == pytest.approx([1, 4 / 5, 8 / 15, 4 / 15, 4 / 15], rel=1e-14)
    assert not curve.grouped


def test_an_inspection_without_failures_is_a_row():
    curve = survival_curve(LifeData.from_survivors([0, 1, 2], [10, 10, 5]))
    assert (curve.times.tolist(), curve.unreliability.tolist(), curve.grouped) == ([0, 1, 2], [0, 0, 0.5], True)


def test_a_rare_failure_keeps_its_digits():
    curve = survival_curve(LifeData.from_survivors([0, 1], [1e12, 1e12 - 1]))
    assert curve.unreliability[1] == pytest.approx(1e-12, rel=1e-12, abs=0)


@pytest.mark.parametrize("population", [20, 10**9])
def test_the_bound_without_suspensions_is_clopper_pearson(population):
    failed = np.array([0, 0, 3, 11])
    curve = survival_curve(LifeData.from_survivors([0, 1, 2, 3], population - failed), 0.9)
    assert curve.unreliability == pytest.approx(stats.beta.ppf(0.9, failed + 1, population - failed), rel=1e-6, abs=0)


def test_the_bound_covers_the_truth_under_heavy_suspension():
    chance, covered = np.random.default_rng(1), 0
    for _ in range(300):
        curve = survival_curve(censored(chance.exponential(1, 25), np.r_[chance.uniform(0, 1.2, 24), 9]), 0.9)
        assert (np.diff(curve.unreliability) >= 0).all()
        covered += curve.unreliability[np.searchsorted(curve.times, 0.5) - 1] >= 1 - np.exp(-0.5)
    assert 270 <= covered < 300


def test_overlapping_inspections_are_sent_to_fit():
    with pytest.raises(InputError, match=r"from 0 to 20 overlaps.*'fit'"):
        survival_curve(LifeData.from_intervals([0, 10], [20, inf], 1))


def test_single_inspections_plot_at_their_pooled_shares():
    # Found failed: 3 of 10 at time 1, 1 of 10 at 2, 6 of 10 at 3. F cannot fall, so the first two pool to 0.2.
    data = LifeData.from_intervals([0, 1, 0, 2, 0, 3], [1, inf, 2, inf, 3, inf], [3, 7, 1, 9, 6, 4])
    times, failed = plotting_positions(data, lambda t: 0)
    assert (times.tolist(), failed) == ([1, 3], pytest.approx([0.2, 0.6], rel=1e-6))
