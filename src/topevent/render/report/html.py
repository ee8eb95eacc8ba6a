"""A report as one web page that needs no network."""

from __future__ import annotations

from importlib.resources import files
from typing import Any

from topevent.render.fonts import visible, visible_lines
from topevent.render.report.document import VERDICT, WARNING, Diagram, Document, shortened
from topevent.render.report.markup import renamed, script_digest, templates

MOST_ROWS = 10_000

_STYLES = ("page.css", "tree.css", "print.css")
_SCRIPTS = ("elements.js", "tables.js", "solver.js", "what_if.js", "tree.js", "start.js")


def write(document: Document) -> str:
    script = _joined(_SCRIPTS)
    sections = [section._replace(parts=list(shortened(section.parts, MOST_ROWS))) for section in document.sections]
    return (
        templates()
        .get_template("page.html")
        .render(
            document=document,
            sections=sections,
            verdict=VERDICT,
            warning=WARNING,
            style=_joined(_STYLES),
            script=script,
            # The page allows this script and no other, and no request at all.
            script_digest=script_digest(script),
            renamed=renamed,
            tree_data=_tree_data,
        )
    )


def _joined(names: tuple[str, ...]) -> str:
    return "\n".join((files(__package__) / "templates" / name).read_text("utf-8") for name in names)


def _tree_data(diagram: Diagram) -> dict[str, Any]:
    """Nodes go by the names that the drawing gives them."""
    details = [
        [visible(name), [[label, visible_lines(text)] for label, text in facts]]
        for name, facts in diagram.details.items()
    ]
    return {"details": details, "whatIf": None if isinstance(diagram.what_if, str) else diagram.what_if}
