import math

import numpy as np
import pytest
from scipy import stats

from topevent.analysis.fit import fit
from topevent.errors import InputError

TIMES = np.array([12.0, 31, 45, 58, 77, 90, 124, 160, 205])
MIXED = [(20, 20, 1), (35, 35, 2), (61, 61, 1), (0, 25, 2), (30, 70, 4), (50, 110, 3), (40, "", 2), (100, "", 3)]
PEERS = {
    "exponential": lambda mean: stats.expon(scale=mean),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
    "normal": lambda mean, sd: stats.norm(mean, sd),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}


@pytest.fixture
def file(tmp_path):
    def file(rows):
        (tmp_path / "t.csv").write_text("\n".join(["lower,upper,count", *(",".join(map(str, row)) for row in rows)]))
        return tmp_path / "t.csv"

    return file


def log_likelihood(law, rows):
    def chance(lower, upper):
        if lower == upper:
            return law.pdf(lower)
        return (law.cdf(upper) if upper else 1) - (law.cdf(lower) if lower else 0)

    return sum(count * math.log(chance(lower, upper)) for lower, upper, count in rows)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
def test_closed_forms_hold_in_any_unit(scale):
    times = TIMES * scale
    fits, logs = fit(times).fits, np.log(times)
    assert fits["exponential"].parameters == pytest.approx({"mean": times.mean()}, rel=1e-6, abs=0)
    assert fits["normal"].parameters == pytest.approx({"mean": times.mean(), "sd": times.std()}, rel=1e-6, abs=0)
    assert fits["lognormal"].parameters == pytest.approx({"mu": logs.mean(), "sigma": logs.std()}, rel=1e-6, abs=0)
    assert fits["gamma"].mean == pytest.approx(times.mean(), rel=1e-6, abs=0)


def test_bounds_follow_from_the_information():
    fits, z, n = fit(TIMES, confidence=0.9).fits, stats.norm.ppf(0.95) * np.array([-1, 1]), len(TIMES)
    assert fits["exponential"].bounds["mean"] == pytest.approx(TIMES.mean() * np.exp(z / n**0.5), rel=1e-5)
    assert fits["normal"].bounds["mean"] == pytest.approx(TIMES.mean() + z * TIMES.std() / n**0.5, rel=1e-5)
    assert fits["normal"].bounds["sd"] == pytest.approx(TIMES.std() * np.exp(z / (2 * n) ** 0.5), rel=1e-5)


@pytest.mark.parametrize("name", PEERS)
def test_every_kind_of_censoring_is_maximised(file, name):
    found = fit(file(MIXED), distribution=name).fits[name]
    law, k = PEERS[name](**found.parameters), len(found.parameters)
    assert found.log_likelihood == pytest.approx(log_likelihood(law, MIXED), rel=1e-10)
    assert found.aicc == pytest.approx(2 * k - 2 * found.log_likelihood + 2 * k * (k + 1) / (18 - k - 1))
    assert (found.mean, found.median, found.b10) == pytest.approx((law.mean(), law.median(), law.ppf(0.1)))
    for parameter, value in found.parameters.items():
        for factor in (1 - 1e-5, 1 + 1e-5):
            nearby = PEERS[name](**{**found.parameters, parameter: value * factor})
            assert log_likelihood(nearby, MIXED) < found.log_likelihood


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma"])
def test_the_true_distribution_ranks_first(name):
    law = {"weibull": stats.weibull_min(2), "lognormal": stats.lognorm(0.8), "gamma": stats.gamma(2.5)}[name]
    assert fit(law.ppf(np.linspace(0.0005, 0.9995, 1000))).best == name


def test_lives_close_together_and_far_from_zero():
    fitted = fit(1e6 + TIMES, unit="h", distribution="normal").fits["normal"]
    assert fitted.parameters["sd"] == pytest.approx(TIMES.std(), rel=1e-5)
    assert "mean: 1000089.111 h" in fitted.model


def test_one_failure_is_enough_with_a_known_shape(file):
    result = fit(file([(100, 100, 1), (200, "", 3)]), shape=2, unit="hours")
    assert result.fits["weibull"].parameters == pytest.approx({"shape": 2, "scale": math.sqrt(130_000)}, rel=1e-6)
    assert result.model == "weibull: {shape: 2, scale: 360.555 h}"


def test_the_rate_bound_is_chi_square():
    assert fit(TIMES).rate_upper == pytest.approx(stats.chi2.ppf(0.95, 20) / (2 * TIMES.sum()), rel=1e-12)


def test_without_failures_only_the_bound_is_given(file):
    result = fit(file([(1000, "", 500)]), unit="h", confidence=0.6)
    assert result.rate_upper == pytest.approx(-math.log(0.4) / 500_000, rel=1e-12, abs=0)
    assert result.to_dict()["fits"]["exponential"]["parameters"] == {"mean": "inf"}
    assert (list(result.fits), result.model) == (["exponential"], "exponential: {mttf: 545678 h}")


@pytest.mark.parametrize("name", ["weibull", "lognormal", "normal", "gamma"])
@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([(100, "", 5)], "no failures"),
        ([(100, 100, 2)], "same time"),
        ([(100, 100, 1), (50, "", 9)], "same time"),
        ([(0, 100, 5), (100, "", 95)], "same time"),
        ([(0, 100, 5), (100, 200, 5)], "same time"),
        ([(0, 100, 5), (0, 200, 5)], "first inspected"),
        ([(0, 10, 5), (10, "", 5), (0, 20, 2), (20, "", 8)], "no growth"),
        ([(0, 10, 500), (10, "", 500), (0, 20, 501), (20, "", 499)], "too flat"),
    ],
)
def test_data_without_a_maximum_get_the_reason(file, name, rows, reason):
    with pytest.raises(InputError, match=reason):
        fit(file(rows), distribution=name)


def test_what_cannot_be_fitted_is_listed_beside_what_can():
    result = fit([100, 100])
    assert (result.best, set(result.not_fitted)) == ("exponential", {"weibull", "lognormal", "normal", "gamma"})


def test_a_unit_that_is_no_time_cannot_be_pasted_as_hours():
    assert fit([1, 3], unit="km", distribution="exponential").model == "exponential: {mttf: 2 * time_per_unit}"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"distribution": "weibul"}, "Did you mean 'weibull'"),
        ({"distribution": "normal", "shape": 2}, "no shape"),
        ({"shape": 0}, "shape must be"),
        ({"confidence": 1}, "confidence"),
        ({"sheet": "a"}, "no sheet"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        fit(TIMES, **options)


def test_a_fit_with_a_closed_form_keeps_nine_digits():
    times = [10, 20, 20, 35, 50]
    fits = fit(times).fits
    assert fits["exponential"].parameters["mean"] == pytest.approx(27, rel=1e-10)
    assert fits["lognormal"].parameters["sigma"] == pytest.approx(np.log(times).std(), rel=1e-10)
