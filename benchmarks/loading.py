"""Load one model of 10,000 events in each form that it can be written in, against plain YAML.

python benchmarks/loading.py
"""

import math
import statistics
import sys
import tempfile
import time
from pathlib import Path

from timing import Table

import topevent as te

LOOPS, PARTS, REPEATS = 1_000, 10, 5
HEAD = ["mission_time: 1000 h", "gates:", f"  top: {{or: [{', '.join(f'loop_{n}' for n in range(LOOPS))}]}}"]


def rate(loop):
    return f"{1 + loop / LOOPS:.3f}e-9"


def plain_yaml(folder):
    """Each loop is an OR of ten parts, with a rate of its own."""
    parts = {n: [f"loop_{n}/part_{k}" for k in range(PARTS)] for n in range(LOOPS)}
    gates = [f"  loop_{n}: {{or: [{', '.join(names)}]}}" for n, names in parts.items()]
    events = [f"  {name}: {{exponential: {rate(n)} /h}}" for n, names in parts.items() for name in names]
    return written(Path(folder, "plain.yaml"), [*HEAD, *gates, "events:", *events])


def templates(folder):
    parts = [f"part_{k}" for k in range(PARTS)]
    uses = [f"  loop_{n}: {{use: loop, with: {{rate: {rate(n)} /h}}}}" for n in range(LOOPS)]
    template = [
        "templates:",
        "  loop:",
        "    parameters: {rate: 1e-9 /h}",
        f"    gates: {{fails: {{or: [{', '.join(parts)}]}}}}",
        f"    events: {{{', '.join(f'{part}: {{exponential: rate}}' for part in parts)}}}",
    ]
    return written(Path(folder, "templates.yaml"), [*HEAD, *uses, *template])


def csv_table(folder):
    """The gates are in the table too, and each row names its parent."""
    gates = [f"loop_{n},top,OR," for n in range(LOOPS)]
    events = [f"loop_{n}/part_{k},loop_{n},,{rate(n)}" for n in range(LOOPS) for k in range(PARTS)]
    written(Path(folder, "tree.csv"), ["name,parent,gate,rate (/h)", "top,,OR,", *gates, *events])
    return written(Path(folder, "table.yaml"), [HEAD[0], "include: tree.csv"])


FORMS = {"10,000 events from CSV": csv_table, "10,000 events from 1,000 uses of a template": templates}


def written(path, lines):
    path.write_text("\n".join(lines) + "\n")
    return path


def check(path):
    expected = -math.expm1(-1000 * PARTS * sum(float(rate(n)) for n in range(LOOPS)))
    found = te.quantify(model := te.load(path)).probability
    if len(model.events) != LOOPS * PARTS or not math.isclose(found, expected, rel_tol=1e-9):
        sys.exit(f"{path.name} gave {found} from {len(model.events)} events, not {expected}")


def seconds_to_load(path):
    """Processor time in a running script, since the start of Python is the same for all."""
    start = time.process_time()
    te.load(path)
    return time.process_time() - start


def main():
    with tempfile.TemporaryDirectory() as folder:
        paths = [write(folder) for write in (plain_yaml, *FORMS.values())]
        for path in paths:
            check(path)
        rounds = [[seconds_to_load(path) for path in paths] for _ in range(REPEATS)]
    plain, *others = (statistics.median(seconds) for seconds in zip(*rounds, strict=True))
    table = Table()
    for what, seconds in zip(FORMS, others, strict=True):
        table.row(what, seconds, plain, 1)
    return table.missed


if __name__ == "__main__":
    sys.exit(main())
