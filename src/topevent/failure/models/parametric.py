"""What the failure models that follow one of the five life distributions have in common."""

from dataclasses import dataclass

from topevent.arrays import Values
from topevent.failure.base import Lifetime, hazard_gain
from topevent.lifedata.distributions import Distribution, Normal


def hazard_since_new(law: Distribution, t: Values) -> Values:
    """H(t) of a part that works at time 0. Only the normal distribution has lives below 0, which are left out."""
    if isinstance(law, Normal):
        return hazard_gain(law.cumulative_hazard, law.hazard, 0.0, t)
    return law.cumulative_hazard(t)


@dataclass(frozen=True, kw_only=True)
class Parametric(Lifetime):
    @property
    def law(self) -> Distribution:
        """The distribution of a resolved model, in hours."""
        raise NotImplementedError

    def cumulative_hazard(self, t: Values) -> Values:
        return hazard_since_new(self.law, t)

    def hazard(self, t: Values) -> Values:
        return self.law.hazard(t)

    def breakpoints(self, end: Values) -> list[Values]:
        return self.law.breakpoints()
