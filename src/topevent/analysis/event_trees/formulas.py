"""Boolean formulas with their constants folded, in which equal parts are made once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from topevent.engine import IndexedGate, Structure

FALSE, TRUE = 0, 1
_LEAF = "leaf"

_Key = TypeVar("_Key")


class Loop(Exception):
    """Something is among its own inputs."""


def inputs_first(roots: Iterable[_Key], inputs_of: Callable[[_Key], Iterable[_Key]]) -> Iterator[_Key]:
    """Each node once, after its inputs. A deep tree would be too much for recursion."""
    done: dict[_Key, bool] = {}
    waiting: list[tuple[list[_Key], Iterator[_Key]]] = [([], iter(roots))]
    while waiting:
        for node in waiting[-1][1]:
            if node not in done:
                done[node] = False
                waiting.append(([node], iter(inputs_of(node))))
                break
            if not done[node]:
                raise Loop
        else:
            for node in waiting.pop()[0]:
                done[node] = True
                yield node


class Formulas:
    """A formula is a number. Its `support` has a bit for each leaf under it."""

    def __init__(self) -> None:
        self._gates = [IndexedGate("or", ()), IndexedGate("and", ())]
        self._known: dict[IndexedGate, int] = {}
        self.support = [0, 0]

    def _made(self, gate: IndexedGate) -> int:
        if gate not in self._known:
            self._known[gate] = len(self._gates)
            self._gates.append(gate)
            support = 1 << gate.k if gate.kind == _LEAF else 0
            for formula in gate.inputs:
                support |= self.support[formula]
            self.support.append(support)
        return self._known[gate]

    def leaf(self, number: int) -> int:
        return self._made(IndexedGate(_LEAF, (), number))

    def leaves(self, formula: int) -> list[int]:
        bits = bin(self.support[formula])[:1:-1]
        return [number for number, bit in enumerate(bits) if bit == "1"]

    def is_leaf(self, formula: int) -> bool:
        return self._gates[formula].kind == _LEAF

    def negation(self, formula: int) -> int:
        if formula <= TRUE:
            return formula ^ 1
        kind, inputs, _ = self._gates[formula]
        return inputs[0] if kind == "not" else self._made(IndexedGate("not", (formula,)))

    def gate(self, kind: str, inputs: Sequence[int], k: int = 0) -> int:
        """Of any kind that the engine takes."""
        if kind in ("not", "nor", "nand"):
            return self.negation(self.gate("and" if kind == "nand" else "or", inputs))
        free, true = tuple(formula for formula in inputs if formula > TRUE), inputs.count(TRUE)
        if kind == "xor":
            odd = self._made(IndexedGate(kind, free)) if len(free) > 1 else free[0] if free else FALSE
            return self.negation(odd) if true % 2 else odd
        needed = {"and": len(inputs), "or": 1}.get(kind, k) - true
        if not 0 < needed <= len(free):
            return TRUE if needed <= 0 else FALSE
        if needed not in (1, len(free)):
            return self._made(IndexedGate("at_least", free, needed))
        distinct = tuple(dict.fromkeys(free))
        return distinct[0] if len(distinct) == 1 else self._made(IndexedGate("or" if needed == 1 else "and", distinct))

    def given(self, roots: Sequence[int], states: Mapping[int, bool]) -> list[int]:
        """The same formulas with these leaves held true or false."""
        mask, changed = sum(1 << leaf for leaf in states), dict[int, int]()

        def touched(formulas: Iterable[int]) -> list[int]:
            return [formula for formula in formulas if self.support[formula] & mask]

        for formula in inputs_first(touched(roots), lambda formula: touched(self._gates[formula].inputs)):
            kind, inputs, k = self._gates[formula]
            if kind == _LEAF:
                changed[formula] = TRUE if states[k] else FALSE
            else:
                changed[formula] = self.gate(kind, [changed.get(used, used) for used in inputs], k)
        return [changed.get(root, root) for root in roots]

    def extracted(self, roots: Sequence[int]) -> tuple[Structure, list[int], list[int]]:
        """A structure with only what these need, the leaf behind each of its events, and its node for each root.

        The numbers follow from the shape alone, so formulas that differ only in their leaves give equal structures.
        """
        order = list(inputs_first(roots, lambda formula: self._gates[formula].inputs))
        leaves = [formula for formula in order if self.is_leaf(formula)]
        gates = [formula for formula in order if not self.is_leaf(formula)]
        node = {formula: number for number, formula in enumerate((*leaves, *gates))}
        renumbered = [
            IndexedGate(kind, tuple(map(node.__getitem__, inputs)), k)
            for kind, inputs, k in map(self._gates.__getitem__, gates)
        ]
        return (
            Structure(len(leaves), renumbered),
            [self._gates[leaf].k for leaf in leaves],
            [node[one] for one in roots],
        )
