"""A basic event: its failure model, and what happens to the part in service."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

from topevent.errors import InputError, Problems
from topevent.failure.base import FailureModel, Lifetime, Process
from topevent.failure.catalogue import MODELS
from topevent.failure.choice import ANY_MODEL
from topevent.failure.probability import House, Probability
from topevent.failure.proof_test import ProofTest
from topevent.failure.repair import TimeToRepair
from topevent.model.described import Described
from topevent.quantities.keys import read_keys
from topevent.quantities.kinds import Flag, Schema, Time
from topevent.quantities.located import NOWHERE, Origin, keyword
from topevent.quantities.reading import is_uncertain
from topevent.quantities.record import Nested, declared
from topevent.quantities.scope import Scope

STATES = {"failed": True, "working": False}


def constant_model(value: Any, origin: Origin) -> FailureModel:
    """What a lone value stands for: a probability, `failed` or `working`."""
    model = House if isinstance(value, str) and keyword(value) in STATES else Probability
    return model(value=value, _origin=origin)


@dataclass(frozen=True, kw_only=True)
class Event(Described):
    """A basic event, such as `Event(Exponential(rate="1e-6 /h"), label="Pump stops", repair={"mttr": "8 h"})`."""

    model: Any = field(kw_only=False)
    undeveloped: Flag = False
    age: Time = None
    exposure: Time = None
    repair: Annotated[Any, TimeToRepair(Lifetime)] = None
    proof_test: Annotated[Any, Nested(ProofTest)] = None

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
            return cls(data, _origin=origin)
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

    def bind(self, scope: Scope, name: str) -> Self:
        try:
            model = ANY_MODEL.bind(self.model, scope, name)
        except InputError as error:
            problems = Problems(error.problems)
            with problems.gathering():
                super().bind(scope, name)
            raise type(error)(problems) from None
        bound = super().bind(scope, name)
        bound.__dict__["model"] = model
        return bound

    def column_count(self) -> int:
        return max(super().column_count(), int(self.model.column_count()))

    def process(self, tests: Sequence[ProofTest] = ()) -> Process:
        """The probability over time of a bound event; `tests` takes the place of its own proof test."""
        process: Process = self.model
        if self.repair is not None or self.proof_test is not None:
            from topevent.failure.upkeep import kept_up

            return kept_up(self.model, self.repair, tests or ([self.proof_test] if self.proof_test else []))
        if self.age is not None or self.exposure is not None:
            from topevent.failure.ageing import Aged, Exposed

            process = process if self.age is None else Aged(life=self.model, age=self.age)
            return process if self.exposure is None else Exposed(process, self.exposure)
        return process

    @classmethod
    def schema(cls) -> Schema:
        full = super().schema()
        full["properties"] |= ANY_MODEL.schema()["properties"]
        full["oneOf"] = [{"required": [key]} for key in MODELS]
        return {"anyOf": [{"$ref": "#/$defs/quantity"}, full]}
