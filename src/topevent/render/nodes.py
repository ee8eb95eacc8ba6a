"""A model's gates and events, as the nodes of a drawing."""

from __future__ import annotations

from collections.abc import Mapping

import networkx as nx

from topevent.failure.models.probability import House
from topevent.model.definition import template_of
from topevent.model.model import Model, internals
from topevent.render import wording
from topevent.render.drawing import Node


def nodes_under(model: Model, top: str, values: Mapping[str, str]) -> dict[str, Node]:
    nodes = {}
    for name in nx.dfs_preorder_nodes(model.graph, top):
        note = f"common cause: {internals(model).group_of[name]}" if name in internals(model).group_of else ""
        if name in internals(model).forced:
            note = wording.forced_state(model, name)
        if gate := model.gates.get(name):
            inputs = tuple(dict.fromkeys(map(str, gate.inputs)))
            if template := template_of(model, name):
                note = "; ".join(filter(None, (note, f"template: {template}")))
            nodes[name] = Node(name, gate.kind, gate.label, values.get(name, ""), inputs, gate.k or 0, note)
        else:
            event = model.events[name]
            symbol = "house" if isinstance(event.model, House) else "undeveloped" if event.undeveloped else "basic"
            nodes[name] = Node(name, symbol, event.label, values.get(name, ""), note=note)
    return nodes
