"""A model narrowed to one of its event trees, so that drawing it does not wait for the others or fail with them."""

from __future__ import annotations

from dataclasses import replace

from topevent.model.event_trees.end_states import EVERY_PATH, LEFT_OUT
from topevent.model.model import Model, internals


def with_one_event_tree(model: Model, name: str) -> Model:
    """Its top `EVERY_PATH` has the paths that start in this tree. It judges no target, for those need the rest."""
    narrowed = model.with_values({})
    own, ends = internals(narrowed), internals(model).end_states
    paths = {top: paths for top, paths in ends.paths.items() if top != LEFT_OUT}
    paths[EVERY_PATH] = [path for path in ends.all_paths if path.start == name]
    if left_out := [path for path in ends.paths.get(LEFT_OUT, ()) if path.start == name]:
        paths[LEFT_OUT] = left_out
    # What the other trees leave out is not for this one to warn of.
    all_paths = [path for path in ends.all_paths if path.sequence is not None or path.start == name]
    own.end_states = replace(ends, all_paths=all_paths, paths=paths, faults={})
    own.judged_gates, own.solved = (), {}
    return narrowed
