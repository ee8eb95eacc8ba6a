"""An event that takes no time."""

from dataclasses import dataclass

from topevent.arrays import Values
from topevent.failure.base import WORKING, State, Steady, TermFormatter
from topevent.quantities.fields.field_types import Rate
from topevent.units import RATE


@dataclass(frozen=True, kw_only=True)
class Initiator(Steady):
    """An instant event, such as a demand: it has a frequency, and at any given moment a probability of 0."""

    key = "initiator"
    short = "frequency"

    frequency: Rate

    @property
    def instantaneous(self) -> bool:
        return True

    def state(self, t: Values) -> State:
        return WORKING

    def intensity(self, t: Values) -> Values:
        return self.frequency

    def formula(self, term: TermFormatter, t: str) -> str:
        return f"lasts no time, and occurs at {term('its frequency', self.frequency, RATE)}"
