"""The words that go with a gate or an event."""

from dataclasses import dataclass
from typing import Annotated, Any

from topevent.quantities.kinds import MapOf, Wording, Words
from topevent.quantities.record import Record


@dataclass(frozen=True, kw_only=True)
class Described(Record):
    label: Wording = ""
    source: Wording = ""
    notes: Wording = ""
    attributes: Annotated[Any, MapOf(Words())] = None

    def _label_first(self, definition: dict[str, Any]) -> dict[str, Any]:
        """The data of a gate or an event, in the order in which people write it."""
        return ({"label": self.label} if self.label else {}) | definition | dict(super().to_data())
