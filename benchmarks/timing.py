"""Time whole commands, and print each target as met or missed."""

import compileall
import os
import statistics
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

TOPEVENT = str(Path(sys.executable).with_name("topevent"))
TANK = str(Path(__file__).resolve().parent.parent / "models/pressure_tank.yaml")

# pip compiles what it installs, as it did the peers. An editable install may have no bytecode.
compileall.compile_dir(Path(find_spec("topevent").origin).parent, quiet=1)


def run(*command):
    """Wall seconds and peak memory in MB."""
    start = time.perf_counter()
    running = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(running.pid, 0)
    running.returncode = os.waitstatus_to_exitcode(status)
    if running.returncode:
        raise subprocess.CalledProcessError(running.returncode, command)
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def medians(repeats, *commands):
    """The commands take turns, so that a change in the machine's load falls on all alike."""
    rounds = [[run(*command)[0] for command in commands] for _ in range(repeats)]
    return [statistics.median(seconds) for seconds in zip(*rounds, strict=True)]


class Table:
    def __init__(self):
        self.missed = False
        print("| what | topevent | peer | ratio | target | |\n|---|---:|---:|---:|---:|---|")

    def row(self, what, ours, peer, most, unit="s"):
        met = ours / peer <= most
        self.missed |= not met
        verdict = "met" if met else "MISSED"
        print(
            f"| {what} | {ours:.3g} {unit} | {peer:.3g} {unit} | {ours / peer:.3g} | {most:g} | {verdict} |", flush=True
        )
