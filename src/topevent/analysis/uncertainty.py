"""How sure the answer is: the uncertain quantities sampled through the tree."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Unpack

import numpy as np

from topevent.analysis.chunks import Workers, columns_at_once, run_chunks
from topevent.analysis.course import Course
from topevent.analysis.evaluation import Evaluation
from topevent.analysis.hypercube import Design
from topevent.analysis.judging import judge, targets_of
from topevent.analysis.result import Row
from topevent.analysis.study import Options, Study, TreeResult, whole_number
from topevent.analysis.sweep import distinct
from topevent.arrays import Array
from topevent.budget import Budget
from topevent.errors import InputError, Notice, Problems, concerning
from topevent.failure.from_data import FromData
from topevent.model.binding import Binding
from topevent.model.contents import holds_distribution, inside
from topevent.model.graph import listed
from topevent.model.model import Model
from topevent.quantities.located import keyword
from topevent.quantities.scope import Sampling

MAX_SAMPLES = 10_000_000
METHODS = ("latin_hypercube", "monte_carlo")

_PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
_BINS = 40
_FEWEST_SAMPLES = 200
_MOST_CORRELATED = 200_000


class TargetChance(NamedTuple):
    gate: str
    measure: str
    limit: float
    chance_missed: float


class Driver(NamedTuple):
    """Spearman's rank correlation of an input with the top; its square is about its share of the spread."""

    name: str
    correlation: float
    share: float


class Histogram(NamedTuple):
    edges: tuple[float, ...]
    counts: tuple[int, ...]
    logarithmic: bool


@dataclass(frozen=True, kw_only=True)
class UncertaintyResult(TreeResult):
    """`point` is the value with every quantity at its mean. `clipped` counts the draws that were out of range."""

    command = "uncertainty"

    point: float
    value: float
    mean: float
    sd: float
    standard_error: float
    percentiles: Mapping[str, float]
    samples: int
    seed: int
    method: str
    targets: tuple[TargetChance, ...]
    drivers: tuple[Driver, ...]
    clipped: Mapping[str, int]
    histogram: Histogram = field(repr=False)

    def table(self) -> list[Row]:
        row = {key: getattr(self, key) for key in ("measure", "point", "mean", "sd", "standard_error")}
        row |= {f"percentile_{level}": value for level, value in self.percentiles.items()}
        row |= {f"chance_missed.{target.gate}.{target.measure}": target.chance_missed for target in self.targets}
        return [row | {"samples": self.samples, "seed": self.seed}]


class _Chunk(NamedTuple):
    values: Array
    misses: list[int]
    drawn: list[str]
    clipped: dict[str, int]
    notices: list[Notice]


def uncertainty(
    model: Model,
    *,
    samples: int = 10_000,
    seed: int = 1,
    method: str = "latin_hypercube",
    jobs: int = 1,
    executor: Executor | None = None,
    dask: str | None = None,
    **options: Unpack[Options],
) -> UncertaintyResult:
    """The distribution of the top's value. The same seed gives the same result, wherever the chunks run."""
    if (method := keyword(method)) not in METHODS:
        raise InputError(f"'{method}' is not a method of sampling. The methods are {', '.join(METHODS)}.")
    samples, seed = whole_number("samples", samples, 2, MAX_SAMPLES), whole_number("seed", seed, 0, 2**63 - 1)
    design = Design(samples, seed, latin=method == METHODS[0])
    study = Study(model, options)
    tops = tuple(dict.fromkeys((study.top, *(name for name in study.model._judged if study.model.gates[name].target))))
    course = Course(study.evaluation(*tops), study.top)
    measure = study.measure_of(course)
    point, targets = float(course.value(measure)[0]), list(targets_of(course))
    notices = []
    for own, by, limit in targets:
        judge(own, by, limit)  # solves the gate here, once, for all the workers
        notices += own.frequency_notices() if by == "mean_frequency" else []
    courses = [course, *(own for own, _, _ in targets)]
    singly = any(
        process.one_at_a_time for process in _drawn(tops, design, study.model, range(2), study.budget).processes
    )
    size = columns_at_once(courses, integrated=measure != "probability" or bool(targets), singly=singly)
    rows = [range(start, min(start + size, samples)) for start in range(0, samples, size)]
    work = partial(_sample, tops, measure, design)
    enough = math.ceil(_FEWEST_SAMPLES / size)
    chunks = run_chunks("Sampling", work, study.model, rows, Workers(jobs, executor, dask), study.budget, enough)
    values = np.concatenate([chunk.values for chunk in chunks])
    notices += _left_out(course, len(values), samples)
    samples = len(values)
    clipped = dict(sum((Counter(chunk.clipped) for chunk in chunks), Counter[str]()))
    notices += [
        *distinct(notice for chunk in chunks for notice in chunk.notices),
        *_notices(chunks[0].drawn, clipped, samples),
    ]
    misses = np.sum([chunk.misses for chunk in chunks], axis=0)
    scale = values.max() or 1.0  # squares of tiny values would underflow
    mean, sd = float(values.mean()), float((values / scale).std(ddof=1) * scale)
    return UncertaintyResult(
        point=point,
        value=mean,
        mean=mean,
        sd=sd,
        standard_error=sd / samples**0.5,
        percentiles=dict(zip(map(str, _PERCENTILES), np.percentile(values, _PERCENTILES).tolist(), strict=True)),
        samples=samples,
        seed=seed,
        method=method,
        targets=tuple(
            TargetChance(own.gate, by, float(limit), int(missed) / samples)
            for (own, by, limit), missed in zip(targets, misses, strict=True)
        ),
        drivers=_drivers(design, chunks[0].drawn, values),
        clipped=clipped,
        histogram=_histogram(values),
        **study.about_tree(course, measure, notices, samples=design.samples, seed=seed, method=method),
    )


