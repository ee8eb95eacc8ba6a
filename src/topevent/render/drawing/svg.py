"""SVG elements as text. Looks are given by attributes, never by a style sheet, which would leak into an HTML page."""

from __future__ import annotations

from html import escape

from topevent.render.drawing.cards import FONT_SIZE
from topevent.render.drawing.symbols import INK, OUTLINES
from topevent.render.fonts import SANS

Attribute = str | float | None


def number(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def point(x: float, y: float) -> str:
    return f"{number(x)} {number(y)}"


def element(tag: str, content: str = "", /, **attributes: Attribute) -> str:
    """`content` is markup. In attribute names `_` stands for `-`, and a last one is dropped; `None` leaves one out."""
    written = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{escape(value) if isinstance(value, str) else number(value)}"'
        for name, value in attributes.items()
        if value is not None
    )
    return f"<{tag}{written}>{content}</{tag}>" if content else f"<{tag}{written}/>"


def text(line: str, x: float, baseline: float, **attributes: Attribute) -> str:
    """One line, which `fonts.visible` or `fonts.wrap` has made printable."""
    if line.startswith(" ") or "  " in line:
        attributes |= {"xml:space": "preserve"}
    return element("text", escape(line, quote=False), x=x, y=baseline, **attributes) if line else ""


def symbol(name: str, x: float, top: float, fill: str, scale: float = 1, /, **attributes: Attribute) -> str:
    transform = f"translate({number(x)} {number(top)})" + (f" scale({number(scale)})" if scale != 1 else "")
    return element("path", d=OUTLINES[name], transform=transform, fill=fill, **{"stroke": INK, **attributes})


def turned_symbol(name: str, tip: float, y: float, fill: str, kind: str) -> str:
    """On its side, pointing to the right."""
    transform = f"translate({point(tip, y)}) rotate(90)"
    return element("path", d=OUTLINES[name], transform=transform, fill=fill, stroke=INK, class_=kind)


def picture(content: str, width: float, height: float, **attributes: Attribute) -> str:
    """A whole SVG, in which one unit is one point."""
    return element(
        "svg",
        f"\n{content}\n",
        xmlns="http://www.w3.org/2000/svg",
        **attributes,
        width=f"{number(width)}pt",
        height=f"{number(height)}pt",
        viewBox=f"0 0 {number(width)} {number(height)}",
        font_family=f"{SANS}, Verdana, Arial, sans-serif",
        font_size=FONT_SIZE,
        fill=INK,
        stroke_linejoin="round",
        text_rendering="geometricPrecision",
    )
