"""Which event tree the options of a drawing mean."""

from __future__ import annotations

from typing import NamedTuple

from topevent.analysis.core.setup import AnalysisSetup, gives_sequences
from topevent.errors import InputError, Problems, did_you_mean
from topevent.model.event_trees.records import EventTree
from topevent.model.graph import listed
from topevent.model.model import Model, internals
from topevent.quantities.source_location import require_name


class Choice(NamedTuple):
    """`highlighted` is the top of a sequence or an outcome."""

    event_tree: str
    bow_tie: bool = False
    highlighted: str | None = None


def starts(model: Model) -> list[str]:
    """The event trees in which paths start, or would if they could be computed."""
    ends = internals(model).end_states
    started = {path.start for path in ends.all_paths}
    return [name for name in model.event_trees if name in started or name in ends.faults]


def candidates(setup: AnalysisSetup, event_tree: str | None, bow_tie: bool, depth: int | None) -> list[Choice]:
    """The event trees that the options may mean. There are none if they mean a fault tree."""
    choices = _meant(setup, event_tree, bow_tie)
    if choices and depth is not None and not bow_tie:
        raise InputError(
            "--depth applies to a fault tree or a bow-tie, and this is an event tree. Leave it out, or name a gate "
            "with --top."
        )
    trees = setup.model.event_trees
    return [one for one in choices if bow_tie and trees[one.event_tree].initiator in setup.model.gates] or choices


def _meant(setup: AnalysisSetup, event_tree: str | None, bow_tie: bool) -> list[Choice]:
    model, ends = setup.model, internals(setup.model).end_states
    is_asked_for = event_tree is not None or bow_tie
    if is_asked_for and not model.event_trees:
        option = "--bow-tie" if event_tree is None else "--event-tree"
        raise InputError(f"the model has no event tree. Add one under event_trees, or leave out {option}.")
    names = starts(model) if event_tree is None else [_start_named(model, event_tree)]
    has_top = setup.options.get("top") is not None
    if (is_asked_for and not has_top) or gives_sequences(model, setup.options):
        return [Choice(name, bow_tie) for name in names]
    if setup.top not in ends.paths:
        if is_asked_for:
            raise InputError(
                f"'{setup.top}' is a gate, and in an event tree --top highlights a sequence or an outcome. Leave out "
                "--top to draw the event tree, or give --top alone to draw that gate."
            )
        return []
    leading = dict.fromkeys(path.start for path in ends.paths[setup.top])
    if not (chosen := [Choice(name, bow_tie, setup.top) for name in names if name in leading]):
        if not leading:
            raise InputError(f"no sequence ends in '{setup.top}'. Draw an event tree with --event-tree NAME alone.")
        raise InputError(
            f"no path of '{event_tree}' ends in '{setup.top}'. Give --event-tree one of {listed(leading)}."
        )
    return chosen


def only_one(choices: list[Choice]) -> Choice:
    if len(choices) > 1:
        top = choices[0].highlighted
        lead = f"several event trees lead to '{top}'" if top else "the model has several event trees"
        names = listed(choice.event_tree for choice in choices)
        gate = "" if top or choices[0].bow_tie else " To draw a gate, name it with --top."
        raise InputError(f"{lead}: {names}. Choose one with --event-tree.{gate}")
    return choices[0]


def refuse_impossible(model: Model, choice: Choice) -> None:
    name = choice.event_tree
    Problems(internals(model).end_states.faults.get(name, ())).raise_any()
    initiator = model.event_trees[name].initiator
    if choice.bow_tie and initiator not in model.gates:
        lead = f"the initiator of '{name}' is the event '{initiator}'" if initiator else f"'{name}' has no initiator"
        raise InputError(f"{lead}, so there is no fault tree to put at its left. Leave out --bow-tie.")


def _start_named(model: Model, name: str) -> str:
    require_name(name)
    known = starts(model)
    if name in known:
        return name
    paths = internals(model).end_states.all_paths
    if within := dict.fromkeys(path.start for path in paths if any(branch.tree == name for branch in path.branches)):
        is_written = isinstance(model.event_trees.get(name), EventTree)
        cause = "the path that transfers to it" if is_written else "the initiating event"
        raise InputError(
            f"the values of '{name}' depend on {cause}, so it is drawn as part of {listed(within)}. "
            f"Give --event-tree {next(iter(within))}."
        )
    hint = did_you_mean(name, known) or f" Those that can be drawn are {listed(known)}."
    raise InputError(f"there is no event tree '{name}' to draw.{hint}")
