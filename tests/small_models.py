"""Models of a line or two, and a comparison by relative error."""

import pytest

import topevent as te

OPEN_PSA_ONLY = {"formula", "periodic_test"}


def tree(gate, time="1000 h", more="", **events):
    """`gate` and each event are YAML; bare times are hours."""
    lines = "".join(f"  {name}: {{{text}}}\n" for name, text in events.items())
    return te.loads(
        f"time_unit: h\nmission_time: {time}\ntop: top\ngates:\n  top: {{{gate}}}\n{more}\nevents:\n{lines}"
    )


def alone(event, time="1000 h"):
    """The top is the one event `e`."""
    return tree("or: [e]", time, e=event)


def near(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def codes(result):
    return {warning.code for warning in result.warnings}
