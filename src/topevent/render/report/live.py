"""What a page needs to recompute the tree as `quantify --set` would: the solved structure, and the events' states.

The states come in columns. The first is the end of the mission. Where a gate is measured by a mean, the second holds
only what is there from the start, and the rest are the times of the rule that integrates over the mission.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from topevent.analysis.circuit import Circuit
from topevent.analysis.course import Course
from topevent.analysis.evaluation import Evaluation
from topevent.analysis.sampled_mission import SampledMission, sample_mission
from topevent.engine import Formula, Solution, Structure, solve
from topevent.errors import BudgetError, InputError
from topevent.render import wording
from topevent.render.fonts import visible
from topevent.render.present.quantify import node_text
from topevent.render.report.basis import in_written_order
from topevent.render.report.findings import Findings

MOST_NODES = 3_000
MOST_DECISIONS = 200_000
_MOST_STATES = 300_000
_MOST_STEPS = 20_000_000
# More events of probability 0 or 1 than this are a model's switches, without which it is far harder to solve.
_MOST_UNFOLDED = 100


class _LeftOut(Exception):
    """Why the page goes without its what-if."""


def what_if(findings: Findings) -> dict[str, Any] | str:
    """The data of the live what-if, or the note that stands in its place."""
    try:
        return _data(findings)
    except BudgetError:
        cause = "there was no time for it within the budget"
    except (_LeftOut, InputError) as error:
        cause = str(error).removesuffix(".")
    return f"The live what-if is left out: {cause}. Use topevent quantify --set."


def _data(findings: Findings) -> dict[str, Any]:
    answer, evaluation = findings.answer, findings.course.evaluation
    gates = dict(answer.gates)
    if (size := len(gates) + len(answer.events)) > MOST_NODES:
        raise _LeftOut(f"the tree has {size:,} gates and events, and the limit is {MOST_NODES:,}")
    if not all(gate.exact for gate in gates.values()):
        raise _LeftOut("not every gate was solved exactly")
    _check_size(evaluation.solution(*gates))
    members = [name for name in answer.events if name in findings.model._group_of]
    fixed = dict(evaluation.fixed) if len(evaluation.fixed) > _MOST_UNFOLDED else {}
    if members or fixed != evaluation.fixed:
        structure, node = _with_switches(evaluation.circuit, members)
        solution = solve(structure, [node[gate] for gate in gates], fixed, findings.budget)
        _check_size(solution)
    else:
        solution = evaluation.solution(*gates)
    means = {
        name: gate.measure for name, gate in gates.items() if gate.measure != "probability" and gate.value is not None
    }
    states = _states(evaluation, means, solution.size)
    first_switch = {name: len(evaluation.processes) + 2 * number for number, name in enumerate(members)}
    return {
        "program": solution.program(),
        "weights": states.weights.tolist(),
        "states": [
            *({"p": _row(p), "q": _row(q), "w": _row(w)} for p, q, w in zip(*states[:3], strict=True)),
            *(switch for name in members for switch in _switches(findings.model._forced.get(name))),
        ],
        "answer": wording.capitalised(wording.measure_phrase(answer)),
        "gates": [
            {"name": visible(name), "label": visible(" ".join(gate.label.split())), "text": node_text(gate)}
            | {"measure": gate.measure, "value": gate.value}
            for name, gate in gates.items()
        ],
        "events": [
            _event(findings, name, first_switch.get(name), fixed, averaged=bool(means))
            for name in in_written_order(findings.model.events, answer.events)
        ],
    }


def _check_size(solution: Solution) -> None:
    if solution.size > MOST_DECISIONS:
        raise _LeftOut(f"the solved structure has {solution.size:,} nodes, and the limit is {MOST_DECISIONS:,}")


def _with_switches(circuit: Circuit, members: list[str]) -> tuple[Structure, dict[str, int]]:
    """Two more leaves for each member of a common-cause group, so that it can be set without touching its parts.

    The member becomes: set to failed OR (not set to working AND any of its parts).
    """
    leaves = len(circuit.leaves)
    first = leaves + 2 * len(members)
    parts: dict[str, list[int]] = {name: [] for name in members}
    for number, leaf in enumerate(circuit.leaves):
        for name in parts.keys() & leaf.members:
            parts[name].append(number)
    moved, formulas = {leaf: leaf for leaf in range(leaves)}, list[Formula]()
    for number, name in enumerate(members):
        failed, node = leaves + 2 * number, first + len(formulas)
        formulas += [Formula("or", tuple(parts[name])), Formula("and", (failed + 1, node))]
        formulas.append(Formula("or", (failed, node + 1)))
        moved[circuit.node[name]] = node + 2
    for node, formula in enumerate(circuit.structure.gates, leaves):
        if node not in moved:
            moved[node] = first + len(formulas)
            formulas.append(formula._replace(inputs=tuple(moved[used] for used in formula.inputs)))
    return Structure(first, formulas), {name: moved[circuit.node[name]] for name in circuit.gates}


def _switches(forced: bool | None) -> list[dict[str, list[float]]]:
    return [{"p": [float(on)], "q": [float(not on)], "w": [0.0]} for on in (forced is True, forced is not False)]


def _states(evaluation: Evaluation, means: dict[str, str], decisions: int) -> SampledMission:
    """`means` has the measure of each gate that goes by a mean."""
    p, q = evaluation.states(evaluation.mission, asked=True)
    if not means:
        return SampledMission(p, q, np.zeros(p.shape), np.zeros(1))
    courses = [Course(evaluation, name) for name in means]
    # The rule follows every event, whichever gate it is made for, provided that this one changes with time.
    course = next((course for course in courses if course.varies), courses[0])
    if "mean_frequency" in means.values():
        by_frequency = [one for one in courses if means[one.gate] == "mean_frequency"]
        mission = sample_mission(course, "mean_frequency", _sources(evaluation, by_frequency))
    else:
        mission = sample_mission(course, "mean_probability", [])
    columns = len(mission.weights)
    if columns * len(evaluation.varying) > _MOST_STATES or columns * decisions > _MOST_STEPS:
        raise _LeftOut(f"its means need {columns:,} points in time, too many for a tree of this size")
    standing = evaluation.standing()
    return SampledMission(
        np.hstack([p, standing[0], mission.p]),
        np.hstack([q, standing[1], mission.q]),
        np.hstack([mission.w[:, [0, 0]], mission.w]),
        np.r_[0.0, 0.0, mission.weights],
    )


def _sources(evaluation: Evaluation, courses: list[Course]) -> list[int]:
    """Every leaf with an intensity: once an event is changed, any of them may be the last to fail."""
    processes = evaluation.processes
    sources = [n for n, one in enumerate(processes) if one.varies or one.restored or one.instantaneous]
    negated = {leaf for course in courses for leaf in course.below.negated}
    if any(leaf in negated or processes[leaf].lacks_intensity for leaf in sources):
        raise _LeftOut("a change could leave a gate without a frequency, since an event is negated or moves in steps")
    return sources


def _row(values: Any) -> list[float]:
    """A state that is the same in every column is written once."""
    if not np.isfinite(values).all():
        raise _LeftOut("an event has an infinite failure intensity")
    row: list[float] = (values[:1] if (values == values[0]).all() else values).tolist()
    return row


def _event(
    findings: Findings, name: str, first_switch: int | None, fixed: dict[int, bool], *, averaged: bool
) -> dict[str, Any]:
    """`kind` says what a reader may change: a probability, a frequency, the state of a member, or nothing.

    Where a gate is `averaged` over the mission, no constant can stand for an event that `varies`.
    """
    event = findings.answer.events[name]
    leaf = findings.course.evaluation.circuit.node[name] if first_switch is None else first_switch
    if event.frequency_per_h is not None:
        kind = "initiator" if first_switch is None else "locked"
    else:
        kind = "member" if first_switch is not None else "locked" if leaf in fixed else "event"
    words = {"name": visible(name), "label": visible(" ".join(event.label.split())), "text": node_text(event)}
    varies = averaged and kind == "event" and findings.course.evaluation.processes[leaf].varies
    value = {"measure": event.measure, "value": event.value, "varies": bool(varies)}
    return words | value | {"kind": kind, "leaf": leaf, "group": visible(event.common_cause or "")}
