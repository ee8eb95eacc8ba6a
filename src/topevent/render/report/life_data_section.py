"""The records that events are fitted to: lives and repair times, their fitted parameters, and their plots."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from topevent.failure.models.fitted import Fitted
from topevent.failure.models.from_data import FromData
from topevent.lifedata.distributions import PLAIN_NUMBERS
from topevent.model.graph import listed
from topevent.model.model import internals
from topevent.model.traversal import as_text, inside
from topevent.render.blocks import Cell, Heading, Paragraph
from topevent.render.report.document import Caution, Part, filled_table
from topevent.render.report.provenance import shown_path
from topevent.render.report.request import Request
from topevent.render.report.run_analyses import Findings

_CONFIDENCE = 0.95
_MOST_PLOTS = 50


class _Kind(NamedTuple):
    """The words for one kind of record."""

    heading: str
    table: str
    fits: str
    counts: tuple[str, str, str]
    ended: str


_LIVES = _Kind("Life data", "Data sets", "Fitted lives", ("Units", "Failures", "Suspensions"), "failed")
_REPAIRS = _Kind(
    "Repair times", "Repair records", "Fitted repair times", ("Begun", "Finished", "Unfinished"), "repaired"
)


class _Reading(NamedTuple):
    """Events that read the same data in the same way share a row and a plot."""

    kind: _Kind
    records: FromData
    source: str
    events: list[str]


def parts(findings: Findings, request: Request) -> Iterator[Part]:
    readings = _readings(findings)
    plotted = readings[:_MOST_PLOTS] if request.pictures else []
    for kind in (_LIVES, _REPAIRS):
        if own := [one for one in readings if one.kind is kind]:
            rows: list[list[Cell]] = [
                [one.source, ", ".join(one.events), _use(one.records), *_counts(one.records)] for one in own
            ]
            yield Heading(kind.heading)
            yield from filled_table(kind.table, ("Data", "Used by", "As", *kind.counts, "Entered late"), rows)
            yield from _fits(kind, own)
            yield from (_plot(findings, one) for one in plotted if one.kind is kind)
    if plotted and len(readings) > _MOST_PLOTS:
        yield Caution(f"Only {_MOST_PLOTS} of the data sets are plotted. Plot others with `life`.")


def _readings(findings: Findings) -> list[_Reading]:
    model = findings.model
    found: dict[tuple[_Kind, str], _Reading] = {}
    for name in findings.events:
        if not _records_in(written := model.events[name]):
            continue
        resolved = internals(model).point_values.event(name)
        for kind, as_written, used in (
            (_LIVES, written.model, resolved.model),
            (_REPAIRS, written.repair, resolved.repair),
        ):
            for text, records in zip(map(as_text, _records_in(as_written)), _records_in(used), strict=True):
                reading = _Reading(kind, records, _source(findings, records), [])
                found.setdefault((kind, text), reading).events.append(name)
    return list(found.values())


def _records_in(definition: object) -> list[FromData]:
    return [part for part in inside(definition) if isinstance(part, FromData)]


def _source(findings: Findings, records: FromData) -> str:
    if records.file is None:
        return "in the model"
    parts = [shown_path(findings.model, records.file) if records.data.file else records.file]
    if records.sheet:
        parts.append(f"sheet {records.sheet}")
    for header, values in (records.where or {}).items():
        parts.append(f"{header} = {values if isinstance(values, str) else ' or '.join(values)}")
    days = {"records from": records.records_from, "as of": records.as_of, "dates in the order": records.date_order}
    return ", ".join(parts + [f"{words} {day}" for words, day in days.items() if day])


def _use(records: FromData) -> str:
    use = f"{records.distribution} fit" if isinstance(records, Fitted) else "life table"
    return f"{use}, {100 * records.confidence:g} % upper bound" if records.is_confidence_bound else use


def _counts(records: FromData) -> tuple[int, int, int | None, int | None]:
    """Hours of operation with a count of failures hold no single lives, and so no suspensions."""
    data = records.data
    return (
        data.units,
        data.failures,
        None if data.operation else data.population - data.failures,
        data.late_entries or None,
    )


def _fits(kind: _Kind, readings: list[_Reading]) -> list[Part]:
    rows: list[list[Cell]] = [
        [", ".join(one.events), one.records.distribution, *parameter]
        for one in readings
        if isinstance(one.records, Fitted)
        for parameter in _parameters(one.records)
    ]
    if not rows:
        return []
    level = f"{100 * _CONFIDENCE:g} %"
    columns = ("Used by", "Distribution", "Parameter", "Estimate", f"{level} low", f"{level} high")
    note = "Two-sided Wald bounds show how well the records fix each parameter. They enter no result."
    return [Paragraph(note), *filled_table(kind.fits, columns, rows)]


def _parameters(fit: Fitted) -> Iterator[list[Cell]]:
    if (found := fit.outcome.estimate) is None:  # records without a failure give a bound, but no estimate
        return
    for (name, bounds), value in zip(found.bounds(_CONFIDENCE).items(), found.distribution, strict=True):
        figures = [float(value), *bounds]
        if name == "shape" and fit.shape is not None:
            yield ["shape (fixed)", figures[0], None, None]
        else:
            yield [name if name in PLAIN_NUMBERS else f"{name.replace('mttf', 'mean')} ({fit.data_unit})", *figures]


def _plot(findings: Findings, reading: _Reading) -> Part:
    from topevent.render.report.data_plot import plot

    kind = reading.kind
    caption = f"{kind.heading} of {listed(reading.events)} ({reading.source}). The line is what the tree uses."
    return findings.figure(caption, partial(plot, reading.records, kind.ended))
