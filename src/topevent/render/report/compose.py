"""The sections of a report in their order, under its title block."""

from __future__ import annotations

from dataclasses import replace

from topevent.analysis.core.targets import warnings_of
from topevent.analysis.quantify import QuantifyResult
from topevent.errors import Notice
from topevent.model.model import internals
from topevent.render import wording
from topevent.render.blocks import Cell, Table, counted
from topevent.render.fonts import font_notices
from topevent.render.report import analyses, flights_section, inputs_section, methods, provenance, tree
from topevent.render.report.document import SIGNATURE_COLUMNS, VERDICT, WARNING, Document, Section, Warnings, fact_table
from topevent.render.report.request import Request
from topevent.render.report.run_analyses import Findings
from topevent.units import duration
from topevent.version import VERSION

_ROLES = {"author": "Prepared by", "checker": "Checked by", "approver": "Approved by"}
# Closed forms and quadrature are far more accurate than this; the renewal equations are not.
_AS_GOOD_AS_EXACT = 1e-6
_MOST_ON_COVER = 4
_OTHER_FONTS = "Write the report as .html, which uses the fonts of the browser."


def compose(findings: Findings, request: Request) -> Document:
    answer = findings.answer
    drawn = tree.drawn(findings, request)
    # The quickest analyses run first, and the optional live what-if last: then a short budget costs the least.
    curve = analyses.curve(findings, request)
    scenarios = analyses.scenarios(findings)
    cut_sets = analyses.cut_sets(findings)
    uncertainty = analyses.uncertainty(findings, request)
    importance = analyses.importance(findings, request)
    events = inputs_section.parts(findings, request)
    sections = [
        Section("Result", analyses.summary(answer)),
        Section("Fault tree", tree.parts(findings, request, drawn)),
        Section("Cut sets", cut_sets),
        Section("Importance", importance),
        Section("Over the mission", curve),
        Section("Scenarios", scenarios),
        Section("Uncertainty", uncertainty),
        Section("Risk", analyses.risk(answer)),
        Section("Exposure in flight", flights_section.parts(findings)),
        Section("Basic events and data", events),
        Section("Assumptions and methods", methods.parts(findings, sampled=bool(uncertainty))),
        Section("Reproducing this report", provenance.parts(findings, request, sampled=bool(uncertainty))),
    ]
    names = [[role, request.fields.get(field, ""), "", ""] for field, role in _ROLES.items()]
    document = Document(
        title=answer.title or findings.model.gates[answer.top].label or answer.top,
        reference=request.fields.get("reference", ""),
        author=request.fields.get("author", ""),
        date=request.date,
        facts=_title_block(findings, request),
        missed=not all(target.met for target in answer.targets),
        signatures=Table("Approval", SIGNATURE_COLUMNS, names),
        sections=[section for section in sections if section.parts],
        warnings=(),
    )
    unshown = font_notices(document.texts(), _OTHER_FONTS) if request.kind == "pdf" else []
    return _with_warnings(document, tuple(dict.fromkeys((*findings.notices, *unshown))))


def _title_block(findings: Findings, request: Request) -> Table:
    answer = findings.answer
    value = wording.top_value(answer, answer.value) if answer.exact else wording.inexact(answer.value, answer.bounds)
    return fact_table(
        "",
        [
            ("Reference", request.fields.get("reference")),
            ("Top event", wording.named(findings.model, answer.top)),
            ("Mission time", None if answer.mission_time_h is None else duration(answer.mission_time_h)),
            ("Case", wording.settings_text(answer)),
            (wording.measure_name(answer.measure, answer.meaning).capitalize(), value),
            *_judged_values(answer),
            ("Worst flight", answer.worst_flight),
            (VERDICT, analyses.verdict(answer)),
            *_verdict_warnings(answer),
            ("Solution", _solution(findings)),
            ("Date", request.date.isoformat()),
            ("Program", f"topevent {VERSION}"),
        ],
    )


def _judged_values(answer: QuantifyResult) -> list[tuple[str, Cell]]:
    """The top's numbers on which a verdict rests, where the cover's own number is another."""
    shown = wording.top_value(answer, answer.value).text
    judged = [
        (target.basis, wording.measured(target.value, target.unit).text)
        for target in answer.targets
        if target.gate == answer.top and target.exact and target.value is not None
    ]
    return [("Judged on", f"{text}, the {basis}") for basis, text in judged if text != shown]


def _verdict_warnings(answer: QuantifyResult) -> list[tuple[str, Cell]]:
    texts = [wording.capitalised(notice.message) for notice in warnings_of(answer.targets)]
    if len(texts) > _MOST_ON_COVER:
        texts[_MOST_ON_COVER - 1 :] = [f"{len(texts) - _MOST_ON_COVER + 1:,} more bear on the verdict: see Result."]
    return [(WARNING, text) for text in texts]


def _solution(findings: Findings) -> str:
    answer, model = findings.answer, findings.model
    if not answer.exact:
        return "NOT EXACT"
    in_use = (name for name in answer.events if name not in internals(model).forced)
    numerical = sum(internals(model).point_values.behaviour(name).accuracy > _AS_GOOD_AS_EXACT for name in in_use)
    if not numerical:
        return "Exact"
    short = any(notice.code == "renewal_inexact" for notice in answer.warnings)
    accuracy = "less accurately than 0.1 % (see the warnings)" if short else "to 0.1 %"
    return f"Exact logic; {counted(numerical, 'event')} from the renewal equations, {accuracy}"


def _with_warnings(document: Document, warnings: tuple[Notice, ...]) -> Document:
    """Every warning stands in the first section, whichever analysis gave it."""
    if not warnings:
        return document
    first, *others = document.sections
    first = first._replace(parts=[*first.parts, Warnings([notice.message for notice in warnings])])
    return replace(document, sections=[first, *others], warnings=warnings)
