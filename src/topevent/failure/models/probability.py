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
    """A probability that does not depend on time, such as a failure on demand or a human error."""

    key = "probability"
    short = "value"

    value: field_types.Probability

    def state(self, t: Values) -> State:
        return State(self.value, complement(self.value))

    def formula(self, term: TermFormatter, t: str) -> str:
        return term("probability", self.value)


@dataclass(frozen=True, kw_only=True)
class House(Steady):
    """A house event: a condition that is switched on (failed) or off (working)."""

    key = "state"
    short = "value"

    value: Annotated[str, field_types.Choice("failed", "working")]

    def state(self, t: Values) -> State:
        return State(1.0, 0.0) if self.value == "failed" else State(0.0, 1.0)

    def formula(self, term: TermFormatter, t: str) -> str:
        return "1 (failed)" if self.value == "failed" else "0 (working)"
