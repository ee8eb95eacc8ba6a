"""A row for each run."""

from __future__ import annotations

from topevent.analysis.sweep import SweepResult
from topevent.render import wording
from topevent.render.blocks import Block, Cell, Paragraph, Table, counted


def present(result: SweepResult) -> list[Block]:
    labelled = any(row.label for row in result.rows)
    rows: list[list[Cell]] = [
        [
            *([row.label] if labelled else []),
            *row.values.values(),
            *(
                wording.measure_cells(result, row.value)
                if row.exact
                else wording.estimate_cells(result, row.value, row.bounds)
            ),
        ]
        for row in result.rows
    ]
    columns = [*map(result._heading, result.units), *wording.measure_headings(result)]
    if labelled:
        columns.insert(0, "Run")
    lead = f"{wording.capitalised(wording.measure_phrase(result))}, in {counted(len(rows), 'run')}"
    return [Paragraph(lead, strong=True), *wording.meaning_blocks(result), Table("", columns, rows)]
