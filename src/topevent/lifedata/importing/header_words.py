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
    INSTALLED = auto()
    ENDED = auto()
    REMOVED = auto()
    ENTRY = auto()
    LAST_INSPECTION = auto()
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
    # No header has this role by its name alone: a number or a name may label an inspection as well as a unit.
    ID = auto()


TIMES = (Role.TIME, Role.LOWER, Role.UPPER)
AGES = (*TIMES, Role.ENTRY, Role.LAST_INSPECTION)
DATES = (Role.INSTALLED, Role.ENDED, Role.REMOVED)


def names_of(text: str) -> frozenset[str]:
    return frozenset(name.strip() for name in text.split(","))


_USAGE = names_of(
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
    for name in names_of(names)
}
_DURATION = names_of(
    "age, life, lives, lifetime, lifetimes, duration, ttf, ttr, tbf, runtime, downtime, uptime, mileage, distance, "
    "dauer, alter, lebensdauer, laufzeit, duree"
)
_TIME = _DURATION | names_of("t, time, times, zeit, temps, tiempo")
# Words that may stand beside the name of a time and leave it one: "operating hours to failure".
_AROUND_TIME = names_of(
    "to, of, in, at, on, the, or, until, since, between, failure, failures, fail, repair, repairs, restore, service, "
    "test, operating, operation, running, run, elapsed, survival, event, suspension, censoring, inspection, observed, "
    "flight, total, f, s, installation, use"
)
_AROUND_COUNT = names_of("number, no, num, nr, n, of, units, unit, items, parts, count, qty, anzahl, still, is, at, t")
_COUNTS = {
    Role.SURVIVORS: names_of("survivors, survivor, remaining, uberlebende, survivants, supervivientes, sobrevivientes"),
    Role.WORKING: names_of("surviving, survived, survive, alive, working, operating, running, functioning, unfailed"),
    Role.AT_RISK: names_of("risk"),
    Role.FAILURES: names_of(
        "failures, fails, deaths, events, repairs, failing, failures in interval, failures in the interval, "
        "failures per interval, failures in period, failed in interval, new failures, ausfalle, defaillances, fallos, "
        "fallas"
    ),
    Role.FAILED: names_of(
        "failed, failure, fail, event, event observed, observed, dead, repaired, ausgefallen, ausfall"
    ),
    Role.CUMULATIVE: names_of(
        "cumulative failures, cum failures, failures cumulative, cumulative failed, failures to date"
    ),
    Role.SUSPENSIONS: names_of(
        "suspensions, suspension, suspended, censored, right censored, censor, cens, censoring, withdrawn, "
        "withdrawals, removed, removals, zensiert"
    ),
    Role.STATUS: names_of(
        "status, state, outcome, result, f s, f or s, state f or s, event type, cnsr, zustand, etat, estado"
    ),
}
_COUNT = names_of("count, counts, n, qty, quantity, frequency, freq, number of units, number in state, anzahl")
_ENDS = {
    Role.LOWER: names_of("lower, low, left, from, start, tstart, von"),
    Role.UPPER: names_of("upper, high, right, to, end, stop, tstop, exit, at end, at exit, bis"),
}
_AROUND_END = names_of("bound, limit, interval, time, age, of, in")
_AGES = {
    Role.ENTRY: names_of(
        "entry, entered, truncation, truncated, trunc, first seen, first observed, first watched, eintritt, "
        "eintrittsalter"
    ),
    Role.LAST_INSPECTION: names_of(
        "last inspection, last inspected, previous inspection, prior inspection, last good inspection, last good, "
        "last ok, last seen working, last known good, last checked, letzte inspektion, letzte prufung"
    ),
    Role.TIME: names_of("state end"),
}
_STARTS = names_of("start, begin, beginning, began, initial, starting")
_AROUND_AGE = names_of(
    "age, time, date, at, on, of, in, into, the, when, left, late, delayed, records, record, recording, observation, "
    "study, monitoring, operating, running"
)
_DATE = re.compile(r"\b(dates?|dt|datetime|timestamp|fecha)\b|datum\b")
_AROUND_DATE = names_of(
    "date, dates, dt, datetime, timestamp, time, day, of, on, at, the, and, part, datum, am, fecha, de, d, du, utc"
)
_FAILURE_DATES = names_of(
    "failed, failure, fail, first failure, fault, breakdown, broke, broken, malfunction, malfunction start, death, "
    "failure reported, reported failed, failure found, found failed, failure detected, failure occurred, died, "
    "ausfall, ausgefallen, panne, defaillance, fallo, falla, averia"
)
_DATES = {
    Role.INSTALLED: names_of(
        "installed, install, installation, commissioned, commissioning, commission, in service, inservice, in service "
        "since, into service, put into service, put in service, placed in service, service start, start service, in "
        "operation, start, started, start up, startup, fitted, mounted, in, einbau, eingebaut, inbetriebnahme, "
        "put into operation, first use, operation start, start operation, entered service, service entry, energized, "
        "energised, installations, mise en service, pose, instalacion, puesta en servicio"
    ),
    Role.ENDED: _FAILURE_DATES
    | names_of(
        "ended, end, stop, stopped, exit, out, removed, removal, replaced, replacement, retired, retirement, scrapped, "
        "decommissioned, decommissioning, withdrawn, out service, end service, service end, end life, event, last "
        "seen, last observed, suspended, suspension, censored, failed or removed, failure or removal, removed or "
        "failed, failed removed, failure removal, failure or suspension, failed or suspended, ausbau, ausgebaut, ende, "
        "depose, fin, retiro"
    ),
}
_FACTOR = re.compile(r"[xk]|x?10+|x?1e\d|(hundred|thousand|million)s?|tausend")
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")

