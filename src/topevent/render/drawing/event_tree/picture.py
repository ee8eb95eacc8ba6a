"""What is to be drawn of an event tree: plain text, with no knowledge of models or results."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from topevent.render.drawing.tree import Tree

# In place of a branch's probability.
UNREACHED = "–"
UNKNOWN = "?"


@dataclass(frozen=True)
class Column:
    """The heading of a function, or of the initiator."""

    name: str
    label: str = ""
    remark: str = ""
    """Such as the gate that is the function's failure."""
    transfer: str = ""
    """The event tree that it belongs to, if a transfer leads there."""


@dataclass(frozen=True)
class End:
    """What stands at the right of a path. One that the tree leaves out has no `sequence`."""

    sequence: str | None
    label: str = ""
    value: str = ""
    remarks: tuple[str, ...] = ()
    """About the value, such as its bounds."""
    outcomes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Line:
    """A branch, from its fork in `column` to the next fork or to its `end`. The initiator's line has no column."""

    column: int | None
    state: str = ""
    probability: str = ""
    value: str = ""
    """Of the whole path so far, with its unit."""
    notes: tuple[int, ...] = ()
    """The numbers of the picture's notes that hold from here on."""
    onward: tuple[Line, ...] = ()
    """From the top down. They all lie in one column, to the right of this line's."""
    end: End | None = None
    left_out: bool = False
    highlighted: bool = False

    @property
    def caption(self) -> str:
        return " ".join(filter(None, (self.state, *(f"[{number}]" for number in self.notes))))

    def walk(self, stops: Collection[Line] = ()) -> Iterator[Line]:
        """This line and those that follow it, from the top down. It goes no further than the `stops` that it meets."""
        waiting = [self]
        while waiting:
            yield (line := waiting.pop())
            if line is self or line not in stops:
                waiting += reversed(line.onward)


@dataclass(frozen=True, kw_only=True)
class Picture:
    """The event tree `top`. With `causes`, the fault tree of its initiator, it is a bow-tie."""

    top: str
    title: str
    caption: str
    initiator: Column
    columns: tuple[Column, ...]
    root: Line
    value_heading: str
    """Empty for the logic alone."""
    notes: Mapping[int, str]
    outcome_labels: Mapping[str, str]
    highlight_legend: str = ""
    causes: Tree | None = None

    def texts(self) -> Iterator[str]:
        """All that users have written, but for the fault tree."""
        yield from (self.title, self.caption, *self.notes.values())
        for column in (self.initiator, *self.columns):
            yield from (column.name, column.label, column.remark, column.transfer)
        for line in self.root.walk():
            yield line.state
            if end := line.end:
                yield from (end.sequence or "", end.label, *end.outcomes)
                yield from (self.outcome_labels.get(name, "") for name in end.outcomes)
