"""A constant failure rate, whole or by failure mode."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from topevent.arrays import Values, somewhere
from topevent.failure.base import ConstantRate, TermFormatter, cumulative_hazard_of
from topevent.failure.models.probability import complement
from topevent.quantities.fields.field_types import Count, MapOf, Probability, Rate, TimeScale
from topevent.quantities.fields.record import Nested
from topevent.signatures import QuantityLike, Takes
from topevent.units import RATE, TIME


@dataclass(frozen=True, kw_only=True)
class Mode(ConstantRate):
    """One way to fail, at a constant rate."""

    short = "rate"
    one_of = ("rate", "mttf")

    rate: Rate = None
    mttf: TimeScale = None

    @property
    def constant_rate(self) -> Values:
        return 1 / self.mttf if self.rate is None else self.rate

    def rate_formula(self, term: TermFormatter, name: str = "") -> str:
        if self.rate is None:
            return f"1 / {term(f'{name} mttf'.strip(), self.mttf, TIME)}"
        return term(name or "λ", self.rate, RATE)


@dataclass(frozen=True, kw_only=True)
class Exponential(ConstantRate):
    """Random failures at a constant rate: F = 1 − (1 − p)·exp(−λt).

    The rates of the `modes` add. `count` identical parts in series multiply the rate.
    `demand_probability` p is the chance that the whole fails to start.
    """

    key = "exponential"
    short = "rate"
    one_of = ("rate", "mttf", "modes")

    rate: Rate = None
    mttf: TimeScale = None
    modes: Annotated[Takes[Mapping[str, QuantityLike]], MapOf(Nested(Mode))] = None
    count: Count = None
    demand_probability: Probability = None

    @property
    def constant_rate(self) -> Values:
        if self.modes:
            rate = sum(mode.constant_rate for mode in self.modes.values())
        else:
            rate = 1 / self.mttf if self.rate is None else self.rate
        return rate if self.count is None else self.count * rate

    @property
    def fails_on_demand(self) -> bool:
        return self.demand_probability is not None and somewhere(self.demand_probability > 0)

    def cumulative_hazard(self, t: Values) -> Values:
        running = self.constant_rate * t
        if self.demand_probability is None:
            return running
        return running + cumulative_hazard_of(np.asarray(self.demand_probability), complement(self.demand_probability))

    def rate_formula(self, term: TermFormatter) -> str:
        if self.modes:
            rate = " + ".join(mode.rate_formula(term, name) for name, mode in self.modes.items())
        elif self.rate is None:
            rate = f"1 / {term('mttf', self.mttf, TIME)}"
        else:
            rate = term("λ" if self.count is None else "rate", self.rate, RATE)
        return rate if self.count is None else f"{term('count', self.count)} × ({rate})"

    def formula(self, term: TermFormatter, t: str) -> str:
        running = super().formula(term, t)
        if self.demand_probability is None:
            return running
        return running.replace("exp(", f"(1 − {term('demand_probability', self.demand_probability)}) × exp(", 1)
