"""The ranges of age over which units were watched without a break. Late entry can leave gaps between them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from topevent.lifedata.data import LifeData


def watched_ranges(data: LifeData) -> list[LifeData]:
    """The records of each range, by age. Each tells of units that work at its `first_time`, and of no earlier age.

    A range also ends where all the units in it have failed, even if others enter at that very age.
    """
    if not data.late_entries:
        return [data]
    ends = data.ends
    watched = np.flatnonzero((data.count > 0) & ((ends > data.entry) | data.exact))
    # A unit is last seen working just before it fails; one that fails as it enters was there just before.
    until = np.where(data.suspended, ends, np.nextafter(ends, 0))
    since = np.minimum(data.entry, until)
    order = watched[np.argsort(since[watched], kind="stable")]
    breaks = np.flatnonzero(since[order][1:] > np.maximum.accumulate(until[order])[:-1]) + 1
    inspections = np.flatnonzero(data.count == 0)
    ranges = []
    for rows in np.split(order, breaks):
        first, last = data.entry[rows].min(), ends[rows].max()
        if first < last:
            inside = inspections[(data.lower[inspections] >= first) & (data.upper[inspections] <= last)]
            kept = np.sort(np.r_[rows, inside])
            columns = {name: getattr(data, name)[kept] for name in ("lower", "upper", "count", "entry")}
            ranges.append(replace(data, **columns))
    return ranges


def fullest(ranges: list[LifeData]) -> LifeData:
    """The range to show where there is room for only one."""
    return max(ranges, key=lambda data: (data.failures, data.population))
