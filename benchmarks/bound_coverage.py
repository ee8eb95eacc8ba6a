"""How often the 95 % bound of a `fit` event covers the truth, and how often a true fit is called poor.

    python benchmarks/bound_coverage.py [TRIALS]

Each trial draws records from a known distribution, with about seven failures, and fits that same distribution.
It prints the tables of docs/validation.md, and exits 1 if a figure is worse than chance explains.
"""

import sys
import warnings

import numpy as np
from scipy import stats

import topevent as te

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


def complete(law, chance, scale):
    return {"hours": law.rvs(7 * scale, random_state=chance)}


def stopped(law, chance, scale):
    lives, end = law.rvs(50 * scale, random_state=chance), law.ppf(0.15)
    return {"hours": np.minimum(lives, end), "failed": (lives < end) * 1}


def entered_late(law, chance, scale):
    entry = law.ppf(chance.uniform(0.02, 0.7, 30 * scale))
    lives, end = law.isf(law.sf(entry) * chance.random(len(entry))), entry + law.ppf(0.6) - law.ppf(0.45)
    return {"entry age": entry, "hours": np.minimum(lives, end), "failed": (lives < end) * 1}


def inspected_once(law, chance, scale):
    age = law.ppf(chance.uniform(0.01, 0.5, 30 * scale))
    failed = law.rvs(len(age), random_state=chance) < age
    return {"lower": np.where(failed, 0, age), "upper": np.where(failed, age, np.inf)}


PLANS = {
    "7 units, all failed": complete,
    "50 units, stopped at F = 0.15": stopped,
    "30 units, all entered late": entered_late,
    "30 units, each inspected once": inspected_once,
}


def covered(name, plan, trials):
    """For each data set that supports a fit, whether the bound lies above the truth at each of SHARES_FAILED."""
    chance, times = np.random.default_rng(1), LAWS[name].ppf(SHARES_FAILED)
    for _ in range(trials):
        try:
            part = te.Fitted(file=plan(LAWS[name], chance, 1), distribution=name, time_unit="h", confidence=CONFIDENCE)
            model = te.Model(gates={"top": {"or": ["e"]}}, events={"e": part})
        except te.InputError:
            continue
        yield [te.quantify(model, time=f"{time} h").probability for time in times] >= np.array(SHARES_FAILED)


def alarms(name, trials):
    """For each data set that supports a fit, whether the fit is called poor. The sets have 7 to 700 failures."""
    chance = np.random.default_rng(2)
    for trial in range(trials):
        for plan in PLANS.values():
            try:
                result = te.fit(plan(LAWS[name], chance, (1, 3, 10, 100)[trial % 4]), distribution=name)
            except te.InputError:
                continue
            yield "poor_fit" in dict(result.warnings)


def main(trials):
    warnings.simplefilter("ignore", te.TopEventWarning)
    failed = False
    print("| Distribution | Records | Fits |", *(f"At F = {share} |" for share in SHARES_FAILED))
    print("|---|---|---:|" + "---:|" * len(SHARES_FAILED))
    for name in LAWS:
        for label, plan in PLANS.items():
            hits = np.array(list(covered(name, plan, trials)))
            failed |= stats.binom.cdf(hits.sum(axis=0).min(), len(hits), CONFIDENCE) < 1e-3
            print(
                f"| {name} | {label} | {len(hits)} |", *(f"{100 * share:.0f} % |" for share in hits.mean(0)), flush=True
            )
    print("\n| Distribution | Fits | Called poor |\n|---|---:|---:|")
    for name in LAWS:
        raised = list(alarms(name, trials))
        failed |= stats.binom.sf(sum(raised) - 1, len(raised), MOST_FALSE_ALARMS) < 1e-3
        print(f"| {name} | {len(raised)} | {sum(raised)} |", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 300))
