"""Blocks as text for a terminal of any width."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable

from topevent.render.blocks import Block, Code, Heading, Paragraph, Table, cell_text, is_numeric

MAX_ROWS = 500

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def harmless(text: str) -> str:
    """Spell out control characters, which would otherwise command the terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def as_text(blocks: Iterable[Block], *, width: int, styled: bool = False) -> str:
    from rich.console import Console
    from rich.text import Text

    buffer = io.StringIO()
    console = Console(
        file=buffer, width=width, color_system="standard" if styled else None, force_jupyter=False, legacy_windows=False
    )
    after_heading = True
    for block in blocks:
        if not after_heading:
            console.print()
        after_heading = isinstance(block, Heading)
        if isinstance(block, Heading | Paragraph):
            bold = isinstance(block, Heading) or block.strong
            console.print(Text(harmless(block.text), style="bold" if bold else ""))
        elif isinstance(block, Code):
            buffer.write(harmless(block.text).rstrip("\n") + "\n")
        else:
            if block.title:
                console.print(Text(harmless(block.title), style="bold"))
            console.print(_grid(block, width), crop=False)
            if len(block.rows) > MAX_ROWS:
                console.print(Text(f"and {len(block.rows) - MAX_ROWS:,} more rows: see --format csv or json."))
    return "".join(line.rstrip() + "\n" for line in buffer.getvalue().splitlines())


def _grid(table: Table, width: int) -> object:
    from rich.cells import cell_len
    from rich.table import Table as Grid
    from rich.text import Text

    rows = [[harmless(cell_text(cell)) for cell in row] for row in table.rows[:MAX_ROWS]]
    names = [harmless(name) for name in table.columns] or [""] * (len(rows[0]) if rows else 0)
    # Words and numbers are never cut: a table that cannot fit runs over the edge instead.
    least, most = [], []
    for column, name in enumerate(names):
        cells = [row[column] for row in rows]
        whole = cells if is_numeric(table, column) else [word for cell in cells for word in cell.split()]
        least.append(min(60, max(map(cell_len, [*whole, *name.split(), " "]))))
        most.append(max(cell_len(line) for cell in [*cells, name, " "] for line in cell.split("\n")))
    widths = _share(least, most, width - 2 * (len(names) - 1))
    grid = Grid(box=None, pad_edge=False, show_header=bool(table.columns), header_style="underline")
    grid.width = sum(widths) + 2 * (len(names) - 1)
    for column, name in enumerate(names):
        side = "right" if is_numeric(table, column) else "left"
        grid.add_column(Text(name), justify=side, overflow="fold", width=widths[column])  # type: ignore[arg-type]
    for row in rows:
        grid.add_row(*map(Text, row))
    return grid


def _share(least: list[int], most: list[int], room: int) -> list[int]:
    """Narrow the widest column that can still wrap, until all fit."""
    widths = [max(low, min(high, room)) for low, high in zip(least, most, strict=True)]
    while sum(widths) > room and (loose := [column for column, low in enumerate(least) if widths[column] > low]):
        widths[max(loose, key=lambda column: widths[column])] -= 1
    return widths
