"""What the data leave open in a life table: draws from its posterior distribution.

The chance to fail between two rows is Beta(d, n − d + ½) for d failures among n at risk, independently for each row.
The first row in use has d + ½. Without suspensions, F at every row is then Beta(k + ½, n − k + ½) for k failures so
far: the posterior under Jeffreys' prior.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from topevent.arrays import Array, Values
from topevent.lifedata.data import LifeData
from topevent.lifedata.nonparametric.kaplan_meier import estimate_times, risk_sets

# The rows of a longer table are drawn in blocks, each a few per cent of all the rows before it.
_MOST_BLOCKS = 400


class DrawnTable(NamedTuple):
    """`at_edges[edge, column]` is H where blocks meet. A row lies `share` of the way through its `block`."""

    at_edges: Array
    block: NDArray[np.intp]
    share: Array

    def cumulative_hazard(self, row: Values) -> Values:
        columns = self.at_edges.shape[1]
        column, block, share = np.arange(columns) if columns > 1 else 0, self.block[row], self.share[row]
        start, end = self.at_edges[block, column], self.at_edges[block + 1, column]
        return np.where(share > 0, start + share * (end - start), start)


class TableDraws:
    """Gamma variates, as [block, column]: each beta variate is failed / (failed + survived)."""

    def __init__(self, data: LifeData, levels: Array) -> None:
        """`levels` holds a uniform number for each column. They draw the prior's half failure, and seed the rest."""
        sets = risk_sets(data, estimate_times(data))
        hazard, last = -sets.log_reliability, len(sets.times) - 1
        edges = np.arange(last + 1)
        if last > _MOST_BLOCKS:
            edges = np.unique(np.r_[0, np.geomspace(1, last - 1, _MOST_BLOCKS).round().astype(int), last])
        self._block = np.searchsorted(edges, np.arange(last + 1), side="right").clip(max=len(edges) - 1) - 1
        failures, gains = np.diff(np.cumsum(sets.failures)[edges]), np.diff(hazard[edges])
        with np.errstate(all="ignore"):
            self._share = np.nan_to_num((hazard - hazard[edges[self._block]]) / gains[self._block])
            survivors = np.where(failures > 0, failures / np.expm1(gains), sets.at_risk[edges[1:]])
        self._share[-1] = 1
        random, size = np.random.default_rng(levels.view(np.uint32)[:64]), (len(failures), len(levels))
        self._half_failure = special.gammaincinv(0.5, levels)
        self._failed = random.standard_gamma(failures[:, None], size)
        # Where the last units fail, every draw ends too: the table would otherwise say nothing of later ages.
        self._survived = random.standard_gamma(np.where(survivors > 0, survivors + 0.5, 0)[:, None], size)

    def table(self, first_row: int, columns: slice) -> DrawnTable:
        """These columns, for a part whose age lies between `first_row` and the next."""
        failed = self._failed[:, columns].copy()
        failed[self._block[first_row]] += self._half_failure[columns]
        with np.errstate(divide="ignore"):
            hazard = np.cumsum(np.log1p(failed / self._survived[:, columns]), axis=0)
        return DrawnTable(np.vstack([np.zeros_like(hazard[0]), hazard]), self._block, self._share)
