"""Exact fault tree analysis, from failure records to a signed report.

The names here are the public interface, and keep working in every later release. The packages under it are private.
Each is imported when it is first used, so that a run pays only for what it needs.
"""

from importlib import import_module as _import
from typing import TYPE_CHECKING as _TYPE_CHECKING

from topevent.display import Displayable as _Displayable
from topevent.version import VERSION as _VERSION

if _TYPE_CHECKING:
    from topevent.analysis.check import check as check
    from topevent.analysis.compare import compare as compare
    from topevent.analysis.curve import curve as curve
    from topevent.analysis.cutsets import cut_sets as cut_sets
    from topevent.analysis.event import event as event
    from topevent.analysis.fit import fit as fit
    from topevent.analysis.importance import importance as importance
    from topevent.analysis.life import life as life
    from topevent.analysis.quantify import quantify as quantify
    from topevent.analysis.solve import solve as solve
    from topevent.analysis.sweep import sweep as sweep
    from topevent.analysis.uncertainty import uncertainty as uncertainty
    from topevent.errors import BudgetError as BudgetError
    from topevent.errors import InputError as InputError
    from topevent.errors import TopEventError as TopEventError
    from topevent.failure.exponential import Exponential as Exponential
    from topevent.failure.fitted import Fitted as Fitted
    from topevent.failure.gamma import Gamma as Gamma
    from topevent.failure.initiator import Initiator as Initiator
    from topevent.failure.life_table import LifeTable as LifeTable
    from topevent.failure.lognormal import Lognormal as Lognormal
    from topevent.failure.modes import Modes as Modes
    from topevent.failure.normal import Normal as Normal
    from topevent.failure.on_demand_cycle import OnDemandCycle as OnDemandCycle
    from topevent.failure.polynomial import Polynomial as Polynomial
    from topevent.failure.probability import House as House
    from topevent.failure.probability import Probability as Probability
    from topevent.failure.proof_test import ProofTest as ProofTest
    from topevent.failure.repair import Repair as Repair
    from topevent.failure.repetitive_load import RepetitiveLoad as RepetitiveLoad
    from topevent.failure.steady_state import SteadyState as SteadyState
    from topevent.failure.weibull import Weibull as Weibull
    from topevent.formats.convert import convert as convert
    from topevent.formats.examples import example as example
    from topevent.formats.examples import examples as examples
    from topevent.formats.loading import load as load
    from topevent.formats.loading import loads as loads
    from topevent.formats.schema import schema as schema
    from topevent.model.common_cause import CommonCause as CommonCause
    from topevent.model.event import Event as Event
    from topevent.model.gate import Gate as Gate
    from topevent.model.gate import Target as Target
    from topevent.model.model import Model as Model
    from topevent.model.scenario import Risk as Risk
    from topevent.model.scenario import Scenario as Scenario
    from topevent.render.draw import draw as draw
    from topevent.render.plots import plot as plot
    from topevent.render.report import report as report

__version__ = _VERSION

_HOMES = {
    "BudgetError": "errors",
    "InputError": "errors",
    "TopEventError": "errors",
    "load": "formats.loading",
    "loads": "formats.loading",
    "convert": "formats.convert",
    "example": "formats.examples",
    "examples": "formats.examples",
    "schema": "formats.schema",
    "Model": "model.model",
    "Gate": "model.gate",
    "Target": "model.gate",
    "Event": "model.event",
    "CommonCause": "model.common_cause",
    "Risk": "model.scenario",
    "Scenario": "model.scenario",
    "House": "failure.probability",
    "Probability": "failure.probability",
    "Exponential": "failure.exponential",
    "LifeTable": "failure.life_table",
    "OnDemandCycle": "failure.on_demand_cycle",
    "RepetitiveLoad": "failure.repetitive_load",
    "Weibull": "failure.weibull",
    "Lognormal": "failure.lognormal",
    "Normal": "failure.normal",
    "Gamma": "failure.gamma",
    "Polynomial": "failure.polynomial",
    "Modes": "failure.modes",
    "Fitted": "failure.fitted",
    "SteadyState": "failure.steady_state",
    "Initiator": "failure.initiator",
    "Repair": "failure.repair",
    "ProofTest": "failure.proof_test",
    "quantify": "analysis.quantify",
    "check": "analysis.check",
    "cut_sets": "analysis.cutsets",
    "importance": "analysis.importance",
    "event": "analysis.event",
    "curve": "analysis.curve",
    "compare": "analysis.compare",
    "sweep": "analysis.sweep",
    "solve": "analysis.solve",
    "uncertainty": "analysis.uncertainty",
    "life": "analysis.life",
    "fit": "analysis.fit",
    "draw": "render.draw",
    "plot": "render.plots",
    "report": "render.report",
}
__all__ = sorted(_HOMES)

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'topevent' has no attribute '{name}'")
        globals()[name] = found = getattr(_import(f"topevent.{_HOMES[name]}"), name)
        return found


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


_Displayable._as_html = lambda shown: _import("topevent.render.notebook").as_html(shown)
