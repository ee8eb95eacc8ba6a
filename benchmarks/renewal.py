"""Time the renewal solution on hard pairs of life and repair, through `event` and a whole `quantify`.

    python benchmarks/renewal.py

It prints processor seconds on one thread, imports apart, and exits 1 if any run takes a second or more.
"""

import os
import sys
import time

import topevent as te

LIMIT_S = 1.0
LOGNORMAL = "lognormal: {median: 8 h, sigma: 0.5}"
TABLE = "life_table: {times: [0, 1, 3, 10], survivors: [100, 80, 30, 0], time_unit: %s}"

CASES = {
    "Hours of repair in years of life": ("weibull: {shape: 2, scale: 1e4 h}", LOGNORMAL, "20 year", ""),
    "Minutes of repair in decades of life": ("weibull: {shape: 3, scale: 12 year}", "mttr: 6 min", "40 year", ""),
    "Early failures, shape 0.2": ("weibull: {shape: 0.2, scale: 1e4 h}", "mttr: 8 h", "10 year", ""),
    "Sharp wear-out, shape 30": ("weibull: {shape: 30, scale: 1e4 h}", LOGNORMAL, "10 year", ""),
    "A failure-free period": ("weibull: {shape: 0.5, scale: 1000 h, location: 500 h}", LOGNORMAL, "1 year", ""),
    "Lives equal to within 1 %": ("normal: {mean: 1000 h, sd: 10 h}", LOGNORMAL, "1 year", ""),
    "Repair outlasts life": ("weibull: {shape: 2, scale: 10 h}", "weibull: {shape: 0.5, scale: 1000 h}", "1 year", ""),
    "Ten thousand cycles": ("weibull: {shape: 2, scale: 100 h}", LOGNORMAL, "100 year", ""),
    "Life tables for both": (TABLE % "year", TABLE % "h", "30 year", ""),
    "Wear-out with 1,042 proof tests": ("weibull: {shape: 2, scale: 1e4 h}", LOGNORMAL, "20 year", "1 week"),
}


def seconds(analysis, text, *arguments):
    """The model is read afresh, so that no earlier solution serves."""
    start = time.process_time()
    analysis(te.loads(text), *arguments)
    return time.process_time() - start


def main():
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    print("| Case | `event`, s | `quantify`, s |\n|---|---:|---:|")
    slowest = 0.0
    for number, (name, (life, repair, mission, interval)) in enumerate(CASES.items()):
        tests = f", proof_test: {{interval: {interval}}}" if interval else ""
        event = f"{life}, repair: {{{repair}}}{tests}"
        text = f"mission_time: {mission}\ngates: {{top: {{or: [e]}}}}\nevents: {{e: {{{event}}}}}"
        if not number:
            seconds(te.quantify, text)  # pays for the imports
        times = seconds(te.event, text, "e"), seconds(te.quantify, text)
        slowest = max(slowest, *times)
        print(f"| {name} | {times[0]:.2f} | {times[1]:.2f} |")
    return int(slowest >= LIMIT_S)


if __name__ == "__main__":
    sys.exit(main())
