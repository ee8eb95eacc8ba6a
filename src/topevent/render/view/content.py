"""What the page shows of a model: its drawing, the answer with its verdicts, and the warnings."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from topevent.analysis.core.setup import Options
from topevent.formats.loading import load
from topevent.model.model import Model
from topevent.render import wording
from topevent.render.blocks import Paragraph, Table, counted
from topevent.render.draw import Drawing, draw
from topevent.render.drawing import sheets
from topevent.render.drawing.tree import Outline, depth_within
from topevent.render.fonts import visible, visible_lines
from topevent.render.report.analyses import summary
from topevent.render.report.document import Part, Warnings
from topevent.render.view.page import templates
from topevent.script_warnings import warnings_taken_over

MOST_BOXES = 1_000


class Request(NamedTuple):
    files: tuple[str, ...]
    ignore_units: bool
    depth: int | None
    options: Options


def content_of(request: Request) -> dict[str, Any]:
    """Read the files afresh, and give JSON data. `summary` and `drawing` are markup, and the rest is text."""
    return content_of_model(load(*request.files, ignore_units=request.ignore_units), request.depth, request.options)


def content_of_model(model: Model, depth: int | None, options: Options) -> dict[str, Any]:
    with warnings_taken_over():
        drawing = draw(model, **options)
    tree = replace(drawing._tree, title="")  # the page has it
    depth = depth_within(tree, MOST_BOXES) if depth is None else depth
    outline, drawn = Outline(tree, depth), sheets(tree, depth=depth)
    parts = _summary(drawing)
    if outline.cut:
        stop = f"The drawing stops {counted(depth or 0, 'level')} below the top"
        parts.append(Paragraph(f"{stop}; the numbers are those of the whole tree. See more with --depth or --top."))
    macros: Any = templates().get_template("content.html").module
    return {
        "title": visible(model.title),
        "summary": str(macros.summary(parts)),
        "drawing": str(macros.drawing(drawn)),
        "sheets": [visible(sheet.top) for sheet in drawn],
        "details": [(visible(node.name), _details(drawing, node.name)) for node in outline.shown],
        "warnings": len(drawing.warnings),
    }


def _summary(drawing: Drawing) -> list[Part]:
    warnings = [Warnings([notice.message for notice in drawing.warnings])] if drawing.warnings else []
    if (result := drawing._result) is None:
        return [Paragraph("The top event has no value yet, and no target is judged.", strong=True), *warnings]
    # The panel scrolls, so the warnings stand straight under the answer and the verdict, before any table.
    parts = summary(result)
    tables = [facts for part in parts if isinstance(part, Table) for facts in _as_facts(part)]
    return [*(part for part in parts if not isinstance(part, Table)), *warnings, *tables]


def _as_facts(table: Table) -> list[Table]:
    """A list of facts for each row, since a narrow panel would cut the numbers of a wide table short."""
    if not table.columns:
        return [table]
    titles = [table.title, *[""] * (len(table.rows) - 1)]
    facts = (list(zip(table.columns, row, strict=True)) for row in table.rows)
    return [Table(title, (), rows) for title, rows in zip(titles, facts, strict=True)]


def _details(drawing: Drawing, name: str) -> list[tuple[str, str]]:
    model, result = drawing._model, drawing._result
    gate = model.gates.get(name)
    written = gate or model.events[name]
    event = result.events.get(name) if result else None
    facts = {
        "Description": written.label,
        "Value": drawing._tree.nodes[name].value,
        "Logic": wording.logic_name(gate) if gate else "",
        "With the numbers, at the end": event.worked if event and event.model != "probability" else "",
        "Source": written.source,
        "Notes": written.notes,
        "Defined at": str(written.place or ""),
    }
    return [(label, visible_lines(text)) for label, text in facts.items() if text]
