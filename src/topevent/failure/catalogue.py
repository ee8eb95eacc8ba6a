"""Every failure model. The loader, the schema, `--set`, sampling and reports follow from this table."""

from topevent.failure.choice import ModelChoice
from topevent.failure.exponential import Exponential
from topevent.failure.fitted import Fitted
from topevent.failure.gamma import Gamma
from topevent.failure.initiator import Initiator
from topevent.failure.life_table import LifeTable
from topevent.failure.lognormal import Lognormal
from topevent.failure.modes import Modes
from topevent.failure.normal import Normal
from topevent.failure.on_demand_cycle import OnDemandCycle
from topevent.failure.polynomial import Polynomial
from topevent.failure.probability import House, Probability
from topevent.failure.repetitive_load import RepetitiveLoad
from topevent.failure.steady_state import SteadyState
from topevent.failure.weibull import Weibull

MODELS = ModelChoice.catalogue
MODELS.update(
    (model.key, model)
    for model in (
        Probability,
        House,
        LifeTable,
        Exponential,
        OnDemandCycle,
        RepetitiveLoad,
        Weibull,
        Lognormal,
        Normal,
        Gamma,
        Polynomial,
        Modes,
        Fitted,
        SteadyState,
        Initiator,
    )
)
