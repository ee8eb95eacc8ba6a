"""The thread that keeps the page in step with the files."""

from __future__ import annotations

import contextvars
import os
import threading
import time
from typing import Any

from topevent import progress
from topevent.errors import InputError, TopEventError
from topevent.files.output import StrPath
from topevent.render.blocks import counted
from topevent.render.fonts import visible_lines
from topevent.render.view.content import Request
from topevent.render.view.page import Page
from topevent.render.view.watched_files import Stamp, WatchedFiles
from topevent.render.view.worker import Outcome, Read, Worker

MOST_ERRORS = 100

# All in seconds.
_POLL = 0.04
_BEAT = 0.25
_PATIENCE = 0.3  # work that has lasted longer is slow: a newer save ends it, and a spare worker stands by for that
_LONGEST_WRITE_FAILURE = 3.0  # on Windows, a file cannot be replaced while the browser reads it

_WORKER_LOST = "the calculation ended with no answer, perhaps for lack of memory. Try a part of the tree with --top."


class Watcher:
    """The page's state is `busy` from a change until its outcome is known, and then `current` or `error`."""

    def __init__(self, request: Request, folder: StrPath | None) -> None:
        self.page = Page(request.files, folder)
        self._request, self._base = request, os.getcwd()
        self._worker: Worker | None = None
        self._spare: Worker | None = None
        self._files = WatchedFiles()
        self._working = False
        self._outdated = True
        self._stamps: list[Stamp] = []
        self._status: dict[str, Any] = {"state": "busy"}
        self._unwritten_content: dict[str, Any] | None = None
        self._written_status: dict[str, Any] = {}
        self._asked_at = self._first_read_at = self._written_at = time.monotonic()
        self._failing_since: float | None = None
        self._failure: Exception | None = None
        self._stopping, self._stopped = threading.Event(), threading.Event()
        threading.Thread(target=contextvars.copy_context().run, args=[self._run], daemon=True).start()

    def wait(self) -> None:
        while not self._stopped.wait(_BEAT):  # on Windows, Ctrl-C does not break into an endless wait
            pass
        if self._failure:
            raise self._failure

    def stop(self) -> None:
        self._stopping.set()
        self._stopped.wait()

    def _run(self) -> None:
        try:
            while True:
                self._step(time.monotonic())
                if self._stopping.wait(_POLL):
                    break
        except Exception as error:
            self._failure = error
        finally:
            self.page.remove()  # which is how the page learns of it
            for worker in filter(None, (self._worker, self._spare)):
                worker.end()
            self._stopped.set()

    def _step(self, now: float) -> None:
        outcome = self._hear_worker(now)
        self._outdated = self._outdated or self._files.changed(now)
        slow = self._working and len(self._files) > 0 and now - self._first_read_at > _PATIENCE
        if self._outdated:
            self._status = {"state": "busy"}
            before, self._stamps = self._stamps, self._files.stamps()
            if before == self._stamps and (slow or not self._working):
                self._redraw(now)
        elif outcome:
            self._publish(outcome)
        elif slow and self._spare is None:
            self._spare = Worker(self._base)
        self._write(now)

    def _hear_worker(self, now: float) -> Outcome | None:
        while self._working and self._worker and not self._worker.messages.empty():
            message = self._worker.messages.get()
            if isinstance(message, Read):
                self._first_read_at = self._first_read_at if self._files else now
                self._files.add(os.path.join(self._base, message.path), message.digest)
                continue
            self._working = False
            if message is None:
                self._dismiss_worker()
                if not self._files:
                    raise TopEventError("the process that draws the tree has ended before it could read the model.")
            return message or Outcome(None, [_WORKER_LOST])
        return None

    def _redraw(self, now: float) -> None:
        if self._working:
            self._dismiss_worker()
        while self._worker and not self._worker.alive:
            self._dismiss_worker()
        self._worker = self._worker or Worker(self._base)
        self._worker.ask(self._request)
        # Only the files that this attempt reads can outdate it.
        self._files, self._stamps = WatchedFiles(), []
        self._working, self._outdated, self._asked_at = True, False, now

    def _dismiss_worker(self) -> None:
        assert self._worker is not None
        self._worker.end()
        self._worker, self._spare = self._spare, None

    def _publish(self, outcome: Outcome) -> None:
        clock = time.strftime("%H:%M:%S")
        if outcome.content is not None:
            self._status, self._unwritten_content = {"state": "current"}, {**outcome.content, "time": clock}
            warnings = outcome.content["warnings"]
            progress.announce(f"{clock} Drawn" + (f", with {counted(warnings, 'warning')}." if warnings else "."))
            return
        errors = [visible_lines(error) for error in outcome.errors[:MOST_ERRORS]]
        if len(outcome.errors) > MOST_ERRORS:
            errors.append(f"and {len(outcome.errors) - MOST_ERRORS:,} more errors.")
        self._status = {"state": "error", "errors": errors}
        for line in (f"{clock} Not drawn:", *errors):
            progress.announce(line)

    def _write(self, now: float) -> None:
        if self._status == self._written_status and not self._unwritten_content and now - self._written_at < _BEAT:
            return
        seconds = int(now - self._asked_at) if self._working else 0
        try:
            self.page.write(self._unwritten_content, {**self._status, "seconds": seconds})
        except InputError:
            self._failing_since = self._failing_since or now
            if now - self._failing_since > _LONGEST_WRITE_FAILURE:
                raise
        else:
            self._written_status, self._unwritten_content, self._written_at = self._status, None, now
            self._failing_since = None
