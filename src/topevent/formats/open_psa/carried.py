"""Read back what an export carried in its attribute `topevent`.

Another tool may have changed the file since, and left the attribute as it was. So a definition is taken from there
only if writing it again gives what the file now says; otherwise the file's own formula counts.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from topevent.errors import InputError
from topevent.formats.conversion.expression_rewrite import ONE, ZERO, alike
from topevent.formats.definitions import Definitions
from topevent.formats.open_psa.connectives import Connective, formula
from topevent.formats.open_psa.declarations import Declaration, Declarations
from topevent.formats.open_psa.document import Element
from topevent.formats.open_psa.formulas import REFERENCES, Formulas, Logic
from topevent.formats.open_psa.groups import MODELS, Split
from topevent.formats.open_psa.identifiers import stands_for
from topevent.formats.open_psa.stochastic import Stochastic
from topevent.model.common_cause import CommonCause
from topevent.model.definition import MEASURE
from topevent.model.event import Event
from topevent.model.gate import Gate
from topevent.model.scenario import Risk, Scenario
from topevent.quantities.evaluate import Scope
from topevent.quantities.expression import Expression, Quantity, Reference
from topevent.quantities.fields.field_types import MapOf, Name, UnitOfTime, Words
from topevent.quantities.fields.record import Nested, declared
from topevent.quantities.reading import read_quantity
from topevent.quantities.source_location import Origin, text_at
from topevent.units import RATE

WORDS = ("source", "notes", "undeveloped", "consequence", "target")
FACTORS = (*MODELS.values(), "staggered")

_NOT_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    """As much of a text as a label can hold."""
    return " ".join(_NOT_XML.sub(" ", text).split())


def words(found: Declaration, record: Any) -> dict[str, Any]:
    """The fields of a gate, an event or a group that do not bear on its probability."""
    given: dict[str, Any] = {"label": found.label} if found.label else {}
    attributes = found.attributes
    if carried := found.carried:
        given |= {key: carried[key] for key in WORDS if key in carried and key in declared(record)}
        if isinstance(label := carried.get("label"), str) and found.label in ("", one_line(label)):
            given["label"] = label
        if isinstance(carried.get("attributes"), dict):
            attributes = carried["attributes"] | attributes
    return given | {"attributes": attributes} if attributes else given


def name(found: Declaration) -> str:
    """That of an initiating event or a sequence, as it was before the export."""
    original = found.carried.get("name")
    return original if isinstance(original, str) and stands_for(found.name, original) else found.name


def outcomes(sequence: Declaration) -> list[str]:
    given = sequence.carried.get("outcome")
    return [one for one in given if isinstance(one, str)] if isinstance(given, list) else []


def logic(found: Declaration, formulas: Formulas) -> Logic | None:
    if "kind" not in found.carried or len(found.body) != 1:
        return None
    leaves = [element for element in found.body[0].iter() if element.tag in REFERENCES]
    try:
        gate = Gate(found.carried["kind"], [leaf.get("name") for leaf in leaves], k=found.carried.get("k"))
    except InputError:
        return None
    if formula(gate.kind, gate.inputs, gate.k) != _shape(found.body[0]):
        return None
    return Logic(gate.kind, [formulas.reference(found, leaf, leaf.tag) for leaf in leaves], gate.k)


def _shape(element: Element) -> Connective | str:
    if element.tag in REFERENCES:
        return str(element.get("name"))
    return Connective(element.tag, tuple(map(_shape, element)), element.get("min"))


def parameter(found: Declaration, plain: Quantity, scope: Scope, exporter: Stochastic) -> Quantity:
    """The parameter with the units that it was written in, or else `plain`."""
    if "value" not in found.carried:
        return plain
    try:
        original = read_quantity(found.carried["value"], Origin(found.place))
        same_unit = plain.declared in (None, scope.evaluate(original, "").dimension)
        same = same_unit and alike(exporter.parameter(original), plain.expression)
    except InputError:
        return plain
    return original._replace(label=plain.label) if same else plain


def behaviour(found: Declaration, expression: Expression, exporter: Stochastic) -> dict[str, Any] | None:
    if expression == ONE and isinstance(rate := found.carried.get("frequency"), str):
        return {"initiator": {"frequency": Quantity(Reference(rate), rate, found.place, checked=False, declared=RATE)}}
    if not isinstance(data := found.carried.get("fails"), dict):
        return None
    try:
        event = Event.from_data(data, Origin(found.place))
        stand_in = ONE if found.carried.get("has_occurred") else ZERO
        same = alike(stand_in if event.model.key == "initiator" else exporter.event(event), expression)
    except InputError:
        return None
    return data if same else None


def split(
    found: Declaration, written: Split, size: int, exporter: Stochastic
) -> tuple[dict[str, Any], dict[str, Any]] | None:
    """The group's factors, and how its members fail."""
    factors = {key: found.carried[key] for key in FACTORS if key in found.carried}
    data = found.carried.get("fails")
    if not isinstance(data, dict):
        return None
    try:
        group = CommonCause(members=[str(number) for number in range(size)], **factors)
        own = exporter.split(group, exporter.event(Event.from_data(data, Origin(found.place))))
    except InputError:
        return None
    same = own.key == written.key and alike(own.distribution, written.distribution)
    same_factors = all(map(alike, own.factors, written.factors))
    return (factors, data) if same and same_factors else None


def assumptions(group: Declaration) -> dict[str, Any]:
    """What the standard cannot say of a group. Its own groups split the probability."""
    given = {key: group.carried[key] for key in ("split", "repaired_together") if key in group.carried}
    return {"split": "probability"} | given


def read_settings(declarations: Declarations, into: Definitions) -> None:
    for root in declarations.roots:
        with into.problems.gathering("attribute 'topevent'", root.place):
            _read_root(root, declarations, into)


def _read_root(root: Declaration, declarations: Declarations, into: Definitions) -> None:
    carried, origin = root.carried, Origin(root.place)
    # Like those of an included file, the settings of any file but the model's first would be out of place.
    if root.file == into.inputs[0].path:
        into.settings.setdefault("title", _title(root, declarations))
        for key in carried.keys() & {"mission_time", "flight_time"}:
            into.settings.setdefault(key, read_quantity(carried[key], origin))
        if "top" in carried:
            into.settings.setdefault("top", text_at(Name().read(carried["top"], origin), root.place))
        if "measure" in carried:
            into.settings.setdefault("measure", MEASURE.read(carried["measure"], origin))
    if "risk" in carried:
        into.settle("risk", Risk.from_data(carried["risk"], origin), root.place)
    if isinstance(scenarios := carried.get("scenarios"), Mapping):
        for name, scenario in MapOf(Nested(Scenario)).read(scenarios, with_time_unit(origin, carried)).items():
            into.define("scenarios", name, scenario, root.place)


def with_time_unit(origin: Origin, carried: Mapping[str, Any]) -> Origin:
    """For settings, which are carried as they were typed."""
    if "time_unit" not in carried:
        return origin
    return origin._replace(time_unit=UnitOfTime().read(carried["time_unit"], origin))


def _title(root: Declaration, declarations: Declarations) -> str:
    if "title" in root.carried and one_line(title := Words().read(root.carried["title"], Origin())) == root.label:
        return title
    trees = [one for one in declarations.containers if one.kind == "fault-tree"]
    only_tree = trees if len(trees) == 1 else []
    for container in (root, *only_tree):
        if title := container.label or container.name:
            return title
    return ""
