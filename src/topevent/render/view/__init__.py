"""A page that follows a model's files, with no socket: it polls a local file that the `watcher` keeps up to date.

The watcher knows the `watched_files` and writes the `page`. A `worker` process makes the `content`, so that a newer
save can end work that nobody waits for any more.
"""

from __future__ import annotations

import atexit
import os
import sys
import threading
import webbrowser
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self, Unpack

from topevent.analysis.core.setup import AnalysisSetup, Options, whole_number
from topevent.errors import InputError
from topevent.files.output import StrPath
from topevent.files.text import read_file
from topevent.model.model import Model
from topevent.render.view.content import Request
from topevent.render.view.watcher import Watcher


@dataclass(frozen=True)
class View:
    """What `view` returns: a page that follows a model's files. The end of a `with` block stops it.

    Attributes
    ----------
    page : Path
        The file to open in a browser. It is removed when the view stops.

    Examples
    --------
    >>> import topevent as te
    >>> live = te.view(te.example("pressure_tank", "tank")[0], browser=False, block=False)
    >>> live.page.exists()
    True
    >>> live.stop()
    >>> live.page.exists()
    False
    """

    page: Path
    _watcher: Watcher

    def wait(self) -> None:
        """Wait for Ctrl-C, or for another thread to stop the view. It has stopped when this returns."""
        with self, suppress(KeyboardInterrupt):
            self._watcher.wait()

    def stop(self) -> None:
        """Stop following the files, and remove the page. A browser that still shows it says so."""
        self._watcher.stop()
        atexit.unregister(self._watcher.stop)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"View({str(self.page)!r})"


def view(
    path: StrPath,
    *more: StrPath,
    depth: int | None = None,
    folder: StrPath | None = None,
    browser: bool = True,
    block: bool = True,
    ignore_units: bool = False,
    event_tree: str | None = None,
    bow_tie: bool = False,
    **options: Unpack[Options],
) -> View:
    """Show the tree with its numbers in the browser, and redraw it whenever a file that the model reads is saved.

    Parameters
    ----------
    path : str or path
        The model file. It must exist, but it may hold errors: the page shows them.
    *more : str or path
        Further files of the same model.
    depth : int, optional
        Draw only so many levels under the top. The default is the deepest level within 1,000 boxes.
    folder : str or path, optional
        The folder in which the page gets a temporary folder of its own. The default is the system's.
    browser : bool, default True
        Open the page in the default browser, if there is a display.
    block : bool, default True
        Print the page's path, and return only after Ctrl-C. With False the call returns at once, and the view goes on
        until its `stop` is called or Python ends.
    ignore_units : bool, default False
        Read Open-PSA files as SCRAM does, as in `load`.
    event_tree : str, optional
        Show this event tree. By default a model with no one top gate shows its first ten, a sheet or more for each.
    bow_tie : bool, default False
        Put the fault tree of each event tree's initiator at its left.
    time, top, scenario, set, measure, budget : optional
        The options of every analysis, as on the command line.

    Returns
    -------
    View

    Notes
    -----
    The numbers are those of `quantify`, `sequences` and `draw`. Whenever they may not be those of the saved files, the
    page strikes them out and says why. Each redraw has the whole `budget`, and a newer save ends it.

    Examples
    --------
    >>> import topevent as te
    >>> file = te.example("pressure_tank", "tank")[0]
    >>> with te.view(file, time="2 year", browser=False, block=False) as live:
    ...     print(live.page.name)
    view.html
    """
    files = tuple(map(_existing_file, (path, *more)))
    depth = None if depth is None else whole_number("depth", depth, 0, 10**9)
    _check_options(options)
    watcher = Watcher(Request(files, ignore_units, depth, options, event_tree, bow_tie), folder)
    atexit.register(watcher.stop)
    live = View(watcher.page.path, watcher)
    if browser and _has_display():
        # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=[live.page.as_uri()], daemon=True).start()
    if block:
        with live, suppress(KeyboardInterrupt):
            print(invitation(live), flush=True)
            live.wait()
    return live


def invitation(live: View) -> str:
    return f"The tree is at {live.page.as_uri()}\nIt is redrawn when you save. Press Ctrl-C to stop."


def _existing_file(path: StrPath) -> str:
    if not isinstance(path, str | os.PathLike):
        found = type(path).__name__
        raise InputError(f"view follows files, so it takes their names, not a {found}. To see a Model, use draw.")
    return read_file(path).path


def _check_options(options: Options) -> None:
    """Refuse at once an unknown keyword or a wrong budget. The other options are judged with each model."""
    stand_in = Model(gates={"top": {"or": ["event"]}}, events={"event": 0.0})
    AnalysisSetup(stand_in, {**options, "time": None, "scenario": None, "set": None})


def _has_display() -> bool:
    """With none, Python would start a text browser in the user's terminal."""
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
