"""Kernels for families of sets, held as zero-suppressed diagrams in the arrays of `diagram_kernels`.

A node is the sets of its LOW family, and those of its HIGH family with its variable added. The reference NO_SET
is the family with no set, EMPTY_SET the family of the empty set alone, and no other reference is odd.

The kernels that work through a list keep their place in `cursor`, and so can pause like any other operation.
"""

from __future__ import annotations

from topevent.engine.bdd.diagram_kernels import (
    COUNT,
    DEPTH,
    HIGH,
    LEVEL,
    LOW,
    LOW_RESULT,
    PAUSE,
    PAUSED,
    RESULT,
    STEPS,
    F,
    G,
    State,
    conjunction,
    decide,
    find_or_add,
    hash_slot,
)
from topevent.engine.bdd.probability_kernels import TEST
from topevent.engine.jit import Integers, Kernel, inner

NO_SET, EMPTY_SET = 0, 1
# Here the stack's third column holds the stage that a pair has reached.
_STAGE = 2
_AWAITING_LOW, _AWAITING_HALF, _AWAITING_HIGH = range(3)


@Kernel
def find_owners(decisions: Integers, positive: Integers, owner: Integers, tested_in: Integers, root: int) -> None:
    """Find what the cut sets of `root` are made from.

    positive[n]   Whichever of node n and its negation is false when no event occurs.
    owner[r]      The module, as a reference, that needs the cut sets of reference r; or 0.
    tested_in[n]  The module in which node n is a variable; or 0.
    """
    for node in range(1, (root >> 1) + 1):
        test = decisions[node, TEST]
        if test >> 1 == node:
            positive[node] = 2 * node
        else:
            test_is_false = positive[test >> 1] == test
            child = decisions[node, LOW if test_is_false else HIGH]
            child_is_true = positive[child >> 1] != child
            positive[node] = 2 * node + child_is_true
    owner[root] = root
    for ref in range(root, 1, -1):
        if owner[ref]:
            variable = decisions[ref >> 1, TEST] >> 1
            tested_in[variable] = owner[ref]
            if decisions[variable, TEST] >> 1 != variable:
                owner[positive[variable]] = positive[variable]
            node, negated = ref >> 1, ref & 1
            low, high = decisions[node, LOW] ^ negated, decisions[node, HIGH] ^ negated
            owner[low] = owner[high] = owner[ref]


@inner
def _family(nodes: Integers, buckets: Integers, state: State, level: int, low: int, high: int) -> int:
    return find_or_add(nodes, buckets, state, level, low, high) if high else low


@inner
def _without(nodes: Integers, buckets: Integers, memo: Integers, stack: Integers, state: State, f: int, g: int) -> int:
    """The sets of f that hold no set of g. Both families are minimal."""
    depth = state[DEPTH]
    if depth:
        f, g = stack[depth, F], stack[depth, G]
    while True:
        while f > EMPTY_SET and nodes[g >> 1, LEVEL] < nodes[f >> 1, LEVEL]:
            g = nodes[g >> 1, LOW]
        if g == EMPTY_SET or f == g:
            result = NO_SET
        elif f <= EMPTY_SET or g == NO_SET:
            result = f
        else:
            slot = hash_slot(0, f, g, len(memo))
            if memo[slot, F] == f and memo[slot, G] == g:
                result = memo[slot, RESULT]
            else:
                stack[depth, F], stack[depth, G], stack[depth, _STAGE] = f, g, _AWAITING_LOW
                if state[STEPS] >= state[PAUSE] or state[COUNT] + depth + 1 >= len(nodes):
                    state[DEPTH] = depth
                    return PAUSED
                state[STEPS] += 1
                depth += 1
                if nodes[f >> 1, LEVEL] == nodes[g >> 1, LEVEL]:
                    g = nodes[g >> 1, LOW]
                f = nodes[f >> 1, LOW]
                continue
        while depth and stack[depth - 1, _STAGE] == _AWAITING_HIGH:
            depth -= 1
            f, g = stack[depth, F], stack[depth, G]
            result = _family(nodes, buckets, state, nodes[f >> 1, LEVEL], stack[depth, LOW_RESULT], result)
            slot = hash_slot(0, f, g, len(memo))
            memo[slot, F], memo[slot, G], memo[slot, RESULT] = f, g, result
        if not depth:
            state[DEPTH] = 0
            return result
        f, g = stack[depth - 1, F], stack[depth - 1, G]
        if stack[depth - 1, _STAGE] == _AWAITING_HALF:
            stack[depth - 1, _STAGE] = _AWAITING_HIGH
            f, g = result, nodes[g >> 1, LOW]
        elif nodes[f >> 1, LEVEL] == nodes[g >> 1, LEVEL]:  # Sets with the variable must escape both halves of g.
            stack[depth - 1, _STAGE], stack[depth - 1, LOW_RESULT] = _AWAITING_HALF, result
            f, g = nodes[f >> 1, HIGH], nodes[g >> 1, HIGH]
        else:
            stack[depth - 1, _STAGE], stack[depth - 1, LOW_RESULT] = _AWAITING_HIGH, result
            f = nodes[f >> 1, HIGH]


@Kernel
def minimise(
    nodes: Integers,
    buckets: Integers,
    memo: Integers,
    stack: Integers,
    state: State,
    cursor: Integers,
    decisions: Integers,
    positive: Integers,
    level_of: Integers,
    refs: Integers,
    family: Integers,
) -> int:
    """family[r] becomes the minimal cut sets of each r in `refs`.

    They are those without its variable, and those with it that hold none of the former (Rauzy's method).
    """
    while cursor[0] < len(refs):
        if state[STEPS] >= state[PAUSE] or state[COUNT] + 1 >= len(nodes):
            return PAUSED
        ref = refs[cursor[0]]
        node, negated = ref >> 1, ref & 1
        test = decisions[node, TEST]
        low, high = family[decisions[node, LOW] ^ negated], family[decisions[node, HIGH] ^ negated]
        if test != positive[test >> 1]:
            low, high = high, low
        high = _without(nodes, buckets, memo, stack, state, high, low)
        if high == PAUSED:
            return PAUSED
        family[ref] = _family(nodes, buckets, state, level_of[test >> 1], low, high)
        state[STEPS] += 1
        cursor[0] += 1
    return 0


@Kernel
def unite(
    nodes: Integers,
    buckets: Integers,
    memo: Integers,
    stack: Integers,
    state: State,
    cursor: Integers,
    families: Integers,
    union: Integers,
) -> int:
    """union[2 n] becomes the function "some set of family n occurs", from that of its children."""
    while cursor[0] < len(families):
        if state[STEPS] >= state[PAUSE] or state[COUNT] + 1 >= len(nodes):
            return PAUSED
        node = cursor[0]
        low, high = union[families[node, LOW]], union[families[node, HIGH]]
        neither = conjunction(nodes, buckets, memo, stack, state, low ^ 1, high ^ 1)
        if neither == PAUSED:
            return PAUSED
        union[2 * node] = decide(nodes, buckets, state, families[node, LEVEL], low, neither ^ 1)
        state[STEPS] += 1
        cursor[0] += 1
    return 0
