"""Common-cause groups as Open-PSA lays them out: members, one distribution for them all, and factors by level."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from topevent.errors import InputError, Notice
from topevent.formats.conversion.expression_rewrite import ZERO
from topevent.formats.open_psa.declarations import Declaration, Declarations
from topevent.formats.open_psa.document import Element, children, place, settings, unknown, whole
from topevent.quantities.expression import Expression, depends_on_time

MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
_PARTS = ("members", "distribution", "factors", "factor")


class Split(NamedTuple):
    """`key` names the model as a model file does."""

    key: str
    distribution: Expression
    factors: tuple[Expression, ...]


def declare_members(group: Declaration, declarations: Declarations, notices: list[Notice]) -> list[Declaration]:
    """A group names basic events that are defined elsewhere, and defines those that are not."""
    members = []
    words = group.carried.get("members")
    for element in children(group.file, _part(group, "members")):
        if element.tag != "basic-event":
            raise unknown(group.file, element, ["basic-event"])
        name = settings(group.file, element, "name")["name"]
        own = Declaration("basic-event", name, group.file, element, group.scope, group.private)
        member = _defined_member(own, declarations, notices)
        if member is None:
            member = own
            if isinstance(words, dict) and isinstance(words.get(name), dict):
                member.carried = words[name]
            if not declarations.enter(member, declarations.events):
                raise InputError([])
        members.append(member)
    return members


def _defined_member(own: Declaration, declarations: Declarations, notices: list[Notice]) -> Declaration | None:
    """The event that a member's name stands for, or None if the group defines it, as `own`."""
    found = declarations.events.find(own.name, own.scope)
    if found is None:
        return None
    is_path = "." in own.name
    if found.kind != "basic-event":
        if is_path:
            raise InputError(
                f"the member '{own.name}' is a {found.kind} ({found.place}). Name a basic event.", own.place
            )
        return None
    if is_path or not own.private or found.scope == own.scope:
        return found
    # A private group defines private members, even where an event outside has the same name. That cannot be meant
    # if the event outside has no probability of its own, or if no gate would use the private one.
    if found.element.tag != "define-basic-event":  # the member of another group
        return None
    if not found.body or not declarations.would_be_used(own):
        return found
    message = (
        f"a private group defines its own member '{own.scope}{own.name}', which is not the event '{found.name}'. "
        'If they are one event, give the group role="public"; if not, rename one.'
    )
    notices.append(Notice("member_hides_event", message))
    return None


def read_split(group: Declaration, size: int, read: Callable[[Declaration, Element], Expression]) -> Split:
    model = settings(group.file, group.element, "name", "model", optional=("role",))["model"]
    key = next((key for name, key in MODELS.items() if name.lower() == model.lower()), None)
    if key is None:
        raise InputError(f"the model '{model}' is not one of {', '.join(MODELS)}.")
    for element in group.body:
        if element.tag not in _PARTS:
            raise unknown(group.file, element, _PARTS)
    [distribution] = children(group.file, _part(group, "distribution"), 1)
    first_level = {"beta": size, "mgl": 2}.get(key, 1)
    levels = range(first_level, size + 1)
    return Split(key, read(group, distribution), _factors(group, levels, read))


def _factors(
    group: Declaration, levels: range, read: Callable[[Declaration, Element], Expression]
) -> tuple[Expression, ...]:
    """One for each level. Those past the last that is given are 0."""
    file, holder = group.file, _part(group, "factors", "factor")
    given: dict[int, Expression] = {}
    level = levels.start - 1
    for element in [holder] if holder.tag == "factor" else children(file, holder):
        if element.tag != "factor":
            raise unknown(file, element, ["factor"])
        level = whole(file, element, "level") if settings(file, element, optional=("level",)) else level + 1
        if level in given or level not in levels:
            wanted = f"levels {levels.start} to {levels[-1]}" if len(levels) > 1 else f"level {levels.stop - 1}"
            cause = "is given twice" if level in given else f"is out of place: this group has {wanted}"
            raise InputError(f"the factor of level {level} {cause}.", place(file, element))
        given[level] = read(group, children(file, element, 1)[0])
        if depends_on_time(given[level]):
            raise InputError("a factor that depends on the mission time is not computed.", place(file, element))
    if missing := [level for level in range(levels.start, max(given)) if level not in given]:
        raise InputError(f"the factor of level {missing[0]} is missing. Add it.", place(file, holder))
    return tuple(given.get(level, ZERO) for level in levels)


def _part(group: Declaration, *tags: str) -> Element:
    found = [element for element in group.body if element.tag in tags]
    if len(found) != 1:
        raise InputError(f"it needs one <{tags[0]}>, and has {len(found)}.")
    return found[0]
