"""Validate a model without solving it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Unpack

from topevent.analysis.course import Course
from topevent.analysis.judging import targets_of
from topevent.analysis.result import Row
from topevent.analysis.study import ModelResult, Options, Study
from topevent.errors import Notice
from topevent.model.graph import listed, roots
from topevent.model.model import Model


@dataclass(frozen=True, kw_only=True)
class CheckResult(ModelResult):
    command = "check"

    tops: tuple[str, ...]
    gates: int
    events: int
    parameters: int
    scenarios: int

    def table(self) -> list[Row]:
        return [{key: getattr(self, key) for key in ("title", "gates", "events", "parameters", "scenarios")}]


def check(model: Model, **options: Unpack[Options]) -> CheckResult:
    """Find what loading cannot: that every event has a value at the mission time, and what the events warn of."""
    study = Study(model, options)
    model, notices = study.model, []
    named = options.get("top") is not None or model.top is not None
    tops = [study.top] if named else roots(model.graph, model.gates)
    if len(tops) > 1:
        notices.append(
            Notice("several_tops", f"several gates have no parent: {listed(tops)}. Analyses will need --top.")
        )
    if not tops:
        notices.append(Notice("no_gate", "there is no gate, so this file can serve only as a library of events."))
    elif model.mission_time is None and any(model._point.process(name).varies for name in model.events):
        notices.append(Notice("no_mission_time", "there is no mission time. Analyses will need --time."))
    else:
        study.top = tops[0]
        evaluation = study.evaluation(*tops, *model._judged)
        evaluation.states(evaluation.mission, asked=True)
        list(targets_of(Course(evaluation, tops[0])))
        notices += evaluation.warnings()
    sizes: dict[str, Any] = {key: len(getattr(model, key)) for key in ("gates", "events", "parameters", "scenarios")}
    return CheckResult(tops=tuple(tops), **sizes, **study.about_model(notices))
