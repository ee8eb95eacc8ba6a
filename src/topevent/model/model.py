"""The model: checked when it is made, and never changed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

from topevent.display import Displayable
from topevent.errors import InputError, Notice, Problems
from topevent.files.text import InputFile
from topevent.model.binding import Binding
from topevent.model.common_cause import CommonCause
from topevent.model.event import Event
from topevent.model.gate import Gate
from topevent.model.graph import build_graph, structure_notices
from topevent.model.names import check_names, group_membership
from topevent.model.scenario import Risk, Scenario
from topevent.quantities.expression import OUTSIDE
from topevent.quantities.located import Origin, describe, foreign, place_of, require_name
from topevent.quantities.reading import read_quantity

if TYPE_CHECKING:
    from topevent.model.graph import Graph

FROM_OUTSIDE = Origin(time_unit=OUTSIDE)

_T = TypeVar("_T")


class Frozen(dict[str, _T]):
    """A dictionary that cannot be changed."""

    def _refuse(self, *args: Any, **keywords: Any) -> NoReturn:
        raise TypeError("a model cannot be changed: with_values gives a new one.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Model(Displayable):
    """A fault tree with its data. The arguments mirror the model file, and take its plain data too.

    >>> Model(gates={"top": Gate("and", ["a", "b"])}, events={"a": 0.1, "b": {"exponential": "1e-3 /h"}})
    Model('', 1 gates, 2 events)
    """

    title: str = ""
    mission_time: Any = None
    top: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    gates: Mapping[str, Any] = field(default_factory=dict)
    events: Mapping[str, Any] = field(default_factory=dict)
    common_cause: Mapping[str, Any] = field(default_factory=dict)
    scenarios: Mapping[str, Any] = field(default_factory=dict)
    risk: Any = None

    # What the loader knows: the files behind the model, and what it has to warn of.
    _inputs: tuple[InputFile, ...] = ()
    _notices: tuple[Notice, ...] = ()
    # Those of the files that the user named, in that order; the rest are included.
    _named: tuple[str, ...] = ()
    # Gates, and members of common-cause groups, that are set to failed (True) or working.
    _forced: Mapping[str, bool] = field(default_factory=dict)
    # Every value set since the model was read, by name.
    _changes: Mapping[str, Any] = field(default_factory=dict)

    if TYPE_CHECKING:
        _graph: Graph = field(init=False)
        _group_of: Mapping[str, str] = field(init=False)
        _judged: tuple[str, ...] = field(init=False)
        _point: Binding = field(init=False)
        # Solved structures, shared by every model that `with_values` derives from this one.
        _solved: dict[Any, Any] = field(init=False)

    def __post_init__(self) -> None:
        problems = Problems()
        require_name("" if self.top is None else self.top)
        self._read_sections(problems)
        problems.raise_any()
        check_names(self, problems)
        graph = build_graph(self.gates, self.events, problems)
        self.__dict__.update(_graph=graph, _group_of=group_membership(self, problems), _solved={})
        self._bind(problems)
        for name, scenario in self.scenarios.items() if not problems else ():
            with problems.gathering(f"scenario '{name}'", scenario.place):
                self.with_values(scenario.set)
        problems.raise_any()
        found = structure_notices(graph, self.gates, {*self._judged, *self._group_of}, self.top)
        self.__dict__.update(_notices=tuple(dict.fromkeys((*self._notices, *found))), top=self.top and str(self.top))

    def _read_sections(self, problems: Problems) -> None:
        for section, (called, read) in SECTIONS.items():
            given, entries = getattr(self, section), {}
            if not isinstance(given, Mapping):
                raise InputError(f"{section} must map names to definitions; found {describe(given)}.")
            for name, data in given.items():
                try:
                    if not isinstance(name, str) or not name.strip():
                        raise InputError("a name must be text, and not empty.")
                    entries[str(name)] = read(data, FROM_OUTSIDE)
                except InputError as error:
                    problems.extend(error.within(f"{called} '{name}'", place_of(name)))
            self.__dict__[section] = Frozen(entries)
        if self.mission_time is not None:
            with problems.gathering("mission_time"):
                self.__dict__["mission_time"] = read_quantity(self.mission_time, FROM_OUTSIDE)
        if self.risk is not None:
            with problems.gathering("risk"):
                self.__dict__["risk"] = Risk.from_data(self.risk, FROM_OUTSIDE)

    def _bind(self, problems: Problems, earlier: Binding | None = None, changed: tuple[str, ...] = ()) -> None:
        """Evaluate every quantity at its point value, which finds the wrong ones."""
        if earlier is None or earlier.model.gates is not self.gates:
            judged = [name for name, gate in self.gates.items() if gate.target or gate.consequence]
            self.__dict__["_judged"] = tuple(judged)
        self.__dict__["_point"] = point = Binding(self)
        point.start(problems, earlier, changed)
        point.check_all(problems)

    @property
    def graph(self) -> Graph:
        """The tree as a read-only `networkx.DiGraph`, gate -> input. Nodes have the attributes `kind` and `label`."""
        return self._graph

    def with_values(self, values: Mapping[str, Any]) -> Model:
        """A new model with these values set, by the names that `--set` takes. The solved structure is reused."""
        from topevent.model.overrides import Overrides

        if not isinstance(values, Mapping):
            raise InputError(f"found {describe(values)}. Give the values by name, as in {{'valve': 1e-5}}.")
        overrides, problems = Overrides(self), Problems()
        for name, value in values.items():
            with problems.gathering(f"cannot set '{name}'", place_of(name)):
                overrides.set(str(name), foreign(value, FROM_OUTSIDE))
        problems.raise_any()
        changed = object.__new__(Model)
        changed.__dict__.update(self.__dict__, _changes={**self._changes, **values}, **overrides.settings)
        for section, entries in overrides.sections.items():
            changed.__dict__[section] = Frozen({**getattr(self, section), **entries})
        changed._bind(problems, self._point, tuple(overrides.sections.get("events", ())))
        overrides.check_dimensions(changed._point, problems)
        problems.raise_any()
        return changed

    def __getstate__(self) -> dict[str, Any]:
        """Other processes get the definitions, and evaluate them again."""
        return {key: value for key, value in self.__dict__.items() if key not in ("_point", "_solved")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _solved={})
        self._bind(Problems())

    def __repr__(self) -> str:
        return f"Model({self.title!r}, {len(self.gates)} gates, {len(self.events)} events)"


# Section -> what one of its entries is called, and how it is read.
SECTIONS: dict[str, tuple[str, Callable[[Any, Origin], Any]]] = {
    "parameters": ("parameter", read_quantity),
    "gates": ("gate", Gate.from_data),
    "events": ("event", Event.from_data),
    "common_cause": ("common_cause", CommonCause.from_data),
    "scenarios": ("scenario", Scenario.from_data),
}
