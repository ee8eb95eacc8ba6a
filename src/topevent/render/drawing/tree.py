"""What is to be drawn: plain names, symbols and text, with no knowledge of models or results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from topevent.errors import InputError


@dataclass(frozen=True)
class Node:
    """A gate or an event."""

    name: str
    symbol: str
    """A gate: and, or, at_least, not, xor, nand, nor, inhibit. An event: basic, undeveloped, house."""
    label: str = ""
    value: str = ""
    """Already formatted, with its unit."""
    inputs: tuple[str, ...] = ()
    """In their written order; for an inhibit gate, the cause and then the condition."""
    k: int = 0
    """How many inputs of an at_least gate must occur."""
    note: str = ""
    """A short mark, such as "set to failed"."""
    shade: float | None = None
    """Importance, from 0 to 1."""
    highlighted: bool = False


@dataclass(frozen=True)
class Tree:
    """The nodes under `top`. `caption` says what the values mean, `shade_legend` what shading or highlighting does."""

    top: str
    nodes: Mapping[str, Node]
    title: str = ""
    caption: str = ""
    shade_legend: str = ""


class Outline:
    """The share of a tree that lies within `depth` levels below its top, by the shortest way down."""

    def __init__(self, tree: Tree, depth: int | None) -> None:
        if depth is not None and depth < 0:
            raise InputError(f"--depth is the number of levels to draw below the top, and cannot be {depth}.")
        levels = {tree.top: 0}
        reached = [tree.nodes[tree.top]]
        for node in reached:
            for name in node.inputs:
                if name not in levels:
                    levels[name] = levels[node.name] + 1
                    reached.append(tree.nodes[name])
        self.tree = tree
        self.shown = [node for node in reached if depth is None or levels[node.name] <= depth]
        self.cut = {node.name for node in self.shown if node.inputs and levels[node.name] == depth}
        # Uses below the cut count too: the event is no less shared for being out of sight.
        uses = Counter(name for node in reached for name in node.inputs)
        self.repeated = {name for name, count in uses.items() if count > 1}
        self.boxes = 1 + sum(len(node.inputs) for node in self.shown if node.name not in self.cut)


def depth_within(tree: Tree, most_boxes: int) -> int | None:
    """The greatest depth at which the drawing has no more boxes than this; `None` if the whole tree has not."""
    level, seen, boxes, depth = [tree.top], {tree.top}, 1, 0
    while level:
        inputs = [name for above in level for name in tree.nodes[above].inputs]
        if (boxes := boxes + len(inputs)) > most_boxes:
            return depth
        level, depth = [name for name in dict.fromkeys(inputs) if name not in seen], depth + 1
        seen.update(level)
    return None
