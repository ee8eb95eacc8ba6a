import numpy as np
import pytest
from scipy import stats

import topevent as te

LEVELS = np.linspace(0.005, 0.995, 100)
WEAK = {
    "hours": [0.3, 0.9, 2, 7, 19, 60, 150, 420, 1400],
    "status": [*"F" * 8, "S"],
    "count": [2, 3, 3, 4, 4, 3, 2, 1, 5200],
}


def misfit(result):
    return dict(result.warnings).get("poor_fit")


def test_failures_that_level_off_fit_no_distribution():
    message = misfit(te.fit(WEAK))
    assert "no distribution fits" in message
    assert "level off at about 0.4" in message  # 22 of 5,222


@pytest.mark.parametrize("name", ["exponential", "weibull", "lognormal", "gamma"])
@pytest.mark.parametrize("confidence", [None, 0.9])
def test_an_event_says_that_its_fit_is_poor(name, confidence):
    part = te.Fitted(file=WEAK, distribution=name, confidence=confidence)
    assert misfit(te.quantify(te.Model(mission_time="100 h", gates={"top": {"or": ["e"]}}, events={"e": part})))


def test_a_bathtub_fits_none_whether_timed_or_counted():
    lives = np.r_[stats.weibull_min.ppf(LEVELS[::2], 0.7, scale=20), stats.weibull_min.ppf(LEVELS, 6, scale=1000)]
    counted = {"lower": np.floor(lives / 100) * 100, "upper": np.ceil(lives / 100) * 100}
    assert "between the ages of" in misfit(te.fit(lives))
    assert "between the ages of" in misfit(te.fit(counted))


def test_a_constant_rate_is_contradicted_by_wear_out():
    lives = stats.weibull_min.ppf(LEVELS[::3], 3, scale=1000)
    assert "the exponential distribution does not fit" in misfit(te.fit(lives, distribution="exponential"))
    assert not misfit(te.fit(lives))


def test_a_small_misfit_is_let_be_however_many_records_show_it():
    lives = stats.gamma.ppf(np.linspace(0, 1, 20_001)[1:-1], 2, scale=100)
    assert not misfit(te.fit(lives, distribution="weibull"))


def test_times_that_were_rounded_raise_no_alarm():
    lives = stats.weibull_min.ppf(np.linspace(0, 1, 2001)[1:-1], 4, scale=6).round().clip(1)
    assert not misfit(te.fit(lives, distribution="weibull"))


@pytest.mark.parametrize(("name", "law"), [("weibull", stats.weibull_min(0.7)), ("lognormal", stats.lognorm(1))])
def test_data_from_the_distribution_itself_raise_no_alarm(name, law):
    chance, alarms = np.random.default_rng(1), 0
    for size in [40, 200] * 30:
        lives, end = law.rvs(size, random_state=chance), law.ppf(0.3)
        alarms += bool(misfit(te.fit({"time": np.minimum(lives, end), "failed": (lives < end) * 1}, distribution=name)))
    assert alarms <= 1
