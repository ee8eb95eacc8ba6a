"""The time that one analysis may take."""

from __future__ import annotations

import time

from topevent.errors import BudgetError, InputError

DEFAULT_SECONDS = 60.0


class Budget:
    """A deadline, counted from the moment that it is made."""

    def __init__(self, seconds: float = DEFAULT_SECONDS) -> None:
        if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds > 0:
            raise InputError(f"the budget must be a number of seconds above 0, not {seconds!r}.")
        self.seconds = float(seconds)
        self._deadline = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def share(self, fraction: float) -> Budget:
        """A budget for one step: this fraction of what is left."""
        part = Budget(self.seconds)
        part._deadline = time.monotonic() + fraction * self.remaining
        return part

    def check(self, doing: str) -> None:
        """Stop if the time is up; `doing` reads as in "while solving the tree"."""
        if not self.remaining:
            raise BudgetError(f"the budget of {self.seconds:g} s ran out while {doing}. Allow more with --budget.")
