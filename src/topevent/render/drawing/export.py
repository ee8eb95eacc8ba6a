"""A drawing as one file: SVG, PNG, PDF or DOT."""

from __future__ import annotations

import math

from topevent.errors import InputError, Notice
from topevent.render.drawing import svg
from topevent.render.drawing.dot import dot_source
from topevent.render.drawing.event_tree import sheet as event_tree
from topevent.render.drawing.event_tree.picture import Picture
from topevent.render.drawing.paging import Room
from topevent.render.drawing.sheet import A4, FAULT_TREE, SMALLER_DRAWING, TEXT_AREA, Sheet, fitted_to_a4, sheets
from topevent.render.drawing.symbols import GATE_FILL
from topevent.render.drawing.tree import Outline, Tree
from topevent.render.fonts import font_notices, visible
from topevent.render.typeset import string, typeset

KINDS = ("svg", "png", "pdf", "dot")

_BETWEEN_SHEETS = 12.0
_MOST_SHEETS_IN_SVG = 500
_LONGEST_PDF_SIDE = 14_400.0  # 200 inches, the most that PDF readers must accept
_BEST_PPI, _LEAST_PPI = 144.0, 80.0
_LONGEST_PNG_SIDE, _MOST_PIXELS = 32_000, 60_000_000  # beyond these, common viewers refuse the file


def render(
    tree: Tree | Picture, kind: str, *, depth: int | None = None, paged: bool | None = None
) -> tuple[bytes, list[Notice]]:
    """The file's content and any warnings. Sheets become the pages of a PDF, or stand one under another."""
    if kind not in KINDS:
        raise InputError(f"a drawing cannot be written as '{kind}'. Choose one of {', '.join(KINDS)}.")
    if isinstance(tree, Picture):
        refuse_as_event_tree(kind)
        drawn, texts = event_tree.sheets(tree, depth=depth, paged=paged), list(tree.texts())
        texts += _texts(tree.causes, depth) if tree.causes else []
    elif kind == "dot":
        return dot_source(Outline(tree, depth)).encode(), []
    else:
        drawn, texts = sheets(tree, depth=depth, paged=paged), _texts(tree, depth)
    if kind == "svg":
        return _svg(drawn).encode(), []
    content = _png(drawn) if kind == "png" else _pdf(drawn, tree.title, on_a4=bool(paged) or len(drawn) > 1)
    remedy = "Write an SVG, which uses the fonts of the program that shows it."
    return content, font_notices(texts, remedy)


def refuse_as_event_tree(kind: str) -> None:
    if kind == "dot":
        raise InputError("an event tree cannot be written as .dot, which has no columns. Write .svg, .png or .pdf.")


def _texts(tree: Tree, depth: int | None) -> list[str]:
    texts = [text for node in Outline(tree, depth).shown for text in (node.label, node.name, node.value, node.note)]
    return [tree.title, tree.caption, tree.shade_legend, *texts]


def typst_picture(sheet: Sheet, scale: float) -> tuple[str, dict[str, bytes]]:
    """Typst markup for a sheet, labelled `<sheet-N>` and linked to its fellows, and the file that the markup reads."""
    file = f"sheet-{sheet.number}.svg"
    size = f"width: {sheet.width * scale:.2f}pt, height: {sheet.height * scale:.2f}pt"
    links = "".join(
        f"place(top + left, dx: {link.x * scale:.2f}pt, dy: {link.y * scale:.2f}pt, link(<sheet-{link.sheet}>, "
        f"box(width: {link.width * scale:.2f}pt, height: {link.height * scale:.2f}pt)))\n"
        for link in sheet.links
    )
    markup = f'#block({size}, breakable: false, {{\nimage("{file}", {size})\n{links}}}) <sheet-{sheet.number}>\n'
    return markup, {file: sheet.svg.encode()}


def _svg(drawn: list[Sheet]) -> str:
    if len(drawn) > _MOST_SHEETS_IN_SVG:
        raise _too_large(drawn, "an SVG")
    if len(drawn) == 1:
        return drawn[0].svg + "\n"
    width, height = _stacked_size(drawn)
    stack, y = [svg.element("rect", width=width, height=height, fill=GATE_FILL)], 0.0
    for sheet in drawn:
        # Inside another SVG a length in points would be taken for 4/3 units.
        size = f'width="{svg.number(sheet.width)}pt" height="{svg.number(sheet.height)}pt"'
        stack.append(sheet.svg.replace(size, f'y="{svg.number(y)}" {size.replace("pt", "")}', 1))
        y += sheet.height + _BETWEEN_SHEETS
    return svg.picture("\n".join(stack), width, height) + "\n"


def _png(drawn: list[Sheet]) -> bytes:
    width, height = _stacked_size(drawn)
    pixels_per_point = min(_LONGEST_PNG_SIDE / max(width, height), math.sqrt(_MOST_PIXELS / (width * height)))
    ppi = min(_BEST_PPI, math.floor(72 * pixels_per_point))
    if ppi < _LEAST_PPI:
        raise _too_large(drawn, "a PNG")
    source = f'#set page(width: {width}pt, height: {height}pt, margin: 0pt)\n#image("tree.svg", width: 100%)'
    return typeset(source, {"tree.svg": _svg(drawn).encode()}, "png", ppi=ppi)


def _pdf(drawn: list[Sheet], title: str, *, on_a4: bool) -> bytes:
    source = [f"#set document(title: {string(visible(title) or 'Fault tree')})\n"]
    if on_a4:
        scale, pages = fitted_to_a4(drawn)
        margin = (A4.width - TEXT_AREA.width) / 2, (A4.height - TEXT_AREA.height) / 2
    else:
        scale, pages = 1.0, [Room(sheet.width, sheet.height) for sheet in drawn]
        margin = 0.0, 0.0
    files: dict[str, bytes] = {}
    for sheet, (width, height) in zip(drawn, pages, strict=True):
        if max(width, height) > _LONGEST_PDF_SIDE:
            raise _too_large([sheet], "a page")
        markup, file = typst_picture(sheet, scale)
        files |= file
        source.append(
            f"#page(width: {width:.2f}pt, height: {height:.2f}pt, margin: (x: {margin[0]:.2f}pt, y: {margin[1]:.2f}pt))"
            f"[#place(top + center)[{markup}]]\n"
        )
    return typeset("".join(source), files)


def _stacked_size(drawn: list[Sheet]) -> tuple[float, float]:
    height = sum(sheet.height + _BETWEEN_SHEETS for sheet in drawn) - _BETWEEN_SHEETS
    return max(sheet.width for sheet in drawn), height


def _too_large(drawn: list[Sheet], medium: str) -> InputError:
    metres = " by ".join(f"{side * 0.0254 / 72:.1f} m" for side in _stacked_size(drawn))
    size = f"takes {len(drawn)} sheets" if len(drawn) > 1 else f"measures {metres}"
    smaller = f"{SMALLER_DRAWING}, or write" if drawn[0].kind == FAULT_TREE else "Write"
    return InputError(f"this drawing {size}, too much for {medium}. {smaller} a PDF that is split into pages.")
