"""The analyses behind a report, within one budget."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from topevent.analysis.core.gate_measures import GateMeasures
from topevent.analysis.core.measures import measures_of
from topevent.analysis.core.proof_test_notices import tested_events
from topevent.analysis.core.result import Result
from topevent.analysis.core.setup import AnalysisSetup, Options
from topevent.analysis.core.targets import is_met
from topevent.analysis.core.tree_evaluation import TreeEvaluation
from topevent.analysis.quantify import QuantifyResult, quantify_setup
from topevent.errors import BudgetError, InputError, MemoryLimitError, Notice
from topevent.model.model import Model, internals
from topevent.render.report.document import Caution, Figure, warning

_R = TypeVar("_R", bound=Result)

# The answer has the first call on the budget. Some of it is kept for drawing and writing the file.
_FOR_ANALYSES = 0.9
_FOR_THE_ANSWER = 0.85
_MORE_TIME = "Allow more with --budget."


class Findings:
    """`written` is the model as it was given, and `model` has every setting applied. `notices` gathers the warnings."""

    def __init__(self, model: Model, options: Options) -> None:
        self._setup = AnalysisSetup(model, options)
        self.written, self.options, self.model = model, options, self._setup.model
        self.budget = self._setup.budget.share(_FOR_ANALYSES)
        self._whole_budget = self._setup.budget
        self.notices: list[Notice] = []
        self._asked = options  # with the measure, once the report has chosen it

    @cached_property
    def answer(self) -> QuantifyResult:
        self._setup.budget = self.budget.share(_FOR_THE_ANSWER)
        if not self._setup.measure_is_chosen and (measure := self._telling_measure()) != "probability":
            self._asked = self._setup.options = {**self.options, "measure": measure}
        result = quantify_setup(self._setup, top_only=False)
        self.notices += result.warnings
        return result

    def _telling_measure(self) -> str:
        """That of the top's target that is nearest to being missed; with none, the mean where there are tests."""
        setup = self._setup
        top = measures_of(TreeEvaluation(self.model, (setup.top,), setup.budget.share(0.5)), setup.top)
        if top.initiators:
            return "mean_frequency"
        target = top.evaluation.resolved.gate(setup.top).target
        limits = target.entries() if target else {}
        if not limits and tested_events(top):
            limits = {"mean_probability": 1.0}
        if limits.keys() <= {"probability"}:
            return "probability"
        try:
            if "mean_frequency" in limits and top.no_frequency():
                del limits["mean_frequency"]
            return max(limits, key=lambda measure: _nearness(top, measure, limits[measure]), default="probability")
        except BudgetError:  # only a probability can be given with bounds
            return "probability"

    @cached_property
    def measures(self) -> GateMeasures:
        """The top, among all the gates and events that the answer holds."""
        self._setup.budget = self.budget
        return measures_of(self._setup.evaluation(*internals(self.model).judged_gates), self.answer.top)

    def run(
        self, subject: str, analyse: Callable[..., _R], share: float, remedy: str = _MORE_TIME, **own: Any
    ) -> _R | Caution:
        """The result of an analysis that may take this share of the time that is left, or why there is none."""
        if not self.answer.exact:
            cause = "needs the exact solution, which was not found within the budget and the memory limit"
            return self.caution("out_of_budget", f"{subject} {cause}. {_MORE_TIME}")
        if not (seconds := share * self.budget.remaining):
            return self.out_of_budget(subject)
        try:
            result = analyse(self.written, **{**self._asked, "budget": seconds}, **own)
        except MemoryLimitError as error:
            return self.caution("out_of_budget", f"{subject} is left out: {error}")
        except BudgetError:
            return self.out_of_budget(subject, remedy)
        except InputError as error:
            return self.caution("left_out_of_report", f"{subject} could not be computed: {_cause(error)}")
        self.notices += result.warnings
        return result

    def figure(self, caption: str, draw: Callable[[], Any]) -> Figure | Caution:
        """A plot, if there is time for it. `draw` makes a matplotlib figure."""
        from matplotlib.text import Text

        from topevent.render.plots import figure_bytes

        subject = f"the plot '{caption.partition('. ')[0].removesuffix('.')}'"
        try:
            self._whole_budget.check("plotting")
            figure = draw()
        except BudgetError:
            return self.out_of_budget(subject)
        except InputError as error:
            return self.caution("left_out_of_report", f"{subject} could not be drawn: {_cause(error)}")
        return Figure(caption, figure_bytes(figure, "svg"), [text.get_text() for text in figure.findobj(Text)])

    def out_of_budget(self, subject: str, remedy: str = _MORE_TIME) -> Caution:
        cause = f"did not fit in the report's budget of {self.budget.seconds:g} s, which all its sections share"
        return self.caution("out_of_budget", f"{subject} {cause}, and is left out. {remedy}")

    def caution(self, code: str, message: str) -> Caution:
        """A warning that stands in its section, as well as in the summary."""
        self.notices.append(Notice(code, message))
        return warning(self.notices[-1])


def _nearness(top: GateMeasures, measure: str, limit: float) -> tuple[bool, float]:
    """The larger, the nearer a target is to being missed, or the further past it."""
    value = float(top.value_for_target(measure)[0])
    return not is_met(top, measure, limit)[0], value / max(float(limit), 1e-300)


def _cause(error: InputError) -> str:
    return " ".join(problem.message for problem in error.problems[:3])
