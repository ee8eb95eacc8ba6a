"""What the files of one model define, gathered before the model is made."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from topevent.errors import InputError, Notice, Place, Problems
from topevent.files.text import InputFile
from topevent.model.event import Event
from topevent.model.event_trees.records import EventTree, Outcome
from topevent.model.gate import Gate
from topevent.model.model import SECTIONS, Model, internals
from topevent.model.resolved import UNREADABLE
from topevent.quantities.expression import Quantity
from topevent.quantities.source_location import Origin

_SHARED_NAMESPACE = ("parameters", "gates", "events")


def _meaning(setting: Any) -> Any:
    """What two files must agree on: a quantity without its place and its spelling."""
    return (setting.expression, setting.time_unit) if isinstance(setting, Quantity) else setting


class Definitions:
    def __init__(self, *, ignore_units: bool = False) -> None:
        self.ignore_units = ignore_units
        self.problems = Problems()
        self.notices: list[Notice] = []
        # What the files hold and a model does not. It changes no answer, so only a conversion warns of it.
        self.not_kept: list[Notice] = []
        self.inputs: list[InputFile] = []
        self.named: tuple[str, ...] = ()
        self.sections: dict[str, Any] = {section: {} for section in SECTIONS}
        self.settings: dict[str, Any] = {}
        # A file that cannot be read at all may define anything, so no name can then be called undefined.
        self.incomplete = False
        self._places: dict[tuple[str, str], Place | None] = {}
        self._unreadable: set[str] = set()

    def define(self, section: str, name: str, value: Any, place: Place | None) -> None:
        key = ("names" if section in _SHARED_NAMESPACE else section, name)
        if key in self._places:
            self.problems.add(f"'{name}' is defined twice, first at {self._places[key]}. Rename one.", place)
        else:
            self._places[key] = place
            self.sections[section][name] = value

    def define_unreadable(self, section: str, name: str, place: Place | None, inputs: Iterable[str] = ()) -> None:
        """Hold the name of a definition whose error is reported, so that the rest can still be checked."""
        self._unreadable.add(name)
        if section == "parameters":
            self.define(section, name, UNREADABLE, place)
        elif section == "events":
            self.define(section, name, Event(0.0), place)
        elif section == "outcomes":
            self.define(section, name, Outcome(), place)
        elif section == "event_trees":
            self.define(section, name, EventTree(sequences={"unreadable": {}}), place)
        elif section == "gates":
            stand_in = "\0unreadable"
            self.sections["events"][stand_in] = Event(0.0)
            self.define(section, name, Gate.written_at(Origin(place), "or", [stand_in, *inputs]), place)

    def settle(self, key: str, value: Any, place: Place | None) -> None:
        """Give a setting that a model has once, such as `top` or `mission_time`."""
        if key not in self.settings:
            self.settings[key], self._places["settings", key] = value, place
        elif _meaning(value) != _meaning(self.settings[key]):
            self.problems.add(f"{key} is also given at {self._places['settings', key]}. Keep one.", place)

    def model(self) -> Model:
        if self.incomplete:
            self.problems.raise_any()
        groups = self.sections["common_cause"]
        for name in [name for name, group in groups.items() if self._unreadable.intersection(group.members)]:
            del groups[name]
        if self.problems:
            self.sections["scenarios"].clear()
        try:
            model = Model(**self.sections, **self.settings)
        except InputError as error:
            self.problems.extend(error.problems)
        self.problems.raise_any()
        own = internals(model)
        own.files, own.named_files = tuple(self.inputs), self.named
        own.units_ignored = self.ignore_units
        own.notices = tuple(dict.fromkeys((*self.notices, *own.notices)))
        return model
