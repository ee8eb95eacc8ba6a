"""A system of independent parts as one Markov chain, solved by the matrix exponential."""

import itertools
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm


class Part(NamedTuple):
    """It works in the first `working` states, whose chances at time 0 are `start`. A test moves `hidden` to `found`."""

    generator: np.ndarray
    working: int
    tests: tuple = ()
    hidden: int = 0
    found: int = 0
    start: tuple = (1.0,)


class Answer(NamedTuple):
    probability: float
    mean: float
    frequency: float
    failures: float


def part(life, repair=(), tests=None):
    """`life` and `repair` list the rates of their stages. Without tests or repair, a failure stays."""
    rates = [*life, *([0.0] if tests is not None or not repair else []), *repair]
    generator = np.roll(np.diag(rates), 1, axis=1) - np.diag(rates)
    return Part(generator, len(life), tuple(() if tests is None else tests), len(life), (len(life) + 1) % len(rates))


def solve(parts, fails, time):
    """`fails` takes whether each part is failed. Tests at `time` itself are not yet done."""
    sizes = [len(one.generator) for one in parts]

    def on(index, matrix):
        return reduce(np.kron, [matrix if n == index else np.eye(size) for n, size in enumerate(sizes)])

    generator = sum(on(index, one.generator) for index, one in enumerate(parts))
    states = itertools.product(*map(range, sizes))
    down = np.array([bool(fails(*(s >= one.working for s, one in zip(state, parts, strict=True)))) for state in states])
    into_down = np.where(down, 0, generator[:, down].sum(axis=1))
    # Two more columns gather the time spent down and the number of failures.
    gathering = np.zeros((len(down) + 2,) * 2)
    gathering[:-2] = np.column_stack([generator, down, into_down])
    starts = (np.pad(one.start, (0, size - len(one.start))) for one, size in zip(parts, sizes, strict=True))
    chances, now = np.r_[reduce(np.kron, starts), 0, 0], 0.0
    for instant, index in sorted((t, n) for n, one in enumerate(parts) for t in one.tests if t < time):
        chances, now = chances @ expm(gathering * (instant - now)), instant
        move = np.eye(sizes[index])
        move[parts[index].hidden] = np.eye(sizes[index])[parts[index].found]
        chances[:-2] = chances[:-2] @ on(index, move)
    chances = chances @ expm(gathering * (time - now))
    return Answer(chances[:-2] @ down, chances[-2] / time, chances[:-2] @ into_down, chances[-1])
