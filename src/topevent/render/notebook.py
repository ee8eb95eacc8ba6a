"""Models as drawings and results as tables, in a notebook."""

from __future__ import annotations

import hashlib
from contextlib import suppress

from topevent.analysis.core.result import Result
from topevent.analysis.quantify import quantify
from topevent.errors import TopEventError
from topevent.model.graph import roots
from topevent.model.model import Model
from topevent.render.blocks import Paragraph, counted
from topevent.render.draw import bare_tree, tree_of
from topevent.render.drawing import Tree, sheets
from topevent.render.drawing.tree import depth_within
from topevent.render.present import blocks_of
from topevent.render.report.document import Caution, Part, shortened, warning
from topevent.render.report.markup import renamed, templates

MOST_ROWS = 100
MOST_BOXES = 120
_MOST_TOPS = 3
# Looking at a model must stay quick, so a larger one is drawn without its numbers.
_MOST_SOLVED_NODES = 200
_SECONDS = 3.0


def as_html(shown: Model | Result) -> str:
    if isinstance(shown, Model):
        drawings, parts = _model(shown)
    else:
        drawings, parts = [], [*shortened(blocks_of(shown), MOST_ROWS, "to_dict()"), *map(warning, shown.warnings)]
    return templates().get_template("notebook.html").render(drawings=drawings, parts=parts)


def _model(model: Model) -> tuple[list[str], list[Part]]:
    tops = [model.top] if model.top else roots(model.graph, model.gates)
    size = f"{counted(len(model.gates), 'gate')} and {counted(len(model.events), 'event')}"
    parts: list[Part] = [Paragraph(f"{model.title or 'The model'} has {size}.")]
    if len(tops) > _MOST_TOPS:
        parts.append(Paragraph(f"{_MOST_TOPS} of its {len(tops):,} tops are drawn. Draw another with draw(top=...)."))
    drawings = []
    for top in tops[:_MOST_TOPS]:
        tree, cautions = _tree(model, top)
        depth = depth_within(tree, MOST_BOXES)
        (sheet,) = sheets(tree, depth=depth, paged=False)
        # Drawings share the page, so each needs ids of its own.
        drawings.append(renamed(sheet, f"te-{hashlib.sha256(sheet.svg.encode()).hexdigest()[:8]}-"))
        if depth is not None:
            parts.append(Paragraph(f"The drawing stops {counted(depth, 'level')} below {top}. draw() gives it all."))
        parts += cautions
    return drawings, list(dict.fromkeys(parts))


def _tree(model: Model, top: str) -> tuple[Tree, list[Caution]]:
    """With its numbers, where they can be had quickly."""
    if len(model.graph) <= _MOST_SOLVED_NODES:
        with suppress(TopEventError):  # such as a missing mission time, which `quantify` will name
            result = quantify(model, top=top, budget=_SECONDS)
            return tree_of(result), list(map(warning, result.warnings))
    return bare_tree(model, top), []
