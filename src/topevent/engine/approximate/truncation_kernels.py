"""Kernels that weigh and copy a diagram that stands alone: the `source`, laid out as in `diagram_kernels`."""

from __future__ import annotations

from topevent.arrays import Array
from topevent.engine.bdd.diagram_kernels import COUNT, HIGH, LEVEL, LOW, PAUSED, State, decide
from topevent.engine.jit import Integers, Kernel


@Kernel
def weigh(source: Integers, root: int, probability: Array, value: Array, reach: Array) -> None:
    """value[r] becomes the probability of reference r, and reach[r] that of coming to it from `root`.

    probability[2 v] is the probability of the variable at level v, and probability[2 v + 1] that of its negation.
    """
    value[0], value[1] = 0.0, 1.0
    for ref in range(2, len(value)):
        level, low, high = source[ref >> 1, LEVEL], source[ref >> 1, LOW], source[ref >> 1, HIGH]
        negated = ref & 1
        value[ref] = probability[2 * level] * value[high ^ negated] + probability[2 * level + 1] * value[low ^ negated]
    reach[root] = 1.0
    for ref in range(root, 1, -1):
        level, low, high = source[ref >> 1, LEVEL], source[ref >> 1, LOW], source[ref >> 1, HIGH]
        negated = ref & 1
        reach[high ^ negated] += reach[ref] * probability[2 * level]
        reach[low ^ negated] += reach[ref] * probability[2 * level + 1]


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
        node, negated = ref >> 1, ref & 1
        low, high = copies[source[node, LOW] ^ negated], copies[source[node, HIGH] ^ negated]
        copies[ref] = decide(nodes, buckets, state, source[node, LEVEL], low, high)
    return 0
