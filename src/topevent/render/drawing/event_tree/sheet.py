"""An event tree or a bow-tie as one sheet or several."""

from __future__ import annotations

import math

from topevent.errors import InputError
from topevent.render.drawing.event_tree.paging import Part, split, whole
from topevent.render.drawing.event_tree.paint import Painter
from topevent.render.drawing.event_tree.picture import Picture
from topevent.render.drawing.event_tree.wing import Wing
from topevent.render.drawing.frame import MARGIN, Band, heading, legend
from topevent.render.drawing.packing import Page
from topevent.render.drawing.sheet import (
    LEAST_SCALE,
    MOST_BOXES_ON_A_PAGE,
    MOST_BOXES_ON_A_POSTER,
    MOST_BOXES_ON_ONE_SHEET,
    PAGE,
    POSTER,
    TEXT_AREA,
    UPRIGHT_AREA,
    Sheet,
    finished,
    framed,
    pages_of,
)
from topevent.render.drawing.tree import Outline, Tree

_LEAST_WIDTH = 520.0
_WING_SHARE = 0.55  # of a page's width, where the event tree has to be split in any case


def sheets(picture: Picture, *, depth: int | None = None, paged: bool | None = None) -> list[Sheet]:
    """`paged` is as for a fault tree, and `depth` applies to that of a bow-tie.

    If that fault tree finds no room beside the event tree, its first levels stand there, and all of it follows.
    """
    if paged is False:
        if (part := _unsplit(picture, depth, MOST_BOXES_ON_ONE_SHEET)) is None:
            raise InputError(
                "the initiator's fault tree is too large for one sheet. Draw its first levels with --depth N, or let "
                "it be split into the pages of a PDF."
            )
        return _finish([part])
    if (part := _unsplit(picture, depth, MOST_BOXES_ON_A_POSTER)) and part.fits(PAGE if paged else POSTER):
        sheet = _finish([part])
        # Narrower than a page, its heading and legend take more lines.
        return sheet if not paged or sheet[0].height <= PAGE.height else _finish([part], PAGE.width)
    if picture.causes is None:
        return _finish(split(picture, PAGE, None), PAGE.width)
    wing, outline = _wing_on_a_page(picture, picture.causes, depth), Outline(picture.causes, depth)
    rest = pages_of(outline) if wing.outline.boxes < outline.boxes else []
    return _finish(split(picture, PAGE, wing), PAGE.width, rest)


def on_one_page(picture: Picture) -> Sheet | None:
    """All of it, if that can be read on one A4 page of either orientation."""
    if (part := _unsplit(picture, None, MOST_BOXES_ON_A_PAGE)) is None or not part.fits(POSTER):
        return None
    (sheet,) = _finish([part])
    return sheet if sheet.scale_in(UPRIGHT_AREA if sheet.upright else TEXT_AREA) >= LEAST_SCALE else None


def _unsplit(picture: Picture, depth: int | None, most_boxes: int) -> Part | None:
    if picture.causes is None:
        return whole(picture, None)
    return whole(picture, Wing(picture.causes, depth)) if Outline(picture.causes, depth).boxes <= most_boxes else None


def _wing_on_a_page(picture: Picture, causes: Tree, depth: int | None) -> Wing:
    """The deepest that leaves room for the whole event tree, or else for a fair part of it."""
    wings = [Wing(causes, 0)]
    while wings[-1].outline.cut and len(wings) - 1 != depth:
        if Outline(causes, len(wings)).boxes > MOST_BOXES_ON_A_PAGE:
            break
        if (wing := Wing(causes, len(wings))).width > PAGE.width:
            break
        wings.append(wing)
    for wing in reversed(wings[1:]):
        if whole(picture, wing).fits(PAGE):
            return wing
    narrow = (wing for wing in reversed(wings[1:]) if wing.width <= _WING_SHARE * PAGE.width)
    return next((wing for wing in narrow if split(picture, PAGE, wing)[0].fits(PAGE)), wings[0])


def _finish(parts: list[Part], least_width: float = _LEAST_WIDTH, causes: list[Page] | None = None) -> list[Sheet]:
    """`causes` are the pages of the initiator's fault tree, which follow."""
    picture, total = parts[0].grid.picture, len(parts) + len(causes or ())
    developed_on = {part.grid.root: number for number, part in enumerate(parts, 1)}
    reached_on = {line: number for number, part in enumerate(parts, 1) for line in part.grid.stops}
    drawn = []
    for number, narrow in enumerate(parts, 1):
        width = math.ceil(max(least_width, narrow.width + 2 * MARGIN))
        part = narrow.widened(width - 2 * MARGIN)
        frame = part.frame(f"The whole fault tree begins on sheet {len(parts) + 1}." if causes and part.wing else "")
        above = heading(frame, width, f"Sheet {number} of {total}" if total > 1 else "")
        painter = Painter(part, MARGIN, above.height, developed_on, reached_on)
        content, below = painter.paint(), legend(frame, part.marks, width)
        kind = "Bow-tie" if part.wing else "Event tree"
        drawn.append(
            framed(number, kind, picture.top, (above, Band(content, part.height), below), width, painter.links)
        )
    if causes and picture.causes:
        drawn += finished(picture.causes, causes, PAGE.width, first=len(parts) + 1)
    return drawn
