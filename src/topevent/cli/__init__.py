"""The `topevent` command: arguments in, one library call, output."""

from __future__ import annotations

import gc
import os
import sys
from importlib import import_module

import click

from topevent import progress
from topevent.cli.streams import BAD_INPUT, INTERRUPTED, OUT_OF_BUDGET, TerminalWatcher, prepare_streams, tell
from topevent.errors import BudgetError, InputError, TopEventError, did_you_mean
from topevent.script_warnings import warnings_taken_over
from topevent.version import VERSION

MAX_LISTED_ERRORS = 100

# Command -> its module in this package, in the order of the help. A run imports only the one that it needs.
COMMANDS = {
    "quantify": "trees",
    "check": "trees",
    "cutsets": "trees",
    "importance": "trees",
    "sequences": "trees",
    "event": "over_time",
    "curve": "over_time",
    "compare": "what_if",
    "sweep": "what_if",
    "solve": "what_if",
    "uncertainty": "what_if",
    "draw": "draw",
    "view": "view",
    "report": "report",
    "life": "life_data",
    "fit": "life_data",
    "convert": "convert",
    "example": "example_and_schema",
    "schema": "example_and_schema",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"{__name__}.{COMMANDS[cmd_name]}"), cmd_name)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not args[0].startswith("-"):
            ctx.fail(f"there is no command '{args[0]}'.{did_you_mean(args[0], COMMANDS)}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        try:
            with progress.watched_by(TerminalWatcher()), warnings_taken_over():
                return super().invoke(ctx)
        except InputError as error:
            for problem in error.problems[:MAX_LISTED_ERRORS]:
                tell(str(problem) if problem.place else f"error: {problem}")
            if len(error.problems) > MAX_LISTED_ERRORS:
                tell(f"and {len(error.problems) - MAX_LISTED_ERRORS:,} more errors.")
            ctx.exit(BAD_INPUT)
        except TopEventError as error:
            tell(f"error: {error}")
            ctx.exit(OUT_OF_BUDGET if isinstance(error, BudgetError) else BAD_INPUT)
        except MemoryError:
            tell("error: the machine ran out of memory. Try a smaller part of the tree with --top.")
            ctx.exit(OUT_OF_BUDGET)
        except KeyboardInterrupt:
            tell("Stopped.")
            ctx.exit(INTERRUPTED)


@click.group("topevent", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="topevent", message="%(prog)s %(version)s")
def topevent() -> None:
    """Exact fault tree analysis, from failure records to a signed report.

    \b
    Examples:
      topevent example pressure_tank
      topevent quantify pressure_tank.yaml --time "2 year"
      topevent draw pressure_tank.yaml -o tank.svg

    Exit status: 0 done; 2 bad input; 3 a target is not met (with --check); 4 out of budget with no answer.
    """


def main() -> None:
    # Matrices here are small, and starting a thread per core for them slows every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A large model is millions of objects that all stay alive: frequent collections only rescan them.
    gc.set_threshold(200_000, 50, 100)
    prepare_streams()
    try:
        topevent(sys.argv[1:], windows_expand_args=False)
    finally:
        gc.freeze()
