"""The expression of a basic event to the failure model that means exactly the same, or else to a formula."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from topevent.failure.models.probability import Probability
from topevent.failure.models.time_expression import TimeExpression
from topevent.formats.conversion.expression_rewrite import ONE, ZERO, apply
from topevent.formats.open_psa import carried
from topevent.formats.open_psa.declarations import Declaration
from topevent.formats.open_psa.parameters import Parameters
from topevent.model.event import Event
from topevent.quantities.expression import MISSION_TIME, Constant, Expression, Operation, Quantity, depends_on_time
from topevent.quantities.source_location import Origin
from topevent.units import NUMBER, RATE, TIME

Data = dict[str, Any]
_Field = Callable[[Expression, int], Quantity]


def behaviour(user: Declaration, expression: Expression, parameters: Parameters) -> Data:
    """The keys of an event that say how it fails, as a model file has them; a formula comes under `model`."""

    def field(value: Expression, dimension: int) -> Quantity:
        return parameters.quantity(user, value, dimension)

    if isinstance(expression, Operation):
        operator, operands = _as_built_in(expression)
        if operator in _BUILT_INS and not any(map(depends_on_time, operands[:-1])):
            *arguments, t = operands
            repair_rate = {("GLM", 3): 2, ("periodic-test", 4): 1}.get((operator, len(arguments)))
            # A repair rate must be above 0, and one that is 0 only for now must stay open to --set.
            never_repaired = repair_rate is not None and parameters.is_zero(arguments[repair_rate])
            data = _BUILT_INS[operator](field, *arguments)
            if data and t == MISSION_TIME and not (never_repaired and "repair" in data):
                return data
            if data and not depends_on_time(t) and not data.keys() & {"repair", "proof_test"}:
                return data | {"exposure": field(t, TIME)}
        if depends_on_time(expression):
            return {"model": TimeExpression.of(field(expression, NUMBER))}
    return {"probability": field(expression, NUMBER)}


def _exponential(field: _Field, rate: Expression) -> Data:
    return {"exponential": {"rate": field(rate, RATE)}}


def _glm(field: _Field, demand: Expression, rate: Expression, repair_rate: Expression) -> Data:
    data = _exponential(field, rate)
    if demand != ZERO:
        data["exponential"]["demand_probability"] = field(demand, NUMBER)
    return data if repair_rate == ZERO else data | {"repair": {"rate": field(repair_rate, RATE)}}


def _weibull(field: _Field, scale: Expression, shape: Expression, location: Expression) -> Data:
    shift = {} if location == ZERO else {"location": field(location, TIME)}
    return {"weibull": {"shape": field(shape, NUMBER), "scale": field(scale, TIME), **shift}}


def _periodic_test(field: _Field, *arguments: Expression) -> Data:
    if len(arguments) == 10:
        rate, _, repair_rate, interval, first, harm, duration, _, detection, bad_restart = arguments
        if (harm, duration, detection, bad_restart) != (ZERO, ZERO, ONE, ZERO):
            return {}
        arguments = (rate, repair_rate, interval, first)
    rate, *repair_rates, interval, first = arguments
    repair = {"repair": {"rate": field(repair_rates[0], RATE)}} if repair_rates else {}
    test = {"interval": field(interval, TIME), "first": field(first, TIME)}
    return _exponential(field, rate) | repair | {"proof_test": test}


_BUILT_INS: dict[str, Callable[..., Data]] = {
    "exponential": _exponential,
    "GLM": _glm,
    "Weibull": _weibull,
    "periodic-test": _periodic_test,
}


def _as_built_in(operation: Operation) -> Operation:
    """1 − exp(−λt) written out, as the standard's own example has it, is the exponential."""
    match operation:
        case Operation("sub", (Constant(1.0), Operation("exp", (exponent,)))):
            negative, factors = _factors(exponent)
            rates = [factor for factor in factors if factor != MISSION_TIME]
            if negative and rates and len(rates) == len(factors) - 1:
                rate = rates[0] if len(rates) == 1 else apply("mul", *rates)
                return Operation("exponential", (rate, MISSION_TIME))
    return operation


def _factors(product: Expression) -> tuple[bool, list[Expression]]:
    """Whether it has an odd number of minus signs, and its factors without them."""
    if isinstance(product, Constant):
        return product.amount < 0, [] if product.amount == -1 else [Constant(abs(product.amount))]
    if not isinstance(product, Operation) or product.operator not in ("mul", "neg"):
        return False, [product]
    found = [_factors(operand) for operand in product.operands]
    signs = sum(negative for negative, _ in found) + (product.operator == "neg")
    return signs % 2 == 1, [factor for _, factors in found for factor in factors]


def event_of(found: Declaration, data: Data) -> Event:
    origin, words = Origin(found.place), carried.words(found, Event)
    if data.keys() == {"probability"}:  # most events of a large file
        return Event.written_at(origin, Probability.written_at(origin, value=data["probability"]), **words)
    if "model" in data:
        return Event.written_at(origin, data["model"], **words)
    return Event.from_data(data | words, origin)
