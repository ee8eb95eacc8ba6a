"""Dates and time differences as maintenance systems, spreadsheets and pandas write them, in days.

Only a date such as 03/04/2021 can be read in two ways. The caller finds the order, from the dates that show it.
"""

from __future__ import annotations

import datetime
import math
import re
import unicodedata
from contextlib import suppress

from topevent.files.tables.cells import Cell, Timed, Unreadable, text_of
from topevent.files.tables.locale_numbers import parse

ORDERS = ("dmy", "mdy", "ymd")

_DAY = datetime.timedelta(days=1)
_DAY_ZERO = datetime.datetime(1899, 12, 30)  # of spreadsheets, so that their day numbers need no conversion
_DAY_NUMBERS = (10_000, 80_000)  # 1927 to 2119: no year, and no date without its separators, lies between
# Databases write a date outside these for "none": 1900-01-01, 9999-12-31.
_FIRST, _LAST = datetime.datetime(1900, 1, 2), datetime.datetime(2999, 1, 1)
_MONTH_NAMES = (
    "january januar janner janvier enero",
    "february februar fevrier febrero",
    "march marz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(4 if name.startswith("jui") else 3, len(name) + 1)
}
_FILLER = re.compile(r"st|nd|rd|th|of|de|er|[年月日]|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?")
_CLOCK = re.compile(
    r"(?:(?<=[a-z]{3}\d{4}):|(?<![\d:])(?:t|at )?)"  # SAS writes 31MAR2021:18:00
    r"(?P<h>\d\d?):(?P<min>[0-5]\d)(?::(?P<s>[0-5]\d)(?:[.,]\d+)?)? ?(?:(?P<half>[ap])\.?m\.?)? ?"
    r"(?:z|utc|gmt|uhr|[a-z]{2,3}t)? ?(?:(?P<sign>[-+])(?P<zone_h>\d\d):?(?P<zone_min>\d\d)?)?$"
)
_THREE_NUMBERS = re.compile(r"\W*(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{4}|\d\d)(?![\d:])")
_SHORT_YEAR = re.compile(r"(?!.*\d{4}).*[^\W\d_]{3}|\W*\d\d?[-/. ]+\d\d?[-/. ]+\d\d(?!\d)")
_DIFFERENCE = re.compile(r"(-?\d+) days?,? \+?(\d\d?):(\d\d):(\d\d(?:\.\d+)?)")


def day_of(cell: Cell, order: str, *, numbered: bool = False) -> float | None:
    """The day of a date, with its time as a fraction. NaN for a date that stands for none, and None for no date.

    With `numbered`, a plain number may be a spreadsheet's number of a day.
    """
    if isinstance(cell, Timed):
        return _days(cell.value) if isinstance(cell.value, datetime.datetime) else None
    if isinstance(cell, Unreadable) or len(text := text_of(cell)) > 60:
        return None
    with suppress(ValueError):
        moment = datetime.datetime.fromisoformat(text)
        if text[4:8:3] == "--" or (text[:8].isdigit() and text >= "19" and not text[8:9].isdigit()):
            return _days(moment)
    if numbered and (number := parse(cell, ".") or parse(cell, ",")) and _DAY_NUMBERS[0] < number < _DAY_NUMBERS[1]:
        return number
    try:
        return _spelled(text, order)
    except ValueError:
        return None


def is_day(cell: Cell) -> bool:
    """Whether the cell is a date, in any order."""
    return any(day_of(cell, order) is not None for order in ORDERS)


def orders_of(cell: Cell) -> tuple[str, ...]:
    """Of "dmy" and "mdy", those that can read this date; none where the order makes no difference."""
    found = _THREE_NUMBERS.match(cell) if isinstance(cell, str) else None
    if not found or int(found[1]) == int(found[2]):
        return ()
    return tuple(order for order, month in (("dmy", found[2]), ("mdy", found[1])) if int(month) <= 12)


def has_short_year(date: Cell) -> bool:
    return isinstance(date, str) and bool(_SHORT_YEAR.match(date)) and is_day(date)


def difference_in_days(cell: Cell) -> float | None:
    """A time difference, held as one or written as pandas does: "12 days 06:00:00"."""
    if isinstance(cell, Timed):
        return cell.value / _DAY if isinstance(cell.value, datetime.timedelta) else None
    found = _DIFFERENCE.fullmatch(cell) if isinstance(cell, str) else None
    return int(found[1]) + (int(found[2]) + (int(found[3]) + float(found[4]) / 60) / 60) / 24 if found else None


def today() -> float:
    return _days(datetime.datetime.now())


def day_text(day: float) -> str:
    return (_DAY_ZERO + day * _DAY).date().isoformat()


def _days(moment: datetime.datetime) -> float:
    local = moment.replace(tzinfo=None)
    if not _FIRST <= local < _LAST:
        return math.nan
    return (local - (moment.utcoffset() or 0 * _DAY) - _DAY_ZERO) / _DAY


def _spelled(text: str, order: str) -> float:
    if not text.isascii():
        text = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    text, hours = _without_clock(text.lower().strip("='\""))
    parts = [part for part in re.findall(r"\d+|[^\W\d_]+", text) if not _FILLER.fullmatch(part)]
    if len(digits := "".join(parts)) >= 8 and not digits.strip("0"):
        return math.nan
    if len(parts) == 1 and len(digits) == 8 and digits >= "19":
        parts = [digits[:4], digits[4:6], digits[6:]]
    if len(parts) != 3:
        raise ValueError
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif parts[0] in _MONTHS:
        order = "mdy"
    elif (parts[1] in _MONTHS and order == "mdy") or (len(parts[2]) == 4 and order == "ymd" and parts[1] in _MONTHS):
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    return _days(datetime.datetime(_year(year), _MONTHS.get(month) or int(month[:3]), int(day[:3]))) + hours / 24


def _without_clock(text: str) -> tuple[str, float]:
    """The date, and the hours since its midnight in universal time."""
    clock = _CLOCK.search(text)
    if not clock:
        return text, 0.0
    hour, minute, second, zone_hour, zone_minute = (int(clock[n] or 0) for n in ("h", "min", "s", "zone_h", "zone_min"))
    if hour > 24:
        raise ValueError
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    zone = (zone_hour + zone_minute / 60) * (-1 if clock["sign"] == "-" else 1)
    return text[: clock.start()], hour + minute / 60 + second / 3600 - zone


def _year(digits: str) -> int:
    """Records tell of the past, so two digits are the last year that ended in them."""
    if len(digits) == 2:
        now = datetime.date.today().year
        return now - (now - int(digits)) % 100
    if len(digits) != 4:
        raise ValueError
    return int(digits)
