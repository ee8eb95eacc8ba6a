"""A distribution as a value, so that it can pass through parameters and serve as a prior."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from topevent.arrays import Values
from topevent.quantities.uncertainty_distributions import DEVIATES, Distribution


@dataclass(frozen=True, eq=False)
class Law:
    """`kind` is a key of `DEVIATES`. A field is a number, or one for each run of a sweep. Counts may have a `prior`."""

    kind: str
    fields: Mapping[str, Values]
    prior: Law | None = None

    @property
    def distribution(self) -> Distribution:
        return DEVIATES[self.kind](**self.fields)

    @property
    def can_be_scaled(self) -> bool:
        """Whether a multiple of it is a distribution of the same kind."""
        return not DEVIATES[self.kind].powers.keys().isdisjoint(self.fields.keys())

    def times(self, factor: Values) -> Law:
        """The law of a multiple of the quantity."""
        powers = DEVIATES[self.kind].powers
        fields = {name: value * factor ** powers.get(name, 0) for name, value in self.fields.items()}
        return Law(self.kind, fields, self.prior and self.prior.times(factor))

    @property
    def varies(self) -> bool:
        return any(map(np.ndim, self.fields.values())) or bool(self.prior and self.prior.varies)

    @property
    def column_count(self) -> int:
        return max(*map(np.size, self.fields.values()), self.prior.column_count if self.prior else 1)

    def column(self, index: int) -> Law:
        fields = {name: np.float64(np.take(value, index, mode="wrap")) for name, value in self.fields.items()}
        return Law(self.kind, fields, self.prior and self.prior.column(index))

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        return self.kind, self.prior, *((name, np.asarray(value).tobytes()) for name, value in self.fields.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Law) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)
