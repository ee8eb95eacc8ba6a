"""A probability that may not be exact."""

from typing import NamedTuple


class Estimate(NamedTuple):
    """The value is certainly from `low` to `high`, and within `interval` with 95 % confidence."""

    value: float
    low: float
    high: float
    interval: tuple[float, float]
    exact: bool

    @classmethod
    def exactly(cls, value: float) -> "Estimate":
        return cls(value, value, value, (value, value), exact=True)
