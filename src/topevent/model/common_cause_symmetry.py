"""Whether two resolved events fail alike, as the members of a common-cause group must."""

from __future__ import annotations

from typing import Any

import numpy as np

from topevent.failure.base import Lifetime
from topevent.failure.maintenance.proof_test import ProofTest
from topevent.failure.models.from_data import FromData
from topevent.model.event import Event
from topevent.quantities.fields.record import Record


def difference(one: Event, other: Event) -> str | None:
    """The first thing in which they differ, the times of their tests aside; None if there is none."""
    ours, theirs = _behaviour(one), _behaviour(other)
    return next((key for key in ours if not _same(ours[key], theirs[key])), None)


def same_intervals(one: Event, other: Event) -> bool:
    return _same(*(tuple(test.interval for test in _by_coverage(event)) for event in (one, other)))


def tested_together(one: Event, other: Event) -> bool:
    return _same(*(tuple((test.interval, test.start) for test in _by_coverage(event)) for event in (one, other)))


def _by_coverage(event: Event) -> list[ProofTest]:
    """Its tests, in an order that does not depend on how they were listed."""
    return sorted(
        event.proof_tests, key=lambda test: tuple(map(np.mean, (test.share_found, test.interval, test.start)))
    )


def _behaviour(event: Event) -> dict[str, Any]:
    return {
        "failure model": event.model,
        "age": event.age,
        "exposure": event.exposure,
        "repair": event.repair,
        "proof_test": tuple(test.share_found for test in _by_coverage(event)),
    }


def _essence(value: Any) -> Any:
    """What decides a model's numbers, however it was written."""
    if isinstance(value, Lifetime) and value.constant_rate is not None and not value.is_confidence_bound:
        return value.constant_rate, value.state(0.0).failed
    if isinstance(value, FromData):
        rest = {key: item for key, item in value.entries().items() if key not in ("file", "sheet", "time_unit")}
        data = value.data
        return value.key, rest, np.r_[data.lower, data.upper, data.entry] * value.hours_per_unit, data.count
    if isinstance(value, Record):
        # The form of an Open-PSA formula is not among its entries.
        return type(value).__name__, value.entries(), getattr(value, "form", None)
    return value


def _same(one: Any, other: Any) -> bool:
    one, other = _essence(one), _essence(other)
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, float | np.ndarray) and isinstance(other, float | np.ndarray):
        comparable = np.size(one) == np.size(other) or 1 in (np.size(one), np.size(other))
        return comparable and bool(np.allclose(one, other, rtol=1e-12, atol=0))
    return type(one) is type(other) and bool(one == other)
