"""Survivors, counted over time."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from topevent.arrays import Array, Values, somewhere
from topevent.errors import InputError, Notice
from topevent.failure.base import TermFormatter, cumulative_hazard_of
from topevent.failure.models.from_data import FromData
from topevent.lifedata.data import LifeData
from topevent.lifedata.nonparametric.kaplan_meier import SurvivalCurve, survival_curve
from topevent.quantities.fields.field_types import Amount, Choice, ListOf
from topevent.signatures import QuantityLike, Takes
from topevent.units import NUMBER, TIME

# A time that differs from a row's by the rounding of a unit alone is at that row.
_ROUNDING = 4e-15


@dataclass(frozen=True, kw_only=True)
class LifeTable(FromData):
    """F = 1 − survivors(t) / population, or the Kaplan-Meier estimate where units were suspended.

    Between rows it is `linear`, a `step`, or of `constant_hazard`. Past the last row the data say nothing,
    unless none survive; `beyond: last_hazard` continues the constant hazard that joins the last two rows.
    """

    key = "life_table"
    one_of = ("file", "times")

    times: Annotated[Takes[Iterable[QuantityLike]], ListOf(Amount(TIME, fixed=True))] = None
    survivors: Annotated[Takes[Iterable[QuantityLike]], ListOf(Amount(NUMBER, whole=True, fixed=True))] = None
    interpolation: Annotated[str, Choice("linear", "step", "constant_hazard")] = "linear"
    beyond: Annotated[str, Choice("refuse", "last_hazard")] = "refuse"

    def check_written(self) -> None:
        if (self.times is None) != (self.survivors is None):
            raise InputError("times and survivors go together. Give both lists, or a file alone.")
        if self.file is not None:
            self._read_file()
        elif self.sheet is not None:
            raise InputError("sheet names a sheet of a file, and there is no file. Remove it.")

    def check_resolved(self) -> None:
        if self.file is None:
            unit = self.time_unit or self._origin.time_unit or "h"
            self.__dict__["_unit"] = unit
            times = [time / self.hours_per_unit for time in self.times]
            self.__dict__["_data"] = LifeData.from_survivors(times, map(round, self.survivors), self.population)
        curve = survival_curve(self.data, None if self.confidence is None else float(self.confidence))
        self.__dict__.update(_curve=curve, _rows=curve.times * self.hours_per_unit)

    @property
    def curve(self) -> SurvivalCurve:
        curve: SurvivalCurve = self.__dict__["_curve"]
        return curve

    @property
    def rows(self) -> Array:
        """The times of the rows, in hours."""
        rows: Array = self.__dict__["_rows"]
        return rows

    @property
    def horizon(self) -> float:
        return float(self.rows[-1]) if self.beyond == "refuse" and self.curve.reliability[-1] > 0 else np.inf

    @property
    def lacks_intensity(self) -> str | None:
        return "its life table moves in steps; use interpolation: linear" if self.interpolation == "step" else None

    def breakpoints(self, end: Values) -> list[Values]:
        return [self.rows[:, None]]

    def cumulative_hazard(self, t: Values) -> Values:
        row, into, width = self._locate(t)
        failed, working = self.curve.unreliability, self.curve.reliability
        at_row = cumulative_hazard_of(failed, working)
        share = np.clip(into / width, 0, 1)
        if self.interpolation == "step":
            share = np.floor(share + _ROUNDING * self.rows[row + 1] / width)
        inside = cumulative_hazard_of(
            failed[row] + share * (failed[row + 1] - failed[row]), working[row] * (1 - share) + share * working[row + 1]
        )
        if self.interpolation == "constant_hazard":
            inside = np.where(working[row + 1] > 0, at_row[row] + share * (at_row[row + 1] - at_row[row]), inside)
        if working[-1] == 0 or self.beyond == "refuse":
            return inside
        return inside + self._last_hazard * np.maximum(t - self.rows[-1], 0)

    def hazard(self, t: Values) -> Values:
        """At a row, that of the interval which starts there."""
        row, into, width = self._locate(t)
        failed, working = self.curve.unreliability, self.curve.reliability
        lost = np.where(failed[row + 1] < 0.5, failed[row + 1] - failed[row], working[row] - working[row + 1])
        inside = lost / width * np.exp(self.cumulative_hazard(t))
        if self.interpolation == "constant_hazard":
            inside = np.where(working[row + 1] > 0, -np.log1p(-lost / working[row]) / width, inside)
        elif self.interpolation == "step":
            inside = 0.0 * into
        hazard = np.where(t > self.rows[-1] * (1 + 1e-9), self._last_hazard, inside)
        return np.where(np.isinf(self.cumulative_hazard(t)), np.inf, hazard)

    @property
    def _last_hazard(self) -> Values:
        before, last = cumulative_hazard_of(self.curve.unreliability[-2:], self.curve.reliability[-2:])
        return (last - before) / (self.rows[-1] - self.rows[-2])

    def _locate(self, t: Values) -> tuple[Values, Values, Values]:
        """The row before t, the time since it, and the time to the next row."""
        if somewhere(t > self.horizon * (1 + 1e-9)):
            raise InputError(
                f"the life table ends at {self._in_unit(self.rows[-1])} with units still working, and says nothing of "
                f"{self._in_unit(np.max(t))}. Add data, use fit, or extrapolate with 'beyond: last_hazard'.",
                self.place,
            )
        row = np.clip(np.searchsorted(self.rows, t * (1 + _ROUNDING), side="right") - 1, 0, len(self.rows) - 2)
        return row, t - self.rows[row], self.rows[row + 1] - self.rows[row]

    def _in_unit(self, hours: float) -> str:
        return f"{hours / self.hours_per_unit:.10g} {self.data_unit}"

    def notices_over(self, age: Values, span: Values) -> Iterator[Notice]:
        yield from self.data_notices
        end, (before_last, last) = age + span, self.curve.reliability[-2:]
        if last > 0 and somewhere(end > self.rows[-1] * (1 + 1e-9)):
            yield Notice(
                "life_table_extrapolated",
                f"the life table ends at {self._in_unit(self.rows[-1])}; past it the last hazard, "
                f"{self._last_hazard:.3g} /h, is assumed to hold. Wear-out would make that too low.",
            )
        if self.interpolation == "step" and self.curve.grouped:
            yield Notice(
                "step_on_grouped_counts",
                "step interpolation puts each interval's failures at its end, which understates the probability "
                "between rows. Use linear for grouped counts.",
            )
        in_last = (end > self.rows[-2]) & (end < self.rows[-1])
        if self.interpolation == "constant_hazard" and last == 0 < before_last and somewhere(in_last):
            yield Notice("last_interval_linear", "no constant hazard leaves no survivor: the last interval is linear.")
        if somewhere((span > 0) & (self.hazard_over(age, span) == 0)) and self.confidence is None:
            yield Notice(
                "no_failure_seen",
                "its probability is 0 only because no failure has been seen in that time. "
                "Give 'confidence: 0.9' to use an upper bound.",
            )

    def formula(self, term: TermFormatter, t: str) -> str:
        source = f" in {os.path.basename(self.file)}" if self.file else ""
        estimate = f"1 − survivors({t}) / {term('population', self.data.population)}"
        if self.data.lower[self.data.suspended].min(initial=np.inf) < self.data.last_time:
            estimate = f"1 − Kaplan-Meier R({t}) of {self.data.population} units"
        if self.confidence is not None:
            estimate = f"the {100 * self.confidence:g} % upper bound on {estimate}"
        return f"{estimate}{source}, {self.interpolation.replace('_', ' ')} between rows"
