"""The measures of any top: a gate, or a sequence or an outcome of the event trees."""

from __future__ import annotations

from topevent.analysis.core.gate_measures import GateMeasures
from topevent.analysis.core.tree_evaluation import TreeEvaluation
from topevent.analysis.event_trees.sequence_measures import SequenceMeasures


def measures_of(evaluation: TreeEvaluation, top: str) -> GateMeasures:
    return (SequenceMeasures if top in evaluation.tree.end_states else GateMeasures)(evaluation, top)


def beside(measures: GateMeasures, top: str) -> GateMeasures:
    """The measures of another top in the same evaluation, made once."""
    if top != measures.gate and top not in measures.others:
        measures.others[top] = measures_of(measures.evaluation, top)
    return measures.others.get(top, measures)