# Between these lies either one failure or one whole repair; only a column of counts shows it to be the first.
VAGUE_ENDS = names_of("from, start, tstart, von")

FAILED_WORDS = names_of("f, failed, failure, fail, dead, died, broken, event, repaired, done, ausgefallen, ausfall")
SUSPENDED_WORDS = names_of(
    "s, c, suspended, suspension, susp, censored, right censored, survived, survivor, surviving, working, running, "
    "still running, still working, in service, operating, alive, ok, unfailed, not failed, no failure, withdrawn, "
    "runout, run out, zensiert, intakt"
)
YES_WORDS = names_of("1, true, yes, y, wahr, ja, vrai, oui, verdadero, si")
NO_WORDS = names_of("0, false, no, n, falsch, nein, faux, non, falso")
NOTHING = frozenset({"", "-", "--", "–", "—", "n a", "na", "nan", "nat", "none", "null", "nil"})
EQUIPMENT = names_of(
    "serial, unit, tag, asset, equipment, machine, device, component, system, vehicle, truck, aircraft, engine, motor, "
    "pump, valve, compressor, generator, genset, turbine, transformer, fan, seriennummer, gerat, anlage, maschine"
)
_OF_FAILURE = re.compile(
    r"\b(fail|fault|defe[ck]t|br[eo]a?k|remov|replac|scrap|retire|died|death|cause|ausf|ausgef|panne|defaill|fall[oa])"
    r"|\b(date (out|off)|out of service|end date|end of life)\b|^mode$"
)
_OF_REPAIR = re.compile(r"^(?!.*\b(between|since|until)\b).*\b(repair|restor|ttr|mttr|down ?time|reparatur)")


def tells_of_failure(header: str) -> bool:
    """Whether only a unit that has failed would have an entry here: "Date failed", "Failure mode"."""
    words = words_of(header)
    return bool(_OF_FAILURE.search(" ".join(words))) and not {"no", "not", "without"} & set(words[:1])


def says_failed(header: str) -> bool:
    """Whether every date under this header is that of a failure: "Date failed", but not "Date removed"."""
    words = words_of(header)
    other = re.search(r"\b(or|remov|replac|susp|censor|end|last|not?)", " ".join(words))
    return _date_name(header) in _FAILURE_DATES or (not other and not _FAILURE_DATES.isdisjoint(words))


def is_rare_name(header: str) -> bool:
    """Whether a header that has a role is as likely to mean something else, or to repeat another column."""
    return bool(re.search(r"\b(tstart|t?stop|exit|at end|state end|cnsr)\b", " ".join(words_of(header))))


def names_a_date(header: str) -> bool:
    return bool(_DATE.search(" ".join(words_of(header))))


def date_role_of(header: str) -> Role | None:
    """What a column holds, if it holds dates."""
    name = _date_name(header)
    return next((role for role, names in _DATES.items() if name in names), None)


def _date_name(header: str) -> str:
    words, fillers = words_of(_BRACKETED.sub(" ", header)), _AROUND_DATE | EQUIPMENT
    return " ".join(re.sub("(?<=...)(datum|date)$", "", word) for word in words if word not in fillers)


def tells_of_age(header: str) -> bool:
    """Whether the numbers under this header could be ages: "Hours when bought", "Inspected at"."""
    return any(word in _TIME or _is_unit(word) or word.startswith("inspect") for word in words_of(header))


def tells_of_repair(header: str) -> bool:
    return bool(_OF_REPAIR.search(" ".join(words_of(header))))


def tells_of_duration(header: str) -> bool:
    """Whether the header of a time names a span, and could not be that of a moment: "Age", "Time to failure"."""
    spans = _DURATION | {"to", "between", "since", "until", "elapsed", "operating"}
    return not spans.isdisjoint(words_of(header)) or tells_of_repair(header)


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
    age = " ".join(word for word in words if word not in _AROUND_AGE and not _is_unit(word))
    if age in _STARTS and {"age", "at"} & set(words):
        return Role.ENTRY
    for role, names in _AGES.items():
        # "Entry date" is as often the day on which the row was typed.
        if age in names and not (role is Role.ENTRY and "date" in words):
            return role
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
