"""Choose the method for a life with its repair and its tests, or refuse a combination that none computes."""

from __future__ import annotations

from collections.abc import Sequence

from topevent.errors import InputError
from topevent.failure.base import EventBehaviour, Lifetime
from topevent.failure.hazard_share import HazardShare
from topevent.failure.maintenance.per_sample import PerSample
from topevent.failure.maintenance.proof_test import ProofTest, Schedule, Series
from topevent.failure.maintenance.renewal import Renewal
from topevent.failure.maintenance.repair import Repaired
from topevent.failure.maintenance.tested_constant_rate import PartlyCovered, RepairedAfterTest, RepairedAtTest, Tested
from topevent.failure.maintenance.tested_varying_rate import TestedVaryingRate
from topevent.failure.models.probability import complement


def maintained_component(life: Lifetime, repair: Lifetime | None, tests: Sequence[ProofTest]) -> EventBehaviour:
    """`tests` holds the event's own proof test, or for a common failure that of each member."""
    rates_constant = life.constant_rate is not None and (repair is None or repair.constant_rate is not None)
    if repair is not None and (repair.fails_on_demand or repair.is_confidence_bound):
        raise InputError("a time to repair takes neither demand_probability nor confidence. Remove that key.")
    if life.fails_on_demand and (tests or not rates_constant):
        raise InputError(
            "demand_probability goes with repair only when both rates are constant, and not with proof_test. "
            "Model the failure to start as an event of its own."
        )
    if tests and tests[0].coverage is not None and life.constant_rate is None:
        raise InputError("coverage needs a constant failure rate. Model the failures that tests miss as another event.")
    columns = max(part.column_count() for part in (life, repair, *tests) if part is not None)
    if not rates_constant and columns > 1:
        return PerSample(
            [
                maintained_component(
                    life.column(index), repair and repair.column(index), [test.column(index) for test in tests]
                )
                for index in range(columns)
            ]
        )
    if not tests:
        assert repair is not None
        return Repaired(life, repair) if rates_constant else Renewal(life, repair)
    schedule, coverage = Schedule(Series(test.interval, test.start) for test in tests), tests[0].coverage
    if coverage is None:
        return _tested(life, repair, schedule, rates_constant)
    covered = _tested(HazardShare(whole=life, share=coverage), repair, schedule, rates_constant)
    return PartlyCovered(covered, life.constant_rate, coverage, complement(coverage))


def _tested(life: Lifetime, repair: Lifetime | None, schedule: Schedule, rates_constant: bool) -> Tested:
    if not rates_constant:
        return TestedVaryingRate(life, repair, schedule)
    return RepairedAtTest(life, None, schedule) if repair is None else RepairedAfterTest(life, repair, schedule)
