"""Proof tests where a rate is not constant.

A part that passes a test goes on ageing; only one that is found failed is renewed. So the past is summed over the
test j at which the part was last found failed, which has the probability d_j. With C the distribution of the time
from such a test to the next failure (the repair, then a new life), τ the tests and τ_n the last before t:

    d_k  = F(τ_k) − F(τ_k−1) + Σ_j<k d_j·(C(τ_k − τ_j) − C(τ_k−1 − τ_j))
    Q(t) = F(t) − F(τ_n)     + Σ_j≤n d_j·(C(t − τ_j) − C(τ_n − τ_j) + 1 − G(t − τ_j))
"""

from __future__ import annotations

import numpy as np

from topevent.arrays import Array, Values
from topevent.failure.base import Lifetime, Say, State
from topevent.failure.mesh import Meshed, first_cycle
from topevent.failure.proof_test import Schedule
from topevent.failure.tested import Tested

_PAIRS_AT_ONCE = 2_000_000


class TestedWear(Tested):
    """For one column."""

    def __init__(self, life: Lifetime, repair: Lifetime | None, schedule: Schedule) -> None:
        super().__init__(life, repair, schedule)
        self.most_tests = 1_000 if repair is None else 500
        self._meshes = None if repair is None else (Meshed(life), Meshed(repair))
        self._tests, self._found = np.zeros(0), np.zeros(0)
        self._last: tuple[Array, Array] | None = None

    @property
    def one_at_a_time(self) -> bool:
        return True

    @property
    def accuracy(self) -> float:
        return 1e-10 if self.repair is None else 1e-4

    def state(self, t: Values) -> State:
        return State(*np.clip(self._solve(t)[:2], 0, 1))

    def intensity(self, t: Values) -> Values:
        return self._solve(t)[2]

    def breakpoints(self, end: Values) -> list[Values]:
        return [*super().breakpoints(end), *self.life.breakpoints(end)]

    def _solve(self, t: Values) -> Array:
        times = np.asarray(t, float)
        if self._last is None or not np.array_equal(self._last[0], times):
            flat = times.ravel()
            if self.schedule.done(flat).max() > len(self._tests):
                self._follow(self.schedule.times(flat.max(), self.most_tests).ravel())
            # Times at the same offset from their last test share their lags, and so their convolutions.
            order = np.argsort(flat - self.schedule.last(flat), kind="stable")
            solved = np.empty((3, len(flat)))
            for chosen in np.array_split(order, 1 + len(flat) * len(self._tests) // _PAIRS_AT_ONCE):
                solved[:, chosen] = self._at(flat[chosen])
            self._last = times, solved.reshape(3, *times.shape)
        return self._last[1]

    def _follow(self, tests: Array) -> None:
        """Find each test's d."""
        before = np.r_[0, tests[:-1]]
        found = self._first_failure(before, tests, np.arange(len(tests)) == 0)
        later, earlier = np.tril_indices(len(tests), -1)
        transfer = np.zeros((len(tests), len(tests)))
        transfer[later, earlier] = self._next_failure(
            before[later], tests[later], tests[earlier], later == earlier + 1
        )[0]
        for test in range(len(tests)):
            found[test] += transfer[test] @ found
        self._tests, self._found = tests, found

    def _at(self, times: Array) -> Values:
        done, last = self.schedule.done(times), self.schedule.last(times)
        solved = np.array(
            [self._first_failure(last, times, done == 0), self.life.state(times).working, self.life.intensity(times)]
        )
        which, test = np.nonzero(np.arange(len(self._tests)) < done[:, None])
        renewed = self._next_failure(last[which], times[which], self._tests[test], test == done[which] - 1)
        if self.repair is not None:
            renewed[0] += self.repair.state(np.maximum(times[which] - self._tests[test], 0)).working
        return solved + [np.bincount(which, self._found[test] * row, len(times)) for row in renewed]

    def _first_failure(self, start: Array, end: Array, from_new: Values) -> Values:
        """F(end) − F(start). A part that is new at `start` may also have been failed from the outset."""
        surviving = self.life.state(start).working
        gain = surviving * -np.expm1(-self.life.hazard_over(start, np.maximum(end - start, 0)))
        return np.where(from_new, self.life.state(end).failed, np.where(surviving > 0, gain, 0))

    def _next_failure(self, start: Array, end: Array, renewal: Array, from_new: Values) -> Array:
        """After a failure found at `renewal`: the chance of the next between two times; at `end`, R and the density."""
        start, end = np.maximum(start - renewal, 0), np.maximum(end - renewal, 0)
        if self._meshes is None or not len(end):
            return np.array(
                [self._first_failure(start, end, from_new), self.life.state(end).working, self.life.intensity(end)]
            )
        # Lags that differ by rounding alone are convolved once.
        lags, grain = np.r_[start, end], 1e-9 * float(np.min(self.schedule.interval))
        _, sample, position = np.unique(np.round(lags / grain), return_index=True, return_inverse=True)
        life, repair = self._meshes
        # With the two in this order, "under repair" reads: repaired, and not yet failed again.
        working, failed, density = np.array(first_cycle(repair, life, lags[sample]))[:, position]
        return np.array(
            [np.maximum(failed[len(end) :] - failed[: len(end)], 0), working[len(end) :], density[len(end) :]]
        )

    def formula(self, say: Say, t: str) -> str:
        return (
            f"Q({t}), summed over the test at which the part was last renewed, with {self.schedule.describe(say)}; "
            f"{self._laws(say)}"
        )