def _drawn(tops: tuple[str, ...], design: Design, model: Model, rows: range, budget: Budget) -> Evaluation:
    binding, problems = Binding(model, Sampling(partial(design.levels, rows=rows), model._point.scope)), Problems()
    with concerning("in a sample"):
        # An event that nothing uncertain reaches keeps its point process, with whatever that has solved.
        binding.start(
            problems, model._point, [name for name, event in model.events.items() if holds_distribution(event)]
        )
        problems.raise_any()
        return Evaluation(binding, tops, budget, len(rows))


def _sample(tops: tuple[str, ...], measure: str, design: Design, model: Model, rows: range, budget: Budget) -> _Chunk:
    evaluation = _drawn(tops, design, model, rows, budget)
    with concerning("in a sample"):
        top = Course(evaluation, tops[0])
        values = top.value(measure)
        misses = [int(np.count_nonzero(~judge(*target)[1])) for target in targets_of(top)]
    sampling = evaluation.binding.scope.sampling
    assert sampling is not None
    return _Chunk(values, misses, list(sampling.drawn), sampling.clipped, evaluation.warnings())


def _left_out(course: Course, drawn: int, asked: int) -> Iterator[Notice]:
    if drawn < asked:
        message = (
            f"the budget ran out after {drawn:,} of {asked:,} samples, and the figures are those of that many. "
            "For a result that repeats exactly, give fewer --samples or a larger --budget."
        )
        yield Notice("fewer_samples", message)
    events = course.evaluation.model.events
    names = course.evaluation.circuit.events
    if from_data := [name for name in names if any(isinstance(part, FromData) for part in inside(events[name]))]:
        message = (
            f"the spread leaves out the statistical uncertainty of the records behind {listed(from_data)}. "
            "Give them a confidence level, or write their parameters as uncertain quantities."
        )
        yield Notice("data_not_sampled", message)


def _notices(drawn: list[str], clipped: Mapping[str, int], samples: int) -> list[Notice]:
    notices = [
        Notice(
            "draws_clipped", f"{count:,} of {samples:,} draws of '{name}' were out of range, and were clipped to it."
        )
        for name, count in clipped.items()
    ]
    if not drawn:
        message = (
            "no quantity is uncertain, so there is no spread. Write {uncertain: lognormal, mean: ..., error_factor: 3}."
        )
        notices.append(Notice("nothing_uncertain", message))
    return notices


def _drivers(design: Design, names: list[str], values: Array) -> tuple[Driver, ...]:
    """An input's uniform numbers are its ranks, and are made again here rather than kept."""
    rows = range(min(len(values), _MOST_CORRELATED))
    _, group, counts = np.unique(values[: len(rows)], return_inverse=True, return_counts=True)
    if len(counts) == 1:
        return ()
    ranks = (np.cumsum(counts) - counts / 2)[group]
    correlations = {name: float(np.corrcoef(design.levels(name, rows), ranks)[0, 1]) for name in names}
    return tuple(Driver(name, r, r * r) for name, r in sorted(correlations.items(), key=lambda pair: -abs(pair[1])))


def _histogram(values: Array) -> Histogram:
    low, high = values.min(), values.max()
    logarithmic = bool(high > 20 * low > 0)
    edges = (np.geomspace if logarithmic else np.linspace)(low, high, _BINS + 1 if high > low * (1 + 1e-9) else 2)
    return Histogram(tuple(edges.tolist()), tuple(np.histogram(values, edges)[0].tolist()), logarithmic)
