"""Past each stated limit there is a clear refusal, in a process that may use little memory."""

import os
import sys
from pathlib import Path

import pytest
from running import process

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")

ONE = "mission_time: 1 year\ngates: {top: {or: [e]}}\nevents: {e: %s}\n"
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12))
MEMBERS = [f"m{n}" for n in range(30)]
GROUP = str({"common_cause": {"g": {"members": MEMBERS, "mgl": [0.1] * 29}}, "events": dict.fromkeys(MEMBERS, 0.1)})


def cap_memory():
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (2**29, 2**29))


def refused(*arguments):
    done = process(*arguments, preexec_fn=cap_memory, text=True, timeout=60)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    return done.stderr


@pytest.mark.parametrize(
    ("text", "arguments", "cause"),
    [
        (LAUGHS, "check", "aliases repeat more than the limit"),
        ("events: " + "[" * 100_000, "check", "nests deeper than the limit"),
        (ONE % "9^9^9^9", "check", "no finite value"),
        (ONE % "+".join(["1"] * 1_000_000), "check", "more than 400"),
        (GROUP, "check", "the limit for its model is 12"),
        (ONE % "{exponential: 1 /year, proof_test: {interval: 0.001 s}}", "quantify", "proof tests"),
        (ONE % "0.1", "uncertainty --samples 100000000000", "limit of 10,000,000"),
        (ONE % "0.1", "curve --points 100000000000", "limit of 1,000,000"),
        (ONE % "0.1", "sweep --vary e=0..1:100000 --vary mission_time=1h..2h:100000", "limit is 2,000,000"),
    ],
    ids=lambda case: case[:24],
)
def test_a_model_past_a_limit(folder, text, arguments, cause):
    Path("m.yaml").write_text(text)
    assert cause in refused(*arguments.split(), "m.yaml")


def test_a_file_past_the_limit_or_without_an_end(folder):
    Path("m.yaml").touch()
    os.truncate("m.yaml", 2**33)
    assert "limit of 64 MB" in refused("check", "m.yaml")
    os.mkfifo("endless.yaml")
    assert "not an ordinary file" in refused("check", "endless.yaml")


def test_includes_past_the_limit(folder):
    for n in range(30):
        Path(f"m{n}.yaml").write_text(f"include: [m{n + 1}.yaml, m{n + 1}.yaml]")
    assert "limit of 20 files" in refused("check", "m0.yaml")
