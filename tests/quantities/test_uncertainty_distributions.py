import math

import numpy as np
import pytest
from running import codes, near, refusal, single
from scipy import stats

import topevent as te
from topevent.quantities.uncertainty_distributions import DISTRIBUTIONS

SIGMA = math.log(3) / stats.norm.ppf(0.95)


@pytest.mark.parametrize(
    ("kind", "fields", "peer"),
    [
        ("lognormal", {"median": 2.0, "error_factor": 3.0}, stats.lognorm(SIGMA, scale=2)),
        ("lognormal", {"mean": 2.0, "error_factor": 3.0}, stats.lognorm(SIGMA, scale=2 * math.exp(-(SIGMA**2) / 2))),
        ("uniform", {"min": 1.0, "max": 4.0}, stats.uniform(1, 3)),
        ("normal", {"mean": 5.0, "sd": 0.5}, stats.norm(5, 0.5)),
        ("gamma", {"shape": 0.5, "scale": 3.0}, stats.gamma(0.5, scale=3)),
        ("gamma", {"shape": 0.5, "rate": 4.0}, stats.gamma(0.5, scale=0.25)),
        ("beta", {"alpha": 0.5, "beta": 99.0}, stats.beta(0.5, 99)),
        ("triangular", {"min": 1.0, "mode": 2.0, "max": 5.0}, stats.triang(0.25, 1, 4)),
    ],
)
def test_means_and_quantiles_agree_with_scipy(kind, fields, peer):
    ours, levels = DISTRIBUTIONS[kind](**fields), np.array([1e-6, 0.05, 0.2, 0.5, 0.95])
    assert ours.mean == near(peer.mean())
    assert ours.quantile(levels) == near(peer.ppf(levels))


def test_a_gamma_rate_is_an_exposure_time():
    model = single("{exponential: {uncertain: gamma, shape: 2.5, rate: 1e6 h}}", "100 h")
    assert te.quantify(model).probability == near(-math.expm1(-2.5e-4))


@pytest.mark.parametrize("written", ["{mttf: life}", "1 / life"])
def test_an_uncertain_mttf_warns(written):
    model = single(
        f"{{exponential: {written}}}", more="parameters: {life: {uncertain: uniform, min: 1 year, max: 3 year}}"
    )
    result = te.quantify(model)
    assert result.probability == near(-math.expm1(-0.5))
    assert codes(result) == ["uncertain_time_scale"]


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("{uncertain: lognorml, mean: 0.1, error_factor: 3}", "'lognormal'"),
        ("{uncertain: lognormal, mean: 0.1}", "error_factor is missing"),
        ("{uncertain: lognormal, mean: 0.1, median: 0.1, error_factor: 3}", "exclude each other"),
        ("{uncertain: lognormal, mean: 0.1, error_factor: 0.5}", "at least 1"),
        ("{uncertain: uniform, min: 0.3, max: 0.2}", "min must not be above max"),
        ("{uncertain: uniform, min: 0.1, max: 0.2 /h}", "mixes"),
    ],
)
def test_a_wrong_distribution_is_refused(written, cause):
    assert cause in refusal(single, f"{{probability: {written}}}")
