"""Targets and risk."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from topevent.analysis.core.gate_measures import GateMeasures
from topevent.arrays import Array, Values
from topevent.errors import BudgetError, InputError, Notice
from topevent.model.model import internals

if TYPE_CHECKING:
    from topevent.engine.approximate.bounds import Estimate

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


def targets_of(top: GateMeasures) -> Iterator[tuple[GateMeasures, str, Values]]:
    """Each target of the model: its gate's measures, its measure and its limit."""
    evaluation = top.evaluation
    for name in internals(evaluation.model).judged_gates:
        gate = evaluation.resolved.gate(name)
        if gate.target is None:
            continue
        measures = top.for_gate(name)
        for measure, limit in gate.target.entries().items():
            if measures.initiators and measure != "mean_frequency":
                raise InputError(
                    f"gate '{name}' is above an initiator, which lasts no time, so a {measure} target would be met "
                    "by accident. Give it a mean_frequency target.",
                    gate.target.place,
                )
            yield measures, measure, limit


def judge(measures: GateMeasures, measure: str, limit: Values) -> tuple[Array, Values]:
    """In each column, the value that counts and whether it is shown to meet the limit."""
    value = measures.value_for_target(measure)
    margin = _NUMERICAL_MARGIN if measures.accuracy > 1e-9 else -_ROUNDING
    met = value * (1 + margin) <= limit
    if measure == "mean_frequency":  # a frequency leaves out what constants alone cause
        met = met & (measures.initial_unavailability == 0)
    return value, met


def verdicts(top: GateMeasures, estimates: Mapping[str, Estimate]) -> tuple[Verdict, ...]:
    """`estimates` holds the gates that could not be solved."""
    return tuple(
        _verdict(measures, measure, float(limit), estimates.get(measures.gate))
        for measures, measure, limit in targets_of(top)
    )


def _verdict(measures: GateMeasures, measure: str, limit: float, estimate: Estimate | None) -> Verdict:
    def verdict(value: float | None, basis: str, *, met: bool = False, exact: bool = False) -> Verdict:
        return Verdict(gate=measures.gate, measure=measure, limit=limit, value=value, met=met, exact=exact, basis=basis)

    if estimate and measure == "probability" and not measures.can_fall:
        basis = "probability" if estimate.exact else "upper bound on the probability"
        return verdict(estimate.high, basis, met=estimate.high * (1 - _ROUNDING) <= limit, exact=estimate.exact)
    try:
        if measure == "mean_frequency" and (cause := measures.no_frequency(mean=True)):
            measures.evaluation.notices.append(Notice("no_frequency", cause))
            return verdict(None, "no frequency can be computed")
        value, met = judge(measures, measure, limit)
        basis = measures.basis(measure)
        if measure == "mean_frequency":
            measures.evaluation.notices += measures.frequency_notices()
            basis += ", without the part that constants cause" if measures.initial_unavailability.any() else ""
    except BudgetError:
        return verdict(None, "not computed within the budget")
    return verdict(float(value[0]), basis, met=bool(met[0]), exact=True)


def risk_of(top: GateMeasures, estimates: Mapping[str, Estimate]) -> RiskResult | None:
    evaluation = top.evaluation
    model, resolved = evaluation.model, evaluation.resolved
    consequences = {
        name: resolved.gate(name).consequence for name in internals(model).judged_gates if model.gates[name].consequence
    }
    if not consequences:
        return None
    all_measures = [top.for_gate(name) for name in consequences]
    if cause := next(filter(None, map(_no_likelihood, all_measures)), None):
        evaluation.notices.append(Notice("no_risk", f"the risk is left out, because {cause}"))
        return None
    found = [_likelihood(measures, estimates.get(measures.gate)) for measures in all_measures]
    likelihood, low, high = np.array([values for values, _ in found]).T
    sizes, exponent = np.array(list(consequences.values())), float(resolved.risk_exponent)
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


def _no_likelihood(measures: GateMeasures) -> str | None:
    if not (measures.repairable or measures.initiators):
        return None
    if measures.evaluation.resolved.mission_time is None:
        return (
            f"it counts the occurrences of '{measures.gate}' in a mission, and there is no mission time. Give --time."
        )
    return measures.no_frequency(mean=True)


def _likelihood(measures: GateMeasures, estimate: Estimate | None) -> tuple[tuple[float, float, float], str]:
    """The likelihood with its lower and upper bound, and what kind it is."""
    if not (measures.repairable or measures.initiators):
        if estimate:
            return (estimate.value, estimate.low, estimate.high), "probability"
        value = float(measures.probability[0])
        return (value, value, value), "probability"
    # Being present from the start is one occurrence too, though it has no frequency.
    value = float(measures.expected_failures[0] + measures.initial_unavailability[0])
    measures.evaluation.notices += measures.frequency_notices()
    return (value, value, value), "expected occurrences"
