"""Errors and warnings, each with its place in the user's files."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

_MOST_CANDIDATES = 5_000
_MOST_SUGGESTIONS = 50


class Place(NamedTuple):
    """A position in a file; lines and columns count from 1, and 0 means unknown."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return ":".join([self.file, *(str(number) for number in (self.line, self.column) if number)])


class Problem(NamedTuple):
    """One thing wrong with the input: its cause and its remedy, in a sentence or two."""

    message: str
    place: Place | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class Notice(NamedTuple):
    """A warning that travels with a result. Scripts may rely on `code`; `message` says what to do next."""

    code: str
    message: str


class TopEventError(Exception):
    """The root of every error that topevent raises."""


class InputError(TopEventError):
    """Bad input. `problems` lists all that was found wrong."""

    def __init__(self, problems: str | Iterable[Problem], place: Place | None = None) -> None:
        found = [Problem(problems, place)] if isinstance(problems, str) else problems
        self.problems = tuple(dict.fromkeys(found))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def within(self, subject: str, place: Place | None = None) -> list[Problem]:
        """The problems, told of `subject`, and at `place` where they have none of their own."""
        lead = f"{subject}: " if subject else ""
        return [Problem(lead + problem.message, problem.place or place) for problem in self.problems]


class BudgetError(TopEventError):
    """The time or memory allowed ran out before there was any answer."""


@contextmanager
def concerning(subject: str, place: Place | None = None) -> Iterator[None]:
    """Name what an `InputError` raised inside is about."""
    try:
        yield
    except InputError as error:
        raise InputError(error.within(subject, place)) from None


class Problems(list[Problem]):
    """Gathers problems, so that one run lists them all."""

    def add(self, message: str, place: Place | None = None) -> None:
        self.append(Problem(message, place))

    def add_unknown(self, message: str, name: str, known: Collection[str], place: Place | None, remedy: str) -> None:
        """Report an unknown name. Searching for a near one is slow, so a flood of errors goes without."""
        hint = did_you_mean(name, known) if len(self) < _MOST_SUGGESTIONS else ""
        self.add(message + (hint or f" {remedy}"), place)

    @contextmanager
    def gathering(self, subject: str = "", place: Place | None = None) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.extend(error.within(subject, place))

    def raise_any(self) -> None:
        if self:
            raise InputError(sorted(self, key=lambda problem: problem.place or Place("")))


def did_you_mean(name: str, known: Collection[str]) -> str:
    """A sentence, with a space before it, that offers the nearest known name; empty if none is near."""
    import difflib

    if len(known) > _MOST_CANDIDATES:
        known = [other for other in known if other[:3] == name[:3]][:_MOST_CANDIDATES]
    by_lower_case = {other.lower(): other for other in known}
    near = difflib.get_close_matches(name.lower()[:200], by_lower_case, n=1, cutoff=0.7)
    return f" Did you mean '{by_lower_case[near[0]]}'?" if near else ""
