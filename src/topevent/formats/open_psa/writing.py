"""A model as one Open-PSA file, in hours. What the standard has no place for travels in the attribute `topevent`."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import Any, TypeVar

from lxml import etree

from topevent.errors import InputError
from topevent.failure.models.probability import House, Probability
from topevent.failure.models.time_expression import TimeExpression
from topevent.formats.conversion.explicit_units import explicit, written
from topevent.formats.conversion.expression_rewrite import ONE, draws_twice, is_random
from topevent.formats.conversion.losses import CannotHold, Losses
from topevent.formats.conversion.unique_names import Names
from topevent.formats.conversion.written_settings import with_written_settings
from topevent.formats.open_psa.carried import FACTORS, WORDS
from topevent.formats.open_psa.connectives import formula
from topevent.formats.open_psa.document import Element
from topevent.formats.open_psa.elements import add, add_expression, add_formula, describe
from topevent.formats.open_psa.event_trees.restored import seal
from topevent.formats.open_psa.event_trees.set_instructions import SetInstructions
from topevent.formats.open_psa.event_trees.writing import EventTreeWriter, pure_initiators, with_varying_initiators
from topevent.formats.open_psa.groups import MODELS
from topevent.formats.open_psa.identifiers import identifier, identifiers
from topevent.formats.open_psa.stochastic import Stochastic
from topevent.model.common_cause import CommonCause, ccf_event_name
from topevent.model.common_cause_symmetry import tested_together
from topevent.model.event import Event
from topevent.model.event_trees.records import EventTree, ImportedEventTree
from topevent.model.gate import Gate
from topevent.model.graph import listed
from topevent.model.metadata import Metadata
from topevent.model.model import Model, internals
from topevent.model.rewriting import with_quantities
from topevent.model.traversal import inside
from topevent.quantities.evaluate import Scope
from topevent.quantities.expression import Constant, Expression, Quantity, Reference
from topevent.quantities.fields.record import Record
from topevent.units import NUMBER, RATE, TIME, with_unit

_R = TypeVar("_R", bound=Record)
_UNITS = {TIME: "hours", RATE: "hours-1"}
_SETTINGS = {
    "top": "the choice of top gate",
    "measure": "the measure",
    "risk": "the settings of risk",
    "scenarios": "scenarios",
    "outcomes": "outcomes",
}


class OpenPsaWriter:
    called = "Open-PSA"

    def __init__(self, model: Model, losses: Losses, path: str) -> None:
        self._model, self._losses = model, losses
        self._scope = Scope()
        self._scope.values, self._parameters = dict(internals(model).point_values.scope.values), dict(model.parameters)
        self._gates, self._events, self._groups = dict(model.gates), dict(model.events), dict(model.common_cause)
        for name in model.common_cause:
            self._dissolve_if_staggered(name)
        self._names = identifiers([*self._gates, *self._events])
        self._parameter_names = identifiers(model.parameters)
        self._new_names = Names([*self._parameter_names.values(), *model.parameters, *self._names])
        self._carried_words: dict[str, None] = {}
        self._rate_splits: list[str] = []
        self._tree = etree.Element("define-fault-tree", name=identifier(Path(path).stem))
        self._data = etree.Element("model-data")
        self._references = {name: ("gate", self._names[name]) for name in self._gates}
        for name, event in self._events.items():
            kind = "house-event" if isinstance(event.model, House) else "basic-event"
            self._references[name] = kind, self._names[name]
        self._starters = pure_initiators(model)
        self._add_definitions()
        self._event_trees: list[Element] = []
        self._of_event_trees = self._add_event_trees()
        self._warn()

    def content(self, scenarios: Collection[str]) -> str:
        model, root = self._model, etree.Element("opsa-mef")
        carried = {
            "mission_time": model.mission_time and self._written(model.mission_time, TIME),
            "flight_time": model.flight_time and self._written(model.flight_time, TIME),
            "top": model.top,
            "measure": model.measure,
            "risk": model.risk and self._as_data(model.risk),
            "scenarios": {name: model.scenarios[name].to_data() for name in scenarios},
            "time_unit": next(filter(None, (model.scenarios[name]._origin.time_unit for name in scenarios)), None),
        }
        # Without this, the name of the fault tree would come back as a title.
        untitled = {} if model.title else {"title": ""}
        carried |= self._of_event_trees
        describe(root, model.title, None, untitled | {key: value for key, value in carried.items() if value})
        fault_trees = [self._tree] if len(self._tree) or not self._event_trees else []
        root.extend([*self._event_trees, *fault_trees, self._data])
        etree.indent(root)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{etree.tostring(root, encoding="unicode")}\n'

    def _dissolve_if_staggered(self, name: str) -> None:
        """Members that are tested at different times have no one distribution: each becomes the OR of its parts."""
        point, group = internals(self._model).point_values, self._groups[name]
        if all(tested_together(point.event(group.members[0]), point.event(member)) for member in group.members):
            return
        self._losses.about("common_cause", name, group.place)("a group whose members are tested at different times")
        del self._groups[name]
        parts = {ccf_event_name(name, members): members for members in group.combinations()}
        for part, members in parts.items():
            self._events[part] = Event(self._losses.frozen(members[0], point.ccf_event(name, members), group.place))
        for member in map(str, group.members):
            event, own = self._events.pop(member), [part for part, members in parts.items() if member in members]
            words = {key: getattr(event, key) for key in ("label", "source", "notes", "attributes")}
            self._gates[member] = Gate("or", own, **words)

    def _add_definitions(self) -> None:
        for name, quantity in self._model.parameters.items():
            self._add_parameter(name, quantity)
        for name, gate in self._gates.items():
            logic = formula(gate.kind, gate.inputs, gate.k)
            reads_as = "or" if isinstance(logic, str) else logic.tag.replace("atleast", "at_least")
            rewritten = reads_as != gate.kind or (gate.kind == "xor" and len(gate.inputs) > 2)
            carried: dict[str, Any] = {}
            if rewritten:
                carried = {"kind": gate.kind, "k": gate.k} if gate.k else {"kind": gate.kind}
            element = self._definition(self._tree, "gate", name, self._names[name], gate, carried)
            add_formula(element, logic, self._references)
        for name, spelt_as in identifiers(self._groups).items():
            self._add_group(name, spelt_as, self._groups[name])
        for name, event in self._events.items():
            if isinstance(event.model, House):
                element = self._definition(self._data, "house-event", name, self._names[name], event, {})
                add(element, "constant", value=str(event.model.value == "failed").lower())
            elif event.is_draft:
                self._add_draft(name, event)
            elif internals(self._model).group_of.get(name) not in self._groups:
                expression, carried = self._behaviour(name, event)
                element = self._definition(self._data, "basic-event", name, self._names[name], event, carried)
                add_expression(element, expression, self._parameter_names)

    def _add_draft(self, name: str, event: Event) -> None:
        if name in internals(self._model).group_of:
            raise InputError(f"Open-PSA needs the failure model of '{name}' for its group. Give it one.", event.place)
        in_service = self._how_it_fails(event)
        self._definition(
            self._data, "basic-event", name, self._names[name], event, {"draft": in_service} if in_service else {}
        )

    def _definition(
        self, parent: Element, kind: str, name: str, spelt_as: str, record: Metadata, carried: dict[str, Any]
    ) -> Element:
        element = add(parent, f"define-{kind}", name=spelt_as)
        describe(element, record.label, record.attributes, self._words(name, spelt_as, record) | carried)
        return element

    def _words(self, name: str, spelt_as: str, record: Metadata) -> dict[str, Any]:
        data = self._as_data(record) if getattr(record, "target", None) or getattr(record, "consequence", None) else {}
        words = {key: data.get(key, value) for key in WORDS if (value := getattr(record, key, None))}
        self._carried_words |= dict.fromkeys(words)
        return words if name == spelt_as else {"name": name} | words

    def _add_parameter(self, name: str, quantity: Quantity) -> None:
        expression = self._stochastic("parameter", name, quantity).parameter(quantity)
        value, spelt_as = self._scope.values[name], self._parameter_names[name]
        element = add(self._data, "define-parameter", name=spelt_as)
        if value and value.dimension in _UNITS:
            element.set("unit", _UNITS[value.dimension])
        carried: dict[str, Any] = {} if name == spelt_as else {"name": name}
        if quantity.checked:
            carried["value"] = self._written(quantity, NUMBER)
        describe(element, quantity.label, None, carried)
        add_expression(element, expression, self._parameter_names)

    def _behaviour(self, name: str, event: Event) -> tuple[Expression, dict[str, Any]]:
        """Its expression, and what must be carried to get its failure model back."""
        if name in self._starters:
            frequency = event.model.frequency
            if not frequency.checked and isinstance(frequency.expression, Reference):  # arithmetic may not spell it
                return ONE, {"frequency": frequency.expression.name}
            return ONE, {"fails": self._how_it_fails(event), "has_occurred": True}
        try:
            expression = self._stochastic("event", name, event).event(event)
            if draws_twice(expression):
                return self._behaviour(name, self._drawn_once(name, event))
        except CannotHold as cannot:
            self._losses.about("event", name, event.place)(str(cannot))
            behaviour = internals(self._model).point_values.behaviour(name)
            expression = Constant(self._losses.frozen(name, behaviour, event.place))
            if not behaviour.instantaneous:
                return expression, {}
        if isinstance(event.model, TimeExpression) or not _is_native(event):
            return expression, {}
        if isinstance(event.model, Probability) and isinstance(expression, Constant):
            return expression, {}
        return expression, {"fails": self._how_it_fails(event)}

    def _how_it_fails(self, event: Event) -> dict[str, Any]:
        return {key: item for key, item in self._as_data(event).items() if key not in ("label", "attributes", *WORDS)}

    def _add_event_trees(self) -> dict[str, Any]:
        """Returns what must be carried to get the trees of a model file back, and the outcomes."""
        model = self._model
        instructions = SetInstructions(model, self._references, self._parameter_names)
        instructions.check_transfers()
        writer = EventTreeWriter(model, self._references, instructions, self._words)
        writer.add_trees(EventTree)
        count = len(writer.holder)
        writer.add_trees(ImportedEventTree)
        self._event_trees = list(writer.holder)
        if beyond := [f"<{tag}>" for tag in instructions.tags_used if tag != "set-house-event"]:
            message = f"the event trees need {' and '.join(beyond)}, which the standard has and SCRAM does not read."
            self._losses.warn("beyond_scram", f"{message} For SCRAM, let them set house events only.")
        written = {name: tree for name, tree in model.event_trees.items() if isinstance(tree, EventTree)}
        trees = {name: self._tree_data(tree) for name, tree in written.items()}
        carried = {"trees": trees, "elements": count, "seal": seal(self._event_trees, trees)}
        if unit := next(filter(None, (tree._origin.time_unit for tree in written.values())), None):
            carried["time_unit"] = unit
        outcomes = {name: self._as_data(outcome) for name, outcome in model.outcomes.items()}
        return {"event_trees": trees and carried, "outcomes": outcomes}

    def _tree_data(self, tree: EventTree) -> Any:
        return with_written_settings(tree, lambda name, value: self._as_data(value), self._written_setting)

    def _written_setting(self, name: str, value: Quantity) -> Any:
        return self._written(value, NUMBER)

    def _add_group(self, name: str, spelt_as: str, group: CommonCause) -> None:
        members = {str(member): self._events[member] for member in group.members}
        first = next(iter(members))
        distribution, carried = self._behaviour(first, members[first])
        stochastic = self._stochastic("common_cause", name, group)
        if draws_twice(*stochastic.split(group, distribution).factors):
            group = self._drawn_once(name, group)
        split = stochastic.split(group, distribution)
        if _is_native(group):
            fails = {"fails": {"probability": distribution.amount}} if isinstance(distribution, Constant) else {}
            carried = fails | carried | {key: item for key, item in self._as_data(group).items() if key in FACTORS}
        if internals(self._model).point_values.split(name) == "rate":
            carried["split"] = "rate"
            self._rate_splits.append(name)
        if group.repaired_together:
            carried["repaired_together"] = True
        for member, event in members.items():  # SCRAM allows no definition of a member beside its group
            own = {key: value for key, value in (("label", event.label), ("attributes", event.attributes)) if value}
            if words := self._words(member, self._names[member], event) | own:
                carried.setdefault("members", {})[self._names[member]] = words
        element = self._definition(self._tree, "CCF-group", name, spelt_as, group, carried)
        element.set("model", next(model for model, key in MODELS.items() if key == split.key))
        listing = add(element, "members")
        for member in members:
            add(listing, "basic-event", name=self._names[member])
        add_expression(add(element, "distribution"), split.distribution, self._parameter_names)
        holder = add(element, "factors")
        for level, factor in enumerate(split.factors, len(members) - len(split.factors) + 1):
            add_expression(add(holder, "factor", level=str(level)), factor, self._parameter_names)

    def _stochastic(self, called: str, name: str, definition: Record | Quantity) -> Stochastic:
        return Stochastic(self._scope, self._parameters, self._losses.about(called, name, definition.place))

    def _drawn_once(self, name: str, record: _R) -> _R:
        """The record with a parameter in place of each uncertain quantity, for a formula that needs it twice."""

        def apart(quantity: Quantity, dimension: int) -> Quantity:
            if not is_random(quantity.expression):
                return quantity
            shared = self._new_names.fresh(identifier(f"{name}_deviate"))
            self._parameter_names[shared] = shared
            self._parameters[shared] = own = quantity._replace(expression=explicit(quantity, dimension, self._scope))
            self._scope.values[shared] = self._scope.evaluate(own, shared)
            self._add_parameter(shared, own)
            return quantity._replace(expression=Reference(shared), text=shared)

        return with_quantities(record, apart)

    def _written(self, quantity: Quantity, dimension: int) -> Any:
        return written(explicit(quantity, dimension, self._scope), quantity)

    def _as_data(self, record: Record) -> Any:
        return with_quantities(record, self._written).to_data()

    def _warn(self) -> None:
        model, warn = self._model, self._losses.warn
        names = self._names | self._parameter_names
        if renamed := [f"{name}' as '{spelt_as}" for name, spelt_as in names.items() if name != spelt_as]:
            warn("renamed", f"Open-PSA cannot spell some names, so other tools will see {listed(renamed)}.")
        if self._rate_splits:
            warn(
                "split_not_portable",
                f"other tools will split the probability, not the rate, of the members of {listed(self._rate_splits)}. "
                "That agrees only while the probability is small. To get their numbers, write split: probability.",
            )
        if self._starters:
            warn(
                "frequency_not_portable",
                f"other tools will read {listed(self._starters)} as having occurred, with the probability 1. "
                "Multiply their values of the sequences by the frequency.",
            )
        if varying := with_varying_initiators(model):
            warn(
                "measure_not_portable",
                f"the initiators of {listed(varying)} depend on time. For their sequences, other tools will give the "
                "probability at the mission time, and not how often they occur.",
            )
        carried = [called for key, called in _SETTINGS.items() if getattr(model, key)] + list(self._carried_words)
        advice = ""
        if (hours := internals(model).point_values.mission_time) is not None:
            carried.insert(0, "the mission time")
            advice = f" Tell such a tool the mission time: {with_unit(hours, TIME, 12)}."
        if carried:
            message = "Open-PSA has no place for these, so they are in attributes that other tools ignore"
            warn("carried_in_attributes", f"{message}: {', '.join(carried)}.{advice}")


def _is_native(record: Record) -> bool:
    """Whether it was written in a model file, and so has units and a form that are worth getting back."""
    return all(part.checked for part in inside(record) if isinstance(part, Quantity))
