"""The event trees of a model file, as an export carried them beside their elements.

They count only while those elements are as they were written. Once another tool has changed one, the elements count.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from topevent.formats.definitions import Definitions
from topevent.formats.open_psa.carried import with_time_unit
from topevent.formats.open_psa.declarations import Declaration, Declarations
from topevent.formats.open_psa.document import Element
from topevent.model.event_trees.records import EventTree, Outcome
from topevent.quantities.fields.field_types import MapOf
from topevent.quantities.fields.record import Nested
from topevent.quantities.source_location import Origin


def seal(elements: Iterable[Element], trees: Mapping[str, Any]) -> str:
    """A digest of the elements of the event tree layer, and of the trees that are carried beside them."""
    parts = [[list(_parts(element)) for element in elements], trees]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


def _parts(element: Element) -> Iterator[object]:
    for part in element.iter():
        yield part.tag, len(part), sorted(part.items()), (part.text or "").split()


def restore(declarations: Declarations, into: Definitions) -> None:
    """Define the trees and outcomes that are carried, and take the elements of those trees out of the layer."""
    for root in declarations.roots:
        with into.problems.gathering("attribute 'topevent'", root.place):
            if isinstance(outcomes := root.carried.get("outcomes"), Mapping):
                for name, data in outcomes.items():
                    into.define("outcomes", name, Outcome.from_data(data, Origin(root.place)), root.place)
            _restore_trees(root, declarations, into)


def _restore_trees(root: Declaration, declarations: Declarations, into: Definitions) -> None:
    carried = root.carried.get("event_trees")
    if not isinstance(carried, Mapping) or not isinstance(data := carried.get("trees"), Mapping):
        return
    own = [element for _, element in declarations.event_tree_layer if element.getparent() is root.element]
    if carried.get("seal") != seal(own, data) or not str(carried.get("elements")).isdecimal():
        return
    trees = MapOf(Nested(EventTree)).read(data, with_time_unit(Origin(root.place), carried))
    named = {name for tree in trees.values() for name in (tree.initiator, *(tree.functions or {}).values()) if name}
    if named - into.sections["gates"].keys() - into.sections["events"].keys():
        return
    for name, tree in trees.items():
        into.define("event_trees", name, tree, root.place)
    restored = set(own[: int(carried["elements"])])
    declarations.event_tree_layer = [entry for entry in declarations.event_tree_layer if entry[1] not in restored]
