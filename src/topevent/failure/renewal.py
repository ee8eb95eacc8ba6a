"""Repair when a rate is not constant: the renewal equations.

With f and g the densities of life and of repair, G the repair's distribution function and * convolution:

    failure intensity  w = f + f * v
    repair intensity   v = g * w
    unavailability     Q = (1 − G) * w

The first failure's part of Q is integrated directly. For the later ones, life and repair are moved onto a lattice
in a way that keeps each one's probability and mean, so that the long-run value is right even when a whole repair
fits inside one step; on the lattice the equations are a division of power series. Each time is solved on the
lattice that spans the power of two above it, refined until two refinements agree.
"""

from __future__ import annotations

import numpy as np

from topevent.arrays import Array, Values
from topevent.errors import InputError
from topevent.failure.base import Lifetime, Say, State
from topevent.failure.mesh import Meshed, first_cycle
from topevent.failure.repair import Restored
from topevent.units import duration

_FIRST_STEPS, _MOST_STEPS = 2**9, 2**21
_AGREEMENT = 1e-4
# While a first failure is this unlikely, a second adds less than this share.
_SECOND_NEGLIGIBLE = 1e-6
# Rounding in the transforms, as a share of the largest value on the lattice.
_NOISE = 1e-12


class Renewal(Restored):
    """For one column."""

    def __init__(self, life: Lifetime, repair: Lifetime) -> None:
        super().__init__(life, repair)
        self._life, self._repair = Meshed(life), Meshed(repair)
        self._lattices: dict[tuple[float, int], Array] = {}
        self._last: tuple[Array, Array] | None = None
        low, self._cycle, high = self._life.quartiles + self._repair.quartiles
        self._spread = max(high - low, 1e-9 * self._cycle)
        # After this long the phase of the cycles is forgotten, and no detail is left to resolve.
        self._mixed = 10 * self._cycle * max(1.0, self._cycle / self._spread) ** 2

    @property
    def one_at_a_time(self) -> bool:
        return True

    @property
    def accuracy(self) -> float:
        return 2 * _AGREEMENT

    def state(self, t: Values) -> State:
        failed = np.clip(self._solve(t)[0], 0, 1)
        return State(failed, 1 - failed)

    def intensity(self, t: Values) -> Values:
        return self.life.intensity(t) + self._solve(t)[1]

    def breakpoints(self, end: Values) -> list[Values]:
        # Lives of nearly equal length fail in waves, which an integration must not step over.
        waves = min(np.max(end), self._mixed) / self._cycle if self._spread < self._cycle / 4 else 0
        return [self._life.bends[:, None], self._cycle * np.arange(1, min(int(waves), 10_000) + 1)[:, None]]

    def _solve(self, t: Values) -> Array:
        """Q, and the intensity of the failures after the first."""
        times = np.asarray(t, float)
        if self._last is None or not np.array_equal(self._last[0], times):
            distinct, position = np.unique(times.ravel(), return_inverse=True)
            solved = np.array([first_cycle(self._life, self._repair, distinct).under_repair, 0 * distinct])
            repeats = (self.life.state(distinct).failed > _SECOND_NEGLIGIBLE) & (distinct > 0)
            spans = np.minimum(2 ** np.ceil(np.log2(distinct)), min(self.life.horizon, self._repair.life.horizon))
            for span in np.unique(spans[repeats]):
                chosen = repeats & (spans == span)
                solved[:, chosen] += self._later_failures(distinct[chosen], solved[0, chosen], float(span))
            self._last = times, solved[:, position].reshape(2, *times.shape)
        return self._last[1]

    def _later_failures(self, times: Array, first: Array, span: float) -> Array:
        """Each time takes the first lattice at which it has settled, whatever other times are asked with it."""
        steps = _FIRST_STEPS
        while span / 2 < self._mixed and span / steps > self._spread / 2 and steps < _MOST_STEPS:
            steps *= 2
        first_intensity = self.life.intensity(times)
        answer = np.zeros((2, len(times)))
        pending, nearly, previous = np.ones(len(times), bool), np.zeros(len(times), bool), None
        while steps <= _MOST_STEPS:
            lattice = self._lattice(span, steps)
            values = np.array([np.interp(times / span * steps, np.arange(steps + 1), row) for row in lattice])
            if previous is not None:
                failed = first + values[0]
                sizes = np.array([np.minimum(failed, np.abs(1 - failed)), first_intensity + values[1]])
                allowed = _AGREEMENT * sizes + _NOISE * lattice.max(axis=1, keepdims=True) + 1e-300
                # Where the intensity jumps, no lattice settles it; only Q must then go on to the finest.
                change = (np.abs(values - previous) / allowed)[: 1 if steps > 2**16 else 2].max(axis=0)
                settled = pending & nearly & (change <= 1)
                answer[:, settled] = values[:, settled]
                pending, nearly = pending & ~settled, change <= 8
                if not pending.any():
                    return answer
            previous, steps = values, 2 * steps
        raise InputError(
            f"the renewal equations cannot be solved to 0.1 % at {duration(times[pending][0])}: the lives are too "
            "nearly equal, or move in steps. Use a smooth model, or steady_state for the long run.",
            self.life.place,
        )

    def _lattice(self, span: float, steps: int) -> Array:
        """The parts of Q and of w that come from failures after the first, at each point from 0 to `span`."""
        if (span, steps) not in self._lattices:
            step = span / steps
            life = _masses(self._life.survival_by_cell(step, steps + 1)[0])
            unrepaired, late_share = self._repair.survival_by_cell(step, steps + 1)
            cycle = _convolve(life, _masses(unrepaired))
            # 1 / (1 − cycle) counts the cycles; each failure after the first follows at least one whole cycle.
            failures = _convolve(_convolve(life, cycle), _reciprocal(np.r_[1 - cycle[0], -cycle[1:]]))
            # The intensity is linear between the points, so each takes the repair's survival under its own hat.
            outlasting = unrepaired - late_share + np.r_[0, late_share[:-1]]
            self._lattices[span, steps] = np.maximum([_convolve(failures, outlasting), failures / step], 0)
        return self._lattices[span, steps]

    def formula(self, say: Say, t: str) -> str:
        return f"Q({t}) from the renewal equations, to 0.1 %; {self._laws(say)}"


def _masses(mean_survival: Array) -> Array:
    """Each cell's probability, shared between its two ends so that its mean stays where it is."""
    return -np.diff(mean_survival, prepend=1.0)


def _convolve(left: Array, right: Array, length: int | None = None) -> Array:
    from scipy.fft import irfft, next_fast_len, rfft

    size = next_fast_len(len(left) + len(right), real=True)
    product: Array = irfft(rfft(left, size) * rfft(right, size), size)
    return product[: length or len(left)]


def _reciprocal(series: Array) -> Array:
    """1 / series, by Newton's iteration, which doubles the number of right terms at each step."""
    inverse = 1 / series[:1]
    while len(inverse) < len(series):
        known = len(inverse)
        length = min(2 * known, len(series))
        residual = _convolve(series[:length], inverse)[known:]
        inverse = np.r_[inverse, -_convolve(inverse, residual, length - known)]
    return inverse
