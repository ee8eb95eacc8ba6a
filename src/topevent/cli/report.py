"""The command that writes a report."""

from __future__ import annotations

from typing import Any

import click

import topevent
from topevent.cli.options import takes_model
from topevent.cli.output import say_written, summary_option
from topevent.model.model import Model


@click.command()
@click.option("-o", "--output", required=True, metavar="FILE", help="The report: .html, .pdf, .xlsx or .md.")
@click.option("--author", metavar="NAME", help="Who prepared it.")
@click.option("--checker", metavar="NAME", help="Who checks it.")
@click.option("--approver", metavar="NAME", help="Who approves it.")
@click.option("--reference", metavar="TEXT", help="The document's number and revision.")
@click.option("--date", metavar="YYYY-MM-DD", help="The report's date.  [default: SOURCE_DATE_EPOCH, or today]")
@click.option("--depth", type=int, metavar="N", help="Draw only N levels under the top.")
@click.option("--samples", type=int, default=10_000, metavar="N", help="Samples for uncertainty.  [default: 10000]")
@click.option("--seed", type=int, default=1, metavar="N", help="The seed of those samples.  [default: 1]")
@summary_option
@takes_model
def report(model: Model, output: str, form: str | None, **options: Any) -> None:
    """Write a report to be signed, with every analysis that applies.

    \b
    Examples:
      topevent report pressure_tank.yaml -o tank.html
      topevent report pressure_tank.yaml --author "A. Rao" --reference "FTA-12 rev B" -o tank.pdf
      topevent report plant.xml --depth 4 --budget 300 -o plant.xlsx
    """
    say_written(output, topevent.report(model, output, **options).warnings, form)
