"""What a failure model is.

Times are in hours. The last axis of every array runs over the columns (runs or samples), as the parameters' does.
Callers silence numpy's warnings, because both sides of a `where` are computed, and check for NaN themselves.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from topevent.arrays import Array, Values, somewhere
from topevent.errors import Notice
from topevent.quantities.fields.record import Record
from topevent.units import NUMBER, RATE


class State(NamedTuple):
    """The probability that the event is present, and that it is not; each keeps its own digits."""

    failed: Values
    working: Values


WORKING = State(0.0, 1.0)


@dataclass(frozen=True)
class TermFormatter:
    """Writes one term of a formula: its name, or its value with its unit.

    One distribution may be that of a life or of a repair, so its formula takes the words that differ from here.
    """

    write: Callable[[str, Values, int], str]
    rate_symbol: str = "λ"
    occurrences: str = "failures"

    def __call__(self, name: str, value: Values, dimension: int = NUMBER) -> str:
        return self.write(name, value, dimension)

    def rate(self, value: Values) -> str:
        return self(self.rate_symbol, value, RATE)


class EventBehaviour:
    """An event's probability over the mission: a failure model, alone or with age, repair or tests."""

    @property
    def varies(self) -> bool:
        """Whether it depends on the mission time."""
        return True

    @property
    def repairable(self) -> bool:
        """Whether failures are put right, so that the probability is an unavailability."""
        return False

    @property
    def instantaneous(self) -> bool:
        """Whether it is an initiator, which has a frequency and no duration."""
        return False

    @property
    def has_intensity(self) -> bool:
        """Whether it occurs during the mission, as opposed to being present or absent throughout."""
        return self.varies or self.repairable or self.instantaneous

    @property
    def one_at_a_time(self) -> bool:
        """Whether each column costs a numerical solution of its own."""
        return False

    @property
    def accuracy(self) -> float:
        """The relative error to expect."""
        return 1e-10

    @property
    def lacks_intensity(self) -> str | None:
        """Why no failure frequency follows from it, if none does."""
        return None

    @property
    def lacks_mttf(self) -> bool:
        """Whether it is an approximation that fails late in life, so that no mean life may be taken from it."""
        return False

    def state(self, t: Values) -> State:
        raise NotImplementedError

    def uncounted_intensity(self) -> Values:
        """How often it occurs in ways that `intensity` leaves out: within an `exposure`, or by maintenance stops."""
        return 0.0

    def intensity(self, t: Values) -> Values:
        """w(t), the expected number of failures per hour at t."""
        raise NotImplementedError

    def initial_state(self) -> State:
        """The part of the probability that is there from the start, and that no intensity accounts for."""
        return self.state(np.zeros(1))

    def breakpoints(self, end: Values) -> list[Values]:
        """Times at which the state jumps, bends or changes fast; an entry may be a matrix with a time in each row."""
        return []

    def instant(self, t: Values) -> Values:
        """The time at which to evaluate when a user asks for t."""
        return t

    def notices(self, t: Values) -> Iterable[Notice]:
        """What to warn of in a mission of length t."""
        return ()

    def formula(self, term: TermFormatter, t: str) -> str:
        """The probability at the time written `t`."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class FailureModel(Record, EventBehaviour):
    """A model as a file names it: `key` is its key there."""

    key: ClassVar[str]


@dataclass(frozen=True, kw_only=True)
class Steady(FailureModel):
    """A model that does not depend on time."""

    @property
    def varies(self) -> bool:
        return False

    def intensity(self, t: Values) -> Values:
        return 0.0


@dataclass(frozen=True, kw_only=True)
class Lifetime(FailureModel):
    """The distribution of a time to failure, given by its cumulative hazard H = −ln R.

    Both F = −expm1(−H) and R = exp(−H) then keep their digits in either tail.
    """

    def cumulative_hazard(self, t: Values) -> Values:
        raise NotImplementedError

    def hazard(self, t: Values) -> Values:
        raise NotImplementedError

    @property
    def constant_rate(self) -> Values | None:
        """The hazard, where it is the same at every age."""
        return None

    @property
    def horizon(self) -> float:
        """The last age of which the model can speak."""
        return np.inf

    @property
    def demand_hazard(self) -> Values:
        """−ln(1 − p) for a chance p that it fails to start: the part of H that no running time accounts for."""
        return 0.0

    @property
    def fails_on_demand(self) -> bool:
        return somewhere(self.demand_hazard > 0)

    def without_demand(self) -> Lifetime:
        """The life of a part that has started."""
        return self

    def from_age(self, age: Values) -> Lifetime:
        """The same life, for a part that works at this age, so that nothing need be known of the ages before."""
        return self

    @property
    def is_confidence_bound(self) -> bool:
        """Whether F is an upper confidence bound, not an estimate."""
        return False

    def state(self, t: Values) -> State:
        return state_of(self.cumulative_hazard(t))

    def intensity(self, t: Values) -> Values:
        """The density f = h·R."""
        reliability = np.exp(-self.cumulative_hazard(t))
        return np.where(reliability > 0, self.hazard(t) * reliability, 0.0)

    def hazard_over(self, age: Values, span: Values) -> Values:
        """H(age + span) − H(age)."""
        if (rate := self.constant_rate) is not None:
            return np.where(span > 0, rate * span, 0.0)
        return hazard_gain(self.cumulative_hazard, self.hazard, age, span)

    def notices(self, t: Values) -> Iterable[Notice]:
        return self.notices_over(0.0, t)

    def notices_over(self, age: Values, span: Values) -> Iterable[Notice]:
        """What to warn of when the model is used from `age` for `span`."""
        return ()


@dataclass(frozen=True, kw_only=True)
class ConstantRate(Lifetime):
    """R = exp(−λt), for whatever gives the rate λ."""

    @property
    def constant_rate(self) -> Values:
        raise NotImplementedError

    def rate_formula(self, term: TermFormatter) -> str:
        raise NotImplementedError

    def cumulative_hazard(self, t: Values) -> Values:
        return self.constant_rate * t

    def hazard(self, t: Values) -> Values:
        return self.constant_rate + 0.0 * t

    def formula(self, term: TermFormatter, t: str) -> str:
        return f"1 − {self.survival_formula(term, t)}"

    def survival_formula(self, term: TermFormatter, t: str) -> str:
        rate, derivation = term.rate(self.constant_rate), self.rate_formula(term)
        return f"exp(−{rate} × {t})" + ("" if derivation == rate else f", where {term.rate_symbol} = {derivation}")


def state_of(cumulative_hazard: Values) -> State:
    return State(0.0 - np.expm1(-cumulative_hazard), np.exp(-cumulative_hazard))


def cumulative_hazard_of(failed: Values, working: Values) -> Values:
    """−ln R, from whichever of F and R holds the digits."""
    return np.where(failed < 0.5, 0.0 - np.log1p(-failed), -np.log(working))


def hazard_gain(
    cumulative: Callable[[Array], Array], hazard: Callable[[Array], Array], age: Values, span: Values
) -> Values:
    """H(age + span) − H(age), without the cancellation of a short span late in life.

    There, Gauss's rule on the hazard is the more precise. It is taken only where it agrees with the difference
    to within that one's rounding, which rules out a span across a jump.
    """
    after = cumulative(age + span)
    difference = np.maximum(after - cumulative(age), 0.0)
    cancelled = difference < 1e-4 * after
    if not np.any(cancelled):
        return difference
    middle, offset = age + span / 2, span / 2 * np.sqrt(0.6)
    gauss = span * (5 * hazard(middle - offset) + 8 * hazard(middle) + 5 * hazard(middle + offset)) / 18
    return np.where(cancelled & (np.abs(gauss - difference) <= 1e-12 * after), gauss, difference)
