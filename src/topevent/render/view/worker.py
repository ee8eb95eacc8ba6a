"""A process that makes the page's content each time that it is asked, and that can be ended in the midst of it.

Messages travel as pickles over its standard input and output. `multiprocessing` would run the user's script again.
"""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any, NamedTuple

from topevent.errors import InputError, TopEventError
from topevent.files.text import InputFile, reads_told_to
from topevent.model.model import Model
from topevent.render.view.content import Request, content_of, content_of_model

# Ctrl-C reaches every process of the terminal, and is for the watcher alone to act on.
_PROGRAM = f"import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); from {__name__} import serve; serve()"


class Read(NamedTuple):
    """A file was read. Its digest is `None` if that failed."""

    path: str
    digest: str | None


class Outcome(NamedTuple):
    """The content, or else the errors."""

    content: dict[str, Any] | None
    errors: list[str]


class Worker:
    """The watcher's end. `messages` ends with `None` when the process does."""

    def __init__(self, folder: str) -> None:
        # The libraries are those of this process; -P keeps out Python files that happen to lie beside the model.
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=folder,
            env=environment,
            process_group=None if sys.platform == "win32" else 0,
        )
        self.messages: SimpleQueue[Read | Outcome | None] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, request: Request) -> None:
        with suppress(OSError):  # a process that has ended tells so through `messages`
            _send(self._process.stdin, request)

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()

    def _listen(self) -> None:
        _receive(self._process.stdout, self.messages)
        self.messages.put(None)


def serve() -> None:
    """The process's end."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    with open(os.devnull, "wb") as nowhere:  # what a library prints must not get between the messages
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
    requests: SimpleQueue[Request] = SimpleQueue()

    def listen() -> None:
        _receive(os.fdopen(os.dup(sys.stdin.fileno()), "rb"), requests)
        os._exit(0)  # the watcher is gone, however it ended

    def tell_read(name: str, file: InputFile | None) -> None:
        _send(answers, Read(name, file and file.sha256))

    threading.Thread(target=listen, daemon=True).start()
    _load_libraries()
    with reads_told_to(tell_read):
        while True:
            _send(answers, _outcome(requests.get()))
            import_module("numba")  # while nobody waits; once it is loaded, middling trees get the compiled solver too


def _load_libraries() -> None:
    content_of_model(Model(gates={"top": {"or": ["event"]}}, events={"event": 0.0}), Request((), False, None, {}))
    gc.freeze()


def _outcome(request: Request) -> Outcome:
    try:
        return Outcome(content_of(request), [])
    except InputError as error:
        return Outcome(None, [str(problem) for problem in error.problems])
    except TopEventError as error:
        return Outcome(None, [str(error)])
    except MemoryError:
        return Outcome(None, ["the machine ran out of memory. Try a smaller part of the tree with --top."])
    except Exception:
        return Outcome(None, [f"topevent itself has failed on this model. Please report it.\n{traceback.format_exc()}"])


def _send(stream: IO[bytes] | None, message: object) -> None:
    assert stream is not None
    stream.write(pickle.dumps(message))
    stream.flush()


def _receive(stream: IO[bytes] | None, messages: SimpleQueue[Any]) -> None:
    """Until the other process ends, which may be in the midst of a message."""
    assert stream is not None
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(stream))
