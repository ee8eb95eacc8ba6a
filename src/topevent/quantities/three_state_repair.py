"""A part with constant rates that is working, failed unnoticed, or under repair, in a time without a test."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from topevent.arrays import Values

# A repair rate that stands for no time at all, and still gives numbers.
AT_ONCE = 1e100


class FromRepair(NamedTuple):
    """The chance of each state, for a part that was under repair."""

    working: Values
    failed_again: Values
    under_repair: Values


def from_repair(failure_rate: Values, repair_rate: Values, span: Values) -> FromRepair:
    failing, mending = failure_rate * span, np.minimum(repair_rate, AT_ONCE) * span
    apart = np.maximum(np.abs(mending - failing), 1e-300)
    # (exp(−λs) − exp(−μs)) / ((μ − λ)·s), in a form that holds for equal rates too.
    overlap = np.exp(-np.minimum(failing, mending)) * -np.expm1(-apart) / apart
    failed_again = np.maximum(-np.expm1(-failing) - failing * overlap, 0)
    return FromRepair(mending * overlap, failed_again, np.exp(-mending))
