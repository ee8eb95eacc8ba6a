"""Compare fits and Kaplan-Meier estimates under late entry with those of lifelines.

    python benchmarks/late_entry.py FOLDER

FOLDER holds `power_transformer.csv`, with the columns time, event and entry. The other records are drawn here.
It exits 1 if any value differs by more than 1e-5.
"""

import sys
import warnings
from pathlib import Path

import lifelines
import numpy as np
import pandas

import topevent as te

TOLERANCE = 1e-5
# For each distribution, lifelines' fitter and its name for each parameter. It has no normal or gamma fitter.
PEERS = {
    "exponential": (lifelines.ExponentialFitter, {"mean": "lambda_"}),
    "weibull": (lifelines.WeibullFitter, {"shape": "rho_", "scale": "lambda_"}),
    "lognormal": (lifelines.LogNormalFitter, {"mu": "mu_", "sigma": "sigma_"}),
}


def drawn(size):
    chance = np.random.default_rng(size)
    entry = np.maximum(chance.uniform(-5, 25, size), 0)
    life = 20 * ((entry / 20) ** 2.5 + chance.exponential(size=size)) ** 0.4
    return pandas.DataFrame({"time": np.minimum(life, entry + 8), "event": (life < entry + 8) * 1, "entry": entry})


def inspected(records):
    """The same units, had they been looked at every 2 years from their entry."""
    failed, last_working = records.event == 1, records.entry + (records.time - records.entry) // 2 * 2
    lower, upper = np.where(failed, last_working, records.time), np.where(failed, last_working + 2, np.inf)
    return pandas.DataFrame({"lower": lower, "upper": upper, "entry": records.entry})


def peer_fit(fitter, records):
    """Its search is made to go on: its default stops up to 5e-5 short of the maximum of a lognormal fit."""
    fitter._scipy_fit_method = "Nelder-Mead"
    options = {"entry": records.entry, "fit_options": {"xatol": 1e-10, "fatol": 1e-14, "maxiter": 2000}}
    if "lower" in records:
        return fitter.fit_interval_censoring(records.lower, records.upper, **options)
    return fitter.fit(records.time, records.event, **options)


def errors(records):
    fits = te.fit(records).fits
    for name, (fitter, names) in PEERS.items():
        peer = peer_fit(fitter(), records)
        for ours, theirs in names.items():
            yield abs(fits[name].parameters[ours] / getattr(peer, theirs) - 1), f"{name} {ours}"
        yield abs(fits[name].log_likelihood / peer.log_likelihood_ - 1), f"{name} log-likelihood"
    if "time" in records:
        peer = lifelines.KaplanMeierFitter().fit(records.time, records.event, entry=records.entry)
        rows = [row for row in te.life(records).rows if 0 < row.reliability < 1]
        theirs = peer.survival_function_.join(peer.confidence_interval_).loc[[row.time for row in rows]].to_numpy()
        yield abs(np.array([(row.reliability, *row.bounds) for row in rows]) / theirs - 1).max(), "Kaplan-Meier"


def main(folder):
    warnings.simplefilter("ignore")
    cases = {
        "power_transformer.csv": pandas.read_csv(folder / "power_transformer.csv"),
        "60 units": drawn(60),
        "5,000 units": drawn(5000),
        "500 units, inspected": inspected(drawn(500)),
    }
    print("| data | worst relative error | in |\n|---|---:|---|")
    worst = {name: max(errors(records)) for name, records in cases.items()}
    for name, (error, where) in worst.items():
        print(f"| {name} | {error:.1e} | {where} |")
    return int(not all(error <= TOLERANCE for error, _ in worst.values()))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
