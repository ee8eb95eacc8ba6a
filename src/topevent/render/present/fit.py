"""Fitted distributions in words and tables."""

from __future__ import annotations

import math

from topevent.analysis.fit import Fit
from topevent.lifedata.model_text import CONVERSION
from topevent.render.blocks import Block, Cell, Code, Heading, Number, Paragraph, Table, figure
from topevent.units import HOURS, time_unit

# Fits this close in AICc are about equally well supported.
_CLOSE = 2.0


def present(result: Fit) -> list[Block]:
    source, level = result.settings["data"], f"{100 * result.settings['confidence']:g} %"
    counts = f"Units: {result.population:,}. Failures: {result.failures:,}. Suspensions: {result.suspensions:,}."
    blocks: list[Block] = [
        Heading(f"Fit to {source}" if source else "Fit"),
        Paragraph(f"{counts} Unit: {result.unit}." if result.unit else counts),
        _ranking(result),
        _parameters(result, level),
    ]
    for reason in dict.fromkeys(result.not_fitted.values()):
        names = ", ".join(name for name, own in result.not_fitted.items() if own == reason)
        blocks.append(Paragraph(f"Not fitted ({names}): {reason}"))
    if result.rate_upper is not None:
        rate = _rate(result.rate_upper, result.unit)
        blocks.append(Paragraph(f"If the failure rate is constant, it is below {rate} with {level} confidence."))
    if len(result.fits) > 1:
        blocks.append(Paragraph(_verdict(result), strong=True))
    return [*blocks, Paragraph(_pasting(result.unit)), Code(result.model)]


def _ranking(result: Fit) -> Table:
    rows: list[list[Cell]] = [
        [name, _score(fitted.log_likelihood), _score(fitted.aicc), fitted.mean, fitted.median, fitted.b10]
        for name, fitted in result.fits.items()
    ]
    return Table("", ("Distribution", "Log-likelihood", "AICc", "Mean life", "Median life", "B10 life"), rows)


def _score(value: float) -> Number:
    return Number(value, f"{value:.2f}")


def _parameters(result: Fit, level: str) -> Table:
    rows: list[list[Cell]] = []
    for name, fitted in result.fits.items():
        for parameter, value in fitted.parameters.items():
            fixed = parameter == "shape" and result.settings["shape"] is not None
            bounds = (None, None) if fixed else fitted.bounds[parameter]
            rows.append([name, f"{parameter} (fixed)" if fixed else parameter, value, *bounds])
    return Table("", ("Distribution", "Parameter", "Estimate", f"{level} low", f"{level} high"), rows)


def _rate(rate: float, unit: str | None) -> str:
    if time := time_unit(unit or ""):
        return f"{figure(rate)} per {time} ({figure(rate / HOURS[time] * 1e9)} FIT)"
    return f"{figure(rate)} per {unit or 'unit of time'}"


def _verdict(result: Fit) -> str:
    least = result.fits[result.best].aicc
    if any(math.isinf(fitted.aicc) for fitted in result.fits.values()):
        return f"There are too few units to rank the fits; {result.best} comes first as the simplest."
    close = [name for name, fitted in result.fits.items() if name != result.best and fitted.aicc < least + _CLOSE]
    rivals = f" The data hardly tell it from {', '.join(close)}: choose by the physics of failure." if close else ""
    return f"Best by AICc: {result.best}.{rivals}"


def _pasting(unit: str | None) -> str:
    if time_unit(unit or ""):
        return "Paste this under an event:"
    cause = f"'{unit}' is not a unit of time" if unit else "the data name no unit (give one with --unit)"
    return (
        f"A model runs on time, and {cause}. Define the parameter {CONVERSION} as the time that one unit of the data "
        f"takes, such as '{CONVERSION}: 1 h / 60' for kilometres at 60 km/h. Then paste this under an event:"
    )
