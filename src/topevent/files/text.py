"""Read a file's bytes, and decode text however it was saved."""

from __future__ import annotations

import codecs
import os
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from topevent.errors import InputError, Place, did_you_mean
from topevent.files.output import StrPath

MAX_FILE_BYTES = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Accented Latin letters, signs and punctuation in UTF-8: pairs that text in Windows-1252 does not form.
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x88][\x80-\xbf]")


class InputFile(NamedTuple):
    """A file as it was read, so that a report can name exactly what went into it."""

    path: str
    content: bytes

    def __repr__(self) -> str:
        return f"InputFile({self.path!r})"

    @property
    def sha256(self) -> str:
        import hashlib

        return hashlib.sha256(self.content).hexdigest()


ReadObserver = Callable[[str, InputFile | None], None]

_observer: ContextVar[ReadObserver] = ContextVar("read_observer", default=lambda name, file: None)


@contextmanager
def reads_told_to(observer: ReadObserver) -> Iterator[None]:
    """Tell of every file that is asked for inside: its name, and the file or `None` if it cannot be read."""
    token = _observer.set(observer)
    try:
        yield
    finally:
        _observer.reset(token)


def read_file(path: StrPath) -> InputFile:
    """Read an ordinary file of bounded size. The error has no place: the caller knows who named the file."""
    name, file = os.fspath(path), None
    try:
        file = _read(name)
        return file
    finally:
        _observer.get()(name, file)


def _read(name: str) -> InputFile:
    try:
        status = os.stat(name)
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"'{name}' is not an ordinary file. Name a file, not a folder or a device.")
        if status.st_size > MAX_FILE_BYTES:
            raise InputError(f"'{name}' is larger than the limit of {MAX_FILE_BYTES >> 20} MB. Split it.")
        with open(name, "rb") as stream:
            return InputFile(name, stream.read(MAX_FILE_BYTES))
    except FileNotFoundError:
        folder, base = os.path.split(name)
        neighbours = os.listdir(folder or ".") if os.access(folder or ".", os.R_OK) else []
        hint = did_you_mean(base, neighbours) or " Check its name and folder."
        raise InputError(f"the file '{name}' does not exist.{hint}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read '{name}': {getattr(error, 'strerror', None) or error}.") from None


def decode(file: InputFile) -> str:
    """The text of a UTF-8, UTF-16 or Windows-1252 file, with every line end as a line feed."""
    encoding = _encoding(file.content)
    try:
        text = file.content.decode(encoding)
    except UnicodeDecodeError as error:
        line = file.content.count(b"\n", 0, error.start) + 1
        message = "a character here is not in the encoding of the rest. Retype it, and save the file as UTF-8."
        raise InputError(message, Place(file.path, line)) from None
    if "\0" in text:
        raise InputError("this is not a text file: it holds NUL bytes. Save it as UTF-8 text.", Place(file.path))
    # Some editors stack byte-order marks, and DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without its mark, UTF-16 shows by the zero half of every Latin letter.
    start = content[:400]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 with a few bytes pasted from elsewhere stays UTF-8, so that the error can point at them.
        letters = len(_UTF8_LETTER.findall(content))
        return "utf-8" if letters >= content.decode("utf-8", "replace").count("\ufffd") else "cp1252"
    return "utf-8"
