"""Many what-if runs through one solved structure."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np

from topevent.analysis.chunks import Workers, columns_at_once, run_chunks
from topevent.analysis.course import Course
from topevent.analysis.evaluation import Evaluation
from topevent.analysis.quantify import bound_gates
from topevent.analysis.result import Row
from topevent.analysis.runs import Runs, plan
from topevent.analysis.study import (
    Options,
    Study,
    TreeResult,
    above_initiator,
    forced_notices,
    idle_notices,
    measure_notices,
)
from topevent.arrays import Array
from topevent.budget import Budget
from topevent.errors import BudgetError, InputError, Notice
from topevent.model.contents import as_text
from topevent.model.model import Model
from topevent.units import unit_name

if TYPE_CHECKING:
    from topevent.analysis.tornado import TornadoResult

_MOST_BOUNDED_ROWS = 100
_RESULT_COLUMNS = ("probability", "measure", "value", "exact", "low", "high")


class SweepRow(NamedTuple):
    """`values` are in hours or per hour; None where the run leaves that name as it is."""

    values: Mapping[str, Any]
    probability: float
    value: float
    exact: bool
    bounds: tuple[float, float]
    label: str


@dataclass(frozen=True, kw_only=True)
class SweepResult(TreeResult):
    """`units` gives each varied name's unit in `rows`: "h", "/h" or ""."""

    command = "sweep"

    units: Mapping[str, str]
    rows: Sequence[SweepRow] = field(repr=False)

    def _heading(self, name: str) -> str:
        mark = self.units[name] or ("input" if name in (*_RESULT_COLUMNS, "label") else "")
        return f"{name} ({mark})" if mark else name

    def table(self) -> list[Row]:
        names = [*map(self._heading, self.units), *_RESULT_COLUMNS]
        if all(row.exact for row in self.rows):
            names = names[:-3]
        cells = (
            (*row.values.values(), row.probability, self.measure, row.value, row.exact, *row.bounds)
            for row in self.rows
        )
        table = [dict(zip(names, row, strict=False)) for row in cells]
        if any(row.label for row in self.rows):
            return [{"label": row.label} | entry for row, entry in zip(self.rows, table, strict=True)]
        return table


class Outcome(NamedTuple):
    """`numbers` holds each run's probability, value, and lower and upper bound."""

    numbers: Array
    notices: list[Notice]


def sweep(
    model: Model,
    *,
    vary: Mapping[str, Any] | None = None,
    cases: Any = None,
    sheet: str | None = None,
    tornado: bool = False,
    jobs: int = 1,
    executor: Executor | None = None,
    dask: str | None = None,
    **options: Unpack[Options],
) -> SweepResult | TornadoResult:
    """One run for each combination of the values in `vary` and the rows of `cases`.

    `vary` maps a name to a list, or to text such as "1e-4..1e-2:5:log". `cases` is a CSV or XLSX file, a data frame
    or a list of dictionaries. `tornado` varies one input at a time instead, and ranks the inputs by their effect.
    """
    study = Study(model, options)
    if not isinstance(vary or {}, Mapping):
        raise InputError("vary must map names to their values, as in {'valve': [1e-3, 1e-4]}.")
    if tornado:
        from topevent.analysis.tornado import rank_inputs

        if cases is not None:
            raise InputError("--tornado varies one input at a time, so it takes --vary and not --cases.")
        return rank_inputs(study, vary or {})
    runs = plan(study.model, vary or {}, cases, sheet)
    first = _leading_course(study, runs)
    measure = study.measure_of(first)
    numbers, notices = _run_all(study, first, measure, runs, Workers(jobs, executor, dask))
    names = [column.name for column in runs.columns]
    shown = zip(*(column.shown() for column in runs.columns), strict=True)
    labels = [label for _, label in runs.origins] or [""] * runs.size
    rows = tuple(
        SweepRow(dict(zip(names, values, strict=True)), probability, value, low == high, (low, high), label)
        for values, (probability, value, low, high), label in zip(shown, numbers.T.tolist(), labels, strict=True)
    )
    asked = {name: values if isinstance(values, str) else "a list" for name, values in (vary or {}).items()}
    about = study.about_model(
        [*runs.notices, *notices, *idle_notices(first.evaluation, [*study.model._changes, *names])],
        top=study.top,
        measure=measure,
        vary=asked,
        cases=runs.file and runs.file.path,
    )
    if "mission_time" in names:
        about["mission_time_h"] = None
    return SweepResult(
        top=study.top,
        measure=measure,
        meaning=first.meaning,
        units={column.name: unit_name(column.dimension) for column in runs.columns},
        rows=rows,
        _inputs=(runs.file,) if runs.file else (),
        **about,
    )


