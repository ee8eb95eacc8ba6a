"""Common-cause groups: how each member's total probability is split among the sets of members that fail together."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import comb
from typing import Annotated

import numpy as np

from topevent.arrays import Values, first_where, somewhere
from topevent.errors import InputError, Notice
from topevent.failure.base import EventBehaviour, State
from topevent.failure.models.probability import complement
from topevent.model.metadata import Metadata
from topevent.quantities.fields.field_types import Amount, Flag, Fraction, ListOf, Name
from topevent.signatures import QuantityLike, Takes
from topevent.units import NUMBER

MAX_MEMBERS = 12
MAX_BETA_MEMBERS = 1_000

_Factors = Annotated[Takes[Iterable[QuantityLike]], ListOf(Amount(NUMBER, high=1, called="a fraction"))]


@dataclass(frozen=True, kw_only=True)
class CommonCause(Metadata):
    """Members that can fail together. Of a member's total Q, each set of k members that holds it gets Q_k:

    beta   Q_1 = (1 − β)·Q, Q_n = β·Q
    mgl    Q_k = ρ_2···ρ_k·(1 − ρ_k+1)·Q / C(n − 1, k − 1), with the factors ρ_2 … ρ_n
    alpha  Q_k = k·α_k·Q / (C(n − 1, k − 1)·Σ i·α_i); if staggered, α_k·Q / C(n − 1, k − 1)
    phi    Q_k = φ_k·Q
    """

    one_of = ("beta", "mgl", "alpha", "phi")

    members: Annotated[Takes[Iterable[str]], ListOf(Name())]
    beta: Fraction = None
    mgl: _Factors = None
    alpha: _Factors = None
    phi: _Factors = None
    staggered: Flag = False

    def check_written(self) -> None:
        size = len(self.members)
        if size < 2 or len(set(self.members)) < size:
            raise InputError("a group needs two or more members, each listed once.")
        if size > (limit := MAX_MEMBERS if self.beta is None else MAX_BETA_MEMBERS):
            remedy = "Use beta, or split the group" if self.beta is None else "Split the group"
            raise InputError(f"the group has {size} members, and the limit for its model is {limit}. {remedy}.")
        if self.staggered and self.alpha is None:
            raise InputError("staggered applies to alpha factors alone. Remove it.")
        for key, needed in (("mgl", size - 1), ("alpha", size), ("phi", size)):
            if (factors := getattr(self, key)) is not None and len(factors) != needed:
                raise InputError(f"{size} members need {needed} {key} factors, not {len(factors)}.")

    def settle_total(self, *, drawn: bool) -> None:
        """Alpha and phi factors add up to 1, bar rounding. Drawn one by one they do not, and are scaled to."""
        key = "alpha" if self.alpha else "phi"
        total = sum(self.__dict__[key] or [1.0])
        if drawn and np.ndim(total):
            self.__dict__[key] = tuple(factor / np.maximum(total, 1e-300) for factor in self.__dict__[key])
        elif somewhere(wrong := abs(total - 1) > 5e-3):
            raise InputError(f"the {key} factors add up to {first_where(wrong, total):.6g}, not 1.")

    def combinations(self) -> Iterator[tuple[str, ...]]:
        """Every set of members that can fail together, single members included."""
        size = len(self.members)
        for order in range(1, size + 1) if self.beta is None else (1, size):
            yield from itertools.combinations(map(str, self.members), order)

    def share(self, order: int) -> State:
        """Q_k / Q of a resolved group, and its complement."""
        size = len(self.members)
        sets = comb(size - 1, order - 1)
        if self.beta is not None or self.mgl is not None:
            factors = [*(self.mgl or [self.beta, *[1.0] * (size - 2)]), 0.0]
            if order == 1:
                return State(complement(factors[0]), factors[0])
            share = complement(factors[order - 1]) / sets
            for factor in factors[: order - 1]:
                share = share * factor
        elif self.phi is not None:
            share = self.phi[order - 1]
        elif self.staggered:
            share = self.alpha[order - 1] / sets
        else:
            share = order * self.alpha[order - 1] / (sets * sum(k * alpha for k, alpha in enumerate(self.alpha, 1)))
        return State(share, complement(share))


def ccf_event_name(group: str, members: Iterable[str]) -> str:
    return f"{group}[{','.join(members)}]"


class CcfEvent(EventBehaviour):
    """A fixed share of a member's probability, and of its intensity."""

    def __init__(self, whole: EventBehaviour, share: State) -> None:
        self.whole, self.share = whole, share

    @property
    def varies(self) -> bool:
        return self.whole.varies

    @property
    def repairable(self) -> bool:
        return self.whole.repairable

    @property
    def instantaneous(self) -> bool:
        return self.whole.instantaneous

    @property
    def one_at_a_time(self) -> bool:
        return self.whole.one_at_a_time

    @property
    def accuracy(self) -> float:
        return self.whole.accuracy

    @property
    def lacks_intensity(self) -> str | None:
        return self.whole.lacks_intensity

    def _of(self, whole: State) -> State:
        return State(self.share.failed * whole.failed, self.share.working + self.share.failed * whole.working)

    def state(self, t: Values) -> State:
        return self._of(self.whole.state(t))

    def initial_state(self) -> State:
        return self._of(self.whole.initial_state())

    def intensity(self, t: Values) -> Values:
        return self.share.failed * self.whole.intensity(t)

    def breakpoints(self, end: Values) -> list[Values]:
        return self.whole.breakpoints(end)

    def instant(self, t: Values) -> Values:
        return self.whole.instant(t)

    def notices(self, t: Values) -> Iterable[Notice]:
        return self.whole.notices(t)
