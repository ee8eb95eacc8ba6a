"""A constant probability, and the house event."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

import numpy as np

from topevent.arrays import Values, somewhere
from topevent.failure.base import State, Steady, TermFormatter
from topevent.quantities.fields import field_types


def complement(probability: Values) -> Values:
    """1 − p. Near 1 it is taken from the decimal that was written, since the nearest float has lost its digits."""
    rest = 1 - probability
    near_one = (rest > 0) & (rest < 1e-5)
    if somewhere(near_one):
        rest = np.array(rest, ndmin=1)
        for index in np.flatnonzero(near_one):
            rest[index] = 1 - Decimal(str(np.ravel(probability)[index]))
        return rest if np.ndim(probability) else rest[0]
    return rest


@dataclass(frozen=True, kw_only=True)
class Probability(Steady):
    """A probability that does not depend on time, such as a failure on demand or a human error.

    Parameters
    ----------
    value : float, str or dict
        The probability, from 0 to 1. Text may use ``%``, arithmetic and parameters. A dict is an uncertain quantity.

    Notes
    -----
    A constant has no failure intensity, so alone it gives the top no frequency. It takes no repair and no test.

    Examples
    --------
    >>> import topevent as te
    >>> events = {"operator": te.Probability(value="1 %"), "alarm": te.Probability(value=0.02)}
    >>> model = te.Model(gates={"top": {"or": ["operator", "alarm"]}}, events=events)
    >>> round(te.quantify(model).probability, 4)
    0.0298
    """

    key = "probability"
    short = "value"

    value: field_types.Probability

    def state(self, t: Values) -> State:
        return State(self.value, complement(self.value))

    def formula(self, term: TermFormatter, t: str) -> str:
        return term("probability", self.value)


@dataclass(frozen=True, kw_only=True)
class House(Steady):
    """A house event: a condition that is switched on (failed) or off (working).

    Parameters
    ----------
    value : {"failed", "working"}
        The probability is 1 when failed, and 0 when working.

    Examples
    --------
    With the standby pump out of service, the duty pump alone stands between the plant and the top event:

    >>> import topevent as te
    >>> gates = {"no_flow": {"and": ["duty", "no_standby"]}, "no_standby": {"or": ["standby", "in_workshop"]}}
    >>> model = te.Model(gates=gates, events={"duty": 0.01, "standby": 0.02, "in_workshop": te.House(value="failed")})
    >>> round(te.quantify(model).probability, 4)
    0.01
    >>> round(te.quantify(model, set={"in_workshop": "working"}).probability, 4)
    0.0002
    """

    key = "state"
    short = "value"

    value: Annotated[str, field_types.Choice("failed", "working")]

    def state(self, t: Values) -> State:
        return State(1.0, 0.0) if self.value == "failed" else State(0.0, 1.0)

    def formula(self, term: TermFormatter, t: str) -> str:
        return "1 (failed)" if self.value == "failed" else "0 (working)"
