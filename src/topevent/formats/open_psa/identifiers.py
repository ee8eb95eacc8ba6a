"""Names as the standard can spell them: a letter first, then letters, digits, underscores and single hyphens."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection

from topevent.formats.conversion.unique_names import Names

# Letters that every edition of XML allows in a name: Latin, Greek, Cyrillic, kana and the common Chinese ones.
_LETTERS = "A-Za-z_À-ÖØ-öø-ıĴ-ľŁ-ňŊ-žΑ-ΡΣ-ώЁА-яёぁ-ゔァ-ヺ一-龥"
IDENTIFIER = re.compile(f"[{_LETTERS}][{_LETTERS}0-9]*(-[{_LETTERS}0-9]+)*")
_NO_LETTER = re.compile(f"[^{_LETTERS}0-9]+")


def identifiers(names: Collection[str]) -> dict[str, str]:
    """For each name, one that the standard can spell: itself where possible."""
    taken = Names(names)
    return {name: name if IDENTIFIER.fullmatch(name) else taken.fresh(identifier(name)) for name in names}


def identifier(name: str) -> str:
    word = _NO_LETTER.sub("_", unicodedata.normalize("NFKC", name))
    return word if IDENTIFIER.fullmatch(word) else f"_{word}"


def stands_for(written: str, original: str) -> bool:
    """Whether an export gave this name to the original; if not, someone has renamed it since."""
    return bool(re.fullmatch(f"(?:{identifier(original)}|{re.escape(original)})(_[0-9]+)?", written))
