"""A model's quantities, events and groups in the terms of the standard, and within what SCRAM accepts of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from topevent.failure.maintenance.repair import Repair
from topevent.failure.models.exponential import Exponential
from topevent.failure.models.initiator import Initiator
from topevent.failure.models.modes import Modes
from topevent.failure.models.on_demand_cycle import OnDemandCycle
from topevent.failure.models.probability import Probability
from topevent.failure.models.repetitive_load import RepetitiveLoad
from topevent.failure.models.steady_state import SteadyState
from topevent.failure.models.time_expression import TimeExpression
from topevent.failure.models.weibull import Weibull
from topevent.formats.conversion.explicit_units import explicit
from topevent.formats.conversion.expression_rewrite import (
    ONE,
    ZERO,
    apply,
    is_random,
    point_value,
    tidied,
    with_operands,
)
from topevent.formats.conversion.losses import CannotHold, GiveUp
from topevent.formats.open_psa.expressions import ARGUMENTS, DEVIATE_FIELDS
from topevent.formats.open_psa.groups import MODELS, Split
from topevent.formats.open_psa.ranges import ANY, PROBABILITY, Range, Ranges
from topevent.model.common_cause import CommonCause
from topevent.model.event import Event
from topevent.model.rewriting import with_quantities
from topevent.quantities.evaluate import Scope
from topevent.quantities.expression import (
    MISSION_TIME,
    Constant,
    Expression,
    Operation,
    Quantity,
    Uncertain,
    is_observed,
)
from topevent.quantities.observed.update import update_of
from topevent.quantities.uncertainty_distributions import Z_95, Beta, Gamma
from topevent.units import NUMBER

# How far from 1 phi factors may add up, for SCRAM to accept them.
_PHI_SUM_TOLERANCE = 5e-5


class Stochastic:
    """Expressions in hours, with no dimensions."""

    def __init__(self, scope: Scope, parameters: Mapping[str, Quantity], give_up: GiveUp) -> None:
        self._scope, self._parameters, self._give_up = scope, parameters, give_up

    def _within(self, expression: Expression, domain: Range = PROBABILITY) -> Expression:
        # What a parameter gives up is reported where it is defined.
        quiet = Stochastic(self._scope, self._parameters, lambda what: None)
        ranges = Ranges(self._scope, self._parameters, lambda quantity: quiet.quantity(quantity, NUMBER))
        with np.errstate(all="ignore"):
            return ranges.within(expression, domain)

    def parameter(self, quantity: Quantity) -> Expression:
        expression = self.quantity(quantity, NUMBER)
        return self._within(expression, ANY) if quantity.checked else expression

    def quantity(self, quantity: Quantity, dimension: int) -> Expression:
        return self._standard(explicit(quantity, dimension, self._scope))

    def _standard(self, expression: Expression) -> Expression:
        if isinstance(expression, Constant):
            return Constant(tidied(expression.amount))
        if is_observed(expression):
            return self._posterior(expression)
        expression = with_operands(expression, self._standard)
        if isinstance(expression, Uncertain):
            return self._deviate(expression)
        if not isinstance(expression, Operation) or expression == MISSION_TIME:
            return expression
        operator, operands = expression.operator, expression.operands
        if operator == "probit":
            self._give_up("a confidence level that is a parameter")
            return Constant(point_value(expression, self._scope))
        if len(operands) == 1 and not ARGUMENTS[operator]:
            return Operation("df", (operands[0], ZERO)) if operator in ("and", "or") else operands[0]
        return expression

    def _deviate(self, deviate: Uncertain) -> Expression:
        kind, given = deviate.distribution, dict(zip(deviate.names, deviate.operands, strict=True))
        if kind == "histogram":
            return deviate
        if kind == "triangular":
            self._give_up("a triangular distribution")
            return Constant(point_value(deviate, self._scope))
        if "median" in given:
            if is_random(given["error_factor"]):
                self._give_up("an uncertain error factor beside a median")
                given["error_factor"] = Constant(point_value(given["error_factor"], self._scope))
            sigma = apply("div", apply("log", given["error_factor"]), Constant(Z_95))
            skew = apply("exp", apply("div", apply("pow", sigma, Constant(2.0)), Constant(2.0)))
            given["mean"] = apply("mul", given["median"], skew)
        if "rate" in given:
            given["scale"] = apply("div", ONE, given["rate"])
        names = DEVIATE_FIELDS.get(kind, ("mean", "error_factor"))
        if self._has_no_spread(kind, *(point_value(given[name], self._scope) for name in names)):
            return given[names[0]]
        return Uncertain(kind, names, tuple(given[name] for name in names))

    def _posterior(self, counts: Uncertain) -> Expression:
        """The gamma or beta deviate that it is. The standard has none for what any other prior becomes."""
        given = dict(zip(counts.names, counts.operands, strict=True))
        failures, in_time = self._standard(given["failures"]), "time" in given
        exposure = self._standard(given["time" if in_time else "demands"])
        if (prior := self._conjugate_prior(counts)) is None:
            self._give_up(f"counts of failures with a prior that is not a {'gamma' if in_time else 'beta'}")
            return Constant(point_value(counts, self._scope))
        first = apply("add", prior[0], failures)
        if in_time:
            return Uncertain(
                "gamma", DEVIATE_FIELDS["gamma"], (first, apply("div", ONE, apply("add", prior[1], exposure)))
            )
        return Uncertain(
            "beta", DEVIATE_FIELDS["beta"], (first, apply("add", prior[1], apply("sub", exposure, failures)))
        )

    def _conjugate_prior(self, counts: Uncertain) -> tuple[Expression, Expression] | None:
        """The shape and the rate of a gamma prior, or the alpha and the beta of a beta prior, as numbers."""
        law = self._scope.evaluate(Quantity(counts, "", checked=False), "").law
        assert law is not None
        update = update_of(law)
        if update.prior is None:
            return Constant(0.5), ZERO if "time" in counts.names else Constant(0.5)
        if isinstance(update.prior, Gamma) and isinstance(update.posterior, Gamma):
            return Constant(float(update.prior.shape)), Constant(tidied(float(1 / update.prior.scale)))
        if isinstance(update.prior, Beta):
            return Constant(float(update.prior.alpha)), Constant(float(update.prior.beta))
        return None

    @staticmethod
    def _has_no_spread(kind: str, first: float, second: float) -> bool:
        """SCRAM refuses such a deviate."""
        return second == {"lognormal": 1, "normal": 0, "uniform": first}.get(kind)

    def event(self, written: Event) -> Expression:
        """Raises `CannotHold` where the standard has no formula for it."""
        if isinstance(written.model, TimeExpression):
            return self._standard(written.model.whole())
        return self._within(self._native(with_quantities(written, self.quantity)))

    def _native(self, event: Event) -> Expression:
        model = event.model
        if isinstance(model, Probability):
            return model.value  # type: ignore[no-any-return]
        if isinstance(model, SteadyState):
            return self._steady_state(model)
        if isinstance(model, Initiator):
            raise CannotHold("an initiator, which has a frequency and no probability")
        if event.repair is not None or event.proof_test is not None:
            return self._maintained(event)
        return self._life(model, event.age, MISSION_TIME if event.exposure is None else event.exposure)

    def _life(self, model: Any, age: Expression | None, t: Expression) -> Expression:
        if (demand := getattr(model, "demand_probability", None)) and isinstance(model, Exponential):
            return Operation("GLM", (demand, self._rate(model), ZERO, t))
        if _has_constant_rate(model):
            return Operation("exponential", (self._rate(model), t))
        if isinstance(model, Weibull) and age is None:
            return Operation("Weibull", (model.scale, model.shape, model.location or ZERO, t))
        # 1 − exp(−H) by the built-in, which keeps more digits than a subtraction.
        return Operation("exponential", (self._hazard(model, age, t), ONE))

    def _hazard(self, model: Any, age: Expression | None, span: Expression) -> Expression:
        """H(age + span) − H(age)."""
        if _has_constant_rate(model):
            return Operation("mul", (self._rate(model), span))
        if isinstance(model, Modes):
            return _sum([self._hazard(mode, age, span) for mode in model.modes.values()])
        if isinstance(model, Exponential):
            return _sum([self._per_trial(model.demand_probability), Operation("mul", (self._rate(model), span))])
        if not isinstance(model, Weibull):
            raise CannotHold(f"the failure model {model.key}")
        scale, shape, location = model.scale, model.shape, model.location or ZERO

        def up_to(t: Expression) -> Expression:
            worn = t if location == ZERO else apply("max", apply("sub", t, location), ZERO)
            return apply("pow", apply("div", worn, scale), shape)

        if age is None:
            return up_to(span)
        return apply("max", apply("sub", up_to(apply("add", age, span)), up_to(age)), ZERO)

    def _rate(self, model: Any) -> Expression:
        if isinstance(model, OnDemandCycle):
            running, resting = model.operating_time, model.idle_time
            in_use = [apply("mul", model.operating_rate, running), apply("mul", model.idle_rate, resting)]
            return apply("div", _sum([model.demand_probability, *in_use]), _sum([running, resting]))
        if isinstance(model, RepetitiveLoad):
            per_load = model.probability if model.approximate else self._per_trial(model.probability)
            return apply("div", per_load, model.interval) if model.interval else apply("mul", per_load, model.frequency)
        if modes := getattr(model, "modes", None):
            rate = _sum([self._rate(mode) for mode in modes.values()])
        else:
            rate = model.rate or apply("div", ONE, model.mttr if isinstance(model, Repair) else model.mttf)
        return apply("mul", model.count, rate) if getattr(model, "count", None) else rate

    def _per_trial(self, p: Expression) -> Expression:
        """−ln(1 − p), by its series where 1 − p would lose the digits of p."""
        if point_value(p, self._scope) == 1:
            raise CannotHold("a load or a start that is certain to fail")
        series = _sum([p, *(apply("div", apply("pow", p, Constant(n)), Constant(n)) for n in (2.0, 3.0))])
        logarithm = apply("neg", apply("log", apply("sub", ONE, p)))
        return apply("ite", apply("lt", p, Constant(1e-4)), series, logarithm)

    def _maintained(self, event: Event) -> Expression:
        """An age changes nothing at a constant rate."""
        model, repair, (test, *further_tests) = event.model, event.repair, event.proof_tests or [None]
        demand = model.demand_probability if isinstance(model, Exponential) else None
        if not (isinstance(model, Exponential) or _has_constant_rate(model)):
            raise CannotHold(f"repair or proof tests with the failure model {model.key}")
        if not (repair is None or _has_constant_rate(repair)):
            raise CannotHold(f"a time to repair of the kind {repair.key}")
        if further_tests:
            raise CannotHold("several proof tests on one event")
        if isinstance(repair, Repair) and repair.mttr is not None and point_value(repair.mttr, self._scope) == 0:
            if test is None or not isinstance(repair.mttr, Constant):
                raise CannotHold("a repair that takes no time")
            repair = None
        rate, repair_rates = self._rate(model), [] if repair is None else [self._rate(repair)]
        if test is None:
            return Operation("GLM", (demand or ZERO, rate, repair_rates[0], MISSION_TIME))
        schedule = (*repair_rates, test.interval, test.first or test.interval, MISSION_TIME)
        found_rate, missed = rate, None
        if test.coverage is not None:
            found_rate = apply("mul", test.coverage, rate)
            missed = Operation("exponential", (apply("mul", apply("sub", ONE, test.coverage), rate), MISSION_TIME))
        unavailability: Expression = Operation("periodic-test", (found_rate, *schedule))
        for never_found in filter(None, (missed, demand)):
            unavailability = apply("add", unavailability, apply("mul", apply("sub", ONE, unavailability), never_found))
        return unavailability

    def _steady_state(self, model: SteadyState) -> Expression:
        downs = [apply("div", _sum([model.mttr, *filter(None, [model.delay])]), model.mttf)]
        if plan := model.maintenance:
            downs.append(apply("div", plan.duration, plan.every))
        down = _sum(downs)
        return apply("div", down, apply("add", ONE, down))

    def split(self, written: CommonCause, distribution: Expression) -> Split:
        """The standard has no staggered alpha factors; α_k / k, scaled to add up to 1, gives the same shares."""
        group = with_quantities(written, self.quantity)
        key = next(key for key in MODELS.values() if getattr(group, key) is not None)
        factors = [group.beta] if key == "beta" else list(getattr(group, key))
        total = point_value(_sum(factors), self._scope)
        rounded = key == "phi" and abs(total - 1) > _PHI_SUM_TOLERANCE
        if group.staggered:
            factors = [apply("div", factor, Constant(float(k))) for k, factor in enumerate(factors, 1)]
        if group.staggered or rounded:
            factors = [apply("div", factor, _sum(factors)) for factor in factors]
        if rounded:
            distribution = apply("min", apply("mul", Constant(total), distribution), ONE)
        return Split(key, distribution, tuple(map(self._within, factors)))


def refuse(what: str) -> None:
    """For where nothing may be given up."""
    raise CannotHold(what)


def _has_constant_rate(model: Any) -> bool:
    """And no failure on demand."""
    if isinstance(model, Modes):
        return all(map(_has_constant_rate, model.modes.values()))
    if isinstance(model, Exponential):
        return model.demand_probability is None
    return isinstance(model, OnDemandCycle | RepetitiveLoad | Repair)


def _sum(terms: Sequence[Expression]) -> Expression:
    return terms[0] if len(terms) == 1 else apply("add", *terms)
