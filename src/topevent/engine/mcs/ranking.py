"""List the likeliest cut sets without listing the rest.

A set costs the sum of −log p over its events. One pass up finds the cheapest set of each family, and a best-first
search then follows those, so each set listed takes one walk down the diagram. Costs are whole numbers, so that equal
sets tie exactly; ties go to the set with fewer events, and then to the one with lower event numbers.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from topevent.engine.mcs.zbdd import Families
from topevent.engine.mcs.zbdd_kernels import EMPTY_SET, NO_SET

_LOG_SCALE = 2.0**60
_IMPOSSIBLE = 2**100
_FIELD_BITS = 48

# What is left to choose, and what has been chosen, are linked lists: (head, rest), ending in None.
_Linked = Any


def in_order_of_probability(families: Families, p: Sequence[float], max_order: int | None) -> Iterator[list[int]]:
    """Every cut set of at most `max_order` events, likeliest first."""
    search = _Search(families, p, max_order)
    serial = itertools.count()
    heap: list[tuple[int, int, _Linked, _Linked]] = [
        (cost, next(serial), ((families.root, size), None), None)
        for size, cost in search.cheapest[families.root].items()
    ]
    heapq.heapify(heap)
    while heap:
        cost, _, waiting, chosen = heapq.heappop(heap)
        while waiting:
            (ref, size), rest = waiting
            if ref == EMPTY_SET:
                waiting = rest
                continue
            options = sorted(search.options(ref, size, rest, chosen), key=lambda option: option[0])
            least, waiting, chosen = options[0]
            for other, its_waiting, its_chosen in options[1:]:
                heapq.heappush(heap, (cost + other - least, next(serial), its_waiting, its_chosen))
        events = []
        while chosen:
            event, chosen = chosen
            events.append(event)
        yield sorted(events)


def _cost(event: int, probability: float) -> int:
    """Three fields in one number, so that one sum adds them all and one comparison ranks by each in turn."""
    unlikeliness = round(-math.log(probability) * _LOG_SCALE) if probability > 0 else _IMPOSSIBLE
    order = 1
    return (unlikeliness << 2 * _FIELD_BITS) + (order << _FIELD_BITS) + event


class _Search:
    """cheapest[r][size] is the least cost of a set of that size in family r. With no `max_order`, all sizes are 0."""

    def __init__(self, families: Families, p: Sequence[float], max_order: int | None) -> None:
        self._families = families
        size_of_event, largest = (0, 0) if max_order is None else (1, max_order)
        self._singles = {event: {size_of_event: _cost(event, p[event])} for event in families.event_at if event >= 0}
        self.cheapest: dict[int, dict[int, int]] = {NO_SET: {}, EMPTY_SET: {0: 0}}
        for ref, level, low, high in families.rows():
            costs = self.cheapest[ref] = self.cheapest[low].copy()
            for own_size, own_cost in self._variable(level).items():
                for high_size, high_cost in self.cheapest[high].items():
                    size, cost = own_size + high_size, own_cost + high_cost
                    if size <= largest and cost < costs.get(size, math.inf):
                        costs[size] = cost

    def _variable(self, level: int) -> dict[int, int]:
        module = self._families.module_at[level]
        return self.cheapest[module] if module else self._singles[self._families.event_at[level]]

    def options(self, ref: int, size: int, rest: _Linked, chosen: _Linked) -> Iterator[tuple[int, _Linked, _Linked]]:
        """The ways to a set of this size in this family: the least cost of each, and the state that it leads to."""
        level, low, high = self._families.nodes[ref >> 1].tolist()
        module, event = self._families.module_at[level], self._families.event_at[level]
        if size in self.cheapest[low]:
            yield self.cheapest[low][size], ((low, size), rest), chosen
        for own_size, own_cost in self._variable(level).items():
            if size - own_size in self.cheapest[high]:
                cost, after = own_cost + self.cheapest[high][size - own_size], ((high, size - own_size), rest)
                if module:
                    yield cost, ((module, own_size), after), chosen
                else:
                    yield cost, after, (event, chosen)
