import os
import queue
import signal
import subprocess
import sys
import webbrowser

import pytest
from running import command, refusal

import topevent as te

TANK = "models/pressure_tank.yaml"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("models/presure_tank.yaml", "Did you mean 'pressure_tank.yaml'?"),
        (f"{TANK} --depth -1", "depth must be a whole number"),
        (f"{TANK} --budget 0", "the budget must be"),
        (f"{TANK} --set operator", "is not NAME=VALUE"),
        (f"{TANK} --time 1 year", "'year' stands alone"),
        (f"{TANK} --folder {TANK}", "cannot keep the page in this folder"),
    ],
)
def test_what_no_save_can_put_right_is_refused_at_once(folder, arguments, words):
    done = command(f"view --no-browser {arguments}")
    assert done.exit_code == 2 and words in done.stderr


def test_a_model_in_memory_has_no_files_to_follow(folder, tank):
    assert "use draw" in refusal(te.view, tank)
    with pytest.raises(TypeError, match="tme"):
        te.view(TANK, tme="1 year")


def test_the_browser_is_given_the_page(folder, monkeypatch):
    opened = queue.Queue()
    monkeypatch.setattr(webbrowser, "open", opened.put)
    monkeypatch.setenv("DISPLAY", ":0")
    with te.view(TANK, block=False, folder=".") as live:
        assert opened.get(timeout=120) == live.page.as_uri() and live.page.parent.parent == folder
    assert os.listdir() == ["models"]


def test_a_folder_that_is_taken_away_ends_the_view_with_an_error(folder):
    with te.view(TANK, browser=False, block=False, folder=".") as live:
        live.page.parent.rename("elsewhere")
        assert "does not exist" in refusal(live.wait)


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize(
    ("program", "sent"),
    [
        (["-m", "topevent", "view", TANK, "--no-browser", "--folder", "."], "SIGHUP"),
        (["-c", f"import topevent; topevent.view('{TANK}', browser=False, folder='.')"], "SIGINT"),
    ],
)
def test_a_closed_terminal_or_ctrl_c_leaves_nothing(folder, program, sent):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, *program], **pipes) as running:
        assert running.stdout.readline().endswith("view.html\n")
        running.send_signal(getattr(signal, sent))
        _, told = running.communicate(timeout=120)
    assert "Traceback" not in told and running.returncode in (0, 130) and os.listdir() == ["models"]
