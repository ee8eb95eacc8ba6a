"""What the words in a data file mean: its headers, their units, and the status of a unit."""

from __future__ import annotations

import re
import unicodedata
from enum import Enum, auto

from topevent.units import time_unit


class Role(Enum):
    TIME = auto()
    LOWER = auto()
    UPPER = auto()
    SURVIVORS = auto()
    AT_RISK = auto()
    FAILURES = auto()
    CUMULATIVE = auto()
    SUSPENSIONS = auto()
    STATUS = auto()
    COUNT = auto()
    # These two are marks of single units or counts of many: the cells decide.
    FAILED = auto()
    WORKING = auto()


def _names(text: str) -> frozenset[str]:
    return frozenset(name.strip() for name in text.split(","))


_USAGE = _names(
    "km, kilometres, kilometers, miles, mi, cycles, kilocycles, revolutions, demands, operations, starts, landings, "
    "ms, zyklen"
)
_FOREIGN_TIMES = {
    name: unit
    for unit, names in {
        "min": "minuten, minutos",
        "h": "stunden, std, betriebsstunden, heures, horas",
        "day": "tage, jours, dias",
        "week": "wochen, semaines, semanas",
        "month": "monate, monat, mois, meses",
        "year": "jahre, jahr, ans, annees, anos",
    }.items()
    for name in _names(names)
}
_TIME = _names("t, time, times, age, life, lives, lifetime, lifetimes, duration, ttf, ttr, tbf, runtime, downtime") | (
    _names("uptime, mileage, distance, zeit, dauer, alter, lebensdauer, laufzeit, temps, duree, tiempo")
)
# Words that may stand beside the name of a time and leave it one: "operating hours to failure".
_AROUND_TIME = _names(
    "to, of, in, at, on, the, or, until, since, between, failure, failures, fail, repair, repairs, restore, service, "
    "test, operating, operation, running, run, elapsed, survival, event, suspension, censoring, inspection, observed, "
    "flight, total, f, s, installation, use"
)
_AROUND_COUNT = _names("number, no, num, nr, n, of, units, unit, items, parts, count, qty, anzahl, still, is, at, t")
_COUNTS = {
    Role.SURVIVORS: _names("survivors, survivor, remaining, uberlebende, survivants, supervivientes, sobrevivientes"),
    Role.WORKING: _names("surviving, survived, survive, alive, working, operating, running, functioning, unfailed"),
    Role.AT_RISK: _names("risk"),
    Role.FAILURES: _names(
        "failures, fails, deaths, events, repairs, failing, failures in interval, failures in the interval, "
        "failures per interval, failures in period, failed in interval, new failures, ausfalle, defaillances, fallos, "
        "fallas"
    ),
    Role.FAILED: _names("failed, failure, fail, event, event observed, observed, dead, repaired, ausgefallen, ausfall"),
    Role.CUMULATIVE: _names(
        "cumulative failures, cum failures, failures cumulative, cumulative failed, failures to date"
    ),
    Role.SUSPENSIONS: _names(
        "suspensions, suspension, suspended, censored, right censored, censor, cens, censoring, withdrawn, "
        "withdrawals, removed, removals, zensiert"
    ),
    Role.STATUS: _names("status, state, outcome, result, f s, f or s, state f or s, event type, zustand, etat, estado"),
}
_COUNT = _names("count, counts, n, qty, quantity, frequency, freq, number of units, number in state, anzahl")
_ENDS = {
    Role.LOWER: _names("lower, low, left, from, start, last inspected, last inspection, von"),
    Role.UPPER: _names("upper, high, right, to, end, bis"),
}
_AROUND_END = _names("bound, limit, interval, time, age, of, in")
_FACTOR = re.compile(r"[xk]|x?10+|x?1e\d|(hundred|thousand|million)s?|tausend")
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")

# Between these lies either one failure or one whole repair; only a column of counts shows it to be the first.
VAGUE_ENDS = _names("from, start, von")

FAILED_WORDS = _names("f, failed, failure, fail, dead, died, broken, event, repaired, done, ausgefallen, ausfall")
SUSPENDED_WORDS = _names(
    "s, c, suspended, suspension, susp, censored, right censored, survived, survivor, surviving, working, running, "
    "still running, still working, in service, operating, alive, ok, unfailed, not failed, no failure, withdrawn, "
    "runout, run out, zensiert, intakt"
)
YES_WORDS = _names("1, true, yes, y, wahr, ja, vrai, oui, verdadero, si")
NO_WORDS = _names("0, false, no, n, falsch, nein, faux, non, falso")


def words_of(text: str) -> list[str]:
    """In lower case, without accents or punctuation; "TimeToFailure" and "time_to_failure" are three words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])
    plain = "".join(char for char in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(char))
    return re.findall(r"[^\W_]+", plain.lower())


def role_of(header: str) -> Role | None:
    """What a column holds, if its header says so."""
    words = words_of(_BRACKETED.sub(" ", header))
    name = " ".join(words)
    inside = " ".join(_BRACKETED.findall(header)).lower()
    if name in _COUNT:
        return Role.COUNT
    counted = " ".join(word for word in words if word not in _AROUND_COUNT)
    for role, names in _COUNTS.items():
        # "Failure no." numbers the failures, and a percentage counts nothing.
        if (name in names or counted in names) and words[-1] not in ("no", "nr", "number") and "%" not in header:
            return Role.CUMULATIVE if role in (Role.FAILURES, Role.FAILED) and "cum" in inside else role
    end = " ".join(word for word in words if word not in _AROUND_END and not _is_unit(word))
    for role, names in _ENDS.items():
        if end in names:
            return role
    telling = [word for word in words if word not in _AROUND_TIME]
    if telling and all(word in _TIME or _is_unit(word) or word.endswith("zeit") for word in telling):
        return Role.TIME
    return Role.TIME if unit_in(header) and not words else None


def unit_in(header: str) -> str | None:
    """The unit that the header of a time gives: "Time (months)", "time_h", "km".

    A unit with a factor, or in words that are not known, is kept whole, so that nothing takes it for a plain one.
    """
    header = re.sub(r"(\w+)\(s\)", lambda found: found[1] if _is_unit(found[1].lower()) else found[0], header[:200])
    words, brackets = words_of(header), [inside.strip() for inside in _BRACKETED.findall(header)]
    units = [_FOREIGN_TIMES.get(word, word) for word in words if _is_unit(word) and (word != "s" or "f" not in words)]
    scaled = (units or brackets) and any(map(_FACTOR.fullmatch, words))
    if scaled or not all(same_unit(unit, units[0]) for unit in units):
        bare_name = not unit_in(_BRACKETED.sub(" ", header)) if len(brackets) == 1 else False
        return brackets[0] if bare_name else header
    unknown = [inside for inside in brackets if inside.lower() not in ("", "t", "-", "ttf", "ttr")]
    return next(iter(units + unknown), None)


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit of time or use, and nothing else."""
    words = words_of(text)
    return len(words) == 1 and _is_unit(words[0])


def same_unit(first: str, second: str) -> bool:
    return (time_unit(first) or first.strip().lower()) == (time_unit(second) or second.strip().lower())


def _is_unit(word: str) -> bool:
    return word in _USAGE or word in _FOREIGN_TIMES or time_unit(word) is not None
