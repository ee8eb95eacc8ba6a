"""The gamma distribution."""

from dataclasses import dataclass

import numpy as np

from topevent.arrays import Values
from topevent.failure.base import Lifetime, TermFormatter, cumulative_hazard_of
from topevent.quantities.fields.field_types import Positive, TimeScale
from topevent.units import TIME


@dataclass(frozen=True, kw_only=True)
class Gamma(Lifetime):
    """F = P(shape, t / scale), the regularised incomplete gamma function: a life of `shape` random stages."""

    key = "gamma"

    shape: Positive
    scale: TimeScale

    def cumulative_hazard(self, t: Values) -> Values:
        from scipy.special import gammainc, gammaincc

        x = t / self.scale
        failed = gammainc(self.shape, x)
        # The upper function is slow at small x, where 1 − F has all its digits.
        late = failed > 0.99
        reliability = np.where(late, gammaincc(self.shape, np.where(late, x, 0)), 1 - failed)
        near = cumulative_hazard_of(failed, reliability)
        underflows = reliability < 1e-280
        return np.where(underflows, self._far_tail(x), near) if np.any(underflows) else near

    def hazard(self, t: Values) -> Values:
        return np.exp(self._log_density(t / self.scale) + self.cumulative_hazard(t)) / self.scale

    def _log_density(self, x: Values) -> Values:
        from scipy.special import gammaln, xlogy

        return xlogy(self.shape - 1, x) - x - gammaln(self.shape)

    def _far_tail(self, x: Values) -> Values:
        """−ln R from Legendre's continued fraction, which converges in a few terms where R itself underflows."""
        denominator = x + 41 - self.shape
        for n in range(20, 0, -1):
            denominator = x + 2 * n - 1 - self.shape - n * (n - self.shape) / denominator
        return np.log(denominator / x) - self._log_density(x)

    def breakpoints(self, end: Values) -> list[Values]:
        return [self.scale * (self.shape + z * np.sqrt(self.shape)) for z in (-7, 0, 10)]

    def formula(self, term: TermFormatter, t: str) -> str:
        arguments = f"{term('shape', self.shape)}, {t} / {term('scale', self.scale, TIME)}"
        return f"P({arguments}), the regularised incomplete gamma function"
