"""The page's files, in a temporary folder of their own, so that they can take the place of no other file.

A local page may not read a local file, but it may run one as a script. It runs `status.js` several times a second,
and `content.js` when the status names a new edition.
"""

from __future__ import annotations

import json
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from topevent.errors import InputError, Place
from topevent.files.output import StrPath, write_whole
from topevent.render.report import markup

_STYLES = ("page.css", "tree.css", "view.css")
_SCRIPTS = ("elements.js", "tree.js", "view.js")


@cache
def templates() -> jinja2.Environment:
    """The view's own, and the report's."""
    loaders = [jinja2.PackageLoader(package) for package in (__package__, markup.__package__)]
    return markup.templates().overlay(loader=jinja2.ChoiceLoader(loaders))


class Page:
    def __init__(self, files: Sequence[str], parent: StrPath | None) -> None:
        text = _html(files)
        try:
            self._folder = Path(tempfile.mkdtemp(prefix="topevent-view-", dir=parent)).absolute()
        except OSError as error:
            message = f"cannot keep the page in this folder ({error.strerror}). Choose another with --folder."
            raise InputError(message, Place(str(parent or tempfile.gettempdir()))) from None
        self.path = self._folder / "view.html"
        self._beat = self._edition = 0
        try:
            write_whole(self.path, text)
            self.write(None, {"state": "busy", "seconds": 0})
        except BaseException:
            self.remove()
            raise

    def write(self, content: Mapping[str, Any] | None, status: Mapping[str, Any]) -> None:
        """New content, if there is any, and then the status. Each status has a new `beat`, as a sign of life."""
        if content is not None:
            self._edition += 1
            self._write_script("content", {**content, "edition": self._edition})
        self._beat += 1
        self._write_script("status", {**status, "edition": self._edition, "beat": self._beat})

    def remove(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _write_script(self, name: str, data: Mapping[str, Any]) -> None:
        write_whole(self._folder / f"{name}.js", f"received.{name} = {json.dumps(data)};\n")


def _html(files: Sequence[str]) -> str:
    script = _joined(_SCRIPTS)
    page = templates().get_template("view.html")
    return page.render(files=files, style=_joined(_STYLES), script=script, script_digest=markup.script_digest(script))


def _joined(names: Sequence[str]) -> str:
    environment = templates()
    assert environment.loader is not None
    return "\n".join(environment.loader.get_source(environment, name)[0] for name in names)
