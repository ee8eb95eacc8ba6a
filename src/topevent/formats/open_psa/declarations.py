"""What the files declare, and under which names: public or private, in fault trees and their components."""

from __future__ import annotations

import json
from collections import ChainMap, defaultdict
from collections.abc import Collection, MutableMapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from topevent.errors import InputError, Place, Problems
from topevent.formats.model_file.document import MAX_NESTING
from topevent.formats.open_psa.document import Element, check_depth, children, place, settings, unknown
from topevent.formats.open_psa.identifiers import stands_for

# The attribute in which an export carries, as JSON, what the standard has no place for.
CARRIER = "topevent"

_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_ANYWHERE = (*_DATA, "define-gate", "define-CCF-group")
_CONTENTS = {
    "model-data": (*_DATA, "define-CCF-group"),
    "define-fault-tree": (*_ANYWHERE, "define-component"),
    "define-component": (*_ANYWHERE, "define-component"),
}
_EVENT_TREES = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
)
_AT_ROOT = (*_ANYWHERE, "model-data", "define-fault-tree", *_EVENT_TREES)
_OWN_SETTINGS = {"define-parameter": ("role", "unit"), "define-CCF-group": ("role", "model")}


@dataclass(slots=True)
class Declaration:
    """A definition or a container. `name` is its name in the model, and `scope` the path of containers around it."""

    kind: str
    name: str
    file: str
    element: Element
    scope: str = ""
    private: bool = False
    label: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    carried: dict[str, Any] = field(default_factory=dict)
    body: list[Element] = field(default_factory=list)

    @property
    def place(self) -> Place:
        return place(self.file, self.element)

    @property
    def called(self) -> str:
        return f"{self.kind.replace('-', ' ')} '{self.name}'"


class Namespace:
    def __init__(self) -> None:
        self.public: dict[str, Declaration] = {}
        self.by_path: MutableMapping[str, Declaration] = {}

    def find(self, name: str, scope: str) -> Declaration | None:
        """In its own container first, then by a public name or a full path, then in the containers further out."""
        found = self.by_path.get(scope + name) or self.public.get(name) or self.by_path.get(name)
        while found is None and scope:
            outer, dot, _ = scope.removesuffix(".").rpartition(".")
            scope = outer + dot
            found = self.by_path.get(scope + name)
        return found

    def names(self) -> list[str]:
        return [*self.public, *(path for path, found in self.by_path.items() if found.private)]


