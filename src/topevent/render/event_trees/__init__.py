"""A model's event trees as pictures to draw.

`choice` finds the tree that the options mean, `forks` gathers its paths into forks and columns, and `pictures` puts the
words and the numbers on them.
"""

from __future__ import annotations

from topevent.analysis.core.setup import AnalysisSetup
from topevent.analysis.sequences import SequencesResult
from topevent.render.drawing import Sheet
from topevent.render.drawing.event_tree.sheet import on_one_page, sheets
from topevent.render.event_trees.choice import Choice
from topevent.render.event_trees.pictures import picture_of


def event_tree_sheets(
    result: SequencesResult, name: str, *, bow_tie: bool = False, paged: bool | None = True, budget: float | None = None
) -> list[Sheet]:
    """One of `result.event_trees` on A4 sheets; with `paged=False`, on one sheet of any size.

    A bow-tie needs an initiator that is a gate. Solving the branches takes at most `budget` seconds, by default as many
    as the result had.
    """
    seconds = result.settings["budget_s"] if budget is None else budget
    setup = AnalysisSetup(result._model, {"measure": result.event_trees[name].measure, "budget": seconds})
    picture, _ = picture_of(setup, Choice(name, bow_tie), result)
    drawn = sheets(picture, paged=paged)
    return [single] if paged and len(drawn) > 1 and (single := on_one_page(picture)) else drawn
