"""An event tree as the steps of a walk through it. Blocks, rules and named branches are written out in place."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from topevent.errors import InputError
from topevent.formats.open_psa.declarations import Declaration
from topevent.formats.open_psa.document import Element, children, place, settings, unknown
from topevent.formats.open_psa.event_trees.layer import Declared, Layer, name_in

MAX_STEPS_ON_A_PATH = 5_000
MAX_DEPTH = 200
SETS = ("set-house-event", "set-basic-event", "set-parameter", "set-gate")
COLLECTS = ("collect-formula", "collect-expression")
INSTRUCTIONS = (*SETS, *COLLECTS, "if", "block", "rule", "event-tree")
_ENDS = ("fork", "sequence", "branch")


class Instruction(NamedTuple):
    """One of `SETS` or `COLLECTS`, and the definition in which it stands."""

    owner: Declaration
    element: Element


@dataclass(frozen=True, eq=False)
class Choice:
    owner: Declaration
    condition: Element
    then: Steps
    otherwise: Steps
    ways: int


@dataclass(frozen=True, eq=False)
class Fork:
    """`paths` go by their states."""

    owner: Declaration
    element: Element
    function: str
    paths: dict[str, ForkPath]
    ways: int


class ForkPath(NamedTuple):
    """Its `own` instructions, and then the fork, branch or sequence that `follows`."""

    own: Steps
    follows: Steps


class Arrival(NamedTuple):
    """At a sequence. Its instructions follow."""

    sequence: Declaration


@dataclass(eq=False)
class Tree:
    """As a step, it is a link to this tree. `functions` has the label of each."""

    declaration: Declaration
    functions: dict[str, str] = field(default_factory=dict)
    steps: Steps = ()
    ways: int = 1


Step: TypeAlias = Instruction | Choice | Fork | Arrival | Tree
Steps: TypeAlias = tuple[Step, ...]


def ways_through(steps: Iterable[Step]) -> int:
    """The number of paths, counted without walking them. Of the two sides of an `if`, the larger counts."""
    return max((step.ways for step in steps if isinstance(step, Choice | Fork | Tree)), default=1)


class _Within(NamedTuple):
    """Where an element stands. `chain` has the trees, branches, rules and sequences by which it was reached."""

    owner: Declaration
    parts: dict[str, Declared]
    chain: tuple[Declaration, ...]
    depth: int

    def deeper(self, element: Element) -> _Within:
        if self.depth >= MAX_DEPTH:
            message = f"its forks, branches, rules and links go deeper than the limit of {MAX_DEPTH}."
            raise InputError(message, place(self.owner.file, element))
        return _Within(self.owner, self.parts, self.chain, self.depth + 1)


class StepReader:
    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        self._read: dict[Element, Steps] = {}

    def tree(self, declaration: Declaration) -> Tree:
        [tree] = self._named(declaration, declaration.element, _Within(declaration, {}, (), 0), self._tree)
        assert isinstance(tree, Tree)
        return tree

    def of_initiating_event(self, event: Declaration, instructions: list[Element]) -> Steps:
        return self._instructions(instructions, _Within(event, {}, (), 0))

    def _named(self, found: Declaration, at: Element, within: _Within, read: Callable[[_Within], Steps]) -> Steps:
        """The steps of a definition, which are read once."""
        if found.element not in self._read:
            elements = [one.element for one in within.chain]
            if found.element in elements:
                loop = " -> ".join(one.name for one in (*within.chain[elements.index(found.element) :], found))
                message = f"these links, branches or rules form a loop: {loop}. Remove one."
                raise InputError(message, place(within.owner.file, at))
            inside = within.deeper(at)._replace(owner=found, chain=(*within.chain, found))
            self._read[found.element] = read(inside)
        return self._read[found.element]

    def _tree(self, within: _Within) -> Steps:
        declaration = within.owner
        parts = {kind: Declared(kind) for kind in ("functional-event", "sequence", "branch")}
        starts = []
        for element in declaration.body:
            if element.tag == "initial-state":
                starts.append(element)
            elif element.tag.startswith("define-") and (kind := element.tag.removeprefix("define-")) in parts:
                parts[kind].add(declaration.file, element)
            else:
                raise unknown(declaration.file, element, ["initial-state", *(f"define-{kind}" for kind in parts)])
        if len(starts) != 1:
            message = f"the event tree '{declaration.name}' needs one <initial-state>, and has {len(starts)}."
            raise InputError(message, declaration.place)
        settings(declaration.file, starts[0])
        functions = [parts["functional-event"][name] for name in parts["functional-event"]]
        for function in (function for function in functions if function.body):
            raise unknown(function.file, function.body[0], ["label", "attributes"])
        own, follows = self._branch(starts[0], list(starts[0]), within._replace(parts=parts))
        labels = {function.name: function.label for function in functions}
        return (Tree(declaration, labels, own + follows, ways_through(own + follows)),)

    def _branch(self, holder: Element, body: list[Element], within: _Within) -> ForkPath:
        file = within.owner.file
        if not body or body[-1].tag in INSTRUCTIONS:
            message = f"this <{holder.tag}> does not say where it ends. End it with a <fork>, <sequence> or <branch>."
            raise InputError(message, place(file, holder))
        own, end = self._instructions(body[:-1], within), body[-1]
        if end.tag == "fork":
            return ForkPath(own, (self._fork(end, within.deeper(end)),))
        if end.tag == "branch":
            branch = within.parts["branch"].referred_to(file, end)
            return ForkPath(own, self._named(branch, end, within, self._named_branch))
        if end.tag != "sequence":
            raise unknown(file, end, _ENDS)
        name, own_sequences = name_in(file, end), within.parts["sequence"]
        sequence = (own_sequences if name in own_sequences else self._layer.sequences).named(name, file, end)
        return ForkPath(own, self._named(sequence, end, within, self._sequence))

    def _named_branch(self, within: _Within) -> Steps:
        own, follows = self._branch(within.owner.element, within.owner.body, within)
        return _limited(own + follows, within.owner)

    def _sequence(self, within: _Within) -> Steps:
        return (Arrival(within.owner), *self._body(within))

    def _body(self, within: _Within) -> Steps:
        return self._instructions(within.owner.body, within)

    def _fork(self, element: Element, within: _Within) -> Fork:
        file = within.owner.file
        function = settings(file, element, "functional-event")["functional-event"]
        within.parts["functional-event"].named(function, file, element)
        paths: dict[str, ForkPath] = {}
        for path in children(file, element):
            if path.tag != "path":
                raise unknown(file, path, ["path"])
            if (state := settings(file, path, "state")["state"]) in paths:
                message = f"the fork of '{function}' has two paths with the state '{state}'. Rename or remove one."
                raise InputError(message, place(file, path))
            paths[state] = self._branch(path, list(path), within)
        ways = sum(ways_through(path.own + path.follows) for path in paths.values())
        return Fork(within.owner, element, function, paths, ways)

    def _instructions(self, elements: Iterable[Element], within: _Within) -> Steps:
        steps: Steps = ()
        for element in elements:
            steps = _limited(steps + self._instruction(element, within), within.owner)
        return steps

    def _instruction(self, element: Element, within: _Within) -> Steps:
        owner, tag = within.owner, element.tag
        if tag in COLLECTS or tag in SETS:
            return (Instruction(owner, element),)
        if tag == "rule":
            return self._named(self._layer.rules.referred_to(owner.file, element), element, within, self._body)
        if tag == "event-tree":
            return self._named(self._layer.trees.referred_to(owner.file, element), element, within, self._tree)
        if tag in _ENDS:
            message = f"<{tag}> must come last in a path or a branch, and only once. Move or remove it."
            raise InputError(message, place(owner.file, element))
        if tag not in INSTRUCTIONS:
            raise unknown(owner.file, element, INSTRUCTIONS)
        settings(owner.file, element)
        if tag == "block":
            return self._instructions(element, within.deeper(element))
        condition, *sides = children(owner.file, element, 2, 3)
        then, otherwise = (self._instructions(side, within.deeper(element)) for side in (sides[:1], sides[1:]))
        return (Choice(owner, condition, then, otherwise, ways_through(then + otherwise)),)


def _limited(steps: Steps, owner: Declaration) -> Steps:
    if len(steps) > MAX_STEPS_ON_A_PATH:
        raise too_long(owner)
    return steps


def too_long(owner: Declaration) -> InputError:
    message = f"with its rules written out, a path has more than the limit of {MAX_STEPS_ON_A_PATH:,} instructions."
    return InputError(message, owner.place)
