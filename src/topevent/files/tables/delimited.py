"""Rows from delimited text: CSV in any locale, and TSV."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice, repeat

from topevent.errors import InputError, Place
from topevent.files.gc_pause import collector_paused
from topevent.files.tables.cells import MAX_CELLS, Row, row_of, tidy

ONE_COLUMN = "\0"  # the delimiter of a file that has none: decoded text never holds it

# In order of preference. The comma is last, because it also occurs inside numbers.
_DELIMITERS = "\t;|,"
_SAMPLE_ROWS, _TITLE_ROWS = 200, 30
_ODD_SPACES = "\t\v\f\r\x1c\x1d\x1e\x1f"
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[ ,;\t]*(?=\n)', re.IGNORECASE)
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # around a table pasted from Markdown
_QUANTITY = re.compile(r"[-+−]?\d+(?:[.,]\d+)*+[^;\t,|]*")


def read_delimited(text: str, path: str, is_header: Callable[[str], bool] = lambda _: False) -> tuple[list[Row], str]:
    """The rows that are not empty, and the delimiter."""
    text = _FENCE.sub("", text) if "```" in text else text
    if declared := _DECLARED.match(text):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = _delimiter(text, is_header)
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise InputError(f"this table has more than the limit of {MAX_CELLS:,} cells. Split it.", Place(path))
    with collector_paused():
        return _tidy_rows(text, delimiter) or list(_rows(text, delimiter, path)), delimiter


def _tidy_rows(text: str, delimiter: str) -> list[Row]:
    """The rows at twice the speed, where no cell is quoted or padded and no row is empty; otherwise none."""
    framed = "\n" + text.rstrip("\n") + "\n"
    untidy = ['"', "\n\n", *_ODD_SPACES.replace(delimiter, "")]
    if " " in text:
        untidy += [" \n", "\n ", f" {delimiter}", f"{delimiter} "]
    if not text.isascii() or any(piece in framed for piece in untidy):
        return []
    lines = list(map(str.rstrip, framed[1:-1].split("\n"), repeat(delimiter)))
    if not all(lines):
        return []
    cells = map(tuple, map(str.split, lines, repeat(delimiter)))
    return list(map(tuple.__new__, repeat(Row), enumerate(cells, start=1)))


def _rows(text: str, delimiter: str, path: str) -> Iterator[Row]:
    # Strictly, because a quote left open would swallow the rows below it in silence.
    text = re.sub(r'(?<=") +(?=$|' + re.escape(delimiter) + ")", "", text, flags=re.MULTILINE) if '" ' in text else text
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line, trim = 1, str.strip if text.isascii() else tidy
    try:
        for cells in reader:
            if cells and (trimmed := tuple(map(trim, cells)))[-1]:
                yield tuple.__new__(Row, (line, trimmed))  # the usual row, without two calls in Python
            elif row := row_of(line, list(map(trim, cells))):
                yield row
            line = reader.line_num + 1
    except csv.Error as error:
        message = (
            f'cannot split this row into cells ({error}). Check that each quote (") is closed where its cell ends.'
        )
        raise InputError(message, Place(path, line)) from None


def _delimiter(text: str, is_header: Callable[[str], bool]) -> str:
    """The delimiter that sets most headers free, in one row; or else most numbers."""
    samples = {delimiter: _sample(text, delimiter) for delimiter in _DELIMITERS}
    splitting = [delimiter for delimiter, rows in samples.items() if any(len(row) > 1 for row in rows)]
    if not splitting:
        return ONE_COLUMN if all(samples.values()) else ","
    headers = {delimiter: _most_headers(samples[delimiter], is_header) for delimiter in splitting}
    best = max(splitting, key=lambda delimiter: (headers[delimiter], sum(map(_quantities, samples[delimiter]))))
    return ONE_COLUMN if best == "," and _is_one_column(samples[best]) else best


def _most_headers(rows: list[list[str]], is_header: Callable[[str], bool]) -> int:
    return max(sum(is_header(tidy(cell)) for cell in row) for row in rows[:_TITLE_ROWS])


def _is_one_column(rows: list[list[str]]) -> bool:
    """Whether the commas are inside numbers: no row above the first number could be a header of several columns."""
    first = next((index for index, row in enumerate(rows) if _quantities(row) == len(row)), 0)
    # In a title, a comma has a space after it.
    return first > 0 and len(rows[first - 1]) == 1 and all(cell[:1] == " " for row in rows[:first] for cell in row[1:])


def _quantities(row: list[str]) -> int:
    return sum(bool(_QUANTITY.fullmatch(cell.strip(' "'))) for cell in row)


def _sample(text: str, delimiter: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter)
    return list(islice((row for row in reader if any(map(str.strip, row))), _SAMPLE_ROWS))
