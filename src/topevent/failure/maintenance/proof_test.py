"""When proof tests take place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from topevent.arrays import Array, Values
from topevent.errors import InputError
from topevent.failure.base import TermFormatter
from topevent.quantities.fields.field_types import Amount, Fraction, Time
from topevent.quantities.fields.record import Record
from topevent.signatures import QuantityLike, Takes
from topevent.units import TIME

_SAME_INSTANT = 1e-9
# Far enough to be clear of rounding, and too near to change a probability.
TIME_TOLERANCE = 1e-13
# The least step back that is sure to pass a test; it leaves nine digits of the last of 100,000 intervals.
_ROUNDING = 2e-15


@dataclass(frozen=True, kw_only=True)
class ProofTest(Record):
    """Failures stay hidden until a test.

    `first` defaults to `interval`. The share of the rate outside `coverage` is never found.
    """

    # A draw near 0 would mean tests without number.
    interval: Annotated[Takes[QuantityLike], Amount(TIME, positive=True, least_share=0.01)]
    first: Time = None
    coverage: Fraction = None

    @property
    def start(self) -> Values:
        return self.interval if self.first is None else self.first


class Schedule:
    """Tests at one interval from one or more starts: a common failure is found at any member's test."""

    def __init__(self, interval: Values, starts: Sequence[Values]) -> None:
        self.interval, self.starts = interval, starts

    def counts(self, t: Values) -> list[Values]:
        """For each start, how many of its tests come before t."""
        return [np.maximum(np.ceil((t - start) / self.interval), 0) for start in self.starts]

    def done(self, t: Values) -> Values:
        """How many tests come before t; one at t itself is yet to be done."""
        return np.sum(np.broadcast_arrays(*self.counts(t)), axis=0).astype(np.int64)

    def rounds(self, end: Values) -> float:
        """The most tests before `end` from any one start, in any column."""
        return float(max(np.max(counts) for counts in self.counts(end)))

    def last(self, t: Values) -> Values:
        """The time of the last test before t, or 0."""
        latest: Values = 0.0
        for start, count in zip(self.starts, self.counts(t), strict=True):
            latest = np.maximum(latest, np.where(count > 0, start + (count - 1) * self.interval, 0.0))
        return np.minimum(latest, t)

    def times(self, end: Values, limit: int) -> Array:
        """At least all the tests before `end`, in order, one to a row."""
        count = self.rounds(end)
        if count > limit:
            raise InputError(
                f"the mission holds {count:,.9g} proof tests, and the limit for this model is {limit:,}. "
                "Shorten the mission, or model such frequent tests as a repair with half the interval added."
            )
        rounds = np.arange(count)[:, None] * self.interval
        return np.sort(np.concatenate(np.broadcast_arrays(*(start + rounds for start in self.starts))), axis=0)

    def instant(self, t: Values) -> Values:
        """At the very instant of a test, the value is the one just before it."""
        test = self.last(t * (1 + _SAME_INSTANT))
        return np.where((test > 0) & (t <= test * (1 + _SAME_INSTANT)), np.minimum(t, test * (1 - _ROUNDING)), t)

    def describe(self, term: TermFormatter) -> str:
        starts = " and ".join(dict.fromkeys(term("first", start, TIME) for start in self.starts))
        return f"tests every {term('interval', self.interval, TIME)} from {starts}"
