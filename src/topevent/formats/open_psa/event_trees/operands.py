"""What instructions collect and set, as gates, events and settings of the model.

The gates and events that are made here stay apart until a whole event tree has been found sound, so that no fault of
a tree can reach the model.
"""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from topevent.errors import InputError, concerning
from topevent.failure.models.probability import Probability
from topevent.formats.conversion.expression_rewrite import ONE, ZERO, is_random, point_value
from topevent.formats.conversion.unique_names import Names
from topevent.formats.definitions import Definitions
from topevent.formats.open_psa.declarations import Declaration, Declarations
from topevent.formats.open_psa.document import Element, children, place, settings, truth, unknown
from topevent.formats.open_psa.event_trees.steps import Instruction
from topevent.formats.open_psa.events import Data, behaviour, event_of
from topevent.formats.open_psa.formulas import REFERENCES, Formulas
from topevent.formats.open_psa.parameters import Parameters, Tests
from topevent.model.event import Event
from topevent.model.event_trees.paths import NO_SETTINGS, Alias, Settings
from topevent.model.gate import Gate
from topevent.quantities.expression import Expression, Operation, Quantity, depends_on_time, references
from topevent.quantities.source_location import Origin
from topevent.quantities.unparse import spelt


class Operands:
    def __init__(self, declarations: Declarations, names: Names, parameters: Parameters, into: Definitions) -> None:
        self._declarations, self._names, self._parameters, self._into = declarations, names, parameters, into
        self._apart = Definitions()
        self.made_gates: dict[str, Gate] = {}
        self.made_events: dict[str, Event] = {}
        self.gates: Mapping[str, Gate] = ChainMap(self.made_gates, into.sections["gates"])
        self._apart.sections.update(gates=self.gates, events=ChainMap(self.made_events, into.sections["events"]))
        self._formulas = Formulas(declarations, names, self._apart)
        self._made: dict[Hashable, str] = {}
        self._literals: dict[Element, tuple[str, bool]] = {}
        # Equal settings are one object, and each is known by what its values mean.
        self._meanings: dict[Settings, dict[str, Hashable]] = {NO_SETTINGS: {}}
        self._settings: dict[Hashable, Settings] = {}

    def keep(self, names: Iterable[str]) -> list[str]:
        """Give the model those of these names that were made here, with what they use. Returns all of those."""
        kept, waiting = {}, list(names)[::-1]
        while waiting:
            name = waiting.pop()
            section, made = ("gates", self.made_gates) if name in self.made_gates else ("events", self.made_events)
            if name in made and name not in kept:
                kept[name] = definition = made[name]
                waiting += definition.inputs if isinstance(definition, Gate) else ()
                if name not in self._into.sections[section]:
                    self._into.define(section, name, definition, definition.place)
        return list(kept)

    def reference(self, owner: Declaration, element: Element) -> str:
        return self._checked(lambda: self._formulas.reference(owner, element, element.tag))

    def _checked(self, read: Callable[[], str]) -> str:
        self._apart.problems.clear()
        name = read()
        self._apart.problems.raise_any()
        return name

    def literal(self, collect: Instruction, called: str) -> tuple[str, bool]:
        """The gate or event of a collected formula, and False if the formula is its negation."""
        owner, element = collect
        if element not in self._literals:
            formula, failed = _operand(collect), True
            while formula.tag == "not" and len(formula) == 1 and not formula.attrib:
                formula, failed = formula[0], not failed
            self._literals[element] = self._node(owner, formula, f"{called}-formula"), failed
        return self._literals[element]

    def _node(self, owner: Declaration, formula: Element, called: str) -> str:
        """Formulas that are written alike get one gate."""
        if formula.tag in REFERENCES:
            return self.reference(owner, formula)
        shape = tuple((one.tag, len(one), *sorted(one.items())) for one in formula.iter())
        if shape not in self._made:
            for element in formula.iter(*REFERENCES):
                self.reference(owner, element)
            gate = Declaration("gate", self._names.fresh(called), owner.file, formula, body=[formula])
            with concerning("", gate.place):
                kind, inputs, k = self._formulas.logic(gate)
                self.made_gates[gate.name] = Gate.written_at(Origin(gate.place), kind, inputs, k=k)
            self._made[shape] = gate.name
        return self._made[shape]

    def expression(self, owner: Declaration, element: Element, tests: Tests) -> Expression:
        return self._parameters.read(owner, element, tests)

    def collected(self, collect: Instruction, tests: Tests) -> Expression:
        return self.expression(collect.owner, _operand(collect), tests)

    def factor(self, collect: Instruction, value: Expression, called: str, label: str, taken: Collection[str]) -> str:
        """An event with a collected value as its probability. It is none of `taken`, so that it counts each time."""
        found = Declaration("basic-event", called, collect.owner.file, collect.element, label=label)
        with concerning("<collect-expression>", found.place):
            return self._event_for(found, value, taken)

    def _event_for(self, found: Declaration, value: Expression, taken: Collection[str]) -> str:
        """Equal values under one name share an event, unless each has a deviate of its own."""
        meaning, copy = (found.name, value, found.element if is_random(value) else None), 0
        while self._made.get((*meaning, copy)) in taken:
            copy += 1
        if (key := (*meaning, copy)) not in self._made:
            self._made[key] = self._new_event(found, behaviour(found, value, self._parameters))
        return self._made[key]

    def switch(
        self, owner: Declaration, element: Element, condition: Expression, taken: Collection[str] = ()
    ) -> bool | str:
        """Whether the condition of an `if` holds; or, if parameters decide that, an event that is 1 when it does."""
        found = Declaration("basic-event", "", owner.file, element, label=f"The condition {spelt(condition)} holds")
        with concerning("<if>", found.place):
            if not (references(condition) or is_random(condition) or depends_on_time(condition)):
                if np.isnan(value := point_value(condition, self._parameters.scope)):
                    raise InputError("its condition has no value.")
                return value != 0
            if depends_on_time(condition):
                raise InputError("a condition that depends on the mission time is not computed.")
            found.name = "-".join(["if", *dict.fromkeys(references(condition))])
            return self._event_for(found, Operation("ite", (condition, ONE, ZERO)), taken)

    def same_parameters(self, one: Settings, other: Settings) -> bool:
        parameters, first, second = self._into.sections["parameters"], self._meanings[one], self._meanings[other]
        return all(first.get(name) == second.get(name) for name in first | second if name in parameters)

    def initiator(self, event: Declaration, element: Element) -> str:
        if element.tag != "parameter":
            return self.reference(event, element)
        found = replace(event, carried={})
        if frequency := self._parameters.frequency(found, element):
            return self._new_event(found, {"initiator": {"frequency": frequency}})
        value = self._parameters.read(found, element)
        try:
            return self._new_event(found, behaviour(found, value, self._parameters))
        except InputError as error:
            remedy = 'For a frequency, give its parameter a unit, such as unit="years-1".'
            raise InputError(one._replace(message=f"{one.message} {remedy}") for one in error.problems) from None

    def _new_event(self, found: Declaration, data: Data) -> str:
        event = self._sound_event(found, data)
        name = self._names.fresh(found.name)
        self.made_events[name] = event
        return name

    def _sound_event(self, found: Declaration, data: Data) -> Event:
        event = event_of(found, data)
        with np.errstate(all="ignore"):
            event.resolve(self._parameters.scope, found.name).behaviour()
        return event

    def fixed_value(self, name: str, under: Settings) -> float | None:
        """The probability of an event that was made here, where it is known without solving anything."""
        model = self.made_events[name].model
        if not isinstance(model, Probability) or (under.numbers and references(model.value.expression)):
            return None
        return point_value(model.value.expression, self._parameters.scope)

    def after(self, earlier: Settings, instruction: Instruction, tests: Tests) -> Settings:
        """The settings that hold after a `set-` instruction."""
        owner, element = instruction
        given = settings(owner.file, element, "name", optional=("direction",))
        with concerning(f"<{element.tag}> of '{given['name']}'", place(owner.file, element)):
            if (direction := given.get("direction", "forward")) != "forward":
                raise InputError(
                    f"the direction '{direction}' is not computed. Move it before the first formula that it is to "
                    "change, and remove its direction."
                )
            name, value, meaning = self._setting(instruction, given["name"], tests)
            meanings = self._meanings[earlier] | {name: meaning}
            if (key := frozenset(meanings.items())) not in self._settings:
                # Not `with_values`, which takes a name with a dot for a field: here it is a private name.
                later = Settings({**earlier.values, name: value})
                if isinstance(value, Alias):
                    self._check_no_loop(name, value, later)
                self._settings[key], self._meanings[later] = later, meanings
        return self._settings[key]

    def _setting(self, instruction: Instruction, written: str, tests: Tests) -> tuple[str, Any, Hashable]:
        """The name in the model, the value, and what that value means."""
        owner, element = instruction
        [operand], kind = children(owner.file, element, 1), element.tag.removeprefix("set-")
        if kind == "parameter":
            name, quantity = self._parameters.setting(owner, element, operand, tests)
            return name, quantity, quantity.expression
        name = self._checked(lambda: self._formulas.named(owner, element, written, kind))
        if kind == "gate":
            if name not in self.gates:
                raise InputError("it is an event. Name a gate.")
            alias = Alias(self._node(owner, operand, f"{name}-as-set"))
            return name, alias, alias
        if kind == "house-event":
            if operand.tag not in ("constant", "bool"):
                raise unknown(owner.file, operand, ["constant"])
            state = "failed" if truth(owner.file, operand) else "working"
            return name, state, state
        expression = self.expression(owner, operand, tests)
        defined = self._declarations.events.find(written, owner.scope)
        found = Declaration(kind, name, owner.file, element, label=defined.label if defined else "")
        data = behaviour(found, expression, self._parameters)
        event = self._sound_event(found, data)
        value: Quantity | Event = data["probability"] if data.keys() == {"probability"} else event
        return name, value, expression

    def _check_no_loop(self, gate: str, alias: Alias, under: Settings) -> None:
        seen, waiting = set(), [alias.name]
        while waiting:
            if (name := waiting.pop()) == gate:
                raise InputError("its new formula uses the gate itself. Give the old formula a gate of its own.")
            if name not in seen:
                seen.add(name)
                other = under.values.get(name)
                waiting += [other.name] if isinstance(other, Alias) else getattr(self.gates.get(name), "inputs", ())


def _operand(collect: Instruction) -> Element:
    settings(collect.owner.file, collect.element)
    return children(collect.owner.file, collect.element, 1)[0]
