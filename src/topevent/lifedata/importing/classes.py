"""The classes into which a column splits the rows, and whether their lives plainly differ."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from topevent.files.tables.cells import Cell, text_of
from topevent.lifedata.data import LifeData
from topevent.lifedata.importing.column_choice import plain
from topevent.lifedata.nonparametric.log_rank import failure_counts

MOST_CLASSES = 100
EMPTY = "(empty)"

# A class plainly differs from the others if chance would hardly do it, and the difference is large enough to matter.
_CHANCE = 1e-3
_LEAST_RATIO = 1.5


def classes_of(cells: Sequence[Cell]) -> tuple[list[str], NDArray[np.intp]]:
    """The names of the classes as they are first spelled, and the class of each cell. Case does not matter."""
    names: dict[str, tuple[int, str]] = {}
    numbers = {
        cell: names.setdefault(plain(cell), (len(names), " ".join(text_of(cell).split()) or EMPTY))[0]
        for cell in dict.fromkeys(cells)
    }
    return [name for _, name in names.values()], np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells))


def odd_class(classes: Mapping[str, LifeData], *, columns_tried: int) -> tuple[str, int, float] | None:
    """The class that differs most plainly from the rest by the log-rank test, with its failures and those expected."""
    if len(classes) < 2 or not any(data.failures for data in classes.values()):
        return None
    observed, expected, covariance = failure_counts(list(classes.values()))
    trials = columns_tried * (len(classes) if len(classes) > 2 else 1)
    total, found = observed.sum(), []
    for name, own, due, variance in zip(classes, observed, expected, np.diag(covariance), strict=True):
        # Cross-multiplied, since any of the four may be 0.
        lesser, greater = sorted((own * (total - due), due * (total - own)))
        chance = _chance(own, due, total, variance) if variance > 1e-9 else 1
        if greater >= _LEAST_RATIO * lesser and chance * trials < _CHANCE:
            found.append((own < due, chance, name, int(own), float(due)))
    return min(found)[2:] if found else None


def _chance(own: float, due: float, total: float, variance: float) -> float:
    """Two-sided. The binomial deviance stands for (own − due)², which overstates the evidence of a few failures."""
    shares = ((own, due), (total - own, total - due))
    deviance = 2 * sum(seen * math.log(seen / expected) for seen, expected in shares if seen)
    return math.erfc(math.sqrt(max(deviance, 0) * due * (1 - due / total) / variance / 2))
