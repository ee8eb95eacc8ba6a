"""A share of a life's hazard: the failures that one test finds, or that one common cause brings."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from topevent.arrays import Values
from topevent.errors import Notice
from topevent.failure.base import Lifetime, TermFormatter
from topevent.quantities.fields.record import column_of


@dataclass(frozen=True, kw_only=True)
class HazardShare(Lifetime):
    """R = R_whole ^ share. Shares that add up to 1 make up the whole again, in series."""

    whole: Lifetime
    share: Values

    def _of(self, hazard: Values) -> Values:
        """A share of 0 never fails, even where the whole is certain to."""
        return self.share * np.where(self.share > 0, hazard, 0.0)

    @property
    def constant_rate(self) -> Values | None:
        return None if self.whole.constant_rate is None else self.share * self.whole.constant_rate

    @property
    def horizon(self) -> float:
        return self.whole.horizon

    @property
    def demand_hazard(self) -> Values:
        return self._of(self.whole.demand_hazard)

    def without_demand(self) -> Self:
        return replace(self, whole=self.whole.without_demand())

    def from_age(self, age: Values) -> Self:
        return replace(self, whole=self.whole.from_age(age))

    @property
    def lacks_intensity(self) -> str | None:
        return self.whole.lacks_intensity

    def cumulative_hazard(self, t: Values) -> Values:
        return self._of(self.whole.cumulative_hazard(t))

    def hazard(self, t: Values) -> Values:
        return self._of(self.whole.hazard(t))

    def hazard_over(self, age: Values, span: Values) -> Values:
        return self._of(self.whole.hazard_over(age, span))

    def breakpoints(self, end: Values) -> list[Values]:
        return self.whole.breakpoints(end)

    def notices_over(self, age: Values, span: Values) -> Iterable[Notice]:
        return self.whole.notices_over(age, span)

    def formula(self, term: TermFormatter, t: str) -> str:
        """Only a share of a constant rate is ever shown."""
        return f"1 − exp(−{term.rate(self.constant_rate)} × {t})"

    def column_count(self) -> int:
        return max(self.whole.column_count(), np.size(self.share))

    def column(self, index: int) -> Self:
        return replace(self, whole=self.whole.column(index), share=column_of(self.share, index))
