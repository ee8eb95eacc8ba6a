"""An event that takes no time."""

from dataclasses import dataclass

from topevent.arrays import Values
from topevent.failure.base import WORKING, State, Steady, TermFormatter
from topevent.quantities.fields.field_types import Rate
from topevent.units import RATE


@dataclass(frozen=True, kw_only=True)
class Initiator(Steady):
    """An instant event, such as a demand: it has a frequency, and at any given moment a probability of 0.

    Parameters
    ----------
    frequency : str, float or dict
        How often it occurs, as a rate such as ``"0.5 /year"``. A dict is an uncertain quantity.

    Notes
    -----
    A gate above an initiator is measured by its mean frequency. For an initiator of frequency f and a protection
    that is unavailable with probability Q, that is the mean of f·Q.

    Examples
    --------
    >>> import topevent as te
    >>> events = {"overfill": te.Initiator(frequency="0.5 /year"), "trip_fails": 0.01}
    >>> model = te.Model(mission_time="1 year", gates={"spill": {"and": ["overfill", "trip_fails"]}}, events=events)
    >>> result = te.quantify(model)
    >>> result.measure, round(result.value * 8760, 4)  # from per hour to per year
    ('mean_frequency', 0.005)
    """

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
