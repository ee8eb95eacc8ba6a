"""Kernels that weigh and copy a diagram that stands alone: the `source`, laid out as in `diagram_kernels`."""

from __future__ import annotations

from topevent.arrays import Array
from topevent.engine.bdd.diagram_kernels import COUNT, HIGH, LEVEL, LOW, PAUSED, State, decide
from topevent.engine.jit import Integers, Kernel


@Kernel
def weigh(source: Integers, root: int, chance: Array, value: Array, reach: Array) -> None:
    """value[r] becomes the probability of reference r, and reach[r] that of coming to it from `root`.

    chance[2 v] is the probability of the variable at level v, and chance[2 v + 1] that of its negation.
    """
    value[0], value[1] = 0.0, 1.0
    for ref in range(2, len(value)):
        level, low, high = source[ref >> 1, LEVEL], source[ref >> 1, LOW], source[ref >> 1, HIGH]
        value[ref] = chance[2 * level] * value[high ^ (ref & 1)] + chance[2 * level + 1] * value[low ^ (ref & 1)]
    reach[root] = 1.0
    for ref in range(root, 1, -1):
        level, low, high = source[ref >> 1, LEVEL], source[ref >> 1, LOW], source[ref >> 1, HIGH]
        reach[high ^ (ref & 1)] += reach[ref] * chance[2 * level]
        reach[low ^ (ref & 1)] += reach[ref] * chance[2 * level + 1]


@Kernel
def copy_in(
    nodes: Integers,
    buckets: Integers,
    memo: Integers,
    stack: Integers,
    state: State,
    source: Integers,
    refs: Integers,
    copies: Integers,
) -> int:
    """copies[r] becomes the copy of each r in `refs`, made from the copies of its children."""
    if state[COUNT] + len(refs) >= len(nodes):
        return PAUSED
    for ref in refs:
        low, high = copies[source[ref >> 1, LOW] ^ (ref & 1)], copies[source[ref >> 1, HIGH] ^ (ref & 1)]
        copies[ref] = decide(nodes, buckets, state, source[ref >> 1, LEVEL], low, high)
    return 0
