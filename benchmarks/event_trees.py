"""The event trees of a whole plant: the answers against expected.csv, and the speed beside SCRAM.

    python benchmarks/event_trees.py TREES

TREES holds pwr/, with pwr.xml, expected.csv and the script `split`, which writes one file for each tree in the form
that suits SCRAM best. The exit status is 1 if an answer is wrong or a target is missed.
"""

import argparse
import csv
import json
import sys
import tempfile
from pathlib import Path

from lxml import etree
from timing import TOPEVENT, Table, run

SCRAM = ("scram", "--bdd", "--probability", "true", "-l", "1")
OUTCOME, BUDGET, YEAR = "core-damage", 60, 8760


def worst_error(result, plant):
    errors = []
    with open(plant / "expected.csv", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            found = result["sequences"].pop(f"{row['initiating_event']}/{row['sequence']}")
            value, expected = found["value"] * YEAR, float(row["frequency_per_year"])
            errors.append(abs(value / expected - 1) if expected and found["exact"] else float(value != expected))
    assert not result["sequences"]
    return len(errors), max(errors)


def free_events(plant):
    """The definitions of the events whose probability is neither 0 nor 1, and the whole document."""
    document = etree.parse(plant / "pwr.xml")
    return [event for event in document.iter("define-basic-event") if 0 < float(event[0].get("value")) < 1], document


def write_uncertain(plant, path):
    """Each of those probabilities becomes a beta distribution with the same mean."""
    events, document = free_events(plant)
    for event in events:
        mean = float(event[0].get("value"))
        deviate = etree.Element("beta-deviate")
        for shape in (2, 2 * (1 - mean) / mean):
            etree.SubElement(deviate, "float", value=repr(shape))
        event.replace(event[0], deviate)
    document.write(path)


def measure(plant, scratch):
    def answer(*arguments):
        seconds, memory = run(TOPEVENT, *arguments, "-o", scratch / "result.json")
        return json.loads((scratch / "result.json").read_text(encoding="utf-8")), seconds, memory

    model, top = plant / "pwr.xml", ("--top", OUTCOME)
    run(sys.executable, plant / "split", model, scratch / "split")
    write_uncertain(plant, scratch / "uncertain.xml")
    answer("sequences", model)  # compiles the kernels
    result, seconds, memory = answer("sequences", model)
    count, error = worst_error(result, plant)
    print(f"{count:,} sequences, with a greatest relative error of {error:.1e}.\n")
    scram = sum(run(*SCRAM, path, "-o", scratch / "scram.xml")[0] for path in sorted((scratch / "split").iterdir()))
    table = Table()
    table.row("`sequences`, against SCRAM on the 95 files", seconds, scram, 1 / 3)
    table.row("its memory", memory, 2048, 1, "MB")
    weighed, seconds, _ = answer("importance", model, *top)
    table.row("`importance`, against the budget", seconds, BUDGET, 1)
    listed, seconds, _ = answer("cutsets", model, *top, "--limit", 100)
    table.row("the 100 likeliest cut sets", seconds, BUDGET, 1)
    sampled, seconds, _ = answer("uncertainty", scratch / "uncertain.xml", *top, "--samples", 1000)
    table.row("1,000 samples", seconds, BUDGET, 1)
    free = [
        weighed["events"][name] for event in free_events(plant)[0] if (name := event.get("name")) in weighed["events"]
    ]
    known = {key: sum(event[key] is not None for event in free) for key in ("criticality", "fussell_vesely")}
    print(f"\nOf {len(free)} events that are not 0 or 1, these have a value: {known}.")
    print(f"There are {listed['count']:,} cut sets.")
    whole = known["criticality"] == len(free) and len(listed["cut_sets"]) == 100 and sampled["samples"] == 1000
    return error < 1e-9 and whole and not table.missed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", type=Path)
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not measure(parser.parse_args().trees / "pwr", Path(folder)))
