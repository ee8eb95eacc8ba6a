"""The options that every analysis takes, applied to a model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, TypedDict

from topevent.analysis.core.gate_measures import MEASURES, GateMeasures
from topevent.analysis.core.indexed_tree import IndexedTree
from topevent.analysis.core.result import Result
from topevent.analysis.core.tree_evaluation import TreeEvaluation
from topevent.budget import DEFAULT_SECONDS, Budget
from topevent.errors import InputError, Notice, did_you_mean
from topevent.files.text import InputFile
from topevent.model.graph import listed, roots
from topevent.model.model import FROM_OUTSIDE, Model, internals
from topevent.model.overrides import owner_of
from topevent.model.traversal import as_text, input_files, parameters_behind
from topevent.quantities.fields.field_types import PROBABILITY, Amount
from topevent.quantities.source_location import describe, keyword, require_name
from topevent.units import RATE


class Options(TypedDict, total=False):
    """The keywords of every analysis, named as on the command line."""

    time: str | None
    top: str | None
    scenario: str | None
    set: Mapping[str, Any] | None
    measure: str | None
    budget: float | None


@dataclass(frozen=True, kw_only=True)
class ModelResult(Result):
    """An answer about a model. `_model` is that model, with every setting applied."""

    title: str
    mission_time_h: float | None
    _model: Model

    def input_files(self) -> tuple[InputFile, ...]:
        return (*input_files(self._model), *self._inputs)


@dataclass(frozen=True, kw_only=True)
class TreeResult(ModelResult):
    """An answer about one gate, the `top`, by one `measure`."""

    top: str
    measure: str
    meaning: str


class AnalysisSetup:
    def __init__(self, model: Model, options: Options) -> None:
        if unknown := options.keys() - Options.__optional_keys__:
            raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
        if not isinstance(model, Model):
            raise InputError(f"found {describe(model)}, where a model belongs. Read it with topevent.load first.")
        for name in (options.get("top"), options.get("scenario")):
            require_name(name or "")
        self.options = options
        seconds = options.get("budget")
        self.budget = Budget(DEFAULT_SECONDS if seconds is None else seconds)
        self.model = with_settings(model, options)

    @cached_property
    def top(self) -> str:
        return choose_top(self.model, self.options.get("top"))

    def evaluation(self, *more_gates: str) -> TreeEvaluation:
        return TreeEvaluation(self.model, tuple(dict.fromkeys((self.top, *more_gates))), self.budget)

    def measure_of(self, measures: GateMeasures) -> str:
        chosen = self.options.get("measure")
        if chosen is None:
            return measures.default_measure
        if (measure := keyword(chosen)) not in MEASURES:
            raise InputError(f"'{chosen}' is not a measure. The measures are {', '.join(MEASURES)}.")
        return measure

    def value_by(self, measure: str, written: Any) -> float:
        """A probability or a frequency that a user gives, such as a target."""
        return self.value_of(Amount(RATE) if measure == "mean_frequency" else PROBABILITY, written)

    def value_of(self, kind: Amount, written: Any) -> float:
        """An option's quantity, in hours or per hour."""
        return float(kind.resolve(kind.read(written, FROM_OUTSIDE), internals(self.model).point_values.scope, "option"))

    def about_model(self, notices: Iterable[Notice], **settings: Any) -> dict[str, Any]:
        """The fields of a `ModelResult`."""
        model, options = self.model, self.options
        mission_time = internals(model).point_values.mission_time
        changes = {str(name): as_text(value) for name, value in internals(model).changes.items()}
        common = {
            "files": [file.path for file in internals(model).files],
            "scenario": options.get("scenario"),
            "set": changes,
        }
        return {
            "title": model.title,
            "mission_time_h": None if mission_time is None else float(mission_time),
            "warnings": tuple(
                dict.fromkeys(
                    (
                        *internals(model).notices,
                        *internals(model).point_values.model_notices,
                        *forced_notices(model),
                        *notices,
                    )
                )
            ),
            "settings": {**common, "budget_s": self.budget.seconds, **settings},
            "_model": model,
        }

    def about_tree(
        self, measures: GateMeasures, measure: str, notices: Iterable[Notice] = (), **settings: Any
    ) -> dict[str, Any]:
        """The fields of a `TreeResult`."""
        evaluation = measures.evaluation
        found = [
            *measure_notices(measures, measure),
            *notices,
            *idle_notices(evaluation, internals(self.model).changes),
        ]
        about = self.about_model([*evaluation.warnings(), *found], top=self.top, measure=measure, **settings)
        return about | {"top": self.top, "measure": measure, "meaning": measures.meaning}


