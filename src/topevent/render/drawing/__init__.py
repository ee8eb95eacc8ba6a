"""Fault trees drawn with the symbols of NUREG-0492 and IEC 61025.

A `Tree` is cut into parts (`paging`), Graphviz places the boxes of each part (`layout`), the parts are packed onto
sheets (`packing`), and each sheet is painted as SVG (`paint`, `frame`). PNG and PDF are made from that SVG (`export`).
"""

from topevent.render.drawing.export import KINDS, render, typst_picture
from topevent.render.drawing.sheet import Sheet, on_one_page, sheets
from topevent.render.drawing.transfers import Link
from topevent.render.drawing.tree import Node, Tree

__all__ = ["KINDS", "Link", "Node", "Sheet", "Tree", "on_one_page", "render", "sheets", "typst_picture"]
