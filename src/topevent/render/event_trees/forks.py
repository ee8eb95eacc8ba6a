"""The paths of one event tree, gathered into forks that stand in columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import networkx as nx

from topevent.errors import InputError
from topevent.model.event_trees.paths import Branch, Path
from topevent.model.event_trees.records import EventTree
from topevent.model.model import Model, internals

MOST_PATHS = 10_000
MOST_FORKS_ON_A_PATH = 150

# A function, as its event tree and its name.
Function = tuple[str, str]


@dataclass(eq=False)
class Way:
    """The paths that begin with `branches`. They fork into the ways `onward`, or else it is the whole of a `path`."""

    branches: tuple[Branch, ...]
    column: int | None = None
    onward: list[Way] = field(default_factory=list)
    path: Path | None = None

    def walk(self) -> Iterator[Way]:
        waiting = [self]
        while waiting:
            yield (way := waiting.pop())
            waiting += reversed(way.onward)


class Forks:
    """`paths` are those that are drawn, from the top down. `first_tree` is the one in which they start."""

    def __init__(self, model: Model, name: str) -> None:
        self._model, self._name, self._count = model, name, 0
        own = [path for path in internals(model).end_states.all_paths if path.start == name]
        if len(own) > MOST_PATHS or max(len(path.branches) for path in own) > MOST_FORKS_ON_A_PATH:
            raise self._too_large()
        trees = self._trees_in_order(own)
        self.first_tree = trees[0]
        self.labels = {(tree, function): label for tree in trees for function, label in self._declared(tree)}
        asked = {_function(branch) for path in own for branch in path.branches}
        # What an Open-PSA tree collects before its first fork has a column with no name.
        self.columns = [
            (tree, function)
            for tree in trees
            for function in ("", *(function for function, _ in self._declared(tree)))
            if function or (tree, function) in asked
        ]
        self.root = self._way((), None, own)
        self.paths = [way.path for way in self.root.walk() if way.path]

    def _declared(self, tree: str) -> list[tuple[str, str]]:
        start = self._model.event_trees[self._name]
        return list((self._model.event_trees[tree] if isinstance(start, EventTree) else start).columns(tree))

    def _trees_in_order(self, paths: Sequence[Path]) -> list[str]:
        """Each after all that transfer to it."""
        start = self._model.event_trees[self._name]
        first = self._name if isinstance(start, EventTree) else next(iter(start.functions or ()), self._name)
        transfers: nx.DiGraph[str] = nx.DiGraph()
        transfers.add_node(first)
        for path in paths:
            entered = (tree for tree, _ in groupby((first, *(branch.tree for branch in path.branches))))
            transfers.add_edges_from(pairwise(entered))
        return list(nx.topological_sort(transfers) if nx.is_directed_acyclic_graph(transfers) else transfers)

    def _way(self, branches: tuple[Branch, ...], column: int | None, paths: Sequence[Path]) -> Way:
        depth = len(branches)
        if depth > MOST_FORKS_ON_A_PATH:
            raise self._too_large()
        if len(paths[0].branches) == depth:
            self._count += 1
            if self._count > MOST_PATHS:
                raise self._too_large()
            return Way(branches, column, path=paths[0])
        paths = self._asking_alike(paths, depth)
        following = self._column_after(column, _function(paths[0].branches[depth]))
        alike: dict[tuple[Branch, int | None], list[Path]] = defaultdict(list)
        for number, path in enumerate(paths):
            alike[path.branches[depth], number if len(path.branches) == depth + 1 else None].append(path)
        ranked = sorted(alike.items(), key=lambda pair: _height(pair[0][0]))
        return Way(branches, column, [self._way((*branches, branch), following, own) for (branch, _), own in ranked])

    def _asking_alike(self, paths: Sequence[Path], depth: int) -> Sequence[Path]:
        """A sequence of a model file may pass over a function at which others fork. It then lies on both branches."""
        following = {_function(path.branches[depth]): path.branches[depth] for path in paths}
        if len(following) == 1:
            return paths
        first = min(following, key=self.columns.index)
        (condition,) = following[first].conditions
        both = [
            Branch(*first, state, (condition._replace(failed=state == "failed"),)) for state in ("working", "failed")
        ]
        alike = []
        for path in paths:
            before, rest = path.branches[:depth], path.branches[depth:]
            if _function(rest[0]) == first:
                alike.append(path)
            else:
                alike += [path._replace(branches=(*before, branch, *rest)) for branch in both]
        return alike

    def _column_after(self, column: int | None, function: Function) -> int:
        """Where an Open-PSA tree asks a function out of order, that function gets a second column."""
        start = 0 if column is None else column + 1
        if function not in self.columns[start:]:
            self.columns.append(function)
        return self.columns.index(function, start)

    def _too_large(self) -> InputError:
        return InputError(
            f"the event tree '{self._name}' is too large to draw: the limits are {MOST_PATHS:,} paths, and "
            f"{MOST_FORKS_ON_A_PATH} forks on one path. `sequences` lists all its sequences."
        )


def _function(branch: Branch) -> Function:
    return branch.tree, branch.function


def _height(branch: Branch) -> int:
    """Success goes up and failure down. Other states lie between them, in their written order."""
    return {"working": 0, "failed": 2}.get(branch.state, 1)
