"""A key in the header of a status is followed, or else the reader says what it took 1 for."""

import pytest

from topevent.lifedata.importing.options import ReadOptions
from topevent.lifedata.importing.source import life_data_from


def read(header, role="status"):
    records = {"hours": [100, 230, 350, 470, 520], header: [1, 1, 1, 1, 0]}
    data = life_data_from(records, ReadOptions(columns={role: header}))
    return data.failures, [notice.code for notice in data.notices]


@pytest.mark.parametrize(
    "header",
    [
        "Running status (1=stopped)",
        "Censoring status (1=observed)",
        "Status (1=good, 0=bad)",
        "Status (1=not failed)",
        "Censor status (1=yes, 0=no)",
    ],
)
def test_a_key_that_is_not_understood_gets_a_warning(header):
    assert read(header)[1] == ["status_assumed"]


@pytest.mark.parametrize(
    ("header", "role", "failures"),
    [
        ("Running status (1=tripped, 0=ok)", "status", 4),
        ("Censor status (1=yes)", "status", 1),
        ("Failed (1=yes, 0=no)", "status", 4),
        ("Running status (1=stopped)", "failed", 4),
        ("Status (1=good, 0=bad)", "working", 1),
    ],
)
def test_a_known_key_or_a_chosen_meaning_needs_none(header, role, failures):
    assert read(header, role) == (failures, [])


def test_under_survival_status_one_is_a_failure_with_a_warning():
    assert read("Survival status") == (4, ["status_assumed"])
