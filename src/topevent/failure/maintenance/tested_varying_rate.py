"""Proof tests where a rate is not constant.

A part that passes a test goes on ageing; only one that is found failed is renewed. So the past is summed over the
test j at which the part was last found failed, which has the probability d_j. With C the distribution of the time
from such a test to the next failure (the repair, then a new life), τ the tests and τ_n the last before t,
and F the distribution of the first life, which starts at the part's age:

    d_k  = F(τ_k) − F(τ_k−1) + Σ_j<k d_j·(C(τ_k − τ_j) − C(τ_k−1 − τ_j))
    Q(t) = F(t) − F(τ_n)     + Σ_j≤n d_j·(C(t − τ_j) − C(τ_n − τ_j) + 1 − G(t − τ_j))

A series of tests has equal steps, so times at the same offset from a series share the factors of its d_j: their kernel.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from topevent.arrays import Array, Values
from topevent.failure.base import Lifetime, State, TermFormatter
from topevent.failure.maintenance.proof_test import Schedule, Series
from topevent.failure.maintenance.renewal_cycle import Cycle
from topevent.failure.maintenance.tested_constant_rate import Tested
from topevent.failure.numerics.integration_mesh import Meshed

_LAGS_AT_ONCE, _TESTS_AT_ONCE = 100_000, 256
# Series at unrelated intervals seldom repeat an offset, so their kernels are not all worth keeping.
_KERNELS_KEPT = 1_000
# As shares of the shortest interval: offsets that differ by rounding alone, and the span over which an infinite
# density is averaged, since the times of a long mission are too coarse to follow it.
_GRAIN, _ONSET = 1e-10, 1e-6


class TestedVaryingRate(Tested):
    """For one column. Its arrays have the rows Q, 1 − Q and w."""

    most_tests = 10_000

    def __init__(self, life: Lifetime, repair: Lifetime | None, schedule: Schedule, age: Values | None = None) -> None:
        super().__init__(life, repair, schedule, age)
        self._series = [
            Series(np.asarray(one.interval).item(), np.asarray(one.start).item()) for one in schedule.series
        ]
        self._shortest = min(one.interval for one in self._series)
        self._grain = _GRAIN * self._shortest
        self._life, self._repair = Meshed(life), None if repair is None else Meshed(repair)
        self._cycle = None if self._repair is None else Cycle(self._repair, self._life)
        self._found = [np.zeros(0) for _ in self._series]
        self._last: tuple[Array, Array] | None = None

    @property
    def accuracy(self) -> float:
        return 1e-10 if self.repair is None else 1e-4

    def state(self, t: Values) -> State:
        return State(*np.clip(self._solve(t)[:2], 0, 1))

    def intensity(self, t: Values) -> Values:
        return self._solve(t)[2]

    def breakpoints(self, end: Values) -> list[Values]:
        times = [*super().breakpoints(end), *self.first_life.breakpoints(end)]
        for series in self._series:
            tests = Schedule([series]).times(end, self.most_tests)
            times += [tests + offset for offset in self._sharp_offsets(series)]
        return times

    @cached_property
    def _onsets(self) -> Array:
        """The ages at which the density is infinite."""
        bends = self._life.bends[(self._life.bends >= 0) & (self._life.bends < self.life.horizon)]
        return np.unique(bends[np.isinf(self.life.intensity(bends))])

    def _sharp_offsets(self, series: Series) -> Array:
        return np.unique(self._sharp_lags % series.interval)

    @cached_property
    def _sharp_lags(self) -> Array:
        """How long after a test a renewed part may fail, or a repair end, all but at once."""
        sharp = self._life.sharp_bends(self._shortest)
        if self._repair is None:
            rows = self._life.bends[self._life.bends < np.inf] if self._life.rough else np.zeros(0)
            sharp = np.r_[sharp, rows, self._onsets + _ONSET * self._shortest]
        else:
            sharp = sharp + np.nan_to_num(self._repair.quartiles[1], posinf=0.0)
            if self._repair.life.lacks_intensity:
                sharp = np.r_[sharp, self._repair.bends]
        return np.asarray(sharp)

    def _solve(self, t: Values) -> Array:
        times = np.asarray(t, float)
        if self._last is None or not np.array_equal(self._last[0], times):
            flat = times.ravel()
            counts, last = [series.count(flat) for series in self._series], self.schedule.last(flat)
            unnoticed = _failure_between(self.first_life, last, flat, self.schedule.done(flat) == 0)
            solved = np.array([unnoticed, self.first_life.state(flat).working, self.first_life.intensity(flat)])
            if any(count.any() for count in counts):
                self._follow(flat.max())
            for series, found, count in zip(self._series, self._found, counts, strict=True):
                after = np.flatnonzero(count)[np.argsort(-flat[count > 0])]
                done = count[after].astype(np.int64)
                own_last = series.start + (done - 1) * series.interval
                solved[:, after] += self._renewed(series, found, done, last[after] - own_last, flat[after] - own_last)
            self._last = times, solved.reshape(3, *times.shape)
        return self._last[1]

    def _follow(self, end: float) -> None:
        """Find the d of each test before `end`."""
        if self._cycle is not None:
            self._cycle.reach(end)
        tests = sorted(
            (time, number)
            for number, series in enumerate(self._series)
            for time in Schedule([series]).times(np.array([end]), self.most_tests).ravel().tolist()
        )
        if len(tests) <= sum(map(len, self._found)):
            return
        times = np.array([time for time, _ in tests])
        before = np.r_[0, times[:-1]]
        first_life = _failure_between(self.first_life, before, times, np.arange(len(times)) == 0)
        found, done = [np.zeros(int(count)) for count in self.schedule.rounds(end)], [0] * len(self._series)
        kernels: dict[tuple[float, int, int], Array] = {}
        for (time, number), previous, chance in zip(tests, before.tolist(), first_life, strict=True):
            for series, earlier, so_far in zip(self._series, found, done, strict=True):
                if so_far:
                    own_last = series.start + (so_far - 1) * series.interval
                    low, high = max(previous - own_last, 0.0), time - own_last
                    key = series.interval, round(low / self._grain), round(high / self._grain)
                    if len(kernel := kernels.get(key, ())) < so_far:
                        back = series.interval * np.arange(len(earlier))
                        kernel = self._kernel(np.array([low]), np.array([high]), back, end)[0, 0]
                        if len(kernels) < _KERNELS_KEPT:
                            kernels[key] = kernel
                    chance += earlier[so_far - 1 :: -1] @ kernel[:so_far]
            found[number][done[number]] = chance
            done[number] += 1
        self._found = found

    def _renewed(self, series: Series, found: Array, done: Values, low: Array, high: Array) -> Array:
        """The sums over one series, of which `done` tests are past.

        The last test of all is `low` after the series' own last, and the time is `high` after it.
        """
        sums, side_of_jumps = np.zeros((3, len(done))), np.searchsorted(self._sharp_offsets(series), high)
        keys = np.array([np.round(low / self._grain), np.round(high / self._grain), side_of_jumps])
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
            end = float(np.max(high[times] + (done[times] - 1) * series.interval))
            kernels = self._kernel(low[chosen], high[chosen], series.interval * np.arange(count), end, repairing=True)
            for block in np.unique(done[times] // _TESTS_AT_ONCE):
                inside = done[times] // _TESTS_AT_ONCE == block
                pasts, columns = np.unique(done[times[inside]], return_inverse=True)
                products = kernels[:, :, : pasts[-1]] @ history[pasts, : pasts[-1]].T
                sums[:, times[inside]] = products[:, rows[inside], columns]
        return sums

    def _kernel(self, low: Array, high: Array, back: Array, last: float, *, repairing: bool = False) -> Array:
        """[row, offset, tests back]: after a renewal, a failure between the two offsets; R and the density at `high`.

        The renewals lie `back` before the test that the offsets count from. Lags past `last` are never used. With
        `repairing`, the first row counts a repair that still goes on.
        """
        start, end = (np.clip(offset[:, None] + back, 0, last) for offset in (low, high))
        if self._cycle is None or self.repair is None:
            from_new = (start < self._grain) & (end > 0)
            density, window = self.life.intensity(end), _ONSET * self._shortest
            for onset in self._onsets:
                mean = _failure_between(self.life, onset, onset + window, False) / window
                density = np.where((end >= onset) & (end < onset + window), mean, density)
            return np.array([_failure_between(self.life, start, end, from_new), self.life.state(end).working, density])
        working, failed, density = self._cycle.at(end)
        starts, position = np.unique(low, return_inverse=True)
        earlier = self._cycle.at(np.clip(starts[:, None] + back, 0, last))[1, position]
        failed = np.maximum(failed - np.where(start > self._grain, earlier, 0), 0)
        return np.array([failed + self.repair.state(end).working if repairing else failed, working, density])

    def formula(self, term: TermFormatter, t: str) -> str:
        return (
            f"Q({t}), summed over the test at which the part was last renewed, with {self.schedule.describe(term)}; "
            f"{self._laws(term)}"
        )


def _failure_between(life: Lifetime, start: Values, end: Values, from_outset: Values) -> Values:
    """F(end) − F(start). A life that begins at `start` may also have been failed from the outset."""
    surviving = life.state(start).working
    gain = surviving * -np.expm1(-life.hazard_over(start, np.maximum(end - start, 0)))
    return np.where(from_outset, life.state(end).failed, np.where(surviving > 0, gain, 0))
