"""Targets and risk."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from topevent.analysis.course import Course
from topevent.arrays import Array, Values
from topevent.errors import BudgetError, InputError, Notice

if TYPE_CHECKING:
    from topevent.engine.bounds import Estimate

# 0.1 × 1e-5 meets a target of 1e-6, whichever way the product rounds.
_ROUNDING = 1e-12
_NUMERICAL_MARGIN = 1e-3


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`value` is what was held against the `limit`, and `basis` says what that is."""

    gate: str
    measure: str
    limit: float
    value: float | None
    met: bool
    exact: bool
    basis: str


@dataclass(frozen=True, kw_only=True)
class Contributor:
    """`likelihood` is the gate's probability, or its expected occurrences where it can recur."""

    likelihood: float
    basis: str
    consequence: float
    linear: float
    weighted: float
    linear_share: float | None
    weighted_share: float | None


@dataclass(frozen=True, kw_only=True)
class RiskResult:
    """linear = Σ p·C and weighted = Σ p·C^exponent; `bounds` are those of `linear`."""

    unit: str
    exponent: float
    linear: float
    weighted: float
    exact: bool
    bounds: tuple[float, float]
    contributors: Mapping[str, Contributor]


def targets_of(top: Course) -> Iterator[tuple[Course, str, Values]]:
    """Each target of the model: its gate's course, its measure and its limit."""
    evaluation = top.evaluation
    for name in evaluation.model._judged:
        gate = evaluation.binding.gate(name)
        if gate.target is None:
            continue
        course = top.beside(name)
        for measure, limit in gate.target.entries().items():
            if course.initiators and measure != "mean_frequency":
                raise InputError(
                    f"gate '{name}' is above an initiator, which lasts no time, so a {measure} target would be met "
                    "by accident. Give it a mean_frequency target.",
                    gate.target.place,
                )
            yield course, measure, limit


def judge(course: Course, measure: str, limit: Values) -> tuple[Array, Values]:
    """In each column, the value that counts and whether it is shown to meet the limit."""
    value = course.judged(measure)
    margin = _NUMERICAL_MARGIN if course.accuracy > 1e-9 else -_ROUNDING
    met = value * (1 + margin) <= limit
    if measure == "mean_frequency":  # a frequency leaves out what constants alone cause
        met = met & (course.standing == 0)
    return value, met


def verdicts(top: Course, estimates: Mapping[str, Estimate]) -> tuple[Verdict, ...]:
    """`estimates` holds the gates that could not be solved."""
    return tuple(
        _verdict(course, measure, float(limit), estimates.get(course.gate))
        for course, measure, limit in targets_of(top)
    )


def _verdict(course: Course, measure: str, limit: float, estimate: Estimate | None) -> Verdict:
    def verdict(value: float | None, basis: str, *, met: bool = False, exact: bool = False) -> Verdict:
        return Verdict(gate=course.gate, measure=measure, limit=limit, value=value, met=met, exact=exact, basis=basis)

    if estimate and measure == "probability" and not course.can_fall:
        basis = "probability" if estimate.exact else "upper bound on the probability"
        return verdict(estimate.high, basis, met=estimate.high * (1 - _ROUNDING) <= limit, exact=estimate.exact)
    try:
        if measure == "mean_frequency" and (cause := course.no_frequency(mean=True)):
            course.evaluation.notices.append(Notice("no_frequency", cause))
            return verdict(None, "no frequency can be computed")
        value, met = judge(course, measure, limit)
        basis = course.basis(measure)
        if measure == "mean_frequency":
            course.evaluation.notices += course.frequency_notices()
            basis += ", without the part that constants cause" if course.standing.any() else ""
    except BudgetError:
        return verdict(None, "not computed within the budget")
    return verdict(float(value[0]), basis, met=bool(met[0]), exact=True)


def risk_of(top: Course, estimates: Mapping[str, Estimate]) -> RiskResult | None:
    evaluation = top.evaluation
    model, binding = evaluation.model, evaluation.binding
    consequences = {name: binding.gate(name).consequence for name in model._judged if model.gates[name].consequence}
    if not consequences:
        return None
    courses = [top.beside(name) for name in consequences]
    if cause := next(filter(None, map(_no_likelihood, courses)), None):
        evaluation.notices.append(Notice("no_risk", f"the risk is left out, because {cause}"))
        return None
    found = [_likelihood(course, estimates.get(course.gate)) for course in courses]
    likelihood, low, high = np.array([values for values, _ in found]).T
    sizes, exponent = np.array(list(consequences.values())), float(binding.risk_exponent)
    with np.errstate(all="ignore"):
        linear, weighted = likelihood * sizes, np.where(likelihood > 0, likelihood * sizes**exponent, 0.0)
        contributors = {
            name: Contributor(
                likelihood=float(likelihood[row]),
                basis=found[row][1],
                consequence=float(sizes[row]),
                linear=float(linear[row]),
                weighted=float(weighted[row]),
                linear_share=float(linear[row] / linear.sum()) if linear.sum() else None,
                weighted_share=float(weighted[row] / weighted.sum()) if weighted.sum() else None,
            )
            for row, name in enumerate(consequences)
        }
    return RiskResult(
        unit=model.risk.unit if model.risk else "",
        exponent=exponent,
        linear=float(linear.sum()),
        weighted=float(weighted.sum()),
        exact=all(estimates[name].exact for name in consequences if name in estimates),
        bounds=(float((low * sizes).sum()), float((high * sizes).sum())),
        contributors=contributors,
    )


def _no_likelihood(course: Course) -> str | None:
    if not (course.restored or course.initiators):
        return None
    if course.evaluation.binding.mission_time is None:
        return f"it counts the occurrences of '{course.gate}' in a mission, and there is no mission time. Give --time."
    return course.no_frequency(mean=True)


def _likelihood(course: Course, estimate: Estimate | None) -> tuple[tuple[float, float, float], str]:
    """The likelihood with its lower and upper bound, and what kind it is."""
    if not (course.restored or course.initiators):
        if estimate:
            return (estimate.value, estimate.low, estimate.high), "probability"
        value = float(course.probability[0])
        return (value, value, value), "probability"
    # Being present from the start is one occurrence too, though it has no frequency.
    value = float(course.expected_failures[0] + course.standing[0])
    course.evaluation.notices += course.frequency_notices()
    return (value, value, value), "expected occurrences"
