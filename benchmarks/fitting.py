"""A Weibull fit to 100,000 right-censored rows, against lifelines.

    python benchmarks/fitting.py

Both give estimates and bounds. Times are the least CPU time of five runs, without imports.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas
from lifelines import WeibullFitter
from timing import Table

from topevent.analysis.fit import fit
from topevent.lifedata.data import LifeData
from topevent.lifedata.mle.fitting import estimate

ROWS = 100_000


def timed(work):
    seconds = []
    for _ in range(5):
        start = time.process_time()
        shape = work()
        seconds.append(time.process_time() - start)
    return min(seconds), shape


def ours(times, failed):
    found = estimate(LifeData.from_intervals(times, np.where(failed, times, np.inf), 1), "weibull")
    found.bounds(0.95)
    return found.distribution.shape


def theirs(times, failed):
    return WeibullFitter().fit(times, failed).rho_


def main() -> int:
    chance = np.random.default_rng(1)
    lives, ends = 1000 * chance.weibull(1.7, ROWS), chance.uniform(1, 2000, ROWS)
    times, failed = np.minimum(lives, ends), lives <= ends
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lives.csv")
        pandas.DataFrame({"time": times, "status": failed.astype(int)}).to_csv(path, index=False)
        races = {
            "arrays": (timed(lambda: ours(times, failed)), timed(lambda: theirs(times, failed))),
            "a CSV file": (
                timed(lambda: fit(path, distribution="weibull").fits["weibull"].parameters["shape"]),
                timed(lambda: theirs(*pandas.read_csv(path).to_numpy().T)),
            ),
        }
    table = Table()
    for source, ((own, shape), (peer, peer_shape)) in races.items():
        if abs(shape / peer_shape - 1) > 1e-4:
            sys.exit(f"From {source} the shapes differ: {shape} against {peer_shape}.")
        table.row(f"Weibull fit from {source}, against lifelines", own, peer, 1)
    return table.missed


if __name__ == "__main__":
    sys.exit(main())
