"""The section on assumptions and methods. It states those that this model calls on, and no others."""

from __future__ import annotations

from topevent.failure.models.from_data import FromData
from topevent.model.traversal import inside
from topevent.render.blocks import Table
from topevent.render.report.document import Part
from topevent.render.report.run_analyses import Findings

_STATEMENTS = {
    "Scope": (
        "The result covers the failures that the tree holds, with the data listed in this report. Whether the tree "
        "is complete, and whether the data fit the plant, is the judgement of those who sign."
    ),
    "Independence": (
        "Basic events are independent, except within a common-cause group. Each is either present or absent, and "
        "the order in which they occur does not matter."
    ),
    "Solution": (
        "The tree is split into independent modules, and each is solved as a binary decision diagram. Shared events "
        "are counted once. No cut set is dropped, and there is no rare-event approximation."
    ),
    "Estimates": (
        "A value marked ≈ or NOT EXACT is an estimate inside guaranteed bounds. It meets a target only if its upper "
        "bound does."
    ),
    "Time": "A year is 8760 h and a month 730 h. Every part is new at the start, unless it is given an age.",
    "Repair": (
        "Each part is repaired on its own, without waiting for another, and is then as good as new. Where a rate is "
        "not constant, the renewal equations are solved numerically, to 0.1 %."
    ),
    "Proof tests": (
        "A failure stays hidden until a test. A test takes no time, and does not make a worn part new. A test finds "
        "all that one of less coverage finds. The share of the rate above the greatest coverage is never found, nor is "
        "a failure on demand. At the instant of a test, the value is the one just before it."
    ),
    "Initiators": (
        "An initiator lasts no time, so the gates above it are measured by their frequency: the sum over the events "
        "of failure intensity × Birnbaum importance."
    ),
    "Means": (
        "Means over the mission are numerical integrals, in panels that end at every test. Where the top can clear "
        "again, a probability target is judged on the peak over the mission."
    ),
    "Flights": (
        "The average probability per flight hour follows AC 25.1309. The top's probability at the end of each flight "
        "is averaged over the whole flights of the life, and divided by the flight time. Checks fall between flights."
    ),
    "Negation": (
        "The tree negates events. Probabilities take the negations into account; cut sets drop the negated events."
    ),
    "Frequency targets": (
        "A frequency target is judged on the mean rate of failure while the gate is absent, w / (1 − Q), with what "
        "exposures and maintenance stops would add. Being down is no way to fail less often."
    ),
    "Common cause, by rate": (
        "The value listed for a member is its total. The group's factors split its hazard into independent parts, "
        "each with the member's repair and tests. Cut sets and importance name the parts, as group[members]."
    ),
    "Common cause, by probability": (
        "The value listed for a member is its total. The group's factors split its probability into independent "
        "parts, as the Open-PSA standard does, which is close while it is small. Cut sets and importance name the "
        "parts, as group[members]."
    ),
    "Life data": (
        "A life table gives the share that has failed, by Kaplan-Meier where units were suspended. A fit is by "
        "maximum likelihood. A unit that entered late counts only from its entry. The estimate is used as it is, "
        "unless the event asks for a confidence bound. The uncertainty analysis samples its posterior, with one draw "
        "for all events that use the same data; a bound is not sampled."
    ),
    "Uncertainty": (
        "Results use the mean of each uncertain quantity. In Latin hypercube sampling, a parameter is drawn once for "
        "all that use it, and anything else once per event; the members of a common-cause group share their draws, "
        "but for that of their first test."
    ),
}


def parts(findings: Findings, *, sampled: bool) -> list[Part]:
    model, answer, behaviours = findings.model, findings.answer, findings.measures.evaluation.behaviours
    events = [model.events[name] for name in answer.events]
    varies = any(behaviour.varies for behaviour in behaviours)
    evaluation = findings.measures.evaluation
    splits = {evaluation.resolved.split(leaf.group) for leaf in evaluation.tree.leaves if leaf.group}
    applies = {
        "Solution": answer.exact,
        "Estimates": not all(gate.exact for gate in answer.gates.values()),
        "Time": varies,
        "Repair": any(event.repair is not None for event in events),
        "Proof tests": any(event.proof_test is not None for event in events),
        "Initiators": any(behaviour.instantaneous for behaviour in behaviours),
        "Means": varies and answer.measure != "per_flight_hour",
        "Flights": "per_flight_hour" in (answer.measure, *(target.measure for target in answer.targets)),
        "Negation": findings.measures.below.negates,
        "Frequency targets": any(target.measure == "mean_frequency" for target in answer.targets),
        "Common cause, by rate": "rate" in splits,
        "Common cause, by probability": "probability" in splits,
        "Life data": any(isinstance(part, FromData) for part in inside(tuple(events))),
        "Uncertainty": sampled,
    }
    return [Table("", (), [(topic, text) for topic, text in _STATEMENTS.items() if applies.get(topic, True)])]
