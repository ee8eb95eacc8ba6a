import datetime
import math

import pytest

from topevent.files.tables.cells import Timed
from topevent.files.tables.dates import day_of, difference_in_days, orders_of

DAY = 44286  # 31 March 2021, as a spreadsheet numbers it


@pytest.mark.parametrize(
    "text",
    [
        *("2021-03-31", "2021/3/31", "2021.03.31", "20210331", "2021年3月31日", "2021-Mar-31", "44286", "'2021-03-31"),
        *("31/03/2021", "31.3.2021", "31. 3. 2021", "31-03-21", "31-Mar-21", "31MAR2021", "31st of March, 2021"),
        *("Mar 31, 2021", "Wednesday, March 31, 2021", "31. März 2021", "31 mars 2021", "31 de marzo de 2021"),
        *("2021-03-31 00:00:00", "31/03/2021 12:00 AM", "2021-03-31T02:00:00+02:00", "30/03/2021 19:00 -0500"),
    ],
)
def test_the_usual_spellings_of_a_date(text):
    assert day_of(text, "dmy", numbered=True) == pytest.approx(DAY, abs=1e-9)


@pytest.mark.parametrize(
    ("cell", "order"),
    [
        ("3/31/2021 6:00:00 PM", "mdy"),
        ("31-Mar-2021 18:00", "mdy"),
        ("21-03-31 18:00", "ymd"),
        ("2021-03-31T18:00:00.000Z", "mdy"),
        ("31MAR2021:18:00:00", "dmy"),
        (Timed(datetime.datetime(2021, 3, 31, 18)), "mdy"),
    ],
)
def test_the_time_of_day_is_a_fraction(cell, order):
    assert day_of(cell, order) == pytest.approx(DAY + 0.75, abs=1e-9)


@pytest.mark.parametrize("text", ["9999-12-31", "31.12.9999", "00.00.0000", "0000-00-00", "1900-01-01", "00000000"])
def test_a_database_s_date_for_none_is_none(text):
    assert math.isnan(day_of(text, "dmy"))


@pytest.mark.parametrize(
    "text",
    [
        "2021",
        "2021-03",
        "March 2021",
        "31/02/2021",
        "3/31/2021",
        "08:15",
        "44286",
        "1/2/3",
        "123/1/2021",
        "ca. 1/2/2021",
        "2021-W13",
    ],
)
def test_what_names_no_one_day_is_no_date(text):
    assert day_of(text, "dmy") is None


def test_only_some_dates_show_their_order():
    found = [orders_of(text) for text in ("13/01/2021", "1/13/21 10:00", "01.02.2021", "02/02/2021", "2021-01-02")]
    assert found == [("dmy",), ("mdy",), ("dmy", "mdy"), (), ()]


@pytest.mark.parametrize("cell", ["12 days 06:00:00", "12 days, 6:00:00", Timed(datetime.timedelta(hours=294))])
def test_a_time_difference(cell):
    assert difference_in_days(cell) == 12.25