def _leading_course(study: Study, runs: Runs) -> Course:
    """The run that sets the default measure: the first, or the first that leaves an initiator under the top."""
    starts = sorted(int(rows[0]) for rows in runs.alike()) if above_initiator(study.model, study.top) else [0]
    courses = (_course(study.model, study.top, runs.taken(np.array([row])), study.budget) for row in starts)
    first = next(courses)
    return first if first.initiators else next((course for course in courses if course.initiators), first)


def _run_all(study: Study, first: Course, measure: str, runs: Runs, workers: Workers) -> Outcome:
    try:
        first.evaluation.solution(study.top, budget=study.budget.share(0.5))
    except BudgetError:
        if measure != "probability" or runs.size > _MOST_BOUNDED_ROWS:
            raise
        return _bounded(study, runs)
    size = columns_at_once([first], integrated=measure != "probability", singly=_solved_singly(study, runs))
    pieces = [rows[start : start + size] for rows in runs.alike() for start in range(0, len(rows), size)]
    work = partial(run_together, study.top, measure)
    outcomes = run_chunks("Sweeping", work, study.model, [runs.taken(rows) for rows in pieces], workers, study.budget)
    numbers = np.empty((4, runs.size))
    numbers[:, np.concatenate(pieces)] = np.hstack([outcome.numbers for outcome in outcomes])
    return Outcome(numbers, distinct(notice for outcome in outcomes for notice in outcome.notices))


def _solved_singly(study: Study, runs: Runs) -> bool:
    """Whether the runs vary an event that needs a numerical solution for each."""
    rows = max(runs.alike(), key=len)
    try:
        trial = _course(study.model, study.top, runs.taken(rows[[0, len(rows) // 3, -1]]), study.budget)
    except InputError:  # they go one by one, or one is wrong and will say so in its turn
        return True
    return any(process.one_at_a_time for process in trial.evaluation.processes)


def run_together(top: str, measure: str, model: Model, runs: Runs, budget: Budget) -> Outcome:
    """Rows that are alike, as columns. If that fails they are halved, down to the row at fault or to single values."""
    try:
        course = _course(model, top, runs, budget)
        probability, value = course.probability, course.value(measure)
        evaluation = course.evaluation
        notices = [*forced_notices(evaluation.model), *measure_notices(course, measure), *evaluation.warnings()]
        return Outcome(np.array([probability, value, probability, probability]), notices)
    except InputError as error:
        if runs.size == 1:
            raise _in_run(error, runs) from None
    budget.check("sweeping")
    halves = [
        run_together(top, measure, model, runs.taken(rows), budget) for rows in np.array_split(np.arange(runs.size), 2)
    ]
    return Outcome(np.hstack([half.numbers for half in halves]), distinct([*halves[0].notices, *halves[1].notices]))


def _course(model: Model, top: str, runs: Runs, budget: Budget) -> Course:
    try:
        return Course(Evaluation(model.with_values(runs.settings())._point, (top,), budget, runs.size), top)
    except InputError as error:
        raise _in_run(error, runs) from None


def _in_run(error: InputError, runs: Runs) -> InputError:
    if runs.size > 1 or all(problem.message.startswith("in the run") for problem in error.problems):
        return error
    lead = "in the run with " + ", ".join(f"{name} = {as_text(value)}" for name, value in runs.settings().items())
    placed = [problem._replace(place=runs.origins[0][0]) if runs.origins else problem for problem in error.problems]
    return InputError(InputError(placed).within(lead))


def _bounded(study: Study, runs: Runs) -> Outcome:
    """The tree cannot be solved, so each row gets its share of the time to narrow its bounds."""
    numbers, notices = np.empty((4, runs.size)), []
    for row in range(runs.size):
        budget = study.budget.share(1 / (runs.size - row))
        evaluation = _course(study.model, study.top, runs.taken(np.array([row])), budget).evaluation
        p, q = evaluation.states(evaluation.mission, asked=True)
        estimate = bound_gates(evaluation, [study.top], p, q)[study.top]
        numbers[:, row] = estimate.value, estimate.value, estimate.low, estimate.high
        notices += [*forced_notices(evaluation.model), *evaluation.warnings()]
    return Outcome(numbers, distinct(notices))


def distinct(notices: Iterable[Notice]) -> list[Notice]:
    """One of each, where runs repeat a warning with only its later figures changed."""
    kept: dict[tuple[str, str], Notice] = {}
    for notice in notices:
        kept.setdefault((notice.code, re.sub(r"(?<= )[0-9][0-9.e+-]*", "", notice.message)), notice)
    return list(kept.values())
