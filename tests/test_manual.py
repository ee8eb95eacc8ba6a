import re
import runpy

import pytest
from manual import agrees, run_page
from running import ROOT, near

from topevent.cli import COMMANDS, topevent

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_example_runs_and_shows_its_true_output(page, folder):
    assert run_page(page.read_text(encoding="utf-8")) == {}


def test_a_wrong_figure_would_be_caught():
    assert agrees("Top: 0.1\n...\nEnd", "Top:  0.1\nmore\nEnd\n")
    assert not agrees("Top: 0.2\n...\nEnd", "Top:  0.1\nmore\nEnd\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for file, heading in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            headings = re.findall(r"^#+ (.+)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", found).lower().replace(" ", "-") for found in headings]


def test_the_readme_lists_every_page_and_the_manual_every_option():
    readme, manual = PAGES[0].read_text(encoding="utf-8"), "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    options = {
        option for name in COMMANDS for taken in topevent.get_command(None, name).params for option in taken.opts
    }
    assert sorted(option for option in options if option.startswith("--") and option not in manual) == []


def test_the_loop_over_designs(folder):
    table = runpy.run_path(str(ROOT / "docs/designs.py"))["table"]
    # IEC 61508-6: with little else to count, PFDavg is about β·λ·T / 2 and so in step with the interval.
    assert table.loc["1 year", 0.1] == near(0.1 * 5e-7 * 8760 / 2, 0.05)
    assert table.shape == (4, 3)


def test_the_functions_that_the_architecture_follows_are_where_it_says():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    steps = re.findall(r"^\| \d+ \| `(\w+)` \| `(\S+)` \|", page, re.MULTILINE)
    sources = {file: (ROOT / "src/topevent" / file).read_text(encoding="utf-8") for _, file in steps}
    assert steps and [name for name, file in steps if f"def {name}(" not in sources[file]] == []
