from math import inf

import pytest

from topevent.errors import InputError
from topevent.lifedata.data import LifeData


def rows(data):
    return list(zip(data.entry, data.lower, data.upper, data.count, strict=True))


def test_rows_that_differ_in_their_entry_age_stay_apart():
    data = LifeData.from_intervals([9, 5, 5, 5], [inf, 5, 5, 5], 1, entry=[3, 2, 0, 2])
    assert rows(data) == [(0, 5, 5, 1), (2, 5, 5, 2), (3, 9, inf, 1)]
    assert data.late_entries == 3


def test_an_interval_starts_no_earlier_than_the_entry():
    assert rows(LifeData.from_intervals([0], [10], 1, entry=4)) == [(4, 4, 10, 1)]


@pytest.mark.parametrize(
    ("upper", "entry", "message"),
    [(5, 6, "entry age 6 is past"), (inf, 6, "entry age 6 is past"), (5, -1, "negative"), (5, 5, "nothing has been")],
)
def test_an_impossible_entry_age_is_refused(upper, entry, message):
    with pytest.raises(InputError, match=message):
        LifeData.from_intervals([5], [upper], 1, entry=entry)


def test_unlisted_units_have_no_known_age_when_others_entered_late():
    data = LifeData.from_times([5, 8], entry=[1, 0])
    assert rows(data.with_population(2)) == rows(data)
    with pytest.raises(InputError, match="ages are unknown"):
        data.with_population(10)


def test_times_that_differ_only_by_rounding_are_ties():
    times = [0.1 + 0.2, 0.3, 0.7 - 0.4, 0.3000001, 45000.7 - 45000.4]
    data = LifeData.from_intervals(times, [times[0], inf, inf, inf, inf], 1, entry=[0, 0, 0, 0.1 * 3, 0])
    assert rows(data) == [(0, 0.3, 0.3, 1), (0, 0.3, inf, 3), (0.3, 0.3000001, inf, 1)]
