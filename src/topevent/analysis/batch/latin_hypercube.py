"""Uniform numbers for sampling, of which any chunk can be made alone, on any worker.

Each uncertain quantity has its own stream, seeded by its name, so adding one leaves the others' draws as they were.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from topevent.arrays import Array

_ROUNDS = 3


class Design(NamedTuple):
    samples: int
    seed: int
    latin: bool

    def levels(self, name: str, rows: range) -> Array:
        """In a Latin hypercube, one number from each of `samples` equal strata, in a random order."""
        letters = name.encode("utf-8", "replace")
        order_seed, place_seed = np.random.SeedSequence([self.seed, len(letters), *letters]).spawn(2)
        levels = np.random.Generator(np.random.PCG64(place_seed).advance(rows.start)).random(len(rows))
        if self.latin:
            strata = _permuted(np.arange(rows.start, rows.stop), self.samples, np.random.default_rng(order_seed))
            levels = (strata + levels) / self.samples
        return np.clip(levels, 1e-16, 1 - 1e-16)


def _permuted(positions: NDArray[np.intp], size: int, random: np.random.Generator) -> NDArray[np.intp]:
    """A random permutation of range(size), at these positions, without holding the whole of it.

    The positions are laid in a near-square, whose rows and columns are rotated in turn by random amounts.
    One that lands in the square's spare cells goes round again.
    """
    width = math.isqrt(size - 1) + 1
    height = -(-size // width)
    shifts = [(random.integers(width, size=height), random.integers(height, size=width)) for _ in range(_ROUNDS)]
    moved, pending = positions.copy(), np.arange(len(positions))
    while len(pending):
        row, column = np.divmod(moved[pending], width)
        for along, down in shifts:
            column = (column + along[row]) % width
            row = (row + down[column]) % height
        moved[pending] = row * width + column
        pending = pending[moved[pending] >= size]
    return moved
