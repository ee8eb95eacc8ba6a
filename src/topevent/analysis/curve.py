"""The top event over the mission, with its means and their safety integrity levels."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from topevent.analysis.course import Course
from topevent.analysis.evaluation import Evaluation
from topevent.analysis.result import Row
from topevent.analysis.study import Options, Study, TreeResult, whole_number
from topevent.arrays import Array, Values
from topevent.budget import Budget
from topevent.errors import InputError, Notice
from topevent.failure.base import State
from topevent.failure.moments import mean_life
from topevent.failure.quadrature import edges_between, inner_times
from topevent.model.model import Model
from topevent.units import MINUTES_A_YEAR

MAX_POINTS = 1_000_000

# IEC 61508: the value that each of SIL 1 to 4 must stay under.
_LOW_DEMAND = (1e-1, 1e-2, 1e-3, 1e-4)
_HIGH_DEMAND = (1e-5, 1e-6, 1e-7, 1e-8)
_PLOT_POINTS = 400


@dataclass(frozen=True, kw_only=True)
class CurveResult(TreeResult):
    """The lists run from 0 to the mission time. The means are integrals, and do not depend on the lists' length."""

    command = "curve"

    value: float
    times_h: tuple[float, ...]
    probability: tuple[float, ...]
    frequency_per_h: tuple[float | None, ...]
    mean_probability: float
    max_probability: float
    mean_frequency_per_h: float | None
    mean_hazard_per_h: float | None
    expected_failures: float | None
    downtime_min_per_year: float
    mttf_h: float | None
    sil_low_demand: int | None
    sil_high_demand: int | None

    def table(self) -> list[Row]:
        columns = zip(self.times_h, self.probability, self.frequency_per_h, strict=True)
        return [{"time_h": time, "probability": p, "frequency_per_h": w} for time, p, w in columns]


def curve(model: Model, *, points: int = 101, **options: Unpack[Options]) -> CurveResult:
    """Probability and failure frequency at evenly spaced times; PFDavg, PFH, expected failures and MTTF."""
    points = whole_number("points", points, 2, MAX_POINTS)
    study = Study(model, options)
    evaluation = study.evaluation()
    if not evaluation.mission.all():
        raise InputError("a curve needs a mission time above 0. Give mission_time in the model, or --time.")
    course = Course(evaluation, study.top)
    measure = study.measure_of(course)
    value, mean = float(course.value(measure)[0]), float(course.mean_probability[0])
    times = np.linspace(0, evaluation.mission[0], points)
    return CurveResult(
        value=value,
        times_h=tuple(times[:, 0].tolist()),
        probability=tuple(course.at(times, asked=True)[0, :, 0].tolist()),
        mean_probability=mean,
        max_probability=float(course.max_probability[0]),
        downtime_min_per_year=mean * MINUTES_A_YEAR,
        mttf_h=_mttf(course),
        sil_low_demand=None if course.initiators else _band(course, mean, _LOW_DEMAND),
        **_frequencies(course, times),
        **study.about_tree(course, measure, points=points),
    )


def _frequencies(course: Course, times: Array) -> dict[str, Any]:
    found: dict[str, Any] = {"frequency_per_h": (None,) * len(times)}
    found |= dict.fromkeys(("mean_frequency_per_h", "mean_hazard_per_h", "expected_failures", "sil_high_demand"))
    if cause := course.no_frequency():
        course.evaluation.notices.append(Notice("no_frequency", cause))
    else:
        found["frequency_per_h"] = tuple(course.frequency(times, asked=True)[:, 0].tolist())
    if not course.no_frequency(mean=True):
        cautions, hazard = course.frequency_notices(), float(course.mean_hazard[0])
        course.evaluation.notices += cautions
        found["mean_frequency_per_h"], found["mean_hazard_per_h"] = float(course.mean_frequency[0]), hazard
        found["expected_failures"] = float(course.expected_failures[0])
        found["sil_high_demand"] = None if cautions else _band(course, hazard, _HIGH_DEMAND)
    return found


def _band(course: Course, value: float, limits: Iterable[float]) -> int:
    """A value on a boundary, to within its own error, gets the lower level."""
    return sum(value * (1 + 5 * course.accuracy) < limit for limit in limits)


def _mttf(course: Course) -> float | None:
    """Where nothing is repaired, the integral of the system's reliability over all time."""
    if not course.varies or not course.never_cleared:
        return None
    evaluation = course.evaluation
    try:
        mean = mean_life(lambda times: State(*course.at(times)), evaluation.breakpoints([course.gate], np.inf))
    except InputError:  # the data of some event end before its life does
        return None
    with np.errstate(all="ignore"):
        late = [notice for process in evaluation.under(course.gate) for notice in process.notices(np.float64(1e30))]
    if any(notice.code == "life_table_extrapolated" for notice in late):
        evaluation.notices.append(Notice("mttf_extrapolated", "the MTTF rests on a life table continued past its end."))
    return mean


def plot_times(end: float, breakpoints: Iterable[Values]) -> Array:
    """Times in order, as a column, with one on each side of every test, so that a line shows the true saw-tooth."""
    edges = edges_between(0.0, end, [*breakpoints, np.linspace(0, end, _PLOT_POINTS // 16)[:, None]], 1)
    times = inner_times(edges[:-1], edges[1:])
    return (times if len(times) < _PLOT_POINTS else times[:, [0, -1]]).reshape(-1, 1)


def trace(result: CurveResult) -> tuple[Array, Array, Array | None]:
    """Times, probability and frequency for a plot, whatever number of points was asked for."""
    evaluation = Evaluation(result._model._point, (result.top,), Budget(result.settings["budget_s"]))
    course = Course(evaluation, result.top)
    times = plot_times(result.times_h[-1], evaluation.breakpoints([result.top], evaluation.mission))
    return times[:, 0], course.at(times)[0, :, 0], None if course.no_frequency() else course.frequency(times)[:, 0]
