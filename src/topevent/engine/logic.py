"""Simplify a structure: fold constants, and merge gates that are equal or nested.

Throughout the engine a *reference* is 2 × node, plus 1 for the node's negation. Node 0 is the constant false,
node e + 1 is event e, and gates follow. One kind of gate is left, "at least k of these references": an AND needs
all of its inputs, and an OR is the negated AND of its negated inputs.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from topevent.engine.structure import Formula, Structure

FALSE, TRUE = 0, 1


class Gate(NamedTuple):
    k: int
    inputs: tuple[int, ...]

    @property
    def is_and(self) -> bool:
        return self.k == len(self.inputs)

    def negation(self) -> Gate:
        """Fewer than k of n occur when at least n − k + 1 do not."""
        return Gate(len(self.inputs) - self.k + 1, tuple(ref ^ 1 for ref in self.inputs))


def votes(k: int, n: int) -> Iterator[tuple[int, int]]:
    """The steps (i, j) that work out "at least k of n": at least j of the inputs up to i occur if input i and j − 1
    earlier ones do, or j earlier ones do. Counts that can no longer reach k are left out.
    """
    for index in range(n):
        for j in range(min(index + 1, k), max(0, k - n + index), -1):
            yield index, j


class Logic:
    """Gates by node, and the references that stand for the roots asked for."""

    def __init__(self, n_events: int) -> None:
        self.n_events = n_events
        self.gates: dict[int, Gate] = {}
        self.roots: list[int] = []
        self._known: dict[Gate, int] = {}
        self._last_node = n_events

    def add(self, gate: Gate) -> int:
        self._last_node += 1
        self.gates[self._last_node] = gate
        return 2 * self._last_node

    def all_of(self, inputs: Iterable[int]) -> int:
        distinct = set(inputs) - {TRUE}
        if FALSE in distinct or any(ref ^ 1 in distinct for ref in distinct):
            return FALSE
        if len(distinct) < 2:
            return distinct.pop() if distinct else TRUE
        return self._shared(len(distinct), distinct)

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.all_of(ref ^ 1 for ref in inputs) ^ 1

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        k -= inputs.count(TRUE)
        inputs = [ref for ref in inputs if ref > TRUE]
        if not 0 < k <= len(inputs):
            return FALSE if k > 0 else TRUE
        if k == 1:
            return self.any_of(inputs)
        return self.all_of(inputs) if k == len(inputs) else self._shared(k, inputs)

    def odd_of(self, inputs: Sequence[int]) -> int:
        odd = FALSE
        for ref in inputs:
            odd = self.any_of([self.all_of([odd, ref ^ 1]), self.all_of([odd ^ 1, ref])])
        return odd

    def _shared(self, k: int, inputs: Iterable[int]) -> int:
        gate = Gate(k, tuple(sorted(inputs)))
        if gate not in self._known:
            self._known[gate] = self.add(gate)
        return self._known[gate]


def simplify(structure: Structure, roots: Sequence[int], fixed: Mapping[int, bool]) -> Logic:
    """The same functions of the events at `roots`, with only the gates that they need."""
    logic = Logic(structure.n_events)
    refs = [int(fixed[event]) if event in fixed else 2 * event + 2 for event in range(structure.n_events)]
    for formula in structure.gates:
        refs.append(_translate(logic, formula, [refs[node] for node in formula.inputs]))
    logic.roots = [refs[root] for root in roots]
    _merge_nested(logic)
    _group_companions(logic)
    return logic


def _translate(logic: Logic, formula: Formula, inputs: list[int]) -> int:
    match formula.kind:
        case "and":
            return logic.all_of(inputs)
        case "or":
            return logic.any_of(inputs)
        case "nand":
            return logic.all_of(inputs) ^ 1
        case "nor" | "not":
            return logic.any_of(inputs) ^ 1
        case "xor":
            return logic.odd_of(inputs)
        case "at_least":
            return logic.at_least(formula.k, inputs)
    raise ValueError(f"unknown kind of gate: {formula.kind!r}")


def _merge_nested(logic: Logic) -> None:
    """Drop the gates that no root needs, and merge an AND into the AND that is its only user."""
    gates = logic.gates
    uses = Counter(ref >> 1 for ref in logic.roots)
    for node in reversed(list(gates)):
        if node in uses:
            uses.update([ref >> 1 for ref in gates[node].inputs])
        else:
            del gates[node]
    for node in reversed(list(gates)):
        if node in gates and gates[node].is_and:
            inputs, waiting = set(), list(gates[node].inputs)
            while waiting:
                ref = waiting.pop()
                if not ref & 1 and uses[ref >> 1] == 1 and ref >> 1 in gates and gates[ref >> 1].is_and:
                    waiting.extend(gates.pop(ref >> 1).inputs)
                else:
                    inputs.add(ref)
            gates[node] = Gate(len(inputs), tuple(sorted(inputs)))


def _group_companions(logic: Logic) -> None:
    """Inputs that are always used together, by several ANDs, get a gate of their own, which may be a module."""
    gates = logic.gates
    users = defaultdict(list)
    for node, gate in gates.items():
        for ref in gate.inputs:
            users[ref].append(node)
    companions = defaultdict(list)
    for ref, nodes in users.items():
        if len(nodes) > 1 and ref ^ 1 not in users and all(gates[node].is_and for node in nodes):
            companions[tuple(nodes)].append(ref)
    group_of: dict[int, int] = {}
    changed: set[int] = set()
    for common_users, group in companions.items():
        if len(group) > 1:
            group_of.update(dict.fromkeys(group, logic.add(Gate(len(group), tuple(group)))))
            changed.update(common_users)
    for node in changed:
        inputs = tuple(dict.fromkeys(group_of.get(ref, ref) for ref in gates[node].inputs))
        gates[node] = Gate(len(inputs), inputs)
