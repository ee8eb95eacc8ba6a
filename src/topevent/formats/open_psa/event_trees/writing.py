"""A model's event trees as elements of Open-PSA.

SCRAM reads neither an initiating event's initiator nor consequences. So the initiator is the first formula that a tree
collects, and the outcomes travel in the attribute `topevent`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from lxml import etree

from topevent.errors import InputError, concerning
from topevent.failure.models.initiator import Initiator
from topevent.formats.conversion.unique_names import Names
from topevent.formats.open_psa.connectives import Connective
from topevent.formats.open_psa.document import Element
from topevent.formats.open_psa.elements import add, add_formula, describe
from topevent.formats.open_psa.event_trees.set_instructions import SetInstructions
from topevent.formats.open_psa.identifiers import IDENTIFIER, identifier, identifiers
from topevent.model.event_trees.paths import MAX_PATHS, NO_SETTINGS, Branch, Condition, Settings
from topevent.model.event_trees.records import EventTree, ImportedEventTree
from topevent.model.graph import at_or_under
from topevent.model.metadata import Metadata
from topevent.model.model import Model, internals

_STATES = {"working": "success", "failed": "failure"}
# From a name, its spelling and its record, to the words that must be carried.
Words = Callable[[str, str, Metadata], dict[str, Any]]


class _Way(NamedTuple):
    """The rest of a path, and the written name of the sequence in which it ends."""

    branches: tuple[Branch, ...]
    sequence: str


class EventTreeWriter:
    """`references` gives the tag and the written name of each gate and event."""

    def __init__(
        self, model: Model, references: Mapping[str, tuple[str, str]], instructions: SetInstructions, words: Words
    ) -> None:
        self._model, self._references, self._instructions, self._words = model, references, instructions, words
        self._names = identifiers(model.event_trees)
        self._sequence_names = Names(())  # for SCRAM, those of all the trees share one namespace
        # Of the tree at hand: the written name of each functional event, by its tree and function.
        self._functions: dict[tuple[str, str], str] = {}
        self.holder = etree.Element("opsa-mef")

    def add_trees(self, kind: type[EventTree | ImportedEventTree]) -> None:
        written = [tree for tree in self._model.event_trees.values() if isinstance(tree, EventTree)]
        entered = {sequence.transfer for tree in written for sequence in tree.sequences.values()}
        for name, tree in self._model.event_trees.items():
            if not isinstance(tree, kind):
                continue
            with concerning(f"event tree '{name}'", tree.place):
                spelt_as = self._names[name]
                if name not in entered:
                    start = add(self.holder, "define-initiating-event", name=spelt_as, **{"event-tree": spelt_as})
                    mark = {"initiator_first": True} if tree.initiator else {}
                    describe(start, tree.label, tree.attributes, self._words(name, spelt_as, tree) | mark)
                element = add(self.holder, "define-event-tree", name=spelt_as)
                describe(element, tree.label, None, {})
                if isinstance(tree, EventTree):
                    self._add_written(element, name, tree)
                else:
                    self._add_imported(element, name, tree)

    def _add_written(self, element: Element, name: str, tree: EventTree) -> None:
        self._add_functions(element, {(name, function): label for function, label in tree.columns(name)})
        endings = {}
        for ending, sequence in tree.sequences.items():
            defined = self._add_sequence(element, ending, sequence.label, sequence.outcome, sequence.attributes)
            endings[ending] = defined.get("name")
            if sequence.transfer:
                add(defined, "event-tree", name=self._names[sequence.transfer])
        settings = NO_SETTINGS.with_values(tree.set)
        ways = [_Way(branches, endings[ending]) for branches, ending in _left_to_right(name, tree, settings)]
        self._add_start(element, tree.initiator, settings, ways)

    def _add_imported(self, element: Element, name: str, tree: ImportedEventTree) -> None:
        """Its links, rules and named branches are written out, as its paths have them."""
        paths = [path for path in tree.paths if path.sequence]
        depth: dict[str, int] = defaultdict(int)
        for path in paths:
            for links, part in enumerate(dict.fromkeys(branch.tree for branch in path.branches)):
                depth[part] = max(depth[part], links)
        # Where parameters decide an `if` before the first fork of a tree, its sides need a functional event too.
        openings = defaultdict(set)
        for path in paths:
            for number, branch in enumerate(path.branches):
                if not branch.function:
                    openings[branch.tree, path.branches[:number]].add(branch)
        forked = {part for (part, _), branches in openings.items() if len(branches) > 1}
        labels: dict[tuple[str, str], str] = {}
        for part in sorted(depth, key=depth.__getitem__):
            columns = [("", "")] * (part in forked) + tree.columns(part)
            labels |= {(part, function): label for function, label in columns}
        self._add_functions(element, labels)
        endings, ways = {}, []
        for path in paths:
            ending = str(path.sequence).removeprefix(f"{name}/")
            if (key := (ending, path.outcomes)) not in endings:
                endings[key] = self._add_sequence(element, ending, path.label, path.outcomes, None).get("name")
            ways.append(_Way(path.branches, endings[key]))
        self._add_start(element, tree.initiator, paths[0].settings, ways)

    def _add_functions(self, tree: Element, labels: Mapping[tuple[str, str], str]) -> None:
        names = Names(())
        self._functions = {key: names.fresh(_spelt(key[1] or "if")) for key in labels}
        for key, label in labels.items():
            describe(add(tree, "define-functional-event", name=self._functions[key]), label, None, {})

    def _add_sequence(
        self, tree: Element, name: str, label: str, outcomes: Sequence[str], attributes: Mapping[str, str] | None
    ) -> Element:
        spelt_as = self._sequence_names.fresh(_spelt(name))
        carried = {"name": name != spelt_as and name, "outcome": list(outcomes)}
        element = add(tree, "define-sequence", name=spelt_as)
        describe(element, label, attributes, {key: value for key, value in carried.items() if value})
        return element

    def _add_start(self, tree: Element, initiator: str | None, settings: Settings, ways: list[_Way]) -> None:
        start = add(tree, "initial-state")
        self._instructions.add(start, NO_SETTINGS, settings)
        if initiator:
            self._add_conditions(start, [Condition(initiator, True, settings)], settings)
        self._add_ways(start, ways, settings)

    def _add_conditions(self, parent: Element, conditions: Sequence[Condition], settings: Settings) -> Settings:
        """Returns the settings that hold after them."""
        for name, failed, own in conditions:
            self._instructions.add(parent, settings, own)
            formula, settings = name if failed else Connective("not", (name,)), own
            add_formula(add(parent, "collect-formula"), formula, self._references)
        return settings

    def _add_ways(self, parent: Element, ways: list[_Way], settings: Settings) -> None:
        if not ways[0].branches:
            add(parent, "sequence", name=ways[0].sequence)
            return
        onward: dict[Branch, list[_Way]] = defaultdict(list)
        for branches, sequence in ways:
            if branches:
                onward[branches[0]].append(_Way(branches[1:], sequence))
        first, states = next(iter(onward)), Names(())
        fork = None
        if first.function or len(onward) > 1:
            fork = add(parent, "fork", **{"functional-event": self._functions[first.tree, first.function]})
        for branch, rest in onward.items():
            state = states.fresh(_spelt(_STATES.get(branch.state, branch.state or "case")))
            path = parent if fork is None else add(fork, "path", state=state)
            self._add_ways(path, rest, self._add_conditions(path, branch.conditions, settings))


def pure_initiators(model: Model) -> list[str]:
    """The events with a frequency that start event trees, and that nothing else uses."""
    paths = internals(model).end_states.all_paths
    unasked = {path.initiator for path in paths} - {condition.name for path in paths for condition in path.conditions}
    return [
        name
        for name, event in model.events.items()
        if name in unasked and isinstance(event.model, Initiator) and not model.graph.pred[name]
    ]


def with_varying_initiators(model: Model) -> list[str]:
    """The event trees whose initiators depend on time."""

    def varies(initiator: str) -> bool:
        events = model.events.keys() & at_or_under(model.graph, [initiator])
        return any(internals(model).point_values.behaviour(event).varies for event in events)

    return [name for name, tree in model.event_trees.items() if tree.initiator and varies(tree.initiator)]


def _spelt(name: str) -> str:
    return name if IDENTIFIER.fullmatch(name) else identifier(name)


def _left_to_right(name: str, tree: EventTree, settings: Settings) -> Iterator[tuple[tuple[Branch, ...], str]]:
    """The paths of forks in the order of the functions. A sequence that skips a fork gets a path on each side of it."""
    functions = tree.functions or {}
    waiting: list[tuple[tuple[Branch, ...], dict[str, dict[str, bool]]]]
    waiting = [((), {ending: sequence.states for ending, sequence in tree.sequences.items()})]
    for _ in range(2 * MAX_PATHS):
        if not waiting:
            return
        branches, fitting = waiting.pop()
        asked = {function for states in fitting.values() for function in states} - {one.function for one in branches}
        if not asked:
            yield from ((branches, ending) for ending in fitting)
            continue
        function = next(function for function in functions if function in asked)
        for failed in (True, False):
            condition = Condition(str(functions[function]), failed, settings)
            branch = Branch(name, function, "failed" if failed else "working", (condition,))
            still = {ending: states for ending, states in fitting.items() if states.get(function, failed) == failed}
            waiting.append(((*branches, branch), still))
    raise InputError(f"as forks, it would have more than {MAX_PATHS:,} paths. Ask the functions from left to right.")
