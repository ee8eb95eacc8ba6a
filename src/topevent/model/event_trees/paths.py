"""The paths through event trees. Every kind of file leads to this form, and every analysis starts from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from topevent.model.event import STATES
from topevent.quantities.source_location import keyword

MAX_PATHS = 100_000


class Alias(NamedTuple):
    """A setting by which a gate stands for another gate or event, as Open-PSA's set-gate has it."""

    name: str


@dataclass(frozen=True, eq=False)
class Settings:
    """What is changed at some point of a path, by the names that `--set` takes. Paths share one where they can."""

    values: Mapping[str, Any] = field(default_factory=dict)

    def with_values(self, values: Mapping[str, Any]) -> Settings:
        """A later setting replaces the earlier ones of that name, and those of its fields."""
        if not values:
            return self
        replaced = tuple(f"{name}." for name in values)
        kept = {name: old for name, old in self.values.items() if not f"{name}.".startswith(replaced)}
        return Settings({**kept, **values})

    @property
    def logic(self) -> dict[str, bool | Alias]:
        """The gates and events that are held failed (True) or working (False), or that stand for another."""
        held = {str(name): value for name, value in self.values.items() if _is_logic(value)}
        return {name: value if isinstance(value, Alias) else STATES[keyword(value)] for name, value in held.items()}

    @property
    def numbers(self) -> dict[str, Any]:
        """All the others, which change some event's probability."""
        return {str(name): value for name, value in self.values.items() if not _is_logic(value)}


def _is_logic(value: Any) -> bool:
    return isinstance(value, Alias) or (isinstance(value, str) and keyword(value) in STATES)


NO_SETTINGS = Settings()


class Condition(NamedTuple):
    """That a gate or an event is present (`failed`) or is not, under the settings that hold at that point."""

    name: str
    failed: bool
    settings: Settings = NO_SETTINGS


class Branch(NamedTuple):
    """One way out of a fork of the event tree `tree`, in the column of `function`.

    `state` is "working" or "failed", or any word of an Open-PSA file. `function` is empty for conditions that stand
    before the first fork of a tree.
    """

    tree: str
    function: str
    state: str
    conditions: tuple[Condition, ...]


class Path(NamedTuple):
    """From an initiator to the end of a sequence. Several paths may end in one sequence.

    `start` is the model's event tree in which it begins, and `settings` are those that hold for its initiator. With no
    `initiator`, its value is a conditional probability. With no `sequence`, it is a path that the tree leaves out.
    """

    start: str
    initiator: str | None
    settings: Settings
    branches: tuple[Branch, ...]
    sequence: str | None
    outcomes: tuple[str, ...] = ()
    label: str = ""

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return tuple(condition for branch in self.branches for condition in branch.conditions)

    @property
    def in_words(self) -> str:
        return ", ".join(f"{branch.function} {branch.state}" for branch in self.branches if branch.function)
