"""Kernels that carry probabilities up and down a solution's decisions.

decisions[n]  References: what node n TESTs, and what it equals when that is false (LOW) and true (HIGH).
value[r]      The probability of reference r, one to a column. A node and its negation each have their own sum of
              products, so neither is found by subtracting from 1.
first[n]      The place, in the order of tests, of the first event under node n; last[n] is that of the last.
pairs[h]      Two references F and G, and as their RESULT the row of `exact` that holds P(F) − P(G).
"""

from __future__ import annotations

from topevent.arrays import Array
from topevent.engine.bdd.diagram_kernels import HIGH, LOW, RESULT, F, G, hash_slot
from topevent.engine.jit import Integers, Kernel, in_any_lane, inner, lanes

TEST = 0

# A difference may be this many times smaller than its terms, which leaves it eleven of their fifteen digits.
MOST_CANCELLATION = 1e4


@Kernel
def carry_up(decisions: Integers, value: Array, start: int) -> None:
    columns = lanes(value.shape[1])
    for node in range(start, len(decisions)):
        test, low, high = decisions[node, TEST], decisions[node, LOW], decisions[node, HIGH]
        for c in columns:
            p, q = value[test, c], value[test ^ 1, c]
            value[2 * node, c] = p * value[high, c] + q * value[low, c]
            value[2 * node + 1, c] = p * value[high ^ 1, c] + q * value[low ^ 1, c]


@Kernel
def find_spans(decisions: Integers, first: Integers, last: Integers, start: int) -> None:
    for node in range(start, len(decisions)):
        test = decisions[node, TEST] >> 1
        first[node] = first[test]
        last[node] = max(last[test], last[decisions[node, LOW] >> 1], last[decisions[node, HIGH] >> 1])


@inner
def _cancels(value: Array, f: int, g: int) -> bool:
    for c in lanes(value.shape[1]):
        gain, loss = value[f, c] * value[g ^ 1, c], value[f ^ 1, c] * value[g, c]
        if in_any_lane(gain + loss > MOST_CANCELLATION * abs(gain - loss)):
            return True
    return False


@inner
def _slot(pairs: Integers, f: int, g: int) -> int:
    """Where the pair is in an open hash table, or belongs. Empty slots hold two zeros."""
    slot = hash_slot(0, f, g, len(pairs))
    while pairs[slot, F] != pairs[slot, G] and (pairs[slot, F] != f or pairs[slot, G] != g):
        slot = (slot + 1) & (len(pairs) - 1)
    return slot


@inner
def _add_difference(
    target: Array, row: int, weight: Array, by: int, value: Array, f: int, g: int, exact: Array, known: int
) -> None:
    """target[row] += weight[by] × (P(f) − P(g)), where the difference is exact[known] if `known` is not 0."""
    if known:
        for c in lanes(value.shape[1]):
            target[row, c] += weight[by, c] * exact[known, c]
    elif f != g:
        for c in lanes(value.shape[1]):
            target[row, c] += weight[by, c] * (value[f, c] * value[g ^ 1, c] - value[f ^ 1, c] * value[g, c])


@Kernel
def expand_differences(
    decisions: Integers,
    first: Integers,
    value: Array,
    doubtful: Integers,
    pairs: Integers,
    stack: Integers,
    exact: Array,
    row_of: Integers,
) -> bool:
    """Find P(high) − P(low) without cancellation for the `doubtful` nodes, as exact[row_of[node]].

    Two functions of nearly the same probability are expanded together, test by test. Where they come to the same
    node they differ by exactly nothing, and where they are far enough apart they can be subtracted.
    Returns False if `exact` has too few rows.
    """
    rows = 1
    for node in doubtful:
        stack[0, F], stack[0, G] = decisions[node, HIGH], decisions[node, LOW]
        depth = 1 if _cancels(value, stack[0, F], stack[0, G]) else 0
        while depth:
            f, g = stack[depth - 1, F], stack[depth - 1, G]
            slot = _slot(pairs, f, g)
            if pairs[slot, RESULT]:
                depth -= 1
                continue
            place = min(first[f >> 1], first[g >> 1])
            test, f0, f1, g0, g1 = 0, f, f, g, g
            if first[f >> 1] == place:
                test = decisions[f >> 1, TEST]
                f0, f1 = decisions[f >> 1, LOW] ^ (f & 1), decisions[f >> 1, HIGH] ^ (f & 1)
            if first[g >> 1] == place:
                test = decisions[g >> 1, TEST]
                g0, g1 = decisions[g >> 1, LOW] ^ (g & 1), decisions[g >> 1, HIGH] ^ (g & 1)
            known0, known1 = pairs[_slot(pairs, f0, g0), RESULT], pairs[_slot(pairs, f1, g1), RESULT]
            if not known0 and f0 != g0 and _cancels(value, f0, g0):
                stack[depth, F], stack[depth, G] = f0, g0
                depth += 1
            elif not known1 and f1 != g1 and _cancels(value, f1, g1):
                stack[depth, F], stack[depth, G] = f1, g1
                depth += 1
            elif rows == len(exact):
                return False
            else:
                _add_difference(exact, rows, value, test ^ 1, value, f0, g0, exact, known0)
                _add_difference(exact, rows, value, test, value, f1, g1, exact, known1)
                pairs[slot, F], pairs[slot, G], pairs[slot, RESULT] = f, g, rows
                rows += 1
        row_of[node] = pairs[_slot(pairs, stack[0, F], stack[0, G]), RESULT]
    return True


@Kernel
def carry_slopes_down(
    decisions: Integers, value: Array, exact: Array, row_of: Integers, slope: Array, terms: Array, root: int, start: int
) -> None:
    """slope[n] becomes the derivative of the root by P(n), and terms[n] the size of what was subtracted for it."""
    columns = lanes(value.shape[1])
    for node in range(root, start - 1, -1):
        test, low, high = decisions[node, TEST], decisions[node, LOW], decisions[node, HIGH]
        test_sign, low_sign, high_sign = 1 - 2 * (test & 1), 1 - 2 * (low & 1), 1 - 2 * (high & 1)
        for c in columns:
            slope[low >> 1, c] += low_sign * slope[node, c] * value[test ^ 1, c]
        for c in columns:
            slope[high >> 1, c] += high_sign * slope[node, c] * value[test, c]
        if row_of[node]:
            for c in columns:
                slope[test >> 1, c] += test_sign * slope[node, c] * exact[row_of[node], c]
        else:
            for c in columns:
                gain, loss = value[high, c] * value[low ^ 1, c], value[high ^ 1, c] * value[low, c]
                slope[test >> 1, c] += test_sign * slope[node, c] * (gain - loss)
                terms[test >> 1, c] += abs(slope[node, c]) * (gain + loss)
