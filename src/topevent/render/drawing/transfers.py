"""Which transfer triangle leads where."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, product
from typing import NamedTuple

from topevent.render.drawing.packing import Page
from topevent.render.drawing.parts import Role

_LETTERS = "ABCDEFGHJKLNPRSTUVXYZ"  # I, O and Q pass for digits; M and W are too wide for a triangle


class Link(NamedTuple):
    """The rectangle of a transfer triangle, in points from the sheet's top left corner, and the sheet it leads to."""

    x: float
    y: float
    width: float
    height: float
    sheet: int


@dataclass(frozen=True)
class Transfer:
    """The letters that its triangles share, the sheet that develops it, and the sheets that lead there."""

    letters: str
    sheet: int
    used_on: list[int]


Transfers = dict[tuple[str, int], Transfer]


def letters() -> Iterator[str]:
    return ("".join(name) for length in count(1) for name in product(_LETTERS, repeat=length))


def find_transfers(pages: list[Page], first_sheet: int) -> Transfers:
    """The transfers by `Box.key`, lettered in the order in which the reader meets them."""
    used_on: dict[tuple[str, int], dict[int, None]] = {}
    developed_on = {}
    for number, page in enumerate(pages, first_sheet):
        for box in (box for part in page.parts for box in part.boxes()):
            if box.role in (Role.TRANSFER, Role.MORE):
                used_on.setdefault(box.key, {})[number] = None
            elif box.role in (Role.GATE, Role.REST):
                developed_on[box.key] = number
    names = letters()
    return {key: Transfer(next(names), developed_on[key], list(numbers)) for key, numbers in used_on.items()}
