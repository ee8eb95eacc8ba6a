"""The gamma distribution."""

from dataclasses import dataclass

from topevent.failure.base import TermFormatter
from topevent.failure.models.parametric import Parametric
from topevent.lifedata import distributions
from topevent.quantities.fields.field_types import Positive, TimeScale
from topevent.units import TIME


@dataclass(frozen=True, kw_only=True)
class Gamma(Parametric):
    """A life of `shape` random stages: F = P(shape, t / scale), the regularised incomplete gamma function.

    Parameters
    ----------
    shape : float, str or dict
        The number of stages, above 0. It need not be whole; 1 gives a constant rate.
    scale : str, float or dict
        The mean length of one stage, such as ``"900 h"``.

    Notes
    -----
    The mean life is shape × scale. With age, the hazard tends to 1 / scale: from below for a shape above 1, and from
    above for a shape below 1.

    Examples
    --------
    >>> import topevent as te
    >>> seal = te.Gamma(shape=3, scale="900 h")
    >>> model = te.Model(mission_time="1000 h", gates={"top": {"or": ["seal"]}}, events={"seal": seal})
    >>> round(te.quantify(model).probability, 4)
    0.1018
    """

    key = "gamma"

    shape: Positive
    scale: TimeScale

    @property
    def law(self) -> distributions.Gamma:
        return distributions.Gamma(self.shape, self.scale)

    def formula(self, term: TermFormatter, t: str) -> str:
        arguments = f"{term('shape', self.shape)}, {t} / {term('scale', self.scale, TIME)}"
        return f"P({arguments}), the regularised incomplete gamma function"
