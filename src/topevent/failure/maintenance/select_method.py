"""Choose the method for a life with its repair and its tests, or refuse a combination that none computes."""

from __future__ import annotations

from collections.abc import Sequence

from topevent.arrays import Values, somewhere
from topevent.errors import InputError
from topevent.failure.base import EventBehaviour, Lifetime
from topevent.failure.hazard_share import HazardShare
from topevent.failure.maintenance.coverage_layers import PartlyCovered, layers_of
from topevent.failure.maintenance.per_sample import PerSample
from topevent.failure.maintenance.proof_test import ProofTest, Schedule
from topevent.failure.maintenance.renewal import Renewal
from topevent.failure.maintenance.repair import Repaired, takes_no_time
from topevent.failure.maintenance.tested_constant_rate import RepairedAfterTest, RepairedAtTest, Tested
from topevent.failure.maintenance.tested_varying_rate import TestedVaryingRate
from topevent.quantities.fields.record import column_of, columns_in


def maintained_component(
    life: Lifetime, repair: Lifetime | None, tests: Sequence[ProofTest], age: Values | None = None
) -> EventBehaviour:
    """`tests` holds the event's own proof tests, or for a common failure those of each member."""
    if repair is not None and (repair.fails_on_demand or repair.is_confidence_bound):
        raise InputError("a time to repair takes neither demand_probability nor confidence. Remove that key.")
    partly = any(somewhere(test.share_found < 1) for test in tests)
    if partly and life.constant_rate is None:
        raise InputError("coverage needs a constant failure rate. Model the failures that tests miss as another event.")
    columns = columns_in(inputs := (life, repair, tuple(tests), age))
    if columns > 1 and not _rates_constant(life, repair):
        return PerSample([maintained_component(*column_of(inputs, index)) for index in range(columns)])
    if not tests:
        assert repair is not None
        return Repaired(life, repair, age) if _rates_constant(life, repair) else Renewal(life, repair, age)
    layers, running = list(layers_of(tests)), life.without_demand() if life.fails_on_demand else life
    lives = [HazardShare(whole=running, share=layer.top - layer.bottom) for layer in layers] if partly else [running]
    found = [_tested(own, repair, layer.schedule, age) for own, layer in zip(lives, layers, strict=True)]
    return PartlyCovered(life, layers, found) if partly or life.fails_on_demand else found[0]


def _rates_constant(life: Lifetime, repair: Lifetime | None) -> bool:
    return life.constant_rate is not None and (repair is None or repair.constant_rate is not None)


def _tested(life: Lifetime, repair: Lifetime | None, schedule: Schedule, age: Values | None) -> Tested:
    if takes_no_time(repair):
        repair = None
    if not _rates_constant(life, repair):
        return TestedVaryingRate(life, repair, schedule, age)
    return (
        RepairedAtTest(life, None, schedule, age) if repair is None else RepairedAfterTest(life, repair, schedule, age)
    )
