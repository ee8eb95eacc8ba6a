import re
from pathlib import Path

from running import command


def test_the_printed_command_gives_the_same_report_when_an_included_file_has_settings(folder):
    Path("parts.yaml").write_text("mission_time: 5 h\nevents: {e: {exponential: 1e-3 /h}}")
    Path("tree.yaml").write_text("gates: {top: {or: [e]}}")
    Path("main.yaml").write_text("include: [parts.yaml]\nmission_time: 100 h")
    assert command("report main.yaml tree.yaml --date 2026-01-31 -o first.md").exit_code == 0
    first = Path("first.md").read_text(encoding="utf-8")
    again = command(re.search(r"^topevent (report .*)$", first, re.MULTILINE)[1])
    assert again.exit_code == 0, again.stderr
    assert Path("report.md").read_text(encoding="utf-8") == first and "| parts.yaml |" in first
