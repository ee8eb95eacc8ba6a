"""Small Open-PSA files for tests, and SCRAM as their peer."""

import shutil
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

import topevent as te

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not on the PATH")

T = "<system-mission-time/>"


def tag(name, /, *arguments, **settings):
    """An element; an argument that is a number becomes a <float>."""
    inside = "".join(one if isinstance(one, str) else f'<float value="{one!r}"/>' for one in arguments)
    written = "".join(f' {key}="{value}"' for key, value in settings.items())
    return f"<{name}{written}>{inside}</{name}>"


def ref(name, kind="basic-event"):
    return f'<{kind} name="{name}"/>'


def use(name):
    return ref(name, "parameter")


def define(kind, name, *body, **settings):
    return tag(f"define-{kind}", *body, name=name, **settings) + "\n"


def document(tree, data=""):
    return f'<?xml version="1.0"?>\n<opsa-mef>\n{define("fault-tree", "t", tree)}{tag("model-data", data)}</opsa-mef>'


def one_event(expression, *parameters):
    return document(define("gate", "top", ref("e")), define("basic-event", "e", expression) + "".join(parameters))


def probability(text, hours=1000, **options):
    return te.quantify(te.loads(text), time=f"{hours!r} h", **options).probability


def refusal(text):
    with pytest.raises(te.InputError) as caught:
        probability(text)
    return str(caught.value)


def scram(path, hours):
    """SCRAM's probability of each top gate."""
    options = ["--bdd", "--probability", "true", "--ccf", "true", "-l", "1", "--mission-time", repr(hours)]
    done = subprocess.run(["scram", *options, str(path)], capture_output=True, text=True, timeout=60, check=False)
    assert done.returncode == 0, done.stderr
    results = ElementTree.fromstring(done.stdout).iter("sum-of-products")
    return {result.get("name"): float(result.get("probability")) for result in results}


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


def six_digits(expected):
    """SCRAM prints no more."""
    return close(expected, rel=1e-5)
