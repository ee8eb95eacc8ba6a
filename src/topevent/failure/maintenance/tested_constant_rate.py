"""Proof tests of a part with a constant failure rate."""

from __future__ import annotations

import numpy as np

from topevent.arrays import Array, Values
from topevent.failure.base import Lifetime, State, TermFormatter, state_of
from topevent.failure.maintenance.proof_test import Schedule
from topevent.failure.maintenance.repair import Repairable
from topevent.quantities.three_state_repair import from_repair
from topevent.units import RATE, TIME


class Tested(Repairable):
    """Failures stay hidden until the next test of a schedule."""

    most_tests = 100_000

    def __init__(self, life: Lifetime, repair: Lifetime | None, schedule: Schedule, age: Values | None = None) -> None:
        super().__init__(life, repair, age)
        self.schedule = schedule

    def breakpoints(self, end: Values) -> list[Values]:
        return [self.schedule.times(end, self.most_tests)]

    def instant(self, t: Values) -> Values:
        return self.schedule.instant(t)


class RepairedAtTest(Tested):
    """Found failures are put right at once: Q = 1 − exp(−λ·(t − last test))."""

    def state(self, t: Values) -> State:
        return state_of(self.life.constant_rate * (t - self.schedule.last(t)))

    def intensity(self, t: Values) -> Values:
        return self.life.constant_rate * self.state(t).working

    def formula(self, term: TermFormatter, t: str) -> str:
        since = f"({t} − {term('last test', self.schedule.last, TIME)})"
        return f"1 − exp(−{term.rate(self.life.constant_rate)} × {since}), with {self.schedule.describe(term)}"


class RepairedAfterTest(Tested):
    """A Markov chain of three states: working, failed unnoticed, and under repair at a constant rate.

    A test moves the second to the third, so just after one the part is either working or under repair.
    """

    most_tests = 20_000

    def __init__(self, life: Lifetime, repair: Lifetime, schedule: Schedule, age: Values | None = None) -> None:
        super().__init__(life, repair, schedule, age)
        self.failure_rate: Values = life.constant_rate
        self.repair_rate: Values = repair.constant_rate
        self._after_tests = np.zeros((2, 0, 1))
        self._rounds_followed = np.array([-1.0])

    def state(self, t: Values) -> State:
        done = np.atleast_1d(self.schedule.done(t))
        # Not by `done`: in some columns the table may run further in one series than in another.
        rounds = self.schedule.rounds(t)
        if np.any(rounds > self._rounds_followed):
            self._after_tests, self._rounds_followed = self._follow(self.schedule.times(t, self.most_tests)), rounds
        after = State(*self._after_tests[:, done, np.arange(self._after_tests.shape[2])])
        return self._advance(after, t - self.schedule.last(t))

    def _follow(self, tests: Array) -> Array:
        """The state at the start and just after each test."""
        states = [State(0.0, 1.0)]
        for gap in np.diff(tests, axis=0, prepend=0.0):
            states.append(self._advance(states[-1], gap))
        after = np.empty((2, len(states), np.size(states[-1].failed)))
        for index, state in enumerate(states):
            after[0, index], after[1, index] = state
        return after

    def _advance(self, after_test: State, span: Values) -> State:
        fresh, repaired = state_of(self.failure_rate * span), from_repair(self.failure_rate, self.repair_rate, span)
        return State(
            after_test.working * fresh.failed + after_test.failed * (repaired.under_repair + repaired.failed_again),
            after_test.working * fresh.working + after_test.failed * repaired.working,
        )

    def intensity(self, t: Values) -> Values:
        return self.failure_rate * self.state(t).working

    def formula(self, term: TermFormatter, t: str) -> str:
        return (
            f"P(failed unnoticed or under repair at {t}) in the Markov chain with failure rate "
            f"{term.rate(self.failure_rate)}, repair rate {term('μ', self.repair_rate, RATE)} "
            f"and {self.schedule.describe(term)}"
        )
