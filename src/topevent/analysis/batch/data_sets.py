"""The life data behind a tree's events, as inputs that are sampled."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from topevent.analysis.batch.latin_hypercube import Design
from topevent.analysis.core.tree_evaluation import TreeEvaluation
from topevent.arrays import Array, Values
from topevent.failure.models.from_data import DataScope, FromData
from topevent.model.event import Event
from topevent.model.model import Model, internals
from topevent.model.resolved import ResolvedModel
from topevent.model.traversal import inside
from topevent.quantities.evaluate import Sampling

_MOST_NAMED = 3


class DataSet(NamedTuple):
    """Records that share one draw, with the events whose life or repair rests on them."""

    key: str
    source: str
    events: list[str]
    # Whether each draw needs a numerical solution of its own, as wear with repair or tests does.
    is_slow_to_sample: bool = False

    @property
    def name(self) -> str:
        more = f" and {len(self.events) - _MOST_NAMED} more" if len(self.events) > _MOST_NAMED else ""
        return f"{self.source} ({', '.join(self.events[:_MOST_NAMED])}{more})"

    def severity(self, drawn: TreeEvaluation) -> Values:
        """A figure that ranks the draws from good to bad: the hazard over the ages at which the first event uses it."""
        event = next(event for _, event, part in _uses(drawn, self.events[:1]) if part.draw_key == self.key)
        lives = [part for part in _sampled_in(event.model) if part.draw_key == self.key]
        part = lives[0] if lives else next(one for one in _sampled_in(event.repair) if one.draw_key == self.key)
        age = float(np.mean(event.age)) if lives and event.age is not None else 0.0
        time_at_risk: Values = drawn.resolved.mission_time if event.exposure is None else event.exposure
        span = float(np.mean(time_at_risk))
        if event.repair is not None or event.proof_tests:  # then a typical life counts, however long the mission
            span = min(span, float(np.median(part.data.ends)) * part.hours_per_unit / 2)
        with np.errstate(all="ignore"):
            hazard = part.from_age(age).hazard_over(age, np.array([span]))
        return hazard if lives else -hazard


def data_sets(evaluation: TreeEvaluation, events: Iterable[str]) -> list[DataSet]:
    """Those behind these events. An event that asks for a confidence bound keeps it, and is not sampled."""
    found: dict[str, DataSet] = {}
    for name, event, part in _uses(evaluation, events):
        source = os.path.basename(part.file) if part.file else "life table"
        one = found.setdefault(part.draw_key, DataSet(part.draw_key, source, []))
        if name not in one.events:
            one.events.append(name)
        if _wears_in_service(event):
            found[one.key] = one._replace(is_slow_to_sample=True)
    return list(found.values())


def _uses(evaluation: TreeEvaluation, events: Iterable[str]) -> Iterator[tuple[str, Event, FromData]]:
    """Each sampled part of these events, also as an event tree has them."""
    for name, resolved in evaluation.versions_of(events):
        if any(_sampled_in(resolved.model.events[name])):
            event = resolved.event(name)
            yield from ((name, event, part) for part in _sampled_in(event))


def _wears_in_service(event: Event) -> bool:
    serviced = event.repair is not None or bool(event.proof_tests)
    return serviced and any(part is not None and part.constant_rate is None for part in (event.model, event.repair))


def _sampled_in(definition: object) -> Iterator[FromData]:
    return (part for part in inside(definition) if isinstance(part, FromData) and not part.is_confidence_bound)


def with_data_drawn(
    model: Model, sampled: Collection[DataSet], design: Design, rows: range, sampling: Sampling | None = None
) -> ResolvedModel:
    """The model with nothing resolved yet, in which these data sets will be drawn."""
    levels: dict[str, Array] = {
        one.key: np.array([design.levels(f"{one.key} {aspect}", rows) for aspect in ("life", "spread")])
        for one in sampled
    }
    resolved = internals(model).point_values.afresh(sampling)
    resolved.scope = DataScope(resolved.scope, levels.get)
    return resolved
