"""The command that draws a tree."""

from __future__ import annotations

from typing import Any

import click

import topevent
from topevent.cli.options import takes_model
from topevent.cli.output import say_written, summary_option
from topevent.model.model import Model


@click.command()
@click.option("-o", "--output", required=True, metavar="FILE", help="The drawing: .svg, .png, .pdf or .dot.")
@click.option("--depth", type=int, metavar="N", help="Draw only N levels under the top.")
@click.option("--pages/--one-page", default=None, help="Split it into A4 sheets, or never.  [default: if it is large]")
@click.option(
    "--shade", metavar="IMPORTANCE", help="Shade events by criticality, fussell_vesely, diagnostic or birnbaum."
)
@click.option("--cut-set", type=int, metavar="RANK", help="Highlight the cut set of this rank; 1 is the likeliest.")
@click.option(
    "--event-tree", metavar="NAME", help="Draw this event tree. --top highlights a sequence or an outcome in it."
)
@click.option("--bow-tie", is_flag=True, help="Put the fault tree of the event tree's initiator at its left.")
@summary_option
@takes_model
def draw(model: Model, output: str, form: str | None, **options: Any) -> None:
    """Draw a fault tree, an event tree or a bow-tie, with its values.

    \b
    Examples:
      topevent draw pressure_tank.yaml -o tank.svg
      topevent draw pressure_tank.yaml --shade criticality -o tank.png
      topevent draw plant.xml --top FT3.TOP --depth 4 --pages -o plant.pdf
      topevent draw leak.yaml --event-tree leak --bow-tie -o bow_tie.svg
    """
    say_written(output, topevent.draw(model, output, **options).warnings, form)