def with_settings(model: Model, options: Options) -> Model:
    """The scenario first, then `set` and `time` on top of it."""
    if (scenario := options.get("scenario")) is not None:
        if scenario not in model.scenarios:
            known = f" The scenarios are {listed(model.scenarios)}." if model.scenarios else " The model has none."
            raise InputError(f"there is no scenario '{scenario}'.{did_you_mean(scenario, model.scenarios) or known}")
        model = model.with_values(model.scenarios[scenario].set)
    values = options.get("set")
    if values is None:
        values = {}
    if not isinstance(values, Mapping):
        raise InputError(f"found {describe(values)}. Give `set` its values by name, as in {{'valve': 1e-5}}.")
    if (time := options.get("time")) is not None:
        if "mission_time" in values:
            raise InputError("--time and --set mission_time are both given. Keep one.")
        values = {**values, "mission_time": time}
    return model.with_values(values) if values else model


def choose_top(model: Model, chosen: str | None) -> str:
    if chosen is not None:
        if chosen in model.events:
            raise InputError(f"the top '{chosen}' is an event. Name a gate, or use the command `event`.")
        if chosen not in model.gates:
            raise InputError(f"there is no gate '{chosen}'.{did_you_mean(str(chosen), model.gates)}")
        return chosen
    candidates = [model.top] if model.top is not None else roots(model.graph, model.gates)
    if not candidates:
        raise InputError("the model has no gate. Add one under gates, such as top: {or: [a, b]}.")
    if len(candidates) > 1:
        message = f"several gates have no parent: {listed(candidates)}. Choose one with top: in the model, or --top."
        raise InputError(message, model.gates[candidates[1]].place)
    return candidates[0]


def above_initiator(model: Model, gate: str) -> bool:
    tree = IndexedTree.of(model, [gate])
    return any(
        internals(model).point_values.behaviour(tree.leaves[leaf].event).instantaneous
        for leaf in tree.below(gate).leaves
    )


def measure_notices(measures: GateMeasures, measure: str) -> list[Notice]:
    if measure == "mean_frequency":
        return measures.frequency_notices()
    if measures.initiators:
        message = (
            f"gate '{measures.gate}' is above an initiator, which lasts no time, so its {measure.replace('_', ' ')} "
            "leaves out all that the initiator causes. Measure it by mean_frequency."
        )
        return [Notice("probability_above_initiator", message)]
    return []


def forced_notices(model: Model) -> list[Notice]:
    out = [name for name, failed in internals(model).forced.items() if failed and name in internals(model).group_of]
    message = (
        f"{listed(out)} set to failed counts as out of service, which leaves the rest of its common-cause group "
        "as it was. A real failure would make the others likelier to have failed too."
    )
    return [Notice("member_out_of_service", message)] if out else []


def idle_notices(evaluation: TreeEvaluation, names: Iterable[str]) -> list[Notice]:
    """A what-if on something that is not in the tree looks like proof that it does not matter."""
    model, tree = evaluation.model, evaluation.tree
    idle = []
    for name in names:
        section, owner, _ = owner_of(model, name)
        if section == "parameters":
            groups = {leaf.group for leaf in tree.leaves if leaf.group}
            used = [model.events[name] for name in tree.events] + [
                model.gates[name] for name in internals(model).judged_gates
            ]
            used += [model.mission_time, model.risk, *(model.common_cause[group] for group in groups)]
            if owner not in parameters_behind(model, tuple(used)):
                idle.append(name)
        elif section in ("events", "gates") and owner not in tree.node and owner not in internals(model).group_of:
            idle.append(name)
    message = f"setting {listed(idle)} changes nothing: the gates in question do not use it."
    return [Notice("setting_has_no_effect", message)] if idle else []


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """Check an option such as `samples`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to the limit of {high:,}, not {value!r}.")
    return int(value)
