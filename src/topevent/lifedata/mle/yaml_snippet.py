"""A fitted distribution as the line that goes under an event in a model file."""

from __future__ import annotations

import math
import re

from topevent.lifedata.distributions import Distribution, Exponential, Lognormal, Normal, name_of
from topevent.lifedata.nonparametric.polynomial_density import DensityPolynomial
from topevent.units import time_unit

# Stands for a unit that is no time. It is left undefined, so that a model cannot take kilometres for hours.
CONVERSION = "time_per_unit"


def distribution_text(distribution: Distribution, unit: str | None, *, repair: bool) -> str:
    if isinstance(distribution, Exponential):
        if repair:
            return f"repair: {{mttr: {_time(distribution.mttf, unit)}}}"
        fields = f"mttf: {_time(distribution.mttf, unit)}"
    elif isinstance(distribution, Lognormal):
        fields = f"median: {_time(distribution.median, unit, distribution.sigma)}, sigma: {distribution.sigma:.6g}"
    elif isinstance(distribution, Normal):
        mean = _time(distribution.mean, unit, distribution.sd / (abs(distribution.mean) or 1))
        fields = f"mean: {mean}, sd: {_time(distribution.sd, unit)}"
    else:
        spread = 1 / distribution.shape
        fields = f"shape: {_figure(distribution.shape, spread)}, scale: {_time(distribution.scale, unit, spread)}"
    text = f"{name_of(distribution)}: {{{fields}}}"
    return f"repair: {{{text}}}" if repair else text


def polynomial_text(polynomial: DensityPolynomial, unit: str | None, *, repair: bool) -> str:
    label = time_unit(unit or "") or re.sub(r"\W+", "_", unit or "unknown")
    density = ", ".join(map(repr, polynomial.density))
    span = f"from: {polynomial.from_:.15g}, to: {polynomial.to:.15g}"
    text = f"polynomial: {{density: [{density}], {span}, time_unit: {label}}}"
    return f"repair: {{{text}}}" if repair else text


def _time(value: float, unit: str | None, spread: float = 1.0) -> str:
    return f"{_figure(value, spread)} {time_unit(unit or '') or f'* {CONVERSION}'}"


def _figure(value: float, spread: float) -> str:
    """Six digits, and more where the lives are so close together that six would shift them all."""
    return f"{value:.{6 + min(10, max(0, math.floor(-math.log10(spread))))}g}"
