"""A command as a line to paste into a shell."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Iterable

_NEEDS_NO_QUOTES = re.compile(r"[A-Za-z0-9_./:=+-]+")
_SPECIAL_BETWEEN_DOUBLE_QUOTES = re.compile(r"""["$`\\!%]""")


def command_line(words: Iterable[str]) -> str:
    """Double quotes suit POSIX shells and cmd.exe alike. A word that they cannot hold is quoted for this system."""
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    if _NEEDS_NO_QUOTES.fullmatch(word):
        return word
    if not _SPECIAL_BETWEEN_DOUBLE_QUOTES.search(word):
        return f'"{word}"'
    return _for_cmd(word) if sys.platform == "win32" else shlex.quote(word)


def _for_cmd(word: str) -> str:
    """cmd.exe expands %NAME% even between quotes, so each % stands outside them, after a caret."""
    pieces = []
    for piece in word.split("%"):
        # Backslashes are doubled where a quote follows, the closing one too.
        escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", piece).replace('"', '""')
        pieces.append(f'"{escaped}"' if piece else "")
    return "^%".join(pieces)
