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


class _CodeAndMessage(NamedTuple):
    code: str
    message: str


class Notice(_CodeAndMessage):
    """A warning that travels with a result.

    Attributes
    ----------
    code : str
        A name for this kind of warning. Scripts may rely on it.
    message : str
        What is in doubt, and what to do about it. It may be reworded in a later release.

    Examples
    --------
    >>> import topevent as te
    >>> model = te.Model(gates={"top": {"or": ["a"]}}, events={"a": 0.1, "b": 0.2})
    >>> [notice.code for notice in te.check(model).warnings]
    ['unused_event']
    """

    # What it concerns, without the figures that may change from run to run.
    _subjects: tuple[str, ...] = ()

    def about(self, *subjects: str) -> Notice:
        """The same warning, marked as concerning these gates, events or files."""
        marked = Notice(*self)
        marked._subjects = (*subjects, *self._subjects)
        return marked

    def within(self, subject: str) -> Notice:
        """The warning, told of `subject`."""
        return Notice(self.code, f"{subject}: {self.message}").about(subject, *self._subjects)

    def told_of(self, run: str) -> Notice:
        """The warning, led by the run in which it was found. Its topic stays, whichever run that is."""
        return Notice(self.code, f"{run}, {self.message}").about(*self.topic[1:])

    @property
    def topic(self) -> tuple[str, ...]:
        """Equal for two warnings that say the same, but for their figures."""
        return (self.code, *(self._subjects or [self.message]))


def distinct(runs: Iterable[Iterable[Notice]]) -> list[Notice]:
    """The warnings of many runs, each topic as the first run that has it tells it."""
    kept: list[Notice] = []
    told: set[tuple[str, ...]] = set()
    for notices in runs:
        new = [notice for notice in dict.fromkeys(notices) if notice.topic not in told]
        told.update(notice.topic for notice in new)
        kept += new
    return kept


class TopEventWarning(UserWarning):
    """A warning of a result, as Python's `warnings` issues it.

    Parameters
    ----------
    message : str
        What is in doubt, and what to do about it.
    code : str
        A name for this kind of warning. It is kept as the attribute `code`, and scripts may rely on it.

    Examples
    --------
    Turn every warning into an error, so that none can pass unseen:

    >>> import warnings
    >>> import topevent as te
    >>> model = te.Model(gates={"top": {"or": ["a"]}}, events={"a": 0.1, "b": 0.2})
    >>> with warnings.catch_warnings(action="error", category=te.TopEventWarning):
    ...     try:
    ...         te.quantify(model)
    ...     except te.TopEventWarning as warning:
    ...         print(warning.code)
    unused_event
    """

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class TopEventError(Exception):
    """The root of every error that topevent raises.

    Examples
    --------
    >>> import topevent as te
    >>> try:
    ...     te.load("no such file.yaml")
    ... except te.TopEventError as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(TopEventError):
    """Bad input: a file, a value or an option.

    Parameters
    ----------
    problems : str or iterable of Problem
        What is wrong. The attribute `problems` lists all that was found, each with a `message` and a `place`.
    place : Place, optional
        The `file`, `line` and `column` of a problem that is given as text.

    Examples
    --------
    >>> import topevent as te
    >>> try:
    ...     te.loads("gates: {top: {or: [valve]}}")
    ... except te.InputError as error:
    ...     print(error.problems[0].place.line, error.problems[0].message)
    1 gate 'top' uses 'valve', which is not defined. Define it under gates or events.
    """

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
    """The time or the memory that is allowed ran out before there was any answer. Give a larger `budget`.

    Examples
    --------
    >>> import topevent as te
    >>> valve = {"exponential": "1e-6 /h", "proof_test": {"interval": "1 year"}}
    >>> model = te.Model(mission_time="10 year", gates={"trip_fails": {"or": ["valve"]}}, events={"valve": valve})
    >>> try:
    ...     te.curve(model, budget=1e-9)
    ... except te.BudgetError:
    ...     print("out of time")
    out of time
    """


class MemoryLimitError(BudgetError):
    """It was the memory, so more time would not help."""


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
