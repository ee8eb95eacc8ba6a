"""Trees in which some events have no failure model yet. Their logic can be studied, and no number may rest on them."""

from __future__ import annotations

from collections.abc import Iterable

import networkx as nx

from topevent.errors import Notice
from topevent.model.event_trees.end_states import names_on
from topevent.model.graph import listed
from topevent.model.model import Model, internals


def drafts_under(model: Model, gates: Iterable[str]) -> list[str]:
    """The events under these gates that have no failure model, in the order in which they are written."""
    drafts = [name for name in internals(model).drafts_as_read if model.events[name].is_draft]
    if not drafts:
        return []
    ends, tops = internals(model).end_states, list(gates)
    on_paths = {name for top in ends.reached_by(tops) for path in ends.paths[top] for name in names_on(path)}
    named = on_paths.union(top for top in tops if top in model.gates)
    under = named.union(*(nx.descendants(model.graph, name) for name in named))
    return [name for name in drafts if name in under]


def quantified(model: Model, gates: Iterable[str]) -> list[str]:
    """Those of the gates that can have a value."""
    return [gate for gate in gates if not drafts_under(model, [gate])]


def with_stand_ins(model: Model, drafts: Iterable[str]) -> Model:
    """The same logic, with some number for each draft. The caller must show nothing that depends on those numbers."""
    groups = {internals(model).group_of.get(name) for name in drafts}
    members = [member for name, group in model.common_cause.items() if name in groups for member in group.members]
    stand_in = model.with_values(dict.fromkeys((*drafts, *members), 0.05))
    internals(stand_in).changes, internals(stand_in).forced = internals(model).changes, internals(model).forced
    return stand_in


def draft_notice(drafts: Iterable[str], consequence: str = "no number that depends on them is given") -> Notice:
    return Notice("no_failure_model", f"these events have no failure model yet, so {consequence}: {listed(drafts)}.")
