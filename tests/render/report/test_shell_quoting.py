import shutil
import subprocess
import sys

import pytest

from topevent.render.report.shell_quoting import command_line

WORDS = ["1 year", "a=5 %", "it's", 'say "no"', "$HOME", "`id`", "a\\b", "a&b|c>d", "*", "~", "#", "", "泵 1", "{a: 1}"]


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("sh"), reason="it needs a POSIX shell")
def test_a_posix_shell_reads_each_word_back():
    printed = subprocess.check_output(["sh", "-c", command_line(["printf", "%s\\n", *WORDS])], encoding="utf-8")
    assert printed.split("\n")[:-1] == WORDS


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_the_usual_words_are_quoted_alike_for_every_shell(monkeypatch, platform):
    monkeypatch.setattr(sys, "platform", platform)
    assert (
        command_line(["--time", "1 year", "--author", "O'Neil & Co"]) == """--time "1 year" --author "O'Neil & Co\""""
    )


@pytest.mark.parametrize(
    ("word", "quoted"),
    [("a=5 %", '"a=5 "^%'), ("%PATH%", '^%"PATH"^%'), ('a "b" & c', '"a ""b"" & c"'), ("c:\\my d\\", '"c:\\my d\\\\"')],
)
def test_on_windows_the_others_are_quoted_for_cmd(monkeypatch, word, quoted):
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line([word]) == quoted
