"""A fitted distribution as the failure model that a user would write for it."""

from topevent.failure.base import Lifetime
from topevent.failure.models.exponential import Exponential
from topevent.failure.models.gamma import Gamma
from topevent.failure.models.lognormal import Lognormal
from topevent.failure.models.normal import Normal
from topevent.failure.models.weibull import Weibull
from topevent.lifedata.distributions import PLAIN_NUMBERS, Distribution, name_of

_MODELS: dict[str, type[Lifetime]] = {model.key: model for model in (Exponential, Weibull, Lognormal, Normal, Gamma)}


def failure_model_of(distribution: Distribution, unit: str = "h") -> Lifetime:
    fields = {
        name: float(value) if name in PLAIN_NUMBERS else f"{float(value)!r} {unit}"
        for name, value in distribution._asdict().items()
    }
    return _MODELS[name_of(distribution)](**fields)
