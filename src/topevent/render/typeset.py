"""Typst source to PDF or PNG: offline, with our fonts alone, and the same bytes for the same input."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from topevent.render.fonts import SANS, font_files


def typeset(
    source: str, files: Mapping[str, bytes], kind: Literal["pdf", "png"] = "pdf", *, ppi: float = 144.0
) -> bytes:
    """Compile `source`, which can read `files` by their plain names and nothing else. A PNG is of a single page.

    The document has no date unless the source sets one. Users' text must enter the source through `string`.
    """
    import typst

    preamble = f"#set document(date: none)\n#set text(font: {string(SANS)})\n"
    with tempfile.TemporaryDirectory(prefix="topevent-") as scratch:
        root, fonts = Path(scratch, "root"), Path(scratch, "fonts")
        root.mkdir()
        fonts.mkdir()
        for font in font_files():  # typst takes whole folders, and matplotlib's holds other fonts too
            shutil.copyfile(font, fonts / font.name)
        for name, content in {**files, "main.typ": (preamble + source).encode()}.items():
            (root / name).write_bytes(content)
        only_ours = typst.Fonts(include_system_fonts=False, include_embedded_fonts=False, font_paths=[str(fonts)])
        return typst.compile(str(root / "main.typ"), root=str(root), font_paths=only_ours, format=kind, ppi=ppi)


def string(text: str) -> str:
    """A typst string literal, in which nothing is markup or code."""
    encodable = text.encode("utf-8", "backslashreplace").decode()
    escaped = (char if char.isprintable() and char not in '"\\' else f"\\u{{{ord(char):x}}}" for char in encodable)
    return f'"{"".join(escaped)}"'
