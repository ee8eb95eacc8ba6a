"""The posterior of counts of failures, against closed forms and scipy's adaptive quadrature."""

import math

import numpy as np
import pytest
from running import near
from scipy import stats
from scipy.integrate import quad

from topevent.quantities.law import Law
from topevent.quantities.observed.evidence import InTime, OnDemand
from topevent.quantities.observed.numerical_posterior import NumericalPosterior
from topevent.quantities.observed.update import update_of
from topevent.quantities.uncertainty_distributions import Gamma, Lognormal, Normal, Triangular, Uniform

LEVELS = np.array([1e-4, 0.05, 0.5, 0.95, 0.9999])


def update(prior=None, **evidence):
    return update_of(Law("observed", evidence, prior))


def lognormal(median, error_factor):
    peer = stats.lognorm(math.log(error_factor) / stats.norm.ppf(0.95), scale=median)
    return Law("lognormal", {"median": median, "error_factor": error_factor}), peer


PRIORS = {
    "lognormal": lognormal(2e-3, 10),
    "lognormal with mass above 1": lognormal(0.1, 10),
    "uniform": (Law("uniform", {"min": 1e-3, "max": 2e-2}), stats.uniform(1e-3, 1.9e-2)),
    "normal": (Law("normal", {"mean": 3e-3, "sd": 3e-3}), stats.norm(3e-3, 3e-3)),
    "gamma": (Law("gamma", {"shape": 1.5, "scale": 1e-2}), stats.gamma(1.5, scale=1e-2)),
    "triangular": (Law("triangular", {"min": 0, "mode": 2e-3, "max": 1e-2}), stats.triang(0.2, 0, 1e-2)),
    "ramp": (Law("triangular", {"min": 1e-3, "mode": 1e-3, "max": 1e-2}), stats.triang(0, 1e-3, 9e-3)),
}


@pytest.mark.parametrize("name", PRIORS)
@pytest.mark.parametrize(("key", "failures"), [("time", 0), ("time", 7), ("demands", 0), ("demands", 7)])
def test_every_prior_agrees_with_direct_integration(name, key, failures):
    law, peer = PRIORS[name]
    low, high = max(peer.support()[0], 0), min(peer.support()[1], 1)

    def integral(power, end):
        def integrand(x):
            chance = stats.poisson.pmf(failures, 400 * x) if key == "time" else stats.binom.pmf(failures, 400, x)
            return x**power * peer.pdf(x) * chance

        points = [x for x in (1e-5, 1e-4, 2e-3, 2e-2, 0.1) if low < x < end]
        return quad(integrand, low, end, points=points or None, epsabs=0, epsrel=1e-10)[0]

    posterior, whole = update(law, failures=failures, **{key: 400}).posterior, integral(0, high)
    assert posterior.mean == near(integral(1, high) / whole)
    assert integral(0, float(posterior.quantile(np.array(0.9)))) / whole == near(0.9, 1e-6)


@pytest.mark.parametrize("shape", [0.02, 0.5, 40, 1e6])
@pytest.mark.parametrize(("failures", "hours"), [(0, 1e-3), (0, 1e12), (3, 1e5), (5000, 1e3), (1e9, 1e13)])
def test_the_quadrature_finds_the_gamma_posterior_however_far_the_evidence_lies(shape, failures, hours):
    found = NumericalPosterior(Gamma(shape, scale=1e-6 / shape), InTime(failures, hours))
    peer = stats.gamma(shape + failures, scale=1 / (shape * 1e6 + hours))
    assert found.mean == near(peer.mean())
    assert found.quantile(LEVELS) == near(peer.ppf(LEVELS), 1e-5)


@pytest.mark.parametrize(("failures", "demands"), [(0, 1), (1, 1), (0, 1e15), (1e6, 1e6), (1e9, 1e12)])
def test_a_flat_prior_gives_the_rule_of_succession(failures, demands):
    found = NumericalPosterior(Uniform(0, 1), OnDemand(failures, demands))
    assert found.mean == near((failures + 1) / (demands + 2))
    assert found.quantile(LEVELS) == near(stats.beta.ppf(LEVELS, failures + 1, demands - failures + 1), 1e-5)


@pytest.mark.parametrize("prior", [Lognormal(1000, mean=1e-6), Lognormal(1 + 1e-9, mean=1e-6), Normal(1e-6, 1e-16)])
def test_next_to_no_evidence_leaves_the_prior(prior):
    assert NumericalPosterior(prior, InTime(0, 1e-30)).mean == near(1e-6)


def test_evidence_beyond_a_bounded_prior_gathers_at_its_end():
    # Near the upper end b, the density is x^n × (b − x)^k, of which the mean is b (n + 1) / (n + k + 2).
    assert NumericalPosterior(Uniform(0, 1e-5), InTime(1000, 1e-9)).mean == near(1e-5 * 1001 / 1002)
    assert NumericalPosterior(Triangular(0, 0, 1e-5), InTime(1000, 1e-9)).mean == near(1e-5 * 1001 / 1003)
    assert NumericalPosterior(Uniform(1e-3, 1), InTime(0, 1e8)).mean == near(1e-3 + 1e-8)
    assert NumericalPosterior(Uniform(1e-3, 1), InTime(0, 1e25)).mean == near(1e-3)


@pytest.mark.parametrize(("failures", "side"), [(0, "or fewer"), (60, "or more"), (200, "or more")])
def test_the_predictive_tail_is_negative_binomial_or_beta_binomial(failures, side):
    for found, peer in (
        (update(Law("gamma", {"shape": 2, "rate": 100}), failures=failures, time=1e3), stats.nbinom(2, 1 / 11)),
        (update(Law("beta", {"alpha": 2, "beta": 98}), failures=failures, demands=900), stats.betabinom(900, 2, 98)),
    ):
        expected = peer.cdf(failures) if side == "or fewer" else peer.sf(failures - 1)
        assert found.predictive_tail == (pytest.approx(expected, rel=1e-3, abs=1e-9), side)


@pytest.mark.parametrize("hours", [5e2, 5e3])
def test_counts_that_follow_their_prior_seldom_warn(hours):
    (law, peer), random = lognormal(2e-3, 5), np.random.default_rng(1)
    counts, times = np.unique(random.poisson(hours * peer.rvs(20_000, random_state=random)), return_counts=True)
    warned = [any(update(law, failures=float(count), time=hours).notices()) for count in counts]
    assert 0.002 < np.average(warned, weights=times) < 0.012  # 1 %, and three standard errors
