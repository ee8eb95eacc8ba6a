"""Share the parts out among sheets."""

from __future__ import annotations

from typing import NamedTuple

from topevent.render.drawing.paging import Room
from topevent.render.drawing.parts import Part, Role

_APART = 16.0
_OPEN_SHEETS = 6  # a part may fill a hole this many sheets back; further, and the reader would lose the thread


class _Area(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def meets(self, other: _Area) -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )


class Page:
    """Parts that share a sheet, each moved to its place."""

    def __init__(self) -> None:
        self.parts: list[Part] = []
        self._taken: list[_Area] = []

    @property
    def width(self) -> float:
        return max(area.right for area in self._taken) - _APART

    @property
    def height(self) -> float:
        return max(area.bottom for area in self._taken) - _APART

    def take(self, part: Part, room: Room) -> bool:
        """Put the part in the highest free place, if there is one. An empty page takes a part of any size."""
        height = part.height
        for top in sorted({0.0, *(area.bottom for area in self._taken)}):
            for left in sorted({0.0, *(area.right for area in self._taken)}):
                if self.parts and (left + part.width > room.width or top + height > room.height):
                    break
                place = _Area(left, top, left + part.width + _APART, top + height + _APART)
                if not any(place.meets(area) for area in self._taken):
                    part.move(left, top)
                    self.parts.append(part)
                    self._taken.append(place)
                    return True
        return False


def pack(parts: list[Part], room: Room) -> list[Page]:
    """No part comes on an earlier sheet than the first triangle that leads to it."""
    pages: list[Page] = []
    first_lead: dict[tuple[str, int], int] = {}
    for part in parts:
        index = max(first_lead.get(part.root.key, 0), len(pages) - _OPEN_SHEETS)
        while True:
            if index == len(pages):
                pages.append(Page())
            if pages[index].take(part, room):
                break
            index += 1
        for box in part.boxes():
            if box.role in (Role.TRANSFER, Role.MORE):
                first_lead[box.key] = min(index, first_lead.get(box.key, index))
    return pages
