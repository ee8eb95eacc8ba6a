"""The commands that start from records of failures and repairs."""

from __future__ import annotations

from typing import Any

import click

from topevent.analysis.core.result import Result
from topevent.cli.output import plot_option, prints_result
from topevent.errors import InputError


def _by_role(written: tuple[str, ...]) -> dict[str, str] | None:
    columns: dict[str, str] = {}
    for pair in written:
        role, sign, header = pair.partition("=")
        if not sign:
            raise InputError(f"--column '{pair}' is not ROLE=HEADER. Quote a space: --column 'time=Service hours'.")
        if role in columns:
            raise InputError(f"--column gives '{role}' twice. Keep one.")
        columns[role] = header
    return columns or None


_data = click.argument("data")
_unit = click.option("--unit", metavar="LABEL", help="What the times are in (h, km, cycles). Nothing is converted.")
_sheet = click.option("--sheet", metavar="NAME", help="The sheet to read, in a workbook with several.")
_column = click.option(
    "--column",
    metavar="ROLE=HEADER",
    multiple=True,
    help="Choose a column by its header, for a role such as time, status, failed, failures, survivors, count or id. "
    "ROLE=none says that there is none. Repeatable.",
)
_population = click.option("--population", type=int, metavar="N", help="The units that started, if no row gives them.")
_confidence = click.option(
    "--confidence", type=float, default=0.95, show_default=True, metavar="LEVEL", help="Of the bounds."
)


@click.command()
@_data
@_unit
@_sheet
@_column
@_population
@click.option("--bin", type=float, metavar="WIDTH", help="Group the times in bins, closed on the right.")
@click.option("--repair", is_flag=True, help="The times are times to repair: show G, g, m and MTTR.")
@click.option("--polynomial", type=int, metavar="DEGREE", help="Fit a polynomial density to the histogram.")
@_confidence
@plot_option
@prints_result
def life(data: str, column: tuple[str, ...], **options: Any) -> Result:
    """Turn failure or repair records into a life table.

    DATA is a CSV, TSV or XLSX file with the columns time and survivors; time and failures; time and status; lower,
    upper and count; or one column of times.

    \b
    Examples:
      topevent life survivors.csv --plot life.svg
      topevent life repairs.csv --repair --bin 0.5 --polynomial 2
    """
    from topevent.analysis.life import life

    return life(data, columns=_by_role(column), **options)


@click.command()
@_data
@_unit
@_sheet
@_column
@_population
@click.option("--distribution", metavar="NAME", help="exponential, weibull, lognormal, normal or gamma. [default: all]")
@click.option("--shape", type=float, metavar="NUMBER", help="Fix the shape of a Weibull or gamma fit.")
@click.option("--repair", is_flag=True, help="The times are times to repair: print the line for an event's repair.")
@_confidence
@plot_option
@prints_result
def fit(data: str, column: tuple[str, ...], **options: Any) -> Result:
    """Fit life distributions to records, and rank them.

    DATA is any file that 'topevent life' reads; here its intervals may also overlap. For a constant rate it may
    also have a row for each unit, with its name, its operating time and its number of failures.

    \b
    Examples:
      topevent fit pumps.csv --unit h --plot paper.svg
      topevent fit pumps.csv --distribution weibull --shape 2
    """
    from topevent.analysis.fit import fit

    return fit(data, columns=_by_role(column), **options)
