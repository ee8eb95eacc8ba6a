"""Many columns through a method that solves one at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from topevent.arrays import Values
from topevent.errors import Notice
from topevent.failure.base import Process, Say, State


class Columnwise(Process):
    def __init__(self, columns: Sequence[Process]) -> None:
        self.columns = columns

    @property
    def restored(self) -> bool:
        return self.columns[0].restored

    @property
    def one_at_a_time(self) -> bool:
        return True

    @property
    def accuracy(self) -> float:
        return self.columns[0].accuracy

    @property
    def lacks_intensity(self) -> str | None:
        return self.columns[0].lacks_intensity

    def _pairs(self, t: Values) -> Iterator[tuple[Process, Values]]:
        times = np.broadcast_to(t, (*np.shape(t)[:-1], len(self.columns)))
        return ((process, times[..., index : index + 1]) for index, process in enumerate(self.columns))

    def _each(self, t: Values, evaluate: Callable[[Process, Values], Values]) -> Values:
        return np.concatenate([evaluate(process, times) for process, times in self._pairs(t)], axis=-1)

    def state(self, t: Values) -> State:
        return State(*self._each(t, lambda process, times: np.array(process.state(times))))

    def intensity(self, t: Values) -> Values:
        return self._each(t, lambda process, times: process.intensity(times))

    def instant(self, t: Values) -> Values:
        return self._each(t, lambda process, times: process.instant(times))

    def breakpoints(self, end: Values) -> list[Values]:
        each = [np.concatenate([np.ravel(time) for time in one.breakpoints(last)]) for one, last in self._pairs(end)]
        matrix = np.zeros((max(map(len, each)), len(each)))
        for index, times in enumerate(each):
            matrix[: len(times), index] = times
        return [matrix]

    def notices(self, t: Values) -> list[Notice]:
        return list({notice.code: notice for one, time in self._pairs(t) for notice in one.notices(time)}.values())

    def formula(self, say: Say, t: str) -> str:
        return self.columns[0].formula(say, t)
