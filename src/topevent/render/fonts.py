"""The DejaVu fonts that matplotlib ships: where they are, how wide text is in them, and what they cannot show."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from topevent.errors import Notice, TopEventError

SANS = "DejaVu Sans"

_REGULAR = "DejaVuSans.ttf"
_BOLD = "DejaVuSans-Bold.ttf"
_OTHERS = ("DejaVuSans-Oblique.ttf", "DejaVuSans-BoldOblique.ttf", "DejaVuSansMono.ttf", "DejaVuSansMono-Bold.ttf")
_MOST_LISTED = 8

# Controls, marks that reverse the text after them, and code points that XML forbids.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_WORD = re.compile(r"[^ ]+ *| +")
_UNIT = r"(?:/?(?:h|s|min|(?:hour|day|week|month|year)s?)|[kM]?(?:V|W|Pa)|bar|°C|%)(?![\w-])"
_AMOUNT_OR_WORD = re.compile(rf"(?:\(?[0-9][0-9.,e+-]* (?={_UNIT}))?[^ ]+ *| +")
_PART_OF_A_NAME = re.compile(r"[^-_/.,:]+[-_/.,:]* *|.")


def font_files() -> list[Path]:
    """Every font that a PNG or a PDF may use."""
    return [_folder() / name for name in (_REGULAR, _BOLD, *_OTHERS)]


def visible(text: str) -> str:
    r"""One line of text, with what cannot be printed spelt as it is typed in YAML: `\x07`, `\n`, `\u202e`."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def visible_lines(text: str) -> str:
    """The same for text that may keep its line breaks."""
    return "\n".join(map(visible, re.split(r"\r?\n", text.strip("\r\n").replace("\t", " "))))


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """The width of one line in points. A character that DejaVu lacks gets the room that another font would need."""
    advances = _advances(_BOLD if bold else _REGULAR)
    return size * sum(advances[char] if char in advances else _foreign_advance(char) for char in text)


def wrap(text: str, width: float, size: float, *, bold: bool = False) -> list[str]:
    """The text as `visible` lines no wider than `width`. Its own line breaks stay, and only spaces are ever lost."""
    lines = []
    for paragraph in re.split(r"\r?\n", text.strip("\r\n").replace("\t", " ")) if text else ():
        line, used = "", 0.0
        for piece in _pieces(visible(paragraph), width, size, bold):
            if line and used + text_width(piece.rstrip(" "), size, bold=bold) > width:
                lines.append(line.rstrip(" "))
                line, used = "", 0.0
            line += piece
            used += text_width(piece, size, bold=bold)
        lines.append(line.rstrip(" "))
    return lines


def missing_characters(texts: Iterable[str]) -> list[str]:
    """The characters that the fonts lack, in order of first use."""
    known = _advances(_REGULAR)
    used = dict.fromkeys(char for text in texts for char in _UNPRINTABLE.sub("", text))
    return [char for char in used if char not in known and unicodedata.category(char) != "Cf"]


def font_notices(texts: Iterable[str], remedy: str) -> list[Notice]:
    """A warning, ending in `remedy`, if some of the text would come out as empty boxes."""
    missing = missing_characters(texts)
    if not missing:
        return []
    listed = ", ".join(f"{char} (U+{ord(char):04X})" for char in missing[:_MOST_LISTED])
    if len(missing) > _MOST_LISTED:
        listed += f" and {len(missing) - _MOST_LISTED} more characters"
    return [Notice("missing_characters", f"the font {SANS} cannot show {listed}: each is drawn as a box. {remedy}")]


def _pieces(paragraph: str, width: float, size: float, bold: bool) -> Iterator[str]:
    """Words; of a word too long for a line, its parts; and of a part that is still too long, its characters."""

    def fits(piece: str) -> bool:
        return text_width(piece.rstrip(" "), size, bold=bold) <= width

    # A number keeps its unit beside it.
    wholes = _AMOUNT_OR_WORD.findall(paragraph)
    for word in (word for whole in wholes for word in ([whole] if fits(whole) else _WORD.findall(whole))):
        for part in [word] if fits(word) else _PART_OF_A_NAME.findall(word):
            yield from [part] if fits(part) else part


def _foreign_advance(char: str) -> float:
    if unicodedata.category(char) in ("Mn", "Me", "Cf"):
        return 0.0
    return 1.3 if ord(char) > 0xFFFF else 1.0  # emoji are wider than the em square of Chinese or Japanese


@cache
def _advances(file: str) -> dict[str, float]:
    """The advance of each character of a font, in ems."""
    from fontTools.ttLib import TTFont

    with TTFont(_folder() / file, lazy=True) as font:
        metrics, em = font["hmtx"].metrics, font["head"].unitsPerEm
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def _folder() -> Path:
    spec = find_spec("matplotlib")  # importing it would cost more than the whole drawing
    folder = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" if spec and spec.origin else None
    if folder is None or not (folder / _REGULAR).is_file():
        raise TopEventError(f"cannot find the font {SANS}, which comes with matplotlib. Install matplotlib with pip.")
    return folder
