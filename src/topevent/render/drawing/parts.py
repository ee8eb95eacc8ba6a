"""A part is a true tree of boxes, drawn in one piece; transfer triangles join the parts of a drawing.

All boxes of a row start at one height and are equally tall. Under each hangs its symbol, and under the symbols runs the
bus, the horizontal line that joins a gate to its inputs. Lengths are in points, and y grows downwards.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, auto

from topevent.render.drawing.cards import FONT_SIZE, LINE, Card
from topevent.render.drawing.symbols import HALF_WIDTH, HEIGHT, side_text
from topevent.render.drawing.tree import Node
from topevent.render.fonts import text_width

GAP = 10.0
"""Between neighbouring boxes."""
STEM = 6.0
"""From a box down to its symbol."""
DROP = 9.0
"""From a bus down to the boxes of the next row."""
SPINE = 7.0
"""From the line that feeds a stack of boxes to their left sides."""
SIDE_TRIANGLE = 2 * HALF_WIDTH + 3
"""From a gate's axis to that of the transfer triangle on its left."""

_CAPTION_HALF_WIDTH = 66.0


class Role(Enum):
    """How a node appears in one place."""

    EVENT = auto()
    GATE = auto()  # developed here
    TRANSFER = auto()  # a gate developed elsewhere
    CUT = auto()  # a gate whose inputs lie below the depth asked for
    MORE = auto()  # stands for the inputs of a gate that found no room
    REST = auto()  # heads the part that shows those inputs


@dataclass(eq=False)
class Box:
    """One appearance of a node. `x` is its axis, `y` its top; `height` and `bus` are those of its row."""

    node: Node
    role: Role
    card: Card
    repeated: bool = False
    first_input: int = 0
    """Of MORE and REST: how many inputs of the gate come before."""
    columns: list[list[Box]] = field(default_factory=list)
    """The inputs, left to right. A column of several is a stack, read downwards, of boxes with no inputs."""
    condition: Box | None = None
    stack_width: float = 0.0
    """In a stack: the width of its widest box, which the line that feeds them must clear."""
    transferred: bool = False
    """It heads a part other than the first."""
    x: float = 0.0
    y: float = 0.0
    height: float = 0.0
    bus: float = 0.0

    @property
    def key(self) -> tuple[str, int]:
        """What a transfer triangle and the box that it leads to have in common."""
        return self.node.name, self.first_input

    @property
    def half_width(self) -> float:
        """The room needed on each side of the axis, apart from a condition, with half the gap to a neighbour."""
        needs = [self.stack_width / 2 + SPINE - 1 if self.stack_width else self.card.width / 2]
        if self.transferred:
            needs.append(_CAPTION_HALF_WIDTH)
        if self.role is Role.GATE and self.repeated:
            needs.append(SIDE_TRIANGLE + HALF_WIDTH - 3)
        if self.role in (Role.GATE, Role.CUT):
            needs.append(HALF_WIDTH + 3 + text_width(side_text(self.node), FONT_SIZE))
        return round(max(needs) + GAP / 2)

    @property
    def condition_width(self) -> float:
        """The further room needed on the right."""
        return 2 * round(self.condition.card.radii[0] + GAP / 2) if self.condition else 0

    @property
    def symbol_top(self) -> float:
        return self.y + self.height + STEM


@dataclass(eq=False)
class Part:
    """A root and all that is developed under it."""

    root: Box
    width: float = 0.0

    def rows(self) -> list[list[Box]]:
        """The boxes of each row, left to right."""
        rows = []
        columns = [[self.root]]
        while columns:
            rows.append([column[0] for column in columns])
            columns = [below for head, *stack in columns for below in ([stack] if stack else head.columns)]
        return rows

    def boxes(self) -> list[Box]:
        """All boxes and conditions, in reading order."""
        return [each for row in self.rows() for box in row for each in (box, box.condition) if each]

    @property
    def headroom(self) -> float:
        """Above the root, for saying which sheets lead here."""
        return LINE + 2 if self.root.transferred else 0

    @property
    def height(self) -> float:
        return self.headroom + sum(sum(row_heights(row)) + DROP for row in self.rows()) - DROP

    def move(self, right: float, down: float) -> None:
        for box in self.boxes():
            box.x += right
            box.y += down
            box.bus += down


def row_heights(row: list[Box]) -> tuple[float, float]:
    """The height of a row's boxes, and the distance from them to its bus, which passes under all else in the row."""
    height = max(box.card.height for box in row)
    foot = STEM + HEIGHT + (LINE + 3 if any(box.role in (Role.TRANSFER, Role.CUT, Role.MORE) for box in row) else 8)
    for condition in (box.condition for box in row if box.condition):
        radius = condition.card.radii[1]
        triangle = STEM + HEIGHT + LINE if condition.role is Role.TRANSFER else 0
        height = max(height, round(radius - STEM - HEIGHT / 2))
        foot = max(foot, round(STEM + HEIGHT / 2 + radius + triangle + 6))
    return height, foot
