"""Proof tests where a rate is not constant.

A part that passes a test goes on ageing; only one that is found failed is renewed. So the past is summed over the
test j at which the part was last found failed, which has the probability d_j. With C the distribution of the time
from such a test to the next failure (the repair, then a new life), τ the tests and τ_n the last before t:

    d_k  = F(τ_k) − F(τ_k−1) + Σ_j<k d_j·(C(τ_k − τ_j) − C(τ_k−1 − τ_j))
    Q(t) = F(t) − F(τ_n)     + Σ_j≤n d_j·(C(t − τ_j) − C(τ_n − τ_j) + 1 − G(t − τ_j))

The tests from one `first` are a series with equal steps, so times at the same offset from a series share the
factors of its d_j: their kernel.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from topevent.arrays import Array, Values
from topevent.failure.base import Lifetime, State, TermFormatter
from topevent.failure.maintenance.proof_test import TIME_TOLERANCE, Schedule
from topevent.failure.maintenance.renewal_cycle import Cycle
from topevent.failure.maintenance.tested_constant_rate import Tested
from topevent.failure.numerics.integration_mesh import Meshed

_LAGS_AT_ONCE, _TESTS_AT_ONCE = 100_000, 256
# As shares of the interval: offsets that differ by rounding alone, and the span over which an infinite density is
# averaged, since the times of a long mission are too coarse to follow it.
_GRAIN, _ONSET = 1e-10, 1e-6


class TestedVaryingRate(Tested):
    """For one column. Its arrays have the rows Q, 1 − Q and w."""

    most_tests = 10_000

    def __init__(self, life: Lifetime, repair: Lifetime | None, schedule: Schedule) -> None:
        super().__init__(life, repair, schedule)
        self._interval = float(np.ravel(schedule.interval)[0])
        self._firsts = [float(np.ravel(first)[0]) for first in schedule.starts]
        self._life, self._repair = Meshed(life), None if repair is None else Meshed(repair)
        self._cycle = None if self._repair is None else Cycle(self._repair, self._life)
        self._found = [np.zeros(0) for _ in self._firsts]
        self._last: tuple[Array, Array] | None = None

    @property
    def accuracy(self) -> float:
        return 1e-10 if self.repair is None else 1e-4

    def state(self, t: Values) -> State:
        return State(*np.clip(self._solve(t)[:2], 0, 1))

    def intensity(self, t: Values) -> Values:
        return self._solve(t)[2]

    def breakpoints(self, end: Values) -> list[Values]:
        [tests] = super().breakpoints(end)
        return [tests, *self.life.breakpoints(end), *(tests + offset for offset in self._sharp_offsets)]

    @cached_property
    def _onsets(self) -> Array:
        """The ages at which the density is infinite."""
        bends = self._life.bends[(self._life.bends >= 0) & (self._life.bends < self.life.horizon)]
        return np.unique(bends[np.isinf(self.life.intensity(bends))])

    @cached_property
    def _sharp_offsets(self) -> Array:
        """How long after a test a renewed part may fail, or a repair end, all but at once."""
        sharp = self._life.sharp_bends(self._interval)
        if self._repair is None:
            rows = self._life.bends[self._life.bends < np.inf] if self._life.rough else np.zeros(0)
            sharp = np.r_[sharp, rows, self._onsets + _ONSET * self._interval]
        else:
            sharp = sharp + np.nan_to_num(self._repair.quartiles[1], posinf=0.0)
            if self._repair.life.lacks_intensity:
                sharp = np.r_[sharp, self._repair.bends]
        return np.unique(sharp % self._interval)

    def _solve(self, t: Values) -> Array:
        times = np.asarray(t, float)
        if self._last is None or not np.array_equal(self._last[0], times):
            flat = times.ravel()
            counts, last = self.schedule.counts(flat), self.schedule.last(flat)
            first_life = self._first_failure(last, flat, self.schedule.done(flat) == 0)
            solved = np.array([first_life, self.life.state(flat).working, self.life.intensity(flat)])
            if any(count.any() for count in counts):
                self._follow(flat.max())
            for first, found, count in zip(self._firsts, self._found, counts, strict=True):
                after = np.flatnonzero(count)[np.argsort(-flat[count > 0])]
                done = count[after].astype(np.int64)
                own_last = first + (done - 1) * self._interval
                solved[:, after] += self._renewed(found, done, last[after] - own_last, flat[after] - own_last)
            self._last = times, solved.reshape(3, *times.shape)
        return self._last[1]

    def _follow(self, end: float) -> None:
        """Find the d of each test before `end`."""
        if self._cycle is not None:
            self._cycle.reach(end)
        count = len(self.schedule.times(np.array([end]), self.most_tests)) // len(self._firsts)
        tests = sorted((first + k * self._interval, n, k) for n, first in enumerate(self._firsts) for k in range(count))
        tests = [test for test in tests if test[0] <= end * (1 + TIME_TOLERANCE)]
        if len(tests) <= sum(map(len, self._found)):
            return
        times = np.array([time for time, _, _ in tests])
        before = np.r_[0, times[:-1]]
        first_life = self._first_failure(before, times, np.arange(len(times)) == 0)
        found, done = np.zeros((len(self._firsts), count)), [0] * len(self._firsts)
        kernels: dict[tuple[int, int], Array] = {}
        for (time, series, number), previous, chance in zip(tests, before.tolist(), first_life, strict=True):
            for first, earlier, so_far in zip(self._firsts, found, done, strict=True):
                if so_far:
                    own_last = first + (so_far - 1) * self._interval
                    low, high = max(previous - own_last, 0.0), time - own_last
                    key = round(low / self._interval / _GRAIN), round(high / self._interval / _GRAIN)
                    if key not in kernels:
                        kernels[key] = self._kernel(np.array([low]), np.array([high]), count, end)[0, 0]
                    chance += earlier[so_far - 1 :: -1] @ kernels[key][:so_far]
            found[series, number], done[series] = chance, number + 1
        self._found = [series[:so_far] for series, so_far in zip(found, done, strict=True)]

    def _renewed(self, found: Array, done: Values, low: Array, high: Array) -> Array:
        """The sums over one series, of which `done` tests are past.

        The last test of all is `low` after the series' own last, and the time is `high` after it.
        """
        grain, sums = _GRAIN * self._interval, np.zeros((3, len(done)))
        keys = np.array([np.round(low / grain), np.round(high / grain), np.searchsorted(self._sharp_offsets, high)])
        order = np.lexsort(keys)
        opens = np.diff(keys[:, order], prepend=-1).any(axis=0)
        # The latest time of each kernel stands for the others: it is the farthest from a jump that they all hug.
        samples, kernel_of = order[opens], np.cumsum(opens) - 1
        count = int(done.max(initial=1))
        # Row n holds the d of the first n tests, the latest first.
        history = np.lib.stride_tricks.sliding_window_view(np.r_[np.zeros(count), found], count)[:, ::-1]
        for start in range(0, len(samples), at_once := 1 + _LAGS_AT_ONCE // count):
            chosen, members = samples[start : start + at_once], slice(*kernel_of.searchsorted([start, start + at_once]))
            times, rows = order[members], kernel_of[members] - start
            end = float(np.max(high[times] + (done[times] - 1) * self._interval))
            kernels = self._kernel(low[chosen], high[chosen], count, end, repairing=True)
            for block in np.unique(done[times] // _TESTS_AT_ONCE):
                inside = done[times] // _TESTS_AT_ONCE == block
                pasts, columns = np.unique(done[times[inside]], return_inverse=True)
                products = kernels[:, :, : pasts[-1]] @ history[pasts, : pasts[-1]].T
                sums[:, times[inside]] = products[:, rows[inside], columns]
        return sums

    def _kernel(self, low: Array, high: Array, count: int, last: float, *, repairing: bool = False) -> Array:
        """[row, offset, tests back]: after a renewal, a failure between the two offsets; R and the density at `high`.

        Lags past `last` are never used. With `repairing`, the first row counts a repair that still goes on.
        """
        back = self._interval * np.arange(count)
        start, end = (np.clip(offset[:, None] + back, 0, last) for offset in (low, high))
        if self._cycle is None or self.repair is None:
            from_new = (start < _GRAIN * self._interval) & (end > 0)
            density, window = self.life.intensity(end), _ONSET * self._interval
            for onset in self._onsets:
                mean = self._first_failure(onset, onset + window, False) / window
                density = np.where((end >= onset) & (end < onset + window), mean, density)
            return np.array([self._first_failure(start, end, from_new), self.life.state(end).working, density])
        working, failed, density = self._cycle.at(end)
        starts, position = np.unique(low, return_inverse=True)
        earlier = self._cycle.at(np.clip(starts[:, None] + back, 0, last))[1, position]
        failed = np.maximum(failed - np.where(start > _GRAIN * self._interval, earlier, 0), 0)
        return np.array([failed + self.repair.state(end).working if repairing else failed, working, density])

    def _first_failure(self, start: Values, end: Values, from_new: Values) -> Values:
        """F(end) − F(start). A part that is new at `start` may also have been failed from the outset."""
        surviving = self.life.state(start).working
        gain = surviving * -np.expm1(-self.life.hazard_over(start, np.maximum(end - start, 0)))
        return np.where(from_new, self.life.state(end).failed, np.where(surviving > 0, gain, 0))

    def formula(self, term: TermFormatter, t: str) -> str:
        return (
            f"Q({t}), summed over the test at which the part was last renewed, with {self.schedule.describe(term)}; "
            f"{self._laws(term)}"
        )
