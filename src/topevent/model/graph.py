"""The tree as a networkx graph, and what is checked on it."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING

import networkx as nx

from topevent.errors import Notice, Problems
from topevent.model.event import Event
from topevent.model.gate import Gate
from topevent.quantities.source_location import place_of

if TYPE_CHECKING:
    Graph = nx.DiGraph[str]

_MOST_NAMES = 12


def build_graph(gates: Mapping[str, Gate], events: Mapping[str, Event], problems: Problems) -> Graph:
    """Edges run from a gate to each of its inputs, in their written order."""
    graph: Graph = nx.DiGraph()
    graph.add_nodes_from((name, {"kind": gate.kind, "label": gate.label}) for name, gate in gates.items())
    graph.add_nodes_from((name, {"kind": "event", "label": event.label}) for name, event in events.items())
    edges = []
    for name, gate in gates.items():
        for used in gate.inputs:
            if used in gates or used in events:
                edges.append((name, str(used)))
            else:
                message = f"gate '{name}' uses '{used}', which is not defined."
                remedy = f"For a list, write [{used}]." if "," in used else "Define it under gates or events."
                problems.add_unknown(message, used, graph, place_of(used) or gate.place, remedy)
    graph.add_edges_from(edges)
    for loop in loops(graph):
        message = f"these gates form a loop: {' -> '.join(loop)}. A gate cannot be among its own causes: remove a link."
        problems.add(message, gates[loop[0]].place)
    return nx.freeze(graph)  # type: ignore[no-any-return]


def loops(graph: Graph) -> list[list[str]]:
    """One whole loop from each tangle, with its first name again at its end."""
    if nx.is_directed_acyclic_graph(graph):
        return []
    position = {name: index for index, name in enumerate(graph)}
    found = []
    for tangle in nx.strongly_connected_components(graph):
        start = min(tangle, key=position.__getitem__)
        if following := next((name for name in graph[start] if name in tangle), None):
            found.append([start, *nx.shortest_path(graph, following, start)])
    return found


def at_or_under(graph: Graph, names: Iterable[str]) -> set[str]:
    named = set(names)
    return named.union(*(nx.descendants(graph, name) for name in named))


def roots(graph: Graph, gates: Iterable[str]) -> list[str]:
    """The gates with no parent. Those that were made for the formulas of imported event trees do not count."""
    made = graph.graph.get("made", frozenset())
    return [name for name in gates if name not in made and made.issuperset(graph.pred[name])]


def listed(names: Iterable[str]) -> str:
    """Names for a message, with the tail of a long list as a count."""
    quoted = (f"'{name}'" for name in names)
    shown, more = ", ".join(islice(quoted, _MOST_NAMES)), sum(1 for _ in quoted)
    return f"{shown} and {more:,} more" if more else shown


def structure_notices(
    graph: Graph, gates: Mapping[str, Gate], wanted: set[str], top: str | None, members: Container[str]
) -> Iterator[Notice]:
    """Inputs listed twice, and what nothing uses. `wanted` names need no parent; `members` are those of groups."""
    twice = [f"{used}' in '{name}" for name, gate in gates.items() for used in gate.repeated_inputs()]
    if twice:
        yield Notice(
            "repeated_input", f"an input that is listed twice counts once: {listed(twice)}. Was another meant?"
        )
    orphans = [name for name, parents in graph.pred.items() if not parents and name not in wanted and name != top]
    if gates and (unused := [name for name in orphans if name in members]):
        yield Notice(
            "unused_member",
            f"no gate uses these members of common-cause groups: {listed(unused)}. Check that each group lists the "
            "events that the tree uses: one that it leaves out has no common cause.",
        )
    if gates and (events := [name for name in orphans if name not in gates and name not in members]):
        yield Notice("unused_event", f"no gate uses these events, so they do not count: {listed(events)}.")
    if top is not None and (unused := [name for name in orphans if name in gates]):
        yield Notice("unused_gate", f"no gate uses these gates, so they do not count: {listed(unused)}.")
