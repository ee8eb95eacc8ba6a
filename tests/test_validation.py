"""The validation page is what its script prints."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from small_models import OPEN_PSA_ONLY

from topevent.failure.catalogue import MODELS

ROOT = Path(__file__).parent.parent


def rows(text):
    cells = (line.strip("| ").split(" | ") for line in text.splitlines())
    return [row for row in cells if row[-1] in ("pass", "FAIL")]


@pytest.fixture(scope="module")
def printed():
    script = ROOT / "benchmarks" / "validation.py"
    run = subprocess.run([sys.executable, script], capture_output=True, encoding="utf-8", check=False)
    assert run.returncode == 0, run.stdout + run.stderr
    return rows(run.stdout)


def test_the_page_holds_the_current_rows(printed):
    filed = rows((ROOT / "docs" / "validation.md").read_text(encoding="utf-8"))
    assert [row[:3] + row[6:] for row in filed] == [row[:3] + row[6:] for row in printed]
    for old, new in zip(filed, printed, strict=True):
        within = pytest.approx([float(value) for value in new[3:5]], rel=max(float(new[6]), 2e-9), abs=0)
        assert [float(value) for value in old[3:5]] == within, new


def test_every_failure_model_has_a_row(printed):
    assert set(re.findall(r"`(\w+)`", " ".join(row[0] for row in printed))) == MODELS.keys() - OPEN_PSA_ONLY
