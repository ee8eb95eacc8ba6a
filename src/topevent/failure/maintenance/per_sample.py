"""Many columns through a method that solves one at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from topevent.arrays import Values
from topevent.errors import Notice
from topevent.failure.base import EventBehaviour, State, TermFormatter


class PerSample(EventBehaviour):
    def __init__(self, columns: Sequence[EventBehaviour]) -> None:
        self.columns = columns

    @property
    def repairable(self) -> bool:
        return self.columns[0].repairable

    @property
    def one_at_a_time(self) -> bool:
        return True

    @property
    def accuracy(self) -> float:
        return max(column.accuracy for column in self.columns)

    @property
    def lacks_intensity(self) -> str | None:
        return self.columns[0].lacks_intensity

    def _pairs(self, t: Values) -> Iterator[tuple[EventBehaviour, Values]]:
        times = np.broadcast_to(t, (*np.shape(t)[:-1], len(self.columns)))
        return ((behaviour, times[..., index : index + 1]) for index, behaviour in enumerate(self.columns))

    def _each(self, t: Values, evaluate: Callable[[EventBehaviour, Values], Values]) -> Values:
        return np.concatenate([evaluate(behaviour, times) for behaviour, times in self._pairs(t)], axis=-1)

    def state(self, t: Values) -> State:
        return State(*self._each(t, lambda behaviour, times: np.array(behaviour.state(times))))

    def intensity(self, t: Values) -> Values:
        return self._each(t, lambda behaviour, times: behaviour.intensity(times))

    def instant(self, t: Values) -> Values:
        return self._each(t, lambda behaviour, times: behaviour.instant(times))

    def breakpoints(self, end: Values) -> list[Values]:
        each = [np.concatenate([np.ravel(time) for time in one.breakpoints(last)]) for one, last in self._pairs(end)]
        matrix = np.zeros((max(map(len, each)), len(each)))
        for index, times in enumerate(each):
            matrix[: len(times), index] = times
        return [matrix]

    def notices(self, t: Values) -> list[Notice]:
        return list({notice.code: notice for one, time in self._pairs(t) for notice in one.notices(time)}.values())

    def formula(self, term: TermFormatter, t: str) -> str:
        return self.columns[0].formula(term, t)
