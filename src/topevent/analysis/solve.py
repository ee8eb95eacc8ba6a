"""The value of one input that just meets a target."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Unpack

import numpy as np

from topevent.analysis.batch.sweep_cases import constant, ends
from topevent.analysis.core.gate_measures import GateMeasures
from topevent.analysis.core.result import Row
from topevent.analysis.core.setup import AnalysisSetup, Options, TreeResult, idle_notices
from topevent.analysis.core.tree_evaluation import TreeEvaluation
from topevent.errors import InputError, Notice, concerning
from topevent.model.model import Model
from topevent.model.overrides import owner_of
from topevent.script_warnings import warns_caller
from topevent.units import HOURS, unit_name, with_unit

_SCAN_POINTS = 17


@dataclass(frozen=True, kw_only=True)
class SolveResult(TreeResult):
    """`solution` is in `unit`: hours or per hour. The target is met on the side of it that `met` names."""

    command = "solve"

    name: str
    solution: float
    unit: str
    met: str
    target: float
    value: float
    basis: str

    def table(self) -> list[Row]:
        return [{key: getattr(self, key) for key in ("name", "solution", "unit", "met", "measure", "target", "value")}]


@warns_caller
def solve(
    model: Model, *, for_: str, target: float | str, between: Sequence[Any], **options: Unpack[Options]
) -> SolveResult:
    """The value of the input `for_`, between two ends, at which the top's value equals `target`.

    As with any probability target, the value that counts is the peak over the mission.
    """
    setup = AnalysisSetup(model, options)
    owner_of(setup.model, for_)
    with concerning("--between"):
        if isinstance(between, str) or not isinstance(between, Collection) or len(between) != 2:
            raise InputError("give two ends, as in ('1 h', '1 year').")
        *pair, dimension = ends(*between)
    (low, high), dimension = sorted(pair), int(dimension)

    @cache
    def measures_at(amount: float) -> GateMeasures:
        setup.budget.check("looking for the solution")
        changed = setup.model.with_values({for_: constant(amount, dimension)})
        return GateMeasures(TreeEvaluation(changed, (setup.top,), setup.budget), setup.top)

    measure = setup.measure_of(measures_at(high))
    if measure != "mean_frequency" and measures_at(high).initiators:
        raise InputError(f"gate '{setup.top}' is above an initiator, so its target must be a mean_frequency.")
    with concerning("--target"):
        limit = setup.value_by(measure, target)

    def value_at(amount: float) -> float:
        measures = measures_at(amount)
        if measure == "mean_frequency" and measures.initial_unavailability.any():
            raise InputError(
                f"gate '{setup.top}' can occur through constant probabilities alone, which have no frequency, so no "
                f"value of '{for_}' can be shown to meet a frequency target. Give those events a rate."
            )
        return float(measures.value_for_target(measure)[0])

    scan = np.geomspace(low, high, _SCAN_POINTS) if high > 10 * low > 0 else np.linspace(low, high, _SCAN_POINTS)
    values = np.array([value_at(amount) for amount in scan.tolist()])
    met = values <= limit * (1 + 1e-12)
    if met.all() and values[-1] != values[0] and max(values[[0, -1]]) >= limit * (1 - 1e-12):
        # The target is reached at one end exactly, which is then the far side of the last crossing.
        met[-1 if values[-1] > values[0] else 0] = False
    crossings = np.flatnonzero(met[:-1] != met[1:])
    if not len(crossings):
        raise _out_of_reach(for_, (low, high), dimension, values, limit, measure)
    # Of several, the first; but where the target is met at the high end and not at the low, the last.
    index = crossings[-1] if met[-1] and not met[0] else crossings[0]
    safe, unsafe = scan[[index, index + 1]] if met[index] else scan[[index + 1, index]]
    solution = _root(lambda amount: value_at(amount) - limit, float(safe), float(unsafe))
    measures, value = measures_at(solution), value_at(solution)
    notices = idle_notices(measures.evaluation, [for_])
    if len(crossings) > 1:
        message = (
            "the value crosses the target more than once in this range; this is one crossing. See it with `sweep`."
        )
        notices.append(Notice("several_solutions", message))
    if abs(value - limit) > max(1e-6, 10 * measures.accuracy) * limit:
        notices.append(Notice("value_jumps", f"the value jumps across the target here, from {value:.4g}."))
    about = setup.about_tree(measures, measure, notices, **{"for": for_, "target": limit, "between": [low, high]})
    if (mission_time := measures.evaluation.resolved.mission_time) is not None:
        about["mission_time_h"] = float(mission_time)
    return SolveResult(
        name=for_,
        solution=solution,
        unit=unit_name(dimension),
        met="below" if safe < unsafe else "above",
        target=limit,
        value=value,
        basis=measures.basis(measure),
        **about,
    )


def _root(excess: Callable[[float], float], safe: float, unsafe: float) -> float:
    """Brent's method, and then the least step to the side on which the target is met."""
    from scipy.optimize import brentq

    if excess(safe) >= 0:
        return safe
    if excess(unsafe) <= 0:
        return unsafe
    root = float(brentq(excess, safe, unsafe, xtol=1e-300, rtol=1e-13, maxiter=500, disp=False))
    step = max(abs(root), 1e-300) * 1e-13 * np.sign(safe - unsafe)
    while excess(root) > 0:
        root, step = float(np.clip(root + step, min(safe, unsafe), max(safe, unsafe))), 4 * step
    return root


def _out_of_reach(
    name: str, pair: tuple[float, float], dimension: int, values: Any, limit: float, measure: str
) -> InputError:
    def shown(value: float) -> str:
        return f"{value:.4g} /h ({value * HOURS['year']:.4g} /year)" if measure == "mean_frequency" else f"{value:.4g}"

    low, high = (with_unit(end, dimension) for end in pair)
    verdict = "is met all through this range" if values[0] <= limit else "is out of reach"
    inside = values.min() < min(values[[0, -1]]) * (1 - 1e-6) or values.max() > max(values[[0, -1]]) * (1 + 1e-6)
    extremes = f", and from {shown(values.min())} to {shown(values.max())} in between" if inside else ""
    return InputError(
        f"the target {shown(limit)} {verdict}: the {measure.replace('_', ' ')} is {shown(values[0])} with '{name}' at "
        f"{low} and {shown(values[-1])} at {high}{extremes}. Try another range, or another input."
    )
