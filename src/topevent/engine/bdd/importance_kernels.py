"""The kernel that finds a root's probability given each event, by sums of products alone.

A solution is a sum over paths. Given an event, the paths that count are those that test it and find it so, and
those that never test it. The arrays are those of `probability_kernels`, and:

reach[r]    The total probability of the paths through reference r, with r's own probability left out.
skipped[i]  A segment tree over the places of the events, whose leaves are its second half: the probability of the
            paths that test none of the places under i. A running total would have to subtract.
"""

from __future__ import annotations

from topevent.arrays import Array
from topevent.engine.bdd.diagram_kernels import HIGH, LOW
from topevent.engine.bdd.probability_kernels import TEST
from topevent.engine.jit import Integers, Kernel, inner, lanes
from topevent.engine.preprocess.normal_form import FALSE, TRUE


@inner
def _skip(skipped: Array, start: int, stop: int, mass: Array) -> None:
    start, stop = start + len(skipped) // 2, stop + len(skipped) // 2
    while start < stop:
        if start & 1:
            for c in lanes(mass.shape[1]):
                skipped[start, c] += mass[0, c]
        if stop & 1:
            for c in lanes(mass.shape[1]):
                skipped[stop - 1, c] += mass[0, c]
        start, stop = (start + 1) >> 1, stop >> 1


@Kernel
def carry_reach_down(
    decisions: Integers,
    first: Integers,
    last: Integers,
    value: Array,
    reach: Array,
    skipped: Array,
    mass: Array,
    refs: Integers,
) -> None:
    """Pass down through `refs`, which come users first."""
    for ref in refs:
        node = ref >> 1
        for side in (LOW, HIGH):
            outcome = decisions[node, TEST] ^ (side == LOW)
            child = decisions[node, side] ^ (ref & 1)
            for c in lanes(value.shape[1]):
                reach[child, c] += reach[ref, c] * value[outcome, c]
                reach[outcome, c] += reach[ref, c] * value[child, c]
                mass[0, c] = reach[ref, c] * value[outcome, c] * value[child, c]
            if child == TRUE:
                _skip(skipped, last[outcome >> 1] + 1, last[node] + 1, mass)
            elif child != FALSE:
                _skip(skipped, last[outcome >> 1] + 1, first[child >> 1], mass)
                _skip(skipped, last[child >> 1] + 1, last[node] + 1, mass)


@Kernel
def mark_reached(decisions: Integers, reached: Integers, root: int, start: int) -> None:
    """Mark the references that have a part in the probability of `root`."""
    reached[root] = 1
    for ref in range(root, 2 * start - 1, -1):
        if reached[ref]:
            node, negated = ref >> 1, ref & 1
            test = decisions[node, TEST]
            reached[test] = reached[test ^ 1] = 1
            reached[decisions[node, LOW] ^ negated] = 1
            reached[decisions[node, HIGH] ^ negated] = 1
