"""The measures of any top: a gate, or a sequence or an outcome of the event trees."""

from __future__ import annotations

from topevent.analysis.core.tree_evaluation import TreeEvaluation
from topevent.analysis.measures.gate_measures import GateMeasures
from topevent.analysis.measures.sequence_measures import AllPaths, SequenceMeasures


def measures_of(evaluation: TreeEvaluation, top: str) -> GateMeasures:
    return (SequenceMeasures if top in evaluation.tree.end_states else GateMeasures)(evaluation, top)


def beside(measures: GateMeasures, top: str) -> GateMeasures:
    """The measures of another top in the same evaluation, made once."""
    if top not in measures.others and (top != measures.gate or isinstance(measures, AllPaths)):
        measures.others[top] = measures_of(measures.evaluation, top)
    return measures.others.get(top, measures)
