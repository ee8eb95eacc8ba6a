"""What every workbook that is written has in common: text stays text, and the same content gives the same bytes."""

from __future__ import annotations

import io
import re
import zipfile
from typing import Any

from openpyxl import Workbook
from openpyxl.writer.excel import ExcelWriter

LONGEST_TEXT = 32_767  # Excel's limit for a cell


def escaped(text: str) -> str:
    """Excel would read _x0041_ as the letter A."""
    return re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


def put_text(cell: Any, text: str) -> None:
    """It stays text when the file is opened, and when the cell is edited."""
    text = escaped(text)
    cell.value = text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - 1] + "…"
    cell.data_type = "s"
    cell.quotePrefix = text.startswith(("=", "+", "-", "@", "'"))


def saved(book: Workbook) -> bytes:
    """`Workbook.save` stamps the file and each of its parts with the time."""
    draft, final = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(draft, "w")).save()
    with zipfile.ZipFile(draft) as source, zipfile.ZipFile(final, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return final.getvalue()
