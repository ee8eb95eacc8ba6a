"""The Open-PSA files of one model to its definitions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from topevent.errors import InputError, Notice
from topevent.files.text import InputFile
from topevent.formats.conversion.unique_names import Names
from topevent.formats.definitions import Definitions
from topevent.formats.open_psa import carried
from topevent.formats.open_psa.declarations import Declaration, Declarations
from topevent.formats.open_psa.document import parse, truth, unknown
from topevent.formats.open_psa.event_trees.reading import EventTreeReader
from topevent.formats.open_psa.event_trees.restored import restore
from topevent.formats.open_psa.events import behaviour, event_of
from topevent.formats.open_psa.formulas import Formulas
from topevent.formats.open_psa.groups import declare_members, read_split
from topevent.formats.open_psa.parameters import Parameters
from topevent.model.common_cause import CommonCause
from topevent.model.event import Event
from topevent.model.gate import Gate
from topevent.model.graph import listed
from topevent.model.model import SECTIONS
from topevent.quantities.source_location import Origin
from topevent.units import NUMBER


def read_open_psa(files: list[InputFile], into: Definitions) -> None:
    declarations = Declarations(into.problems)
    for file in files:
        try:
            declarations.add_file(file.path, parse(file))
        except InputError as error:
            into.problems.extend(error.problems)
            declarations.incomplete = True
    _Reader(declarations, into).read()
    into.not_kept += _not_kept(declarations, into)
    into.incomplete |= declarations.incomplete


def _not_kept(declarations: Declarations, into: Definitions) -> Iterator[Notice]:
    if inlined := [
        one.name for one in declarations.of_kind["parameter"] if one.name not in into.sections["parameters"]
    ]:
        message = f"these parameters depend on the mission time, so they are written out where used: {listed(inlined)}."
        yield Notice("parameter_written_out", message)
    if len(declarations.containers) > 1:
        names = listed(one.name for one in declarations.containers)
        yield Notice("containers_merged", f"these fault trees and components become one: {names}.")
    if titles := [root.label for root in declarations.roots if root.label not in ("", into.settings.get("title"))]:
        yield Notice("title_left_out", f"a model has one title, so these are left out: {listed(titles)}.")


class _Reader:
    def __init__(self, declarations: Declarations, into: Definitions) -> None:
        self._declarations, self._into = declarations, into
        self._members: dict[str, list[Declaration]] = {}
        for group in declarations.of_kind["CCF-group"]:
            with into.problems.gathering(f"common_cause '{group.name}'", group.place):
                self._members[group.name] = declare_members(group, declarations, into.notices)
            declarations.incomplete |= group.name not in self._members
        self._names = names = self._share_namespace()
        self._parameters = Parameters(declarations, names, into)
        self._formulas = Formulas(declarations, names, into)

    def _share_namespace(self) -> Names:
        """In Open-PSA a parameter may have the name of an event; in a model it may not."""
        sections, parameters = self._into.sections, self._declarations.of_kind["parameter"]
        events = {"mission_time", *sections["gates"], *sections["events"]}
        events.update(found.name for found in self._declarations.events.by_path.values())
        names = Names([*events, *sections["parameters"], *(found.name for found in parameters)])
        seen: set[str] = set()
        for found in parameters:
            if found.name in events or found.name in seen:
                old, found.name = found.name, names.fresh(f"{found.name}_parameter")
                message = f"the name of the parameter '{old}' is taken, so it becomes '{found.name}'."
                self._into.not_kept.append(Notice("renamed", message))
            seen.add(found.name)
        return names

    def read(self) -> None:
        of_kind = self._declarations.of_kind
        self._parameters.define_all()
        for gate in of_kind["gate"]:
            self._define("gates", gate, self._gate)
        in_groups = {member.name for members in self._members.values() for member in members}
        for event in of_kind["basic-event"]:
            if event.name not in in_groups:
                self._define("events", event, self._basic_event)
        for event in of_kind["house-event"]:
            self._define("events", event, self._house_event)
        for group in of_kind["CCF-group"]:
            if group.name in self._members:
                self._define("common_cause", group, self._group)
                for member in self._members[group.name]:
                    if member.name not in self._into.sections["events"]:
                        self._into.define_unreadable("events", member.name, member.place)
        restore(self._declarations, self._into)
        if self._declarations.event_tree_layer:
            EventTreeReader(self._declarations, self._names, self._parameters, self._into).read()
        self._into.notices += self._parameters.dimensions.notices()
        carried.read_settings(self._declarations, self._into)

    def _define(self, section: str, found: Declaration, build: Callable[[Declaration], Any]) -> None:
        try:
            self._into.define(section, found.name, build(found), found.place)
        except InputError as error:
            self._into.problems.extend(error.within(f"{SECTIONS[section][0]} '{found.name}'", found.place))
            self._into.define_unreadable(section, found.name, found.place)

    def _gate(self, found: Declaration) -> Gate:
        kind, inputs, k = carried.logic(found, self._formulas) or self._formulas.logic(found)
        return Gate.written_at(Origin(found.place), kind, inputs, k=k, **carried.words(found, Gate))

    def _basic_event(self, found: Declaration) -> Event:
        if not found.body:
            in_service = found.carried.get("draft")
            return event_of(found, in_service if isinstance(in_service, dict) else {})
        if len(found.body) > 1:
            raise InputError("it has several expressions. Keep one.")
        expression = self._parameters.read(found, found.body[0])
        exported = carried.behaviour(found, expression, self._parameters.exporter)
        return event_of(found, exported or behaviour(found, expression, self._parameters))

    def _house_event(self, found: Declaration) -> Event:
        for number, element in enumerate(found.body):
            if number or element.tag not in ("constant", "bool"):
                raise unknown(found.file, element, [] if number else ["constant"])
        is_true = bool(found.body) and truth(found.file, found.body[0])
        return event_of(found, {"state": "failed" if is_true else "working"})

    def _group(self, group: Declaration) -> CommonCause:
        members, parameters = self._members[group.name], self._parameters
        split = read_split(group, len(members), parameters.read)
        factors = [parameters.quantity(group, factor, NUMBER) for factor in split.factors]
        if exported := carried.split(group, split, len(members), parameters.exporter):
            shares, data = exported
        else:
            shares = {split.key: factors[0] if split.key == "beta" else factors}
            data = behaviour(group, split.distribution, parameters)
        for member in members:
            own_expressions = [parameters.read(member, element) for element in member.body]
            if own_expressions not in ([], [split.distribution]):
                message = f"the member '{member.name}' has an expression that is not the group's. Remove it."
                raise InputError(message, member.place)
            if member.name not in self._into.sections["events"]:  # if it is, the model reports the second group
                self._into.define("events", member.name, event_of(member, data), member.place)
        given = shares | carried.assumptions(group) | carried.words(group, CommonCause)
        return CommonCause.written_at(Origin(group.place), members=[member.name for member in members], **given)
