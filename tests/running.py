"""Ways to run the product in a test."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import topevent as te
from topevent.cli import topevent

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "models"


def near(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def command(line):
    """Run a command line in this process."""
    return CliRunner().invoke(topevent, shlex.split(line), catch_exceptions=False)


def json_of(line):
    done = command(f"{line} --format json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout, parse_constant=lambda word: pytest.fail(f"not strict JSON: {word}"))


def process(*arguments, env=None, **options):
    """Run the command as a process of its own."""
    options = {"capture_output": True, "timeout": 120} | options
    return subprocess.run(
        [sys.executable, "-m", "topevent", *map(str, arguments)], env=os.environ | (env or {}), **options
    )


def single(event, time="1 year", more=""):
    """A model whose top is one event, `e`, on line 3."""
    return te.loads(f"mission_time: {time}\ngates: {{top: {{or: [e]}}}}\nevents: {{e: {event}}}\n{more}")


def refusal(work, *arguments, **keywords):
    with pytest.raises(te.InputError) as caught:
        work(*arguments, **keywords)
    return str(caught.value)


def codes(result):
    return [warning.code for warning in result.warnings]
