"""Measuring, wrapping and typesetting text."""

import io

import pytest
import typst
from PIL import Image, ImageFont

from topevent.render.fonts import font_files, font_notices, missing_characters, text_width, wrap
from topevent.render.typeset import string, typeset


@pytest.mark.parametrize("bold", [False, True])
def test_widths_agree_with_freetype(bold):
    font = ImageFont.truetype(font_files()[bold], 2048, layout_engine=ImageFont.Layout.BASIC)
    text = "Pumpe läuft, датчик λ ≈ 1e-05"
    assert text_width(text, 2048, bold=bold) == pytest.approx(sum(map(font.getlength, text)), rel=1e-3)


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("", []),
        ("one\r\n\ntwo\n", ["one", "", "two"]),
        ("valve PSV-101 sticks", ["valve", "PSV-101", "sticks"]),
        ("works for 24 h", ["works for", "24 h"]),
        ("1000000 months", ["1000000", "months"]),
        ("relief_valve_sticks", ["relief_valve_", "sticks"]),
        ("0" * 25, ["0" * 10, "0" * 10, "0" * 5]),
        ("a\tb\x1b", ["a b\\x1b"]),
    ],
)
def test_lines_break_between_words_and_only_then_within_them(text, lines):
    assert wrap(text, 58, 9) == lines


def test_only_characters_that_would_be_boxes_are_missing():
    assert missing_characters(["泵 ä\n\x07", "故泵\u200d"]) == ["泵", "故"]
    (notice,) = font_notices(["".join(map(chr, range(0x4E00, 0x4E14)))], "Do this.")
    assert notice.message.endswith("and 12 more characters: each is drawn as a box. Do this.")


def test_a_string_is_never_markup_or_code():
    text = '") #panic() \\u{41} $x$ *a*\n\x00ä'
    source = f"#set page(width: 9pt, height: 9pt)\n#assert.eq(array(bytes({string(text)})), {tuple(text.encode())})"
    assert Image.open(io.BytesIO(typeset(source, {}, "png", ppi=72))).size == (9, 9)


def test_only_dejavu_is_embedded():
    content = typeset("Plain *bold* _slanted_ `mono` 泵", {})
    fonts = [name.split(b"/")[1] for name in content.split(b"/FontName")[1:]]
    assert len(fonts) == 4
    assert all(b"DejaVuSans" in name for name in fonts)


def test_the_source_reads_only_the_files_that_it_is_given():
    assert typeset('#read("given.txt")', {"given.txt": b"text"}).startswith(b"%PDF")
    with pytest.raises(typst.TypstError):
        typeset('#read("../fonts/DejaVuSans.ttf", encoding: none)', {})
