"""The delay from a save to the redrawn page of `topevent view` in Chromium, against the second that is allowed.

    python benchmarks/view.py TREES_FOLDER

FOLDER holds the Aralia trees. The peer is a whole `topevent draw` command on the same model.
"""

import re
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from timing import TANK, TOPEVENT, medians

import topevent as te

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from browser import chromium

LIMIT = 1.0
SAVES = 7
# The page's own clock, once the frame that holds the new title and plain numbers has been painted.
REDRAWN = """
const [title, done] = arguments;
const look = () => document.body.dataset.state === "current" && document.title === title
  ? requestAnimationFrame(() => setTimeout(() => done(Date.now() / 1000))) : setTimeout(look, 5);
look();
"""


def as_yaml(source, scratch):
    """Its text, with no title."""
    if source.suffix == ".xml":
        te.convert(source, scratch / "converted.yaml")
        source = scratch / "converted.yaml"
    return re.sub(r"(?m)^title:.*\n", "", source.read_text())


def delay(browser, model, text):
    title = f"Saved at {time.time()}"
    model.write_text(f"title: {title}\n{text}")
    saved = time.time()
    return browser.execute_async_script(REDRAWN, title) - saved


def delays(browser, model, text, slow_text=None):
    """With `slow_text`, each save comes two seconds into the work on that."""
    model.write_text(text)
    with te.view(model, browser=False, block=False) as live:
        browser.get(live.page.as_uri())
        delay(browser, model, text)  # the first drawing waits for Python to start
        found = []
        for turn in range(SAVES):
            if slow_text:
                model.write_text(slow_text)
            time.sleep((2 if slow_text else 0.5) + turn / 70)  # out of step with the polling
            found.append(delay(browser, model, text))
        return found


def main(folder: Path) -> int:
    missed = False
    print("| model | median | longest | `draw` | limit of 1 s |\n|---|---:|---:|---:|---|")
    with tempfile.TemporaryDirectory() as name, chromium(Path(name, "profile")) as browser:
        scratch, model = Path(name), Path(name, "model.yaml")
        browser.set_script_timeout(120)
        for data in Path(TANK).parent.glob("*.csv"):
            shutil.copy(data, scratch)
        sources = [Path(TANK), Path(TANK).with_stem("field_data")]
        sources += [next(folder.rglob(f"{tree}.xml")) for tree in ("baobab1", "edf9203", "das9701")]
        *cases, (_, slow_text, _) = [(source.stem, as_yaml(source, scratch), None) for source in sources]
        for what, text, slow in [*cases, ("pressure_tank, saved during das9701", cases[0][1], slow_text)]:
            found = delays(browser, model, text, slow)
            (draw,) = medians(3, (TOPEVENT, "draw", model, "-o", scratch / "tree.svg"))
            missed |= max(found) > LIMIT
            verdict = "MISSED" if max(found) > LIMIT else "met"
            figures = " | ".join(f"{seconds:.2f} s" for seconds in (statistics.median(found), max(found), draw))
            print(f"| {what} | {figures} | {verdict} |", flush=True)
    return missed


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
