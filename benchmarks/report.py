"""The time to write an HTML report, against the most that is allowed.

    python benchmarks/report.py TREES_FOLDER

FOLDER holds edf9203.xml, of the Aralia trees. No peer writes a report, so the limits are in seconds.
"""

import sys
import tempfile
from pathlib import Path

from timing import TANK, TOPEVENT, medians


def main(folder: Path) -> int:
    missed = False
    print("| model | `report` | `quantify` | size | limit | |\n|---|---:|---:|---:|---:|---|")
    with tempfile.TemporaryDirectory() as scratch:
        page = Path(scratch, "report.html")
        for model, limit in ((Path(TANK), 5), (next(folder.rglob("edf9203.xml")), 60)):
            report, quantify = medians(3, (TOPEVENT, "report", model, "-o", page), (TOPEVENT, "quantify", model))
            missed |= report > limit
            size, verdict = page.stat().st_size / 1e6, "MISSED" if report > limit else "met"
            print(f"| {model.stem} | {report:.1f} s | {quantify:.1f} s | {size:.1f} MB | {limit} s | {verdict} |")
    return missed


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
