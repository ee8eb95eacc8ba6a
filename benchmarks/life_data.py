"""Compare fits, bounds and Kaplan-Meier estimates with reference values.

    python benchmarks/life_data.py FOLDER

FOLDER holds the data files and `expected.csv`, with the columns file, distribution, quantity and value.
"""

import csv
import re
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

from topevent.analysis.fit import fit
from topevent.analysis.life import life

TOLERANCE = 1e-4

fitted, tabled = cache(fit), cache(life)


def computed(path: Path, distribution: str, quantity: str) -> float:
    if distribution == "kaplan_meier":
        name, time = re.fullmatch(r"(\w+)\((.+)\)", quantity).groups()
        [row] = [row for row in tabled(path).rows if row.time == float(time)]
        return {"R": row.reliability, "se": row.standard_error, "lower95": row.bounds[0], "upper95": row.bounds[1]}[
            name
        ]
    found = fitted(path).fits[distribution]
    values = {"log_likelihood": found.log_likelihood, **found.parameters}
    for name, (low, high) in found.bounds.items():
        values |= {f"{name}_lower95": low, f"{name}_upper95": high}
    return values[quantity]


def main(folder: Path) -> int:
    errors = defaultdict(list)
    with open(folder / "expected.csv", encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            value = computed(folder / row["file"], row["distribution"], row["quantity"])
            errors[row["file"]].append((abs(value / float(row["value"]) - 1), row["distribution"], row["quantity"]))
    print("| data | values | worst relative error | in |\n|---|---:|---:|---|")
    for file, found in errors.items():
        error, distribution, quantity = max(found)
        print(f"| {file} | {len(found)} | {error:.1e} | {distribution} {quantity} |")
    return not all(error <= TOLERANCE for found in errors.values() for error, *_ in found)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
