"""What differs on Windows, with the system's answers put in by the test."""

import errno
import io
import sys

import pytest
import rich.console

from topevent.cli import streams


def failing(file, number):
    class Pipe(io.StringIO):
        def write(self, text):
            raise OSError(number, "as the system says")

        def fileno(self):
            return file.fileno()

    return Pipe()


@pytest.mark.parametrize(("name", "write"), [("stdout", streams.show), ("stderr", streams.tell)])
def test_einval_is_a_closed_pipe_on_windows_alone(tmp_path, monkeypatch, name, write):
    with open(tmp_path / "out", "w") as file, monkeypatch.context() as patch:
        for platform, number in (("linux", errno.EINVAL), ("win32", errno.ENOSPC)):
            patch.setattr(sys, "platform", platform)
            patch.setattr(sys, name, failing(file, number))
            with pytest.raises(OSError, match="as the system says"):
                write("text")
        patch.setattr(sys, name, failing(file, errno.EINVAL))
        write("text")
        file.write("what is still to be flushed goes nowhere")
    assert (tmp_path / "out").read_text() == ""


@pytest.mark.parametrize("legacy", [False, True])
def test_an_older_windows_console_gets_no_escape_codes(monkeypatch, legacy):
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(rich.console, "detect_legacy_windows", lambda: legacy)
    assert streams.shows_styles() is not legacy
