"""How often the 95 % bound of a `fit` event covers the truth, and how often a true fit is called poor.

    python benchmarks/bound_coverage.py [TRIALS]

Each trial draws records from a known distribution, with about seven failures, and fits that same distribution.
For false alarms there are also 3, 10 and 100 times as many units.
It prints the tables of docs/validation.md, and exits 1 if a figure is worse than chance explains.
"""

import sys
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import stats

from topevent.errors import InputError
from topevent.failure.models.parametric import hazard_since_new
from topevent.lifedata.data import LifeData
from topevent.lifedata.mle.fitting import estimate, scale_lower_bound
from topevent.lifedata.mle.goodness_of_fit import misfit_notices
from topevent.lifedata.mle.posterior import FOR_BOUNDS, posterior

LAWS = {
    "exponential": stats.expon(scale=1000),
    "weibull": stats.weibull_min(2, scale=1000),
    "lognormal": stats.lognorm(0.7, scale=1000),
    "normal": stats.truncnorm(-4, np.inf, 1000, 250),
    "gamma": stats.gamma(3, scale=300),
}
SHARES_FAILED = (0.001, 0.1, 0.5)
CONFIDENCE = 0.95
MOST_FALSE_ALARMS = 0.003


def until(lives, end, entry=0.0):
    return LifeData.from_intervals(np.minimum(lives, end), np.where(lives < end, lives, np.inf), 1, entry=entry)


def complete(law, chance, scale):
    return until(law.rvs(7 * scale, random_state=chance), np.inf)


def stopped(law, chance, scale):
    return until(law.rvs(50 * scale, random_state=chance), law.ppf(0.15))


def entered_late(law, chance, scale):
    entry = law.ppf(chance.uniform(0.02, 0.7, 30 * scale))
    lives = law.isf(law.sf(entry) * chance.random(len(entry)))
    return until(lives, entry + law.ppf(0.6) - law.ppf(0.45), entry)


def inspected_once(law, chance, scale):
    age = law.ppf(chance.uniform(0.01, 0.5, 30 * scale))
    failed = law.rvs(len(age), random_state=chance) < age
    return LifeData.from_intervals(np.where(failed, 0, age), np.where(failed, age, np.inf), 1)


PLANS = {
    "7 units, all failed": complete,
    "50 units, stopped at F = 0.15": stopped,
    "30 units, all entered late": entered_late,
    "30 units, each inspected once": inspected_once,
}


def fits(name, plan, scales):
    """One for each scale, but for the records that support none."""
    chance = np.random.default_rng(1)
    for scale in scales:
        with suppress(InputError):
            yield estimate(plan(LAWS[name], chance, scale), name)


def covers(found):
    """Whether the bound lies above the truth at each of SHARES_FAILED. An event tables it at many more times."""
    times = LAWS[found.name].ppf(SHARES_FAILED)
    if found.name == "exponential":
        hazards = times / scale_lower_bound(found.data, CONFIDENCE)
    else:
        hazards = posterior(found, FOR_BOUNDS).upper_quantile(
            partial(hazard_since_new, t=times[:, None, None]), CONFIDENCE
        )
    return -np.expm1(-hazards) >= SHARES_FAILED


def main(trials):
    failed = False
    print("| Distribution | Records | Fits |", *(f"At F = {share} |" for share in SHARES_FAILED))
    print("|---|---|---:|" + "---:|" * len(SHARES_FAILED))
    for name in LAWS:
        for label, plan in PLANS.items():
            hits = np.array([covers(found) for found in fits(name, plan, [1] * trials)])
            failed |= stats.binom.cdf(hits.sum(axis=0).min(), len(hits), CONFIDENCE) < 1e-3
            print(
                f"| {name} | {label} | {len(hits)} |", *(f"{100 * share:.0f} % |" for share in hits.mean(0)), flush=True
            )
    print("\n| Distribution | Fits | Called poor |\n|---|---:|---:|")
    for name in LAWS:
        scales = [1, 3, 10, 100] * (trials // 4)
        raised = [bool(misfit_notices(found)) for plan in PLANS.values() for found in fits(name, plan, scales)]
        failed |= stats.binom.sf(sum(raised) - 1, len(raised), MOST_FALSE_ALARMS) < 1e-3
        print(f"| {name} | {len(raised)} | {sum(raised)} |", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 400))
