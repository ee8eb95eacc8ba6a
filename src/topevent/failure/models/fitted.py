"""A distribution fitted to observed lives."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np

from topevent.arrays import Array, Values, somewhere
from topevent.errors import InputError, Notice, concerning
from topevent.failure.base import Lifetime, TermFormatter
from topevent.failure.models.exponential import Exponential
from topevent.failure.models.from_data import FromData
from topevent.failure.models.gamma import Gamma
from topevent.failure.models.lognormal import Lognormal
from topevent.failure.models.normal import Normal
from topevent.failure.models.weibull import Weibull
from topevent.failure.record_fields import DataFile
from topevent.quantities.fields.field_types import Amount, Choice
from topevent.signatures import QuantityLike, Takes
from topevent.units import NUMBER

if TYPE_CHECKING:
    from topevent.lifedata.mle.distributions import Distribution

_MODELS: dict[str, type[Lifetime]] = {model.key: model for model in (Exponential, Weibull, Lognormal, Normal, Gamma)}
_FAR_BEYOND = 2  # times the last observation


class _Envelope(NamedTuple):
    """The highest of many distribution functions: `highest` tells which one that is at each of `times`."""

    parameters: Mapping[str, Array]
    times: Array
    highest: Any


class _Outcome(NamedTuple):
    """`law` is the estimate, or the bound where that is one distribution."""

    law: Lifetime
    envelope: _Envelope | None
    notices: tuple[Notice, ...]


@dataclass(frozen=True, kw_only=True)
class Fitted(FromData):
    """The distribution that fits a data file best, by maximum likelihood.

    With `confidence`, F is the one-sided upper bound: the chi-square bound for a constant rate or a Weibull of known
    `shape`, and otherwise the highest F(t) of all parameters that a likelihood-ratio test does not reject.
    """

    key = "fit"

    file: Annotated[Takes[str | PathLike[str] | Any], DataFile()] = field()
    distribution: Annotated[str, Choice(*_MODELS)]
    shape: Annotated[Takes[QuantityLike], Amount(NUMBER, positive=True, fixed=True)] = None

    def check_written(self) -> None:
        self._read_file()
        self.__dict__["_outcomes"] = {}  # shared with every resolved copy, so that a sweep fits once

    def check_resolved(self) -> None:
        shape, confidence = (None if value is None else float(value) for value in (self.shape, self.confidence))
        outcomes = self.__dict__["_outcomes"]
        if (shape, confidence) not in outcomes:
            with concerning(f"no {self.distribution} fit to '{os.path.basename(self.file)}'"):
                outcomes[shape, confidence] = self._fit(shape, confidence)
        self.__dict__["_outcome"] = outcomes[shape, confidence]

    @property
    def outcome(self) -> _Outcome:
        outcome: _Outcome = self.__dict__["_outcome"]
        return outcome

    def _fit(self, shape: float | None, confidence: float | None) -> _Outcome:
        from topevent.lifedata.mle import distributions, fitting

        fitting.check_choice(self.distribution, shape)
        if self.distribution == "exponential" or (self.distribution == "weibull" and shape):
            if confidence is not None:
                scale = fitting.scale_lower_bound(self.data, confidence, shape or 1.0)
                bound = distributions.Weibull(shape, scale) if shape else distributions.Exponential(scale)
                return _Outcome(self._law(self._in_hours(bound)), None, ())
            if not self.data.failures:
                raise InputError("there are no failures, so the estimate is 0. Give 'confidence: 0.9' to use a bound.")
        found = fitting.estimate(self.data, self.distribution, shape)
        envelope = None if confidence is None else self._envelope(found.distribution, found.contour(confidence))
        return _Outcome(self._law(self._in_hours(found.distribution)), envelope, tuple(found.notices()))

    def _in_hours(self, fitted: Distribution) -> dict[str, Any]:
        """The fields of the failure model that stands for this distribution."""
        fields: dict[str, Any] = fitted._asdict()
        if self.distribution == "exponential":
            fields["mttf"] = fields.pop("mean")
        elif self.distribution == "lognormal":
            fields["median"] = np.exp(min(fields.pop("mu"), 690))
        hours = self.hours_per_unit
        return {
            name: np.float64(value * (1 if name in ("shape", "sigma") else hours)) for name, value in fields.items()
        }

    def _law(self, fields: Mapping[str, Values]) -> Lifetime:
        """A model that is resolved already: its fields are numbers, so there is nothing to read."""
        law = object.__new__(_MODELS[self.distribution])
        law.__dict__.update(fields)
        return law

    def _envelope(self, estimate: Distribution, contour: list[Distribution]) -> _Envelope:
        members = [self._in_hours(member) for member in contour]
        parameters = {name: np.array([member[name] for member in members]) for name in members[0]}
        with np.errstate(all="ignore"):
            near = estimate.quantile(1 / (1 + np.exp(np.linspace(-20, 20, 801))))
            far = self.data.last_time * np.geomspace(1e-15, 1e9, 401)
            times = np.unique(np.r_[near[np.isfinite(near) & (near > 0)], far]) * self.hours_per_unit
            hazards = self._law(parameters).cumulative_hazard(times[:, None])
        return _Envelope(parameters, times, np.nan_to_num(hazards).argmax(axis=1))

    def _law_at(self, t: Values) -> Lifetime:
        """For a bound, the higher at t of the two that are highest at the times around it; so F never falls."""
        if (envelope := self.outcome.envelope) is None:
            return self.outcome.law

        def law(member: Any) -> Lifetime:
            return self._law({name: values[member] for name, values in envelope.parameters.items()})

        row = np.searchsorted(envelope.times, t).clip(1, len(envelope.times) - 1)
        before, after = envelope.highest[row - 1], envelope.highest[row]
        return law(np.where(law(after).cumulative_hazard(t) > law(before).cumulative_hazard(t), after, before))

    @property
    def constant_rate(self) -> Values | None:
        return self.outcome.law.constant_rate

    def cumulative_hazard(self, t: Values) -> Values:
        return self._law_at(t).cumulative_hazard(t)

    def hazard(self, t: Values) -> Values:
        return self._law_at(t).hazard(t)

    def breakpoints(self, end: Values) -> list[Values]:
        return self.outcome.law.breakpoints(end)

    def notices_over(self, age: Values, span: Values) -> Iterator[Notice]:
        yield from (*self.data_notices, *self.outcome.notices)
        last = self.data.last_time * self.hours_per_unit
        if somewhere(age + span > _FAR_BEYOND * last) and self.data.failures < self.data.population:
            yield Notice(
                "fit_extrapolated",
                f"the data end at {self.data.last_time:g} {self.data_unit}, and the fit is used at more than twice "
                "that age. A wear-out that starts later would not show in it.",
            )

    def formula(self, term: TermFormatter, t: str) -> str:
        law, source = self.outcome.law.formula(term, t), os.path.basename(self.file)
        basis = f"{self.data.failures} {term.occurrences} among {self.data.units} units in {source}"
        if self.confidence is None:
            return f"{law}, fitted to {basis}"
        level = f"{100 * self.confidence:g} %"
        if self.outcome.envelope is None:
            return f"{law}, the {level} chi-square bound from {basis}"
        return f"the {level} likelihood-ratio upper bound on {law}, fitted to {basis}"
