"""Graphviz places the boxes of a part from left to right.

Why connectors cannot meet: a part is a tree drawn in order, so the inputs of two gates never interleave, and each gate
stands within the span of its own inputs, so its bus never reaches beyond them. Graphviz minimises the weighted lengths
of the edges. The middle edge of each gate outweighs all light edges together, and so comes out vertical; a gate with
an even number of inputs is given an unseen middle one.

Graphviz sees no text at all, only sizes, so it needs no font and never starts Fontconfig.
"""

from __future__ import annotations

from itertools import pairwise

from topevent.render.drawing.parts import DROP, GAP, STEM, Box, Part, row_heights
from topevent.render.drawing.symbols import HEIGHT

_POINTS_PER_INCH = 72
_NODE_SEPARATION = 2  # the least that Graphviz allows, in points


def lay_out(part: Part) -> None:
    """Place every box, with the top left corner of the part at the origin, and set the part's width."""
    rows = part.rows()
    _place_across(rows)
    _centre_gates(rows)
    _place_down(rows, part.headroom)
    left = min(row[0].x - row[0].half_width for row in rows)
    part.width = max(_right(row[-1]) for row in rows) - left
    part.move(-left, 0)


def _place_across(rows: list[list[Box]]) -> None:
    import graphviz
    import pygraphviz

    names = {box: f"n{index}" for index, box in enumerate(box for row in rows for box in row)}
    heavy = str(2 * len(names))
    graph = graphviz.Digraph(
        graph_attr={"ordering": "out", "splines": "none", "nodesep": _inches(_NODE_SEPARATION)},
        node_attr={"shape": "box", "fixedsize": "true", "label": ""},
    )
    for box, name in names.items():
        graph.node(name, width=_inches(2 * box.half_width - _NODE_SEPARATION))
    for box, name in names.items():
        for index, column in enumerate(box.columns):
            head, middle = names[column[0]], index == len(box.columns) // 2
            if middle and len(box.columns) % 2 == 0:
                graph.node(f"{name}_middle", width="0.01")
                graph.edge(name, f"{name}_middle", weight=heavy)
                middle = False
            graph.edge(name, head, weight=heavy if middle else None)
            for upper, lower in pairwise(column):
                graph.edge(names[upper], names[lower], weight=heavy)
            if column[0].condition:
                graph.node(f"{head}_condition", width=_inches(column[0].condition_width - _NODE_SEPARATION))
                graph.edge(name, f"{head}_condition")
    placed = pygraphviz.AGraph(string=graph.source)
    placed.layout("dot")
    for box, name in names.items():
        box.x = float(placed.get_node(name).attr["pos"].partition(",")[0])
    placed.close()


def _centre_gates(rows: list[list[Box]]) -> None:
    """Graphviz leaves a gate anywhere between its two middle inputs; move it to halfway, as far as there is room."""
    parents = {column[0]: box for row in rows for box in row for column in box.columns}
    before = {right: left for row in rows for left, right in pairwise(row)}
    after = {left: right for right, left in before.items()}
    gates = [box for row in reversed(rows) for box in row if box.columns and len(box.columns) % 2 == 0]
    for gate in gates * 3:  # a move can make room for a neighbour that was tried earlier
        half = len(gate.columns) // 2
        shift = (gate.columns[half - 1][0].x + gate.columns[half][0].x) / 2 - gate.x
        if abs(shift) < 0.5:
            continue
        plumb = [gate]  # with the gates straight above it, which move along
        while (parent := parents.get(plumb[-1])) and _is_middle_input(plumb[-1], parent):
            plumb.append(parent)
        lowest = [_right(before[box]) + box.half_width - box.x for box in plumb if box in before]
        highest = [after[box].x - after[box].half_width - _right(box) for box in plumb if box in after]
        if parent:  # it must keep inputs on both sides
            offset = parent.x - plumb[-1].x
            if offset > 0:
                highest.append(offset - GAP)
            else:
                lowest.append(offset + GAP)
        shift = min([shift, *highest]) if shift > 0 else max([shift, *lowest])
        for box in plumb:
            box.x += shift


def _place_down(rows: list[list[Box]], top: float) -> None:
    for row in rows:
        height, foot = row_heights(row)
        for box in row:
            box.y, box.height, box.bus = top, height, top + height + foot
            if box.condition:
                box.condition.height = 2 * box.condition.card.radii[1]
                box.condition.x = box.x + box.half_width + box.condition_width / 2
                box.condition.y = top + height + STEM + HEIGHT / 2 - box.condition.height / 2
        top += height + foot + DROP


def _is_middle_input(box: Box, gate: Box) -> bool:
    return len(gate.columns) % 2 == 1 and gate.columns[len(gate.columns) // 2][0] is box


def _right(box: Box) -> float:
    return box.x + box.half_width + box.condition_width


def _inches(points: float) -> str:
    return f"{points / _POINTS_PER_INCH:.5f}"
