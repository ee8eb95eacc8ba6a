"""Whether the files behind a drawing still hold what was read from them.

Files are polled by name. Unlike notifications, that works for a save by rename, for a file or a folder that does not
exist yet, and on a network drive. Their content decides: size and times only say when it is worth reading.
"""

from __future__ import annotations

import os
from dataclasses import dataclass

from topevent.errors import InputError
from topevent.files.text import read_file

# Some file systems keep times to two seconds, so a second save within that span may leave the stamp as it was.
_COARSEST_TICK = 2.1

Stamp = tuple[int, ...]


@dataclass
class _File:
    digest: str | None
    stamp: Stamp | None = None
    read_again_at: float = float("inf")


class WatchedFiles:
    def __init__(self) -> None:
        self._files: dict[str, _File] = {}

    def __len__(self) -> int:
        return len(self._files)

    def add(self, path: str, digest: str | None) -> None:
        """`None` for a file that could not be read. Of two readings, the older one counts."""
        self._files.setdefault(path, _File(digest))

    def changed(self, now: float) -> bool:
        return any(_changed(path, file, now) for path, file in self._files.items())

    def stamps(self) -> list[Stamp]:
        """They stay the same once a save is complete."""
        return [_stamp(path) for path in self._files]


def _changed(path: str, file: _File, now: float) -> bool:
    stamp = _stamp(path)
    if stamp == file.stamp and now < file.read_again_at:
        return False
    try:
        digest = read_file(path).sha256
    except InputError:
        digest = None
    if digest != file.digest:
        return True
    in_doubt = stamp != file.stamp or digest is None  # the end of another program's lock leaves no trace either
    file.stamp, file.read_again_at = stamp, now + _COARSEST_TICK if in_doubt else float("inf")
    return False


def _stamp(path: str) -> Stamp:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
