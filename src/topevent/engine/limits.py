"""How much memory, time and work the engine may take."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from topevent import progress
from topevent.budget import Budget
from topevent.engine.jit import working_time
from topevent.errors import BudgetError, MemoryLimitError

# With its hash tables a node takes 22 bytes. The rest of 2 GB is for rival orders, growing and copying.
MOST_NODES = 2**25
# Cut sets are counted and ranked in Python's own numbers, at some hundreds of bytes a node.
MOST_CUT_SET_NODES = 2**21


def out_of_memory() -> BudgetError:
    return MemoryLimitError("the tree needs more than the memory limit of about 2 GB. Solve a part of it with --top.")


class Meter:
    """Counts the steps of a job, reports them, and stops the job when its time or its steps run out."""

    def __init__(self, doing: str, budget: Budget, most_steps: float, report: Callable[[float], None]) -> None:
        self.doing = doing
        self.budget = budget
        self.most_steps = most_steps
        self.report = report
        self.steps = 0
        self._deadline = working_time() + budget.remaining

    def add(self, steps: int) -> None:
        self.steps += steps
        self.report(self.steps)
        if working_time() >= self._deadline:
            self.budget.check(self.doing)
        if self.steps > self.most_steps:
            raise BudgetError(f"{self.doing} takes more than {self.most_steps:,.0f} steps.")


@contextmanager
def metered(doing: str, budget: Budget, most_steps: float = math.inf) -> Iterator[Meter]:
    with progress.step(doing) as report:
        yield Meter(doing, budget, most_steps, report)
