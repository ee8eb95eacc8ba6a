"""A named what-if, and the settings of risk."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from topevent.errors import InputError
from topevent.model.metadata import Metadata
from topevent.quantities.expression import OUTSIDE
from topevent.quantities.fields.field_types import Kind, Positive, Schema, Wording
from topevent.quantities.fields.record import Record
from topevent.quantities.source_location import Origin, describe, foreign
from topevent.signatures import Data, Takes


class _Settings(Kind):
    """Values by the names that `--set` takes. They are read when they are applied."""

    def read(self, data: Any, origin: Origin) -> Any:
        if not isinstance(data, Mapping) or not data:
            raise InputError(f"found {describe(data)}. Write the changes as in {{pump_a: failed}}.")
        return foreign(data, origin if origin.time_unit else origin._replace(time_unit=OUTSIDE))

    def schema(self) -> Schema:
        return {"type": "object", "minProperties": 1}


@dataclass(frozen=True, kw_only=True)
class Scenario(Metadata):
    """Values that differ from the base case, such as `Scenario(set={"pump_a": "failed"})`."""

    set: Annotated[Takes[Data], _Settings()]


@dataclass(frozen=True, kw_only=True)
class Risk(Record):
    """The unit of the consequences C, and the exponent of the weighted risk Σ p·C^exponent (1 unless given)."""

    unit: Wording = ""
    exponent: Positive = None
