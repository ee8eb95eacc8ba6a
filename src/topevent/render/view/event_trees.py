"""The drawings of the event trees on the page, with the result that they belong to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from topevent.analysis.core.setup import AnalysisSetup
from topevent.analysis.sequences import SequencesResult, sequences_of
from topevent.budget import Budget
from topevent.errors import InputError, Notice
from topevent.model.model import internals
from topevent.render.drawing import Sheet, Tree
from topevent.render.drawing.event_tree.picture import Picture
from topevent.render.drawing.event_tree.sheet import sheets
from topevent.render.drawing.tree import depth_within
from topevent.render.event_trees.choice import Choice
from topevent.render.event_trees.figures import in_unit
from topevent.render.event_trees.pictures import picture_of
from topevent.render.report.markup import renamed

MOST_TREES = 10
_TOLD_BY_THE_ERROR = ("no_mission_time", "no_failure_model")


class Drawn(NamedTuple):
    """`facts` go by the names of the sequences. `causes` are the fault trees of bow-ties."""

    sheets: list[Sheet]
    facts: dict[str, dict[str, str]]
    causes: list[Tree]
    result: SequencesResult | None
    warnings: list[Notice]


def drawn(setup: AnalysisSetup, choices: list[Choice], depth: int | None, most_boxes: int) -> Drawn:
    """A fault in one tree, or in the sum of them, does not keep the others from being shown."""
    faults = internals(setup.model).end_states.faults
    warnings: list[Notice] = []
    try:
        result = sequences_of(setup)
        warnings += result.warnings
    except InputError as error:
        result = None
        warnings += [Notice("no_outcomes", str(problem)) for problem in error.problems]
    setup.budget = Budget(setup.budget.seconds)  # the answer may have used it up
    found = Drawn([], {}, [], result, warnings)
    sound = [choice for choice in choices if choice.event_tree not in faults] or choices
    for number, choice in enumerate(sound[:MOST_TREES]):
        picture, notices = picture_of(setup, choice, result)
        own_depth = depth
        if picture.causes:
            own_depth = depth_within(picture.causes, most_boxes) if depth is None else depth
            found.causes.append(picture.causes)
        # Each tree numbers its sheets from 1.
        own = sheets(picture, depth=own_depth)
        found.sheets.extend(replace(sheet, svg=renamed(sheet, f"tree-{number}-")) for sheet in own)
        found.facts.update(_facts(picture, result))
        warnings += [notice for notice in notices if result or notice.code not in _TOLD_BY_THE_ERROR]
    return found._replace(warnings=list(dict.fromkeys(warnings)))


def _facts(picture: Picture, result: SequencesResult | None) -> Iterator[tuple[str, dict[str, str]]]:
    for end in (line.end for line in picture.root.walk()):
        if end and end.sequence is not None:
            facts = {"Description": end.label, "Event tree": picture.top, "Outcome": ", ".join(end.outcomes)}
            if known := result.sequences.get(end.sequence) if result else None:
                facts |= {"Value": in_unit(known.value, known.measure, exact=known.exact), "Path": known.path}
            yield end.sequence, facts
