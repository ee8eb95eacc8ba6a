"""The warnings that go with every value of a sequence or an outcome."""

from __future__ import annotations

from collections.abc import Iterator

from topevent.analysis.core.tree_evaluation import TreeEvaluation
from topevent.errors import Notice
from topevent.model.event_trees.end_states import event_tree_notices, settings_on
from topevent.model.graph import listed
from topevent.model.model import internals
from topevent.model.overrides import owner_of


def end_state_notices(evaluation: TreeEvaluation, top: str) -> list[Notice]:
    """Nothing for a gate."""
    if top not in evaluation.tree.end_states:
        return []
    own = event_tree_notices(evaluation.model, internals(evaluation.model).end_states)
    return [*own, *_overruled(evaluation, top), *_initiators_in_functions(evaluation, top)]


def _overruled(evaluation: TreeEvaluation, top: str) -> Iterator[Notice]:
    model, paths = evaluation.model, evaluation.tree.end_states[top]
    settings = {own: path.start for path in paths if internals(model).changes for own in settings_on(path)}
    for name in internals(model).changes:
        whole = owner_of(model, name)[1]
        trees = [
            tree
            for own, tree in settings.items()
            if any(key in (name, whole) or key.startswith(f"{name}.") for key in own.values)
        ]
        if trees:
            message = (
                f"the value that you set for '{name}' does not hold in {listed(dict.fromkeys(trees))}: an event "
                "tree's own setting comes first. To change it there too, edit the tree."
            )
            yield Notice("overruled_by_event_tree", message)


def _initiators_in_functions(evaluation: TreeEvaluation, top: str) -> Iterator[Notice]:
    """An initiator of some tree may well stand in a function too, for the support that it takes away."""
    import networkx as nx

    tree, model = evaluation.tree, evaluation.model
    starts = {path.initiator for path in internals(model).end_states.all_paths if path.initiator}
    starting = starts.union(*(nx.descendants(model.graph, name) for name in starts))
    events = (tree.leaves[leaf].event for leaf in tree.below(top).leaves if evaluation.behaviours[leaf].instantaneous)
    if idle := [name for name in dict.fromkeys(events) if name not in starting]:
        message = (
            f"{listed(idle)} is an initiator, and stands under a function of an event tree. It lasts no time, so the "
            "function never fails through it. Give it a probability, or a rate with a repair."
        )
        yield Notice("initiator_in_function", message)
