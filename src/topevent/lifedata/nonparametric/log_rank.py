"""Whether classes of units fail alike: the log-rank test, with late entry."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from topevent.arrays import Array
from topevent.lifedata.data import LifeData, join_ties


class FailureCounts(NamedTuple):
    """The failures of each class; those to expect if all failed alike; and the covariance of the differences."""

    observed: Array
    expected: Array
    covariance: Array

    def chi_square(self) -> tuple[float, int]:
        """The statistic and its degrees of freedom. Classes that were never at risk together add none."""
        variances, directions = np.linalg.eigh(self.covariance)
        informative = variances > 1e-10 * max(variances.max(), 1)
        distances = (self.observed - self.expected) @ directions[:, informative]
        return float((distances**2 / variances[informative]).sum()), int(informative.sum())


def failure_counts(classes: Sequence[LifeData]) -> FailureCounts:
    """At each time of failure, the failures are shared among the classes as the units at risk are (Mantel, 1966).

    A failure within an interval is placed at its middle, which is exact if all classes have the same inspections.
    Failures that were only counted are shared as the operating times are.
    """
    observed = np.array([data.failures for data in classes], float)
    if operating := [data.operation.total_time for data in classes if data.operation]:
        share = np.array(operating) / sum(operating)
        total = observed.sum()
        return FailureCounts(observed, total * share, total * (np.diag(share) - np.outer(share, share)))
    middles = (np.where(data.suspended, data.lower, (data.lower + data.upper) / 2) for data in classes)
    joined = join_ties(*middles, *(data.entry for data in classes))
    ends, entries = joined[: len(classes)], joined[len(classes) :]
    failed = [~data.suspended & (data.count > 0) for data in classes]
    times, position = np.unique(
        np.concatenate([end[own] for end, own in zip(ends, failed, strict=True)]), return_inverse=True
    )
    failures = np.bincount(
        position, np.concatenate([data.count[own] for data, own in zip(classes, failed, strict=True)])
    )
    at_risk = np.array([_at_risk(*own, times) for own in zip(classes, entries, ends, strict=True)])
    total = at_risk.sum(axis=0)
    share = at_risk / total
    spread = failures * (total - failures) / np.maximum(total - 1, 1)
    return FailureCounts(observed, share @ failures, np.diag(share @ spread) - (share * spread) @ share.T)


def _at_risk(data: LifeData, entry: Array, end: Array, times: Array) -> Array:
    """A unit is at risk after its entry and up to its end; one that fails as it enters, at that moment."""
    entry = np.where(data.suspended, entry, np.minimum(entry, np.nextafter(end, 0)))
    first, past = (np.searchsorted(times, ages, side="right") for ages in (entry, end))
    size = len(times) + 1
    return np.cumsum(np.bincount(first, data.count, size) - np.bincount(past, data.count, size))[:-1]
