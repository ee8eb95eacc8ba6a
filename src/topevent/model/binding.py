"""A model with numbers in place of its quantities: point values, the runs of a sweep, or samples."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, TypeVar

import networkx as nx
import numpy as np

from topevent.arrays import Values
from topevent.errors import InputError, Notice, Problems, concerning
from topevent.failure.base import Process
from topevent.model.common_cause import CommonCause, Part
from topevent.model.event import Event
from topevent.model.gate import Gate
from topevent.model.graph import loops
from topevent.quantities.expression import Constant, Quantity, references
from topevent.quantities.kinds import Amount, CannotVary
from topevent.quantities.record import Record
from topevent.quantities.scope import Sampling, Scope, Value
from topevent.units import TIME

if TYPE_CHECKING:
    from topevent.model.model import Model

# Stands for a parameter that could not be read, so that what uses it is not reported as well.
UNREADABLE = Quantity(Constant(np.nan), "unreadable")

_MISSION = Amount(TIME)
_R = TypeVar("_R", bound=Record)


def _same(one: Value | None, other: Value | None) -> bool:
    return one is not None and other is not None and np.ndim(one.amount) == np.ndim(other.amount) == 0 and one == other


class Binding:
    """Events are bound when first asked for, and kept."""

    def __init__(self, model: Model, sampling: Sampling | None = None) -> None:
        self.model = model
        self.scope = Scope(sampling, other_names=model.graph)
        self.mission_time: Values | None = None
        # What the mission time, the gates, the groups and the risk gave cause to warn of. Each event has its own.
        self.model_notices: list[Notice] = []
        self._events: dict[str, tuple[Event, Process, list[Notice]]] = {}
        self._groups: dict[str, CommonCause] = {}
        self._wholes: dict[tuple[str, frozenset[bytes]], Process] = {}

    def start(self, problems: Problems, earlier: Binding | None = None, changed: Collection[str] = ()) -> None:
        """Evaluate the parameters and the mission time. What `earlier` has bound is kept unless it has changed."""
        if earlier is not None and earlier.model.parameters is self.model.parameters and not self.scope.sampling:
            self.scope.values = earlier.scope.values
        else:
            self._bind_parameters(problems)
        if earlier is not None:
            self._keep_events(earlier, changed)
        if self.model.mission_time is not None:
            self.scope.notices = self.model_notices
            with problems.gathering("mission_time"):
                self.mission_time = _MISSION.bind(self.model.mission_time, self.scope, "mission_time")
            self.scope.notices = []

    def _keep_events(self, earlier: Binding, changed: Collection[str]) -> None:
        self._events = dict(earlier._events)
        if self.scope.values is not earlier.scope.values:
            moved = {name for name, value in self.scope.values.items() if not _same(value, earlier.scope.values[name])}
            changed = [*changed, *(name for name, event in self.model.events.items() if moved & event.parameters_used)]
        for name in changed:
            self._events.pop(name, None)

    def _bind_parameters(self, problems: Problems) -> None:
        parameters = self.model.parameters
        self.scope.values = dict.fromkeys(parameters)
        for name in self._parameter_order(problems):
            quantity = parameters[name]
            if quantity is not UNREADABLE:
                with problems.gathering(f"parameter '{name}'", quantity.place):
                    self.scope.values[name] = self.scope.evaluate(quantity, name)

    def _parameter_order(self, problems: Problems) -> list[str]:
        parameters = self.model.parameters
        uses = [(name, used) for name, value in parameters.items() for used in references(value.expression)]
        if not uses:
            return list(parameters)
        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(parameters)
        graph.add_edges_from((name, used) for name, used in uses if used in parameters)
        while found := loops(graph):
            for loop in found:
                message = f"these parameters form a loop: {' -> '.join(loop)}. Give one of them a value of its own."
                problems.add(message, parameters[loop[0]].place)
                graph.remove_nodes_from(loop)
        return list(nx.topological_sort(graph))[::-1]

    def check_all(self, problems: Problems) -> None:
        """Bind everything, and report all that is wrong."""
        model = self.model
        steps: list[tuple[Callable[[str], object], str]] = [
            *((self._event, name) for name in model.events if name not in self._events),
            *(
                (self.group, name)
                for name, group in model.common_cause.items()
                if set(group.members) <= model.events.keys()
            ),
            *((self.gate, name) for name in model._judged),
        ]
        with np.errstate(all="ignore"):
            for bind, name in steps:
                try:
                    bind(name)
                except CannotVary:
                    raise
                except InputError as error:
                    problems.extend(error.problems)
            with problems.gathering():
                _ = self.risk_exponent

    def event(self, name: str) -> Event:
        return self._event(name)[0]

    def process(self, name: str) -> Process:
        return self._event(name)[1]

    def notices(self, name: str) -> list[Notice]:
        """What the binding of an event gave cause to warn of."""
        return self._event(name)[2]

    def _event(self, name: str) -> tuple[Event, Process, list[Notice]]:
        if name not in self._events:
            written = self.model.events[name]
            if sampling := self.scope.sampling:
                group = self.model._group_of.get(name)
                sampling.sharing = None if group is None else (name, self.model.common_cause[group].members[0])
            notices: list[Notice] = []
            self.scope.notices = notices
            try:
                event = written.bind(self.scope, name)
                self._events[name] = event, event.process(), notices
            except InputError as error:
                raise type(error)(error.within(f"event '{name}'", written.place)) from None
            self.scope.notices = []
        return self._events[name]

    def numerical_state(self) -> bytes:
        """The events that are solved numerically, with all that they have worked out so far."""
        return pickle.dumps({name: entry for name, entry in self._events.items() if entry[1].accuracy > 1e-9})

    def restore_numerical_state(self, state: bytes) -> None:
        self._events.update(pickle.loads(state))
        self._wholes.clear()

    def gate(self, name: str) -> Gate:
        written: Gate = self.model.gates[name]
        return self._bound(written, name, f"gate '{name}'")

    @property
    def risk_exponent(self) -> Values:
        risk = self.model.risk
        return 1.0 if risk is None or risk.exponent is None else self._bound(risk, "risk", "risk").exponent

    def _bound(self, record: _R, name: str, subject: str) -> _R:
        if self.scope.sampling:
            self.scope.sampling.sharing = None
        self.scope.notices = []
        with concerning(subject, record.place):
            bound = record.bind(self.scope, name)
        found = [Notice(code, f"{subject}: {message}") for code, message in self.scope.notices]
        self.model_notices += [notice for notice in found if notice not in self.model_notices]
        return bound

    def group(self, name: str) -> CommonCause:
        if name not in self._groups:
            group = self._bound(self.model.common_cause[name], name, f"common_cause '{name}'")
            with concerning(f"common_cause '{name}'", group.place):
                group.settle_total(drawn=self.scope.sampling is not None)
            self._check_alike(name, group)
            self._groups[name] = group
        return self._groups[name]

    def _check_alike(self, name: str, group: CommonCause) -> None:
        from topevent.model.likeness import difference

        first, *others = group.members
        for other in others:
            if what := difference(self.event(first), self.event(other)):
                raise InputError(
                    f"common_cause '{name}': the members must fail alike, but '{first}' and '{other}' differ in their "
                    f"{what}. Give them the same one; to change them all, let them share a parameter.",
                    group.place,
                )

    def part(self, group: str, members: tuple[str, ...]) -> Process:
        """The failure of exactly these members of a group."""
        share = self.group(group).share(len(members))
        first = self.event(members[0])
        if first.proof_test is None:
            return Part(self.process(self.group(group).members[0]), share)
        # A common failure is found at the test of any of its members.
        tests = {np.asarray(test.start).tobytes(): test for test in (self.event(name).proof_test for name in members)}
        if (key := (group, frozenset(tests))) not in self._wholes:
            self._wholes[key] = first.process(list(tests.values()))
        return Part(self._wholes[key], share)
