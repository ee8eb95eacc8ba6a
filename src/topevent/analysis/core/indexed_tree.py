"""The part of a model under some gates, numbered for the engine."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import networkx as nx

from topevent.budget import Budget
from topevent.engine import IndexedGate, Solution, Structure, solve
from topevent.model.common_cause import ccf_event_name
from topevent.model.gate import NEGATING
from topevent.model.model import Model, internals

_KEPT = 16
_cache_lock = threading.Lock()

# How a node acts on a gate above it, as bits: through no negation, through one, or both ways.
_PLAIN, _NEGATED, _BOTH = 1, 2, 3
_OPPOSITE = {_PLAIN: _NEGATED, _NEGATED: _PLAIN, _BOTH: _BOTH}


class Leaf(NamedTuple):
    """An independent event: one of the model's own, or the joint failure of some `members` of a common-cause group."""

    name: str
    group: str | None = None
    members: tuple[str, ...] = ()

    @property
    def event(self) -> str:
        """The event of the model whose failure model it has."""
        return self.members[0] if self.members else self.name


class Below(NamedTuple):
    """The leaves that can affect a gate, those whose occurrence can clear it, and those that can do both."""

    leaves: list[int]
    negated: frozenset[int]
    both_ways: frozenset[int]
    negates: bool


class IndexedTree:
    """It holds logic alone, so every model that `with_values` derives shares it, with its solutions."""

    def __init__(self, model: Model, tops: Sequence[str]) -> None:
        names = _inputs_first(model, tops)
        self.events = [name for name in names if name in model.events]
        self.gates = [name for name in names if name in model.gates]
        self.leaves = [Leaf(name) for name in self.events if name not in internals(model).group_of]
        parts_of: dict[str, list[int]] = {name: [] for name in self.events if name in internals(model).group_of}
        for group in dict.fromkeys(internals(model).group_of[name] for name in parts_of):
            for members in model.common_cause[group].combinations():
                if present := [name for name in members if name in parts_of]:
                    for name in present:
                        parts_of[name].append(len(self.leaves))
                    self.leaves.append(Leaf(ccf_event_name(group, members), group, members))
        self.node = {leaf.name: number for number, leaf in enumerate(self.leaves)}
        formulas: list[IndexedGate] = []
        for name in (*parts_of, *self.gates):
            self.node[name] = len(self.leaves) + len(formulas)
            if name in internals(model).forced:
                formulas.append(IndexedGate("and" if internals(model).forced[name] else "or", ()))
            elif name in parts_of:
                formulas.append(IndexedGate("or", tuple(parts_of[name])))
            else:
                gate = model.gates[name]
                inputs = tuple(dict.fromkeys(map(self.node.__getitem__, gate.inputs)))
                formulas.append(IndexedGate("and" if gate.kind == "inhibit" else gate.kind, inputs, gate.k or 0))
        self.structure = Structure(len(self.leaves), formulas)
        self._below: dict[str, Below] = {}
        self._solutions: dict[tuple[tuple[str, ...], frozenset[tuple[int, bool]]], Solution] = {}

    @classmethod
    def of(cls, model: Model, tops: Sequence[str]) -> IndexedTree:
        key = (tuple(tops), frozenset(internals(model).forced.items()))
        tree: IndexedTree = internals(model).solved.get(key) or cls(model, tops)
        _keep(internals(model).solved, key, tree)
        return tree

    def below(self, gate: str) -> Below:
        if gate not in self._below:
            first, formulas = self.structure.n_events, self.structure.gates
            # Node -> the senses in which it acts on the gate.
            senses, negates = {self.node[gate]: _PLAIN}, False
            for node in range(self.node[gate], first - 1, -1):
                if sense := senses.get(node):
                    kind, inputs, _ = formulas[node - first]
                    if kind in NEGATING:
                        negates = True
                        sense = _BOTH if kind == "xor" else _OPPOSITE[sense]
                    for child in inputs:
                        senses[child] = senses.get(child, 0) | sense
            leaves = sorted(node for node in senses if node < first)
            negated = frozenset(leaf for leaf in leaves if senses[leaf] & _NEGATED)
            both_ways = frozenset(leaf for leaf in negated if senses[leaf] == _BOTH)
            self._below[gate] = Below(leaves, negated, both_ways, negates)
        return self._below[gate]

    def solution(self, gates: Sequence[str], fixed: Mapping[int, bool], budget: Budget, *, folded: bool) -> Solution:
        """One that has fewer events folded serves as well, unless the caller needs exactly these `folded`."""
        key = (tuple(gates), frozenset(fixed.items()))
        for (roots, constants), solution in list(self._solutions.items()):
            if roots == key[0] and (constants == key[1] if folded else constants <= key[1]):
                return solution
        solution = solve(self.structure, [self.node[gate] for gate in gates], fixed, budget)
        _keep(self._solutions, key, solution)
        return solution


def _keep(cache: dict[Any, Any], key: Any, value: Any) -> None:
    """The first entry is the base case's, which what-if runs come back to; of the rest, the oldest goes."""
    with _cache_lock:
        cache[key] = value
        if len(cache) > _KEPT:
            del cache[list(cache)[1]]


def _inputs_first(model: Model, tops: Sequence[str]) -> list[str]:
    ordered: dict[str, None] = {}
    for top in tops:
        if top not in ordered:
            ordered |= dict.fromkeys(nx.dfs_postorder_nodes(model.graph, top))
    return list(ordered)
