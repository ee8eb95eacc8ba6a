"""The words that go with a gate or an event."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from topevent.quantities.fields.field_types import MapOf, Wording, Words
from topevent.quantities.fields.record import Record
from topevent.signatures import Takes


@dataclass(frozen=True, kw_only=True)
class Metadata(Record):
    label: Wording = ""
    source: Wording = ""
    notes: Wording = ""
    attributes: Annotated[Takes[Mapping[str, str]], MapOf(Words())] = None

    def _label_first(self, definition: dict[str, Any]) -> dict[str, Any]:
        """The data of a gate or an event, in the order in which people write it."""
        return ({"label": self.label} if self.label else {}) | definition | dict(super().to_data())
