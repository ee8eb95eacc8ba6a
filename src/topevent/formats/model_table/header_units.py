"""The unit that a header gives to the numbers below it: "h", "FIT", "per 10^6 h", "% / 1000 h", "× 10^-6 /FH"."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from topevent.quantities.unparse import number_text
from topevent.units import NUMBER, RATE, TIME, is_flight_hour, unit_of

_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SIGNS = str.maketrans(dict.fromkeys("−–", "-") | dict.fromkeys("×·⋅*", " x ") | dict.fromkeys("()[]{},:_", " "))
_RESPELT = (
    (re.compile(r"(?<=\d)[ ,.'’](?=000\b)"), ""),
    (re.compile(r"\b(flight|flying|flt)[ -]?(hours?|hrs?|h)\b"), "fh"),
    (re.compile(r"\b(operating|running|calendar) "), ""),
    (re.compile(r"\bon demand\b"), "/ demand"),
    (re.compile(r"\bper\b"), "/"),
    (re.compile(r"\b(failures?|f|events?|occurrences?|in|of|mean|λ|lambda|fraction)\b"), ""),
)
_TOKEN = re.compile(
    r"""\s*(?:
      (?:10\s*\^\s*(?P<power>[-+]?\d{1,2})|10(?P<lost>-\d{1,2})|(?:1(?:\.0+)?)?e(?P<e>[-+]?\d{1,2})|1(?P<zeros>0*))(?![\d.])
    | (?P<sign>[/%]|x(?![^\W\d]{2}))
    | (?P<word>[^\W\d]+)\.?(?P<inverse>\s*\^?\s*-1(?!\d))?
    )""",
    re.VERBOSE,
)
_POWER_WORDS = {"thousand": 3, "million": 6, "mio": 6, "billion": 9}
_PARTS = {"%": -2, "percent": -2, "ppm": -6}
_OCCASIONS = ("demand", "demands", "flight", "flights", "start", "starts")


class Unit(NamedTuple):
    """A number x under it stands for x × 10^`power`, followed by `text` as a model file would write it."""

    text: str = ""
    dimension: int = NUMBER
    power: int = 0

    @property
    def is_in_doubt(self) -> bool:
        """Under "rate × 10^6", most writers mean that the rates were multiplied, and some that they are to be."""
        return self.power < 0 if self.dimension == TIME else self.power > 0

    @lru_cache(maxsize=4096)  # noqa: B019
    def number(self, number: float) -> str:
        if self.power:  # in decimal, so that 2.3 per 10^6 h is the number that is typed as 2.3e-6
            number = float(Decimal(repr(number)).scaleb(self.power))
        return f"{number_text(number)} {self.text}".rstrip()

    def arithmetic(self, text: str) -> str:
        scaled = f"({text}) * 1e{self.power}" if self.power else f"({text})"
        return f"{scaled} {self.text}".rstrip() if self != NO_UNIT else text


NO_UNIT = Unit()


def read_unit(written: str) -> Unit | None:
    """None if the words are no unit. A factor must be a power of ten, so "106 h" does not pass for 10⁶ h."""
    text = _normal(written)
    if text in ("-", "0-1", "0..1"):
        return NO_UNIT
    unit, below, position = NO_UNIT, False, 0
    while position < len(text):
        if not (token := _TOKEN.match(text, position)):
            return None
        position, word = token.end(), token["sign"] or token["word"]
        if word in ("/", "x"):
            if below and word == "/":
                return None
            below = word == "/"
        elif word is None or word in _POWER_WORDS:
            exponent = token["power"] or token["lost"] or token["e"]
            power = _POWER_WORDS[word] if word else int(exponent) if exponent else len(token["zeros"])
            unit = unit._replace(power=unit.power + (-power if below else power))
        elif word in _PARTS:
            unit = unit._replace(power=unit.power + _PARTS[word])
        elif not (below and word in _OCCASIONS):
            if unit.text or not (named := _named(word, below, inverse=bool(token["inverse"]))):
                return None
            unit = named._replace(power=unit.power)
    return unit


def is_per_occasion(written: str) -> bool:
    """Whether the words count by demands, starts or flights. To `read_unit`, that is no unit at all."""
    return any(token["word"] in _OCCASIONS for token in _TOKEN.finditer(_normal(written)))


def _normal(written: str) -> str:
    text = _SUPERSCRIPT.sub(lambda found: "^" + unicodedata.normalize("NFKC", found[0]), written[:200])
    text = text.lower().replace("**", "^").replace("hour(s)", "h")
    text = " ".join(_RESPELT[0][0].sub("", text).translate(_SIGNS).split())
    for pattern, replacement in _RESPELT:
        text = pattern.sub(replacement, text)
    return text.strip()


def _named(word: str, below: bool, *, inverse: bool) -> Unit | None:
    # In a quantity, FH could be a parameter of that name.
    spelt = "h" if is_flight_hour(word) else "FIT" if word == "fit" else word
    if not (known := unit_of(spelt)):
        return None
    if known[1] == TIME:
        return Unit(f"/{spelt}", RATE) if below or inverse else Unit(spelt, TIME)
    return None if inverse else Unit(spelt, known[1])
