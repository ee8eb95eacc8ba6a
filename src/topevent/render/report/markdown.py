"""A report as one Markdown file, with the tables of GitHub's dialect."""

from __future__ import annotations

import re
from collections.abc import Iterable

from topevent.render.blocks import Code, Heading, Paragraph, Table, cell_text, is_numeric
from topevent.render.fonts import visible_lines
from topevent.render.report.document import Alarm, Caution, Document, Part, Warnings

# An underscore between letters, as in most names, means nothing to Markdown and is left alone.
_MARKUP = re.compile(r"[\\`*\[\]<>|#&~$]|(?<![^\W_])_|_(?![^\W_])")


def write(document: Document) -> str:
    pieces = [f"# {_text(document.title)}", document.kind, _part(document.facts)]
    for number, section in enumerate(document.sections, 1):
        pieces += [f"## {number}. {section.title}", *map(_part, section.parts)]
    pieces += [f"## {document.signatures.title}", _part(document.signatures._replace(title=""))]
    return "\n\n".join(filter(None, pieces)) + "\n"


def _part(part: Part) -> str:
    if isinstance(part, Table):
        return _table(part)
    if isinstance(part, Code):
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", part.text))])
        return "\n".join((f"{fence}text", *map(str.rstrip, visible_lines(part.text).split("\n")), fence))
    if isinstance(part, Heading):
        return f"### {_text(part.text)}"
    if isinstance(part, Caution):
        return f"> {_paragraph(part.text)}"
    if isinstance(part, Alarm):
        return f"> **{_text(part.text)}**"
    if isinstance(part, Warnings):
        return "\n".join((f"**{part.title}**", "", *(f"- {_paragraph(text)}" for text in part.texts)))
    assert isinstance(part, Paragraph), "a Markdown report is composed without pictures"
    return f"**{_text(part.text)}**" if part.strong else _paragraph(part.text)


def _table(table: Table) -> str:
    def row(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    names = table.columns or ("", "")
    lines = [
        row(map(_text, names)),
        row(
            "---:" if is_numeric(table, n) and any(row[n] != "" for row in table.rows) else "---"
            for n in range(len(names))
        ),
        *(row(_text(cell_text(cell)) for cell in cells) for cells in table.rows),
    ]
    return (f"**{_text(table.title)}**\n\n" if table.title else "") + "\n".join(lines)


def _text(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", visible_lines(text).strip()).replace("\n", "<br>")


def _paragraph(text: str) -> str:
    """A name at its start must not turn it into a list."""
    return re.sub(r"^(\d*)([-+]|(?<=\d)[.)])", r"\1\\\2", _text(text))
