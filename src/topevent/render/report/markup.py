"""Blocks as HTML, for the report and for notebooks. The templates escape all text."""

from __future__ import annotations

import base64
import hashlib
import math
import re
from functools import cache

import jinja2
from markupsafe import Markup, escape

from topevent.render.blocks import Cell, Number, cell_text, is_numeric
from topevent.render.drawing import Sheet
from topevent.render.fonts import visible_lines
from topevent.render.report.document import AMOUNT

# Only a cell with such a word may break inside words; otherwise a browser would squeeze columns of plain names.
_LONG_WORD = re.compile(r"\S{29}")


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        shown=lambda cell: visible_lines(cell_text(cell)),
        unbroken=_unbroken,
        kind=lambda part: type(part).__name__,
        sort_key=_sort_key,
        base64=lambda content: base64.b64encode(content).decode(),
    )
    environment.tests["long_worded"] = lambda cell: bool(_LONG_WORD.search(cell_text(cell)))
    environment.globals["numeric_columns"] = lambda table: [
        is_numeric(table, column) for column in range(len(table.columns))
    ]
    return environment


def renamed(sheet: Sheet, prefix: str) -> str:
    """A sheet's SVG under another id, for a page that holds a second drawing."""
    svg = sheet.svg.replace(' id="sheet-', f' id="{prefix}sheet-', 1)
    return svg.replace('<a href="#sheet-', f'<a href="#{prefix}sheet-')


def script_digest(script: str) -> str:
    """What a page's security policy knows its script by."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def _unbroken(text: str) -> Markup:
    """Escaped text, in which no line ends inside an amount, and a line may end between the members of group[a,b]."""
    breakable = re.sub(r",(?=[^\W\d])", ",<wbr>", str(escape(text)))
    return Markup(re.sub(AMOUNT, r'<span class="te-whole">\g<0></span>', breakable))


def _sort_key(cell: Cell) -> str:
    """The number behind a cell, as JavaScript reads it."""
    value = cell.value if isinstance(cell, Number) else cell
    if not isinstance(value, int | float) or (isinstance(value, float) and math.isnan(value)):
        return ""
    return str(value if isinstance(value, int) else float(value)).replace("inf", "Infinity")
