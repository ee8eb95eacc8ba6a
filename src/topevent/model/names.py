"""The rules for names: one namespace, parameters as identifiers, and each event in at most one group."""

from __future__ import annotations

from itertools import combinations

from topevent.errors import Problems
from topevent.failure.models.probability import House
from topevent.model.common_cause import ccf_event_name
from topevent.model.definition import ModelDefinition
from topevent.model.resolved import UNREADABLE
from topevent.model.templates.provenance import Generated
from topevent.quantities.source_location import place_of
from topevent.units import unit_of

RESERVED = ("per", "mission_time", "failed", "working")


def is_parameter_name(name: str) -> bool:
    return name.isidentifier() and not unit_of(name) and name.lower() not in RESERVED


def why_no_parameter_name(name: str) -> str | None:
    if is_parameter_name(name) or isinstance(name, Generated):
        return None
    if not name.isidentifier():
        return "it must be made of letters, digits and underscores, and not start with a digit"
    return "it is a unit" if unit_of(name) else "the word is reserved"


def check_names(model: ModelDefinition, problems: Problems) -> None:
    sections = {"a parameter": model.parameters, "a gate": model.gates, "an event": model.events}
    for (one, first), (other, second) in combinations(sections.items(), 2):
        for name in sorted(first.keys() & second.keys()):
            where = f" ({first[name].place})" if first[name].place else ""
            problems.add(f"'{name}' is both {one}{where} and {other}. Rename one of them.", second[name].place)
    for name, quantity in model.parameters.items():
        # Open-PSA marks its references, so its parameters may have any name.
        if quantity.checked and quantity is not UNREADABLE and (cause := why_no_parameter_name(name)):
            problems.add(f"'{name}' cannot be a parameter's name: {cause}. Rename it.", quantity.place)


def group_membership(model: ModelDefinition, problems: Problems) -> dict[str, str]:
    """Each member's group."""
    group_of: dict[str, str] = {}
    for name, group in model.common_cause.items():
        for member in group.members:
            lead, place = f"common_cause '{name}': the member '{member}'", place_of(member) or group.place
            if member not in model.events:
                found = "a gate, not an event" if member in model.gates else "not defined"
                problems.add_unknown(f"{lead} is {found}.", member, model.events, place, "List basic events.")
            elif isinstance(model.events[member].model, House):
                problems.add(f"{lead} is a house event. Give it its failure model, and set it in a scenario.", place)
            elif member in group_of:
                problems.add(f"{lead} is in '{group_of[member]}' too. Split it into one event for each group.", place)
            group_of.setdefault(str(member), name)
        for members in group.combinations():
            if (taken := ccf_event_name(name, members)) in model.events or taken in model.gates:
                problems.add(f"common_cause '{name}' needs the name '{taken}' for a part. Rename one.", group.place)
    return group_of