class Declarations:
    def __init__(self, problems: Problems) -> None:
        self.problems = problems
        self.events, self.parameters, self._groups = Namespace(), Namespace(), Namespace()
        self.of_kind: dict[str, list[Declaration]] = {tag.removeprefix("define-"): [] for tag in _ANYWHERE}
        self.roots: list[Declaration] = []
        self.containers: list[Declaration] = []
        self.event_tree_layer: list[tuple[str, Element]] = []
        # Whether a definition was skipped, so that no name can be called undefined.
        self.incomplete = False

    def add_file(self, file: str, root: Element) -> None:
        with self.problems.gathering():
            settings(file, root, optional=("name",))
        model = Declaration("model", root.get("name", "").strip(), file, root)
        describe(model, self.problems)
        self.roots.append(model)
        self._contents(model, _AT_ROOT, "", 0)

    def _contents(self, container: Declaration, known: Collection[str], scope: str, depth: int) -> None:
        check_depth(container.file, container.element, depth)
        for element in container.body:
            tag = element.tag
            if tag not in known:
                self.problems.extend(unknown(container.file, element, known).problems)
                self.incomplete |= tag.endswith("include")
            elif tag in _EVENT_TREES:
                self.event_tree_layer.append((container.file, element))
            else:
                try:
                    self._declare(self._declaration(tag, element, container, scope), depth)
                except InputError as error:
                    self.problems.extend(error.problems)
                    self.incomplete = True

    def _declaration(self, tag: str, element: Element, container: Declaration, scope: str) -> Declaration:
        file, required = container.file, () if tag == "model-data" else ("name",)
        given = settings(file, element, *required, optional=_OWN_SETTINGS.get(tag, ("role",)))
        role = given.get("role", "private" if container.private else "public")
        if role not in ("private", "public"):
            raise InputError(f"the role '{role}' is not known. Write private or public.", place(file, element))
        found = Declaration(tag.removeprefix("define-"), given.get("name", ""), file, element, scope, role == "private")
        found.attributes.update(container.attributes)
        describe(found, self.problems)
        return found

    def _declare(self, found: Declaration, depth: int) -> None:
        if contents := _CONTENTS.get(found.element.tag):
            if found.kind != "model-data":
                self.containers.append(found)
            before = {kind: len(self.of_kind[kind]) for kind in ("gate", "basic-event", "house-event", "parameter")}
            scope = f"{found.scope}{found.name}." if found.name else ""
            self._contents(found, contents, scope, depth + 1)
            inside = (one for kind, count in before.items() for one in self.of_kind[kind][count : count + 1])
            if found.label and (first := next(inside, None)):  # a model has no containers to keep the label in
                first.attributes[f"{found.kind}-{found.name}"] = found.label
            return
        spaces = {"parameter": self.parameters, "CCF-group": self._groups}
        if self.enter(found, spaces.get(found.kind, self.events)):
            self.of_kind[found.kind].append(found)

    def enter(self, found: Declaration, space: Namespace) -> bool:
        """Give it its name in the model, unless the name is taken."""
        name, path = found.name, found.scope + found.name
        first = space.by_path.get(path)
        if first is None and not found.private:
            first = space.public.get(name)
        if first:
            self.problems.add(f"'{name}' is defined twice, first at {first.place}. Rename one.", found.place)
            return False
        space.by_path[path] = found
        if found.private:
            found.name = path
        else:
            space.public[name] = found
        if isinstance(original := found.carried.get("name"), str) and original.strip() and stands_for(name, original):
            found.name = original
        return True

    def would_be_used(self, event: Declaration) -> bool:
        """Whether a gate would use this private event, if it were entered."""
        trial = Namespace()
        trial.public = self.events.public
        trial.by_path = ChainMap({event.scope + event.name: event}, self.events.by_path)
        return any(trial.find(name, scope) is event for name, scope in self._inputs.get(event.name, ()))

    @cached_property
    def _inputs(self) -> dict[str, list[tuple[str, str]]]:
        """Each input of a gate, as it is written and with the gate's scope, by the last part of its name."""
        inputs = defaultdict(list)
        for gate in self.of_kind["gate"]:
            for element in gate.element.iter("event", "basic-event"):
                name = element.get("name", "").strip()
                inputs[name.rpartition(".")[2]].append((name, gate.scope))
        return inputs


def describe(found: Declaration, problems: Problems) -> None:
    """Part its label and attributes from its body."""
    for element in found.element:
        tag = element.tag
        if tag == "label":
            found.label = " ".join(" ".join([found.label, *element.itertext()]).split())
        elif tag == "attributes":
            for attribute in element:
                with problems.gathering():
                    _read_attribute(found, attribute)
        else:
            found.body.append(element)


def _read_attribute(found: Declaration, element: Element) -> None:
    if element.tag != "attribute":
        raise unknown(found.file, element, ["attribute"])
    given = settings(found.file, element, "name", optional=("value", "type"))
    children(found.file, element, 0)
    name, value = given["name"], given.get("value", "")
    if name != CARRIER:
        found.attributes[name] = value
        if "type" in given:
            found.attributes[f"{name}.type"] = given["type"]
        return
    try:
        carried = json.loads(value, parse_int=str, parse_float=str, parse_constant=str)
    except (ValueError, RecursionError):
        carried = None
    if not isinstance(carried, dict) or _depth(carried) > MAX_NESTING:
        message = f"the attribute '{CARRIER}' is damaged. Remove it, or export the model again."
        raise InputError(message, place(found.file, element))
    found.carried = carried


def _depth(data: Any) -> int:
    depth, level = 0, [data]
    while level := [one for one in level if isinstance(one, dict | list)]:
        depth += 1
        level = [item for one in level for item in (one.values() if isinstance(one, dict) else one)]
    return depth
