"""The command that shows a tree while it is edited."""

from __future__ import annotations

import signal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

import topevent
from topevent.cli.options import assignments, takes_model_files
from topevent.cli.streams import show
from topevent.render.view import invitation


@click.command()
@click.option("--depth", type=int, metavar="N", help="Draw only N levels under the top.")
@click.option("--event-tree", metavar="NAME", help="Show this event tree.")
@click.option("--bow-tie", is_flag=True, help="Put the fault tree of the event tree's initiator at its left.")
@click.option("--browser/--no-browser", default=True, help="Open the page, or only print where it is.")
@click.option("--folder", metavar="DIR", help="Keep the page's temporary folder in this one.  [default: the system's]")
@takes_model_files
def view(models: Sequence[str], set: Sequence[str], **options: Any) -> None:
    """Show the tree in the browser, and redraw it on each save.

    It follows the model and every file that the model reads, until Ctrl-C.

    \b
    Examples:
      topevent view pressure_tank.yaml
      topevent view plant.yaml --top no_cooling --time "5 year" --depth 3
      topevent view leak.yaml --event-tree leak
    """
    values = assignments(None, set, "--set")
    with _ended_as_by_ctrl_c(), topevent.view(*models, set=values, block=False, **options) as live:
        show(f"{invitation(live)}\n")
        live.wait()


@contextmanager
def _ended_as_by_ctrl_c() -> Iterator[None]:
    """So that `kill`, or closing the terminal, leaves no files behind either."""
    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    fatal = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
