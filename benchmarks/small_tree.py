"""The pressure tank: one command, a long sweep, and a loop in Python.

python benchmarks/small_tree.py
"""

import sys
import tempfile
import time
from pathlib import Path

from timing import TANK, TOPEVENT, Table, medians

import topevent as te


def seconds_a_run(name, value):
    model, runs = te.load(TANK), 3000
    te.quantify(model)
    start = time.perf_counter()
    for run in range(runs):
        te.quantify(model.with_values({name: value(1 + run / runs)}))
    return (time.perf_counter() - start) / runs


def main():
    table = Table()
    quantify, imports = (TOPEVENT, "quantify", TANK), (sys.executable, "-c", "import numpy, networkx, yaml")
    table.row("`quantify`, against importing numpy, networkx and yaml", *medians(15, quantify, imports), 1.5)
    with tempfile.TemporaryDirectory() as folder:
        grid = ("--vary", "cycle=30 min..2 h:1000", "--vary", "operator=1e-3..0.1:100:log")
        sweep = (TOPEVENT, "sweep", TANK, *grid, "-o", Path(folder, "runs.csv"))
        table.row("a sweep of 100,000 rows to CSV, against `quantify`", *medians(5, sweep, quantify), 5)
    for kind, name, value in [
        ("an event", "relief_valve", lambda x: 1e-5 * x),
        ("a parameter", "cycle", "{} h".format),
    ]:
        table.row(f"`with_values` on {kind} and `quantify`, against 1 ms", 1e3 * seconds_a_run(name, value), 1, 1, "ms")
    return table.missed


if __name__ == "__main__":
    sys.exit(main())
