"""The lognormal distribution, for fatigue and for times to repair."""

from dataclasses import dataclass

from topevent.failure.base import TermFormatter
from topevent.failure.models.parametric import Parametric
from topevent.lifedata import distributions
from topevent.quantities.fields.field_types import Positive, TimeScale
from topevent.units import TIME


@dataclass(frozen=True, kw_only=True)
class Lognormal(Parametric):
    """Lives whose logarithm is normal: F = Φ(ln(t / median) / sigma). It suits fatigue, and times to repair.

    Parameters
    ----------
    median : str, float or dict
        The time by which half have failed, such as ``"2000 h"``. It is exp(mu), and less than the mean.
    sigma : float, str or dict
        The standard deviation of ln t, above 0.

    Notes
    -----
    Φ is the standard normal distribution function. The mean life is median × exp(sigma² / 2). The hazard rises to a
    peak and then falls, so a very old part counts as better than a younger one.

    Examples
    --------
    >>> import topevent as te
    >>> spring = te.Lognormal(median="2000 h", sigma=0.5)
    >>> model = te.Model(mission_time="1000 h", gates={"top": {"or": ["spring"]}}, events={"spring": spring})
    >>> round(te.quantify(model).probability, 4)
    0.0828
    """

    key = "lognormal"

    median: TimeScale
    sigma: Positive

    @property
    def law(self) -> distributions.Lognormal:
        return distributions.Lognormal(self.median, self.sigma)

    def formula(self, term: TermFormatter, t: str) -> str:
        return f"Φ(ln({t} / {term('median', self.median, TIME)}) / {term('sigma', self.sigma)})"
