"""A basic event: its failure model, and what happens to the part in service."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

from topevent.errors import InputError, Problems
from topevent.failure.base import EventBehaviour, FailureModel, Lifetime
from topevent.failure.catalogue import MODELS
from topevent.failure.maintenance.proof_test import ProofTest
from topevent.failure.maintenance.repair import TimeToRepair
from topevent.failure.model_field import ANY_MODEL
from topevent.failure.models.probability import House, Probability
from topevent.model.metadata import Metadata
from topevent.quantities.evaluate import Scope
from topevent.quantities.fields.field_types import Flag, Schema, Time
from topevent.quantities.fields.keys import read_keys
from topevent.quantities.fields.record import Nested, declared
from topevent.quantities.reading import is_uncertain
from topevent.quantities.source_location import NOWHERE, Origin, keyword
from topevent.signatures import Data, QuantityLike, Takes

STATES = {"failed": True, "working": False}


def constant_model(value: Any, origin: Origin) -> FailureModel:
    """What a lone value stands for: a probability, `failed` or `working`."""
    model = House if isinstance(value, str) and keyword(value) in STATES else Probability
    return model.written_at(origin, value=value)


@dataclass(frozen=True, kw_only=True)
class Event(Metadata):
    """A basic event, such as `Event(Exponential(rate="1e-6 /h"), label="Pump stops", repair={"mttr": "8 h"})`."""

    model: Takes[FailureModel | QuantityLike] = field(kw_only=False)
    undeveloped: Flag = False
    age: Time = None
    exposure: Time = None
    repair: Annotated[Takes[Lifetime | QuantityLike], TimeToRepair(Lifetime)] = None
    proof_test: Annotated[Takes[ProofTest | Data], Nested(ProofTest)] = None

    def check_written(self) -> None:
        if not isinstance(self.model, FailureModel):
            self.__dict__["model"] = constant_model(self.model, self._origin)
        in_service = [key for key in ("age", "exposure", "repair", "proof_test") if self.__dict__[key] is not None]
        if in_service and not isinstance(self.model, Lifetime):
            raise InputError(
                f"{in_service[0]} needs a failure model that depends on time, and {self.model.key} does not. "
                f"Remove {in_service[0]}, or use a model such as exponential."
            )
        if len({key in ("age", "exposure") for key in in_service}) > 1:
            raise InputError(
                f"{in_service[0]} together with {in_service[-1]} is not computed. "
                "age goes with exposure, and repair with proof_test: keep one pair."
            )

    @classmethod
    def from_data(cls, data: Any, origin: Origin = NOWHERE) -> Self:
        if isinstance(data, cls):
            return data
        origin = origin.at(data)
        if data is None:
            raise InputError("it has no failure model. Give a probability, or one such as exponential.", origin.place)
        if not isinstance(data, Mapping) or is_uncertain(data):
            return cls.written_at(origin, data)
        problems = Problems()
        given = read_keys(data, (*MODELS, *declared(cls)), origin, problems)
        models = {key: given.pop(key) for key in list(given) if key in MODELS}
        model = None
        if models or not problems:
            with problems.gathering():
                model = ANY_MODEL.pick(models, origin)
        if model is None:
            cls.check_fields(given, origin, problems)
            raise InputError(problems)
        return cls.from_fields(given, origin, problems, model=model)

    def to_data(self) -> Any:
        return self._label_first(ANY_MODEL.write(self.model))

    def entries(self) -> dict[str, Any]:
        return {self.model.key: self.model} | super().entries()

    def resolve(self, scope: Scope, name: str) -> Self:
        try:
            model = ANY_MODEL.resolve(self.model, scope, name)
        except InputError as error:
            problems = Problems(error.problems)
            with problems.gathering():
                super().resolve(scope, name)
            raise type(error)(problems) from None
        resolved = super().resolve(scope, name)
        resolved.__dict__["model"] = model
        return resolved

    @property
    def proof_tests(self) -> tuple[ProofTest, ...]:
        return () if self.proof_test is None else (self.proof_test,)

    def column_count(self) -> int:
        return max(super().column_count(), int(self.model.column_count()))

    def behaviour(self, tests: Sequence[ProofTest] = (), life: Lifetime | None = None) -> EventBehaviour:
        """The probability over time of a resolved event. A common-cause part has `tests` and a `life` of its own."""
        model = life or self.model
        if self.repair is not None or self.proof_test is not None:
            from topevent.failure.maintenance.select_method import maintained_component

            return maintained_component(model, self.repair, tests or self.proof_tests)
        if self.age is not None or self.exposure is not None:
            from topevent.failure.age_and_exposure import Aged, Exposed

            remaining = model if self.age is None else Aged(life=model, age=self.age)
            return remaining if self.exposure is None else Exposed(remaining, self.exposure)
        return model

    @classmethod
    def schema(cls) -> Schema:
        full = super().schema()
        full["properties"] |= ANY_MODEL.schema()["properties"]
        full["oneOf"] = [{"required": [key]} for key in MODELS]
        return {"anyOf": [{"$ref": "#/$defs/quantity"}, full]}
