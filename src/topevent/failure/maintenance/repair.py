"""Repair that starts as soon as the part fails, and makes it as good as new."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from topevent.arrays import Values
from topevent.errors import Notice
from topevent.failure.base import ConstantRate, EventBehaviour, FailureModel, Lifetime, State, TermFormatter
from topevent.failure.model_field import ModelChoice
from topevent.quantities.evaluate import Scope
from topevent.quantities.fields.field_types import PositiveRate, Schema, Span
from topevent.quantities.source_location import Origin, keyword
from topevent.units import RATE, TIME


@dataclass(frozen=True, kw_only=True)
class Repair(ConstantRate):
    """Repair at a constant rate μ = 1 / mttr."""

    short = "mttr"
    one_of = ("mttr", "rate")

    mttr: Span = None
    rate: PositiveRate = None

    @property
    def constant_rate(self) -> Values:
        return 1 / self.mttr if self.rate is None else self.rate

    def rate_formula(self, term: TermFormatter) -> str:
        return f"1 / {term('mttr', self.mttr, TIME)}" if self.rate is None else term.rate(self.rate)


class TimeToRepair(ModelChoice):
    """`{mttr: 8 h}`, `{rate: 0.1 /h}`, or any model that depends on time."""

    def read(self, data: Any, origin: Origin) -> FailureModel:
        names_model = isinstance(data, Mapping) and any(keyword(key) in self.catalogue for key in data)
        if names_model or isinstance(data, FailureModel):
            return super().read(data, origin)
        return Repair.from_data(data, origin)

    def write(self, value: FailureModel) -> Any:
        return value.to_data() if isinstance(value, Repair) else super().write(value)

    def resolve(self, value: FailureModel, scope: Scope, name: str) -> FailureModel:
        return value.resolve(scope, name) if isinstance(value, Repair) else super().resolve(value, scope, name)

    def schema(self) -> Schema:
        return {"anyOf": [Repair.schema(), super().schema()]}


class Repairable(EventBehaviour):
    """A life that is ended by failure and begun again by repair; with no `repair`, at once."""

    def __init__(self, life: Lifetime, repair: Lifetime | None) -> None:
        self.life, self.repair = life, repair

    @property
    def repairable(self) -> bool:
        return True

    @property
    def lacks_intensity(self) -> str | None:
        return self.life.lacks_intensity

    def initial_state(self) -> State:
        return self.life.initial_state()

    def notices(self, t: Values) -> Iterator[Notice]:
        yield from self.life.notices(t)
        for notice in self.repair.notices(t) if self.repair else ():
            yield notice.within("repair")

    def _laws(self, term: TermFormatter) -> str:
        """The two distributions, to follow a formula or the name of a method."""
        life = f"time to failure F(x) = {self.life.formula(term, 'x')}"
        if self.repair is None:
            return life
        repair = self.repair.formula(replace(term, rate_symbol="μ", occurrences="repairs"), "x")
        return f"{life}; time to repair G(x) = {repair}"


class Repaired(Repairable):
    """Constant rates: Q = Q(0)·e + λ / (λ + μ)·(1 − e), where e = exp(−(λ + μ)t)."""

    def __init__(self, life: Lifetime, repair: Lifetime) -> None:
        super().__init__(life, repair)
        self.failure_rate: Values = life.constant_rate
        self.repair_rate: Values = repair.constant_rate

    def state(self, t: Values) -> State:
        both = np.maximum(self.failure_rate + self.repair_rate, 1e-300)
        fading, settled, start = np.exp(-both * t), -np.expm1(-both * t), self.life.state(0.0)
        return State(
            start.failed * fading + self.failure_rate / both * settled,
            start.working * fading + self.repair_rate / both * settled,
        )

    def intensity(self, t: Values) -> Values:
        return self.failure_rate * self.state(t).working

    def formula(self, term: TermFormatter, t: str) -> str:
        failing = term("λ", self.failure_rate, RATE)
        both = f"({failing} + {term('μ', self.repair_rate, RATE)})"
        start = ""
        if self.life.fails_on_demand:
            start = f" + {term('demand_probability', self.life.state(0.0).failed)} × exp(−{both} × {t})"
        return f"{failing} / {both} × (1 − exp(−{both} × {t})){start}"
