"""The section on what the numbers rest on: every basic event, the parameters, common cause and life data."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from topevent.analysis.quantify import EventValue
from topevent.failure.fitted import Fitted
from topevent.failure.from_data import FromData
from topevent.model.contents import as_text, inside, parameters_behind
from topevent.model.graph import listed
from topevent.render.blocks import Cell, Heading, Number, Paragraph, counted
from topevent.render.present.quantify import node_text
from topevent.render.report.document import Caution, Part, filled_table
from topevent.render.report.findings import Findings
from topevent.render.report.provenance import shown_path
from topevent.render.report.request import Request
from topevent.units import NUMBER, with_unit

_MOST_PLOTS = 50


def parts(findings: Findings, request: Request) -> list[Part]:
    model = findings.model
    events = {name: findings.answer.events[name] for name in in_written_order(model.events, findings.answer.events)}
    listing: list[list[Cell]] = [
        [
            name,
            event.label,
            _model_name(findings, name, event),
            event_value(event),
            event.source,
            model.events[name].notes,
        ]
        for name, event in events.items()
    ]
    workings: list[list[Cell]] = [
        [name, inputs, *(("", "") if event.model == "probability" else (event.formula, event.worked))]
        for name, event in events.items()
        if (inputs := inputs_text(findings, event)) or event.model != "probability"
    ]
    unsourced = sum(not event.source for event in events.values())
    lead = f"No source is given for {unsourced:,} of {counted(len(events), 'event')}."
    return [
        Paragraph(lead if unsourced else "Every event names the source of its data."),
        *filled_table("Basic events", ("Event", "Description", "Model", "Value", "Source", "Notes"), listing),
        *filled_table("How each value follows", ("Event", "Inputs", "Formula", "With the numbers"), workings),
        *_parameters(findings),
        *_common_cause(findings),
        *_life_data(findings, request),
    ]


def in_written_order(written: Iterable[str], used: Iterable[str]) -> list[str]:
    """A reviewer reads the tables beside the model's file."""
    wanted = set(used)
    return [name for name in written if name in wanted]


def inputs_text(findings: Findings, event: EventValue) -> str:
    """One input to a line; nothing for a probability that is written as a plain number."""
    if event.model == "probability" and not any("=" in text for text in event.inputs.values()):
        return ""
    return "\n".join(
        f"{key}: {shown_path(findings.model, text) if key.rpartition('.')[2] == 'file' else text}"
        for key, text in event.inputs.items()
    )


def _model_name(findings: Findings, name: str, event: EventValue) -> str:
    written = findings.model.events[name]
    upkeep = [key for key in ("age", "exposure", "repair", "proof_test") if getattr(written, key) is not None]
    marks = [event.model, *upkeep, *(["undeveloped"] if written.undeveloped else [])]
    if name in findings.model._forced:
        marks.append(f"set to {'failed' if findings.model._forced[name] else 'working'}")
    return ", ".join(marks)


def event_value(event: EventValue) -> Number:
    return Number(event.probability if event.frequency_per_h is None else event.frequency_per_h, node_text(event))


def _groups(findings: Findings) -> list[str]:
    group_of = findings.model._group_of
    return list(dict.fromkeys(group_of[name] for name in findings.answer.events if name in group_of))


def _parameters(findings: Findings) -> list[Part]:
    model, answer = findings.model, findings.answer
    used = parameters_behind(
        model,
        (
            *(model.events[name] for name in answer.events),
            *(model.gates[name] for name in model._judged),
            *(model.common_cause[name] for name in _groups(findings)),
            model.mission_time,
            model.risk,
        ),
    )
    rows: list[list[Cell]] = [
        [name, written.text, Number(float(value.amount), with_unit(float(value.amount), value.dimension or NUMBER))]
        for name, written in model.parameters.items()
        if name in used and (value := model._point.scope.values[name])
    ]
    return [*filled_table("Parameters", ("Parameter", "As written", "Value"), rows)]


def _common_cause(findings: Findings) -> list[Part]:
    rows: list[list[Cell]] = []
    for name in _groups(findings):
        group = findings.model.common_cause[name]
        kind = next(key for key in group.one_of if getattr(group, key) is not None)
        factors = f"{kind}: {as_text(getattr(group, kind))}{', staggered' if group.staggered else ''}"
        rows.append([name, group.label, ", ".join(group.members), factors, group.source, group.notes])
    return [
        *filled_table("Common-cause groups", ("Group", "Description", "Members", "Factors", "Source", "Notes"), rows)
    ]


def _life_data(findings: Findings, request: Request) -> list[Part]:
    """Events that read the same data in the same way share a row and a plot."""
    model = findings.model
    readers: dict[str, tuple[FromData, list[str]]] = {}
    for name in findings.answer.events:
        written = [part for part in inside(model.events[name]) if isinstance(part, FromData)]
        bound = [part for part in inside(model._point.event(name)) if isinstance(part, FromData)] if written else []
        for as_written, life in zip(written, bound, strict=True):
            readers.setdefault(as_text(as_written), (life, []))[1].append(name)
    if not readers:
        return []
    rows: list[list[Cell]] = [
        [_data_name(findings, life), ", ".join(names), _reading(life), *_counts(life)]
        for life, names in readers.values()
    ]
    columns = ("Data", "Used by", "As", "Units", "Failures", "Suspensions")
    found: list[Part] = [Heading("Life data"), *filled_table("Data sets", columns, rows)]
    if request.pictures:
        found += [_data_plot(findings, life, names) for life, names in list(readers.values())[:_MOST_PLOTS]]
        if len(readers) > _MOST_PLOTS:
            found.append(Caution(f"Only the first {_MOST_PLOTS} data sets are plotted. Plot others with `life`."))
    return found


def _reading(life: FromData) -> str:
    return f"{life.distribution} fit" if isinstance(life, Fitted) else "life table"


def _counts(life: FromData) -> tuple[int, int, int]:
    return life.data.population, life.data.failures, life.data.population - life.data.failures


def _data_name(findings: Findings, life: FromData) -> str:
    if life.file is None:
        return "in the model"
    return shown_path(findings.model, life.file) + (f", sheet {life.sheet}" if life.sheet else "")


def _data_plot(findings: Findings, life: FromData, names: list[str]) -> Part:
    from topevent.render.report.data_plot import plot

    caption = f"Life data of {listed(names)} ({_data_name(findings, life)}). The line is what the tree uses."
    return findings.figure(caption, partial(plot, life))
