"""The life table of a set of records: what the data say before any distribution is assumed."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from topevent.analysis.core.result import Result, Row
from topevent.errors import Notice
from topevent.lifedata.data import LifeData, Reading
from topevent.lifedata.importing.source import Source, life_data_from
from topevent.lifedata.mle.yaml_snippet import polynomial_text
from topevent.lifedata.nonparametric.bathtub_phases import Phase, phases
from topevent.lifedata.nonparametric.kaplan_meier import check_confidence
from topevent.lifedata.nonparametric.life_table import LifeTableEstimate, life_table, natural_bin, summary
from topevent.lifedata.nonparametric.polynomial_density import DensityPolynomial, fit_polynomial
from topevent.script_warnings import warns_caller

_POOR_MISFIT = 0.1


class LifeRow(NamedTuple):
    """`bounds` and `standard_error` are of the reliability. The last three are of the interval that starts here."""

    time: float
    survivors: int
    reliability: float
    unreliability: float
    standard_error: float
    bounds: tuple[float, float]
    failures: int | None
    density: float | None
    hazard: float | None


@dataclass(frozen=True, kw_only=True)
class Life(Result):
    """Times are in the data's own unit. With `lower_bound`, the mean, sd and moments are at least what they say."""

    command: ClassVar[str] = "life"

    unit: str | None
    population: int
    failures: int
    suspensions: int
    grouped: bool
    mean: float
    median: float | None
    sd: float
    skewness: float
    kurtosis: float
    moments: tuple[float, ...]
    lower_bound: bool
    phases: tuple[Phase, ...]
    polynomial: DensityPolynomial | None
    model: str | None
    rows: tuple[LifeRow, ...] = field(repr=False)
    _reading: Reading | None = field(repr=False, compare=False)
    _curve: LifeTableEstimate = field(repr=False, compare=False)
    _histogram: LifeTableEstimate = field(repr=False, compare=False)

    def table(self) -> list[Row]:
        return [
            {name: value for name, value in row._asdict().items() if name != "bounds"}
            | {"reliability_low": row.bounds[0], "reliability_high": row.bounds[1]}
            for row in self.rows
        ]


@warns_caller
def life(
    data: Source,
    *,
    unit: str | None = None,
    bin: float | None = None,
    population: int | None = None,
    repair: bool = False,
    polynomial: int | None = None,
    confidence: float = 0.95,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Life:
    """The life table of a data file, a data frame, a mapping of columns, or a sequence of times to failure.

    `unit` labels the times, `bin` groups them, and `population` counts the units that started, where no row does.
    `polynomial` is the degree of a density to fit to the histogram. `repair` renames what is shown, and no more.
    `columns` chooses columns by their headers, as in `{"time": "Service hours"}`.

    >>> life([2, 3, 5, 10], unit="h").median
    4.0
    """
    check_confidence(confidence)
    records = life_data_from(data, unit=unit, sheet=sheet, population=population, columns=columns)
    curve = life_table(records, confidence)
    table = curve if bin is None else life_table(records, confidence, bin)
    # The gaps between single failures make no histogram.
    histogram = life_table(records, confidence, natural_bin(records)) if bin is None and not records.grouped else table
    density = None if polynomial is None else fit_polynomial(histogram, polynomial)
    return Life(
        unit=records.unit,
        population=records.population,
        failures=records.failures,
        suspensions=records.population - records.failures,
        grouped=records.grouped,
        **summary(records)._asdict(),
        lower_bound=bool(curve.reliability[-1] > 0),
        phases=phases(records),
        polynomial=density,
        model=polynomial_text(density, records.unit, repair=repair) if density else None,
        rows=_rows(table),
        warnings=(*records.notices, *_notices(records, curve, density)),
        settings={
            "data": records.file.path if records.file else None,
            "sheet": sheet,
            "columns": dict(columns) if columns else None,
            "bin": bin,
            "population": population,
            "repair": repair,
            "polynomial": polynomial,
            "confidence": confidence,
        },
        _inputs=(records.file,) if records.file else (),
        _reading=records.reading,
        _curve=curve,
        _histogram=histogram,
    )


def _rows(table: LifeTableEstimate) -> tuple[LifeRow, ...]:
    columns = (
        table.times.tolist(),
        table.survivors.astype(int).tolist(),
        table.reliability.tolist(),
        table.unreliability.tolist(),
        table.standard_error.tolist(),
        zip(table.low.tolist(), table.high.tolist(), strict=True),
        [*table.failures[:-1].astype(int).tolist(), None],
        *([None if math.isnan(rate) else rate for rate in rates.tolist()] for rates in (table.density, table.hazard)),
    )
    return tuple(map(LifeRow._make, zip(*columns, strict=True)))


def _notices(data: LifeData, curve: LifeTableEstimate, density: DensityPolynomial | None) -> list[Notice]:
    found = []
    if curve.reliability[-1] > 0:
        message = (
            f"the reliability is still {curve.reliability[-1]:.3g} at the last time, {data.last_time:g}, so the mean, "
            "the spread and the moments are only lower bounds. Use 'fit' to reach beyond the data."
        )
        found.append(Notice("outlived", message))
    if density and density.misfit > _POOR_MISFIT:
        message = (
            f"the polynomial's distribution function is up to {density.misfit:.2g} away from the data's. "
            "Try a higher degree, or use the table itself as a 'life_table'."
        )
        found.append(Notice("poor_polynomial", message))
    return found
