"""Time a large export against lifelines, and measure how often the warnings about records are false or missing.

    python benchmarks/records.py [TRIALS]

The records are made up. Each line of the second table rests on TRIALS tables (default 1000; 0 leaves it out).
"""

import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas
from lifelines import WeibullFitter
from lifelines.statistics import multivariate_logrank_test
from timing import Table

import topevent as te
from topevent.lifedata.importing.options import ReadOptions
from topevent.lifedata.importing.source import life_data_from

FIRST, START, END = map(np.datetime64, ("2000-01-01", "2012-01-01", "2024-01-01"))
DAY = np.timedelta64(1, "D")


def export(chance, rows, scales, start=START, shares=None):
    """Weibull lives in classes. Units that failed before `start` are not in the records."""
    kind = chance.choice(len(scales), 4 * rows, p=shares)
    installed = FIRST + chance.integers(0, (END - FIRST) / DAY, len(kind)) * DAY
    failed = installed + np.ceil(np.array(scales)[kind] * chance.weibull(1.8, len(kind))).astype(int) * DAY
    columns = {"Tag": [f"U-{n}" for n in range(len(kind))], "Class": [f"class {n}" for n in kind]}
    frame = pandas.DataFrame(columns | {"Date installed": installed, "Date failed": failed})[failed > start][:rows]
    return frame.assign(**{"Date failed": frame["Date failed"].where(frame["Date failed"] <= END)})


def ages(frame):
    installed, failed = frame["Date installed"], frame["Date failed"]
    return (failed.fillna(END) - installed) / DAY, failed.notna(), ((START - installed) / DAY).clip(lower=0)


def speed():
    frame = export(np.random.default_rng(1), 100_000, np.linspace(3000, 12000, 10))
    classes = {name: ages(rows) for name, rows in frame.groupby("Class")}

    def peer():
        return {name: WeibullFitter().fit(age, failed, entry=entry) for name, (age, failed, entry) in classes.items()}

    table = Table()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "export.csv")

        def ours():
            return te.fit(path, distribution="weibull", by="Class", as_of=str(END), records_from=str(START))

        for spelling in ("%Y-%m-%d", "%d/%m/%Y"):
            frame.to_csv(path, index=False, date_format=spelling)
            result, fits = ours(), peer()  # the first call imports
            rounds = [[seconds(ours), seconds(peer)] for _ in range(5)]
            what = f"read {len(frame):,} rows with dates as {spelling}, and fit ten classes; lifelines, the fits alone"
            table.row(what, *map(statistics.median, zip(*rounds, strict=True)), 1)
    errors = [
        abs(result.groups[name].fits["weibull"].parameters[own] / value - 1)
        for name, fit in fits.items()
        for own, value in (("shape", fit.rho_), ("scale", fit.lambda_))
    ]
    frame = export(np.random.default_rng(2), 500, [4000, 5000, 6000], FIRST)
    age, failed, _ = ages(frame)
    test = te.life(frame, by="Class", as_of=str(END)).log_rank
    log_rank = abs(test.chi_square / multivariate_logrank_test(age, frame["Class"], failed).test_statistic - 1)
    print(f"\nRelative difference from lifelines: parameters {max(errors):.1e}, log-rank statistic {log_rank:.1e}.")
    return table.missed


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def alarms(trials):
    chance = np.random.default_rng(3)
    print("\n| records | warning | share of tables that get it |\n|---|---|---:|")
    for what, code, rows, scales, start, shares in [
        ("20 rows, 2 classes alike", "classes_pooled", 20, [4000] * 2, FIRST, None),
        ("40 rows, 4 classes alike", "classes_pooled", 40, [4000] * 4, FIRST, None),
        ("200 rows, 10 classes alike", "classes_pooled", 200, [4000] * 10, FIRST, None),
        ("200 rows, 2 classes alike, one of 3 %", "classes_pooled", 200, [9000] * 2, FIRST, [0.97, 0.03]),
        ("40 rows, 2 classes, lives 1 : 3", "classes_pooled", 40, [2000, 6000], FIRST, None),
        ("200 rows, 2 classes, lives 1 : 2", "classes_pooled", 200, [3000, 6000], FIRST, None),
        ("200 rows, complete", "records_begin_late", 200, [4000], FIRST, None),
        ("200 rows, the first 12 of 24 years missing", "records_begin_late", 200, [4000], START, None),
    ]:
        tables = (export(chance, rows, scales, start, shares) for _ in range(trials))
        found = (life_data_from(table, ReadOptions(as_of=str(END))).notices for table in tables)
        warned = sum(any(notice.code == code for notice in notices) for notices in found)
        print(f"| {what} | {code} | {100 * warned / trials:.2f} % |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    missed = speed()
    if trials := int(sys.argv[1]) if len(sys.argv) > 1 else 1000:
        alarms(trials)
    sys.exit(missed)
