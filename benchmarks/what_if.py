"""Samples and time points on edfpa14p with uncertain exponential events, beside SCRAM.

python benchmarks/what_if.py TREES_FOLDER
"""

import json
import math
import re
import statistics
import sys
import tempfile
import time
from pathlib import Path

from timing import TOPEVENT, Table, medians, run

import topevent as te

HOURS = 8760
SCRAM = ("scram", "--bdd", "--probability", "true", "-l", "1", "--mission-time", HOURS)


def with_uncertain_rates(text):
    """Each event keeps its probability at the mission time, from a lognormal rate with an error factor of 3."""

    def exponential(found):
        rate = -math.log1p(-float(found[1])) / HOURS
        deviate = (
            f'<lognormal-deviate><float value="{rate}"/><float value="3"/><float value="0.95"/></lognormal-deviate>'
        )
        return f"<exponential>{deviate}<system-mission-time/></exponential>"

    return re.sub(r'<float value="([^"]+)"\s*/>', exponential, text)


def in_script(tree, analysis, option, count):
    """Loading, solving and the analysis, without the start of Python and of numba."""

    def seconds():
        start = time.perf_counter()
        getattr(te, analysis)(te.load(tree), time=f"{HOURS} h", **{option.lstrip("-"): count})
        return time.perf_counter() - start

    seconds()
    return statistics.median(seconds() for _ in range(3))


def main(trees):
    with tempfile.TemporaryDirectory() as folder:
        tree, ours, theirs = (Path(folder, name) for name in ("tree.xml", "ours.json", "theirs.xml"))
        tree.write_text(with_uncertain_rates(next(Path(trees).rglob("edfpa14p.xml")).read_text()))
        races = [
            ("10,000 samples", ("uncertainty", "--samples", 10_000), ("--uncertainty", "true", "--num-trials", 10_000)),
            ("1,000 time points", ("curve", "--points", 1000), ("--time-step", HOURS / 999)),
        ]
        table, agreement = Table(), []
        for what, own, peer in races:
            command = (TOPEVENT, *own, tree, "--time", f"{HOURS} h", "-o", ours)
            run(*command)  # compiles the kernels, if they are not cached
            peer_seconds = run(*SCRAM, *peer, tree, "-o", theirs)[0]
            table.row(f"{what}, as a command", *medians(3, command), peer_seconds, 0.1)
            table.row(f"{what}, from a running script", in_script(tree, *own), peer_seconds, 0.1)
            result, report = json.loads(ours.read_text()), theirs.read_text()
            pattern = r'<mean value="([^"]+)"' if "mean" in result else r'probability="([^"]+)"'
            agreement.append(f"{what}: {result['value']:.6g} here, {re.search(pattern, report)[1]} in SCRAM.")
    print("", *agreement, sep="\n")
    return table.missed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
