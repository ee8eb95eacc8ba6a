"""Load and quantify large models, each against one a tenth of its size.

python benchmarks/growth.py
"""

import json
import math
import sys
import tempfile
from pathlib import Path

from timing import TOPEVENT, Table, run

RATE, HOURS = 1e-9, 1000
P = -math.expm1(-RATE * HOURS)


def any_of(count, p):
    return -math.expm1(count * math.log1p(-p))


def plant(events):
    """Subsystems of two trains of two parts, with a supply that both trains share."""
    gates = {"top": f"or: [{', '.join(f's{n}' for n in range(0, events, 5))}]"}
    for n in range(0, events, 5):
        gates[f"s{n}"] = f"and: [a{n}, b{n}]"
        gates[f"a{n}"] = f"or: [e{n}, e{n + 1}, e{n + 2}]"
        gates[f"b{n}"] = f"or: [e{n}, e{n + 3}, e{n + 4}]"
    return gates, any_of(events // 5, P + (1 - P) * any_of(2, P) ** 2)


def chain(events):
    gates = {f"g{n}": f"or: [e{n}, g{n + 1}]" for n in range(events - 1)}
    return gates | {f"g{events - 1}": f"or: [e{events - 1}, e0]"}, any_of(events, P)


def wide(events):
    return {"top": f"or: [{', '.join(f'e{n}' for n in range(events))}]"}, any_of(events, P)


def measure(shape, events, folder):
    gates, expected = shape(events)
    model, result = Path(folder, "model.yaml"), Path(folder, "result.json")
    lines = [f"mission_time: {HOURS} h", "gates:", *(f"  {name}: {{{logic}}}" for name, logic in gates.items())]
    model.write_text("\n".join([*lines, "events:", *(f"  e{n}: {{exponential: {RATE} /h}}" for n in range(events))]))
    seconds, megabytes = min(run(TOPEVENT, "quantify", model, "-o", result) for _ in range(2))
    found = json.loads(result.read_text())
    if not (found["exact"] and math.isclose(found["probability"], expected, rel_tol=1e-9)):
        sys.exit(f"{shape.__name__} of {events} events gave {found['probability']}, not {expected}")
    return seconds, megabytes


def main():
    table = Table()
    shapes = [
        (plant, 100_000, "100,000 events"),
        (chain, 50_000, "a chain 50,000 deep"),
        (wide, 50_000, "50,000 inputs"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for shape, events, what in shapes:
            (small, _), (large, megabytes) = (measure(shape, size, folder) for size in (events // 10, events))
            table.row(f"{what}, against a tenth of that", large, small, 15)
            table.row("its memory, against 1 GB", megabytes, 1000, 1, "MB")
    return table.missed


if __name__ == "__main__":
    sys.exit(main())
