import json

import pytest
from click.testing import CliRunner

from topevent.cli import topevent


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text("hours\n1\n2\n4\n9\n")
    return lambda line: CliRunner().invoke(topevent, line.split(), catch_exceptions=False)


def test_repair_renames_the_columns_but_not_the_keys(run):
    text = run("life t.csv --repair --bin 3 --polynomial 1").stdout
    assert all(name in text for name in ("MTTR", "Repaired G", "Repair rate m", "repair: {polynomial:"))
    rows = json.loads(run("life t.csv --repair --bin 3 --format json").stdout)["rows"]
    assert [row["unreliability"] for row in rows] == pytest.approx([0, 0.5, 0.75, 1])


def test_fit_ends_with_the_line_to_paste(run, tmp_path):
    assert run("fit t.csv --distribution exponential --plot p.svg").stdout.endswith("exponential: {mttf: 4 h}\n")
    assert (tmp_path / "p.svg").exists()


@pytest.mark.parametrize(("command", "start"), [("life", "time,survivors,reliability"), ("fit", "distribution,param")])
def test_tables_are_written_as_csv(run, command, start):
    assert run(f"{command} t.csv --format csv").stdout.startswith(start)


def test_bad_input_is_a_message_and_status_2(run):
    result = run("fit t.cvs")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "Did you mean 't.csv'" in result.stderr
