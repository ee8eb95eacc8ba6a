"""A program or a model file that worked with a release keeps working. These records guard against change alone;
that the numbers are right is held by the other tests."""

import pytest
from compatibility.interface import FORMAT_1, HERE, RUNS, command_options, python_names, recorded, result_of
from running import near

# Text for people, which may be reworded.
WORDING = {"message", "formula", "worked", "basis", "version", "yaml"}
# The model holds a renewal solution, which is promised to 0.1 %, and fits, which end at a tolerance.
LOOSE = 1e-3
TOLERANCES = dict.fromkeys(("quantify", "quantify_scenario", "curve", "compare", "fit"), LOOSE)


def departures(old, new, tolerance, path=""):
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{path}.{key} is gone"
            elif key == "warnings":  # there may be more of them
                lost = {warning["code"] for warning in value} - {warning["code"] for warning in new[key]}
                yield from (f"{path}.warnings lost {code}" for code in lost)
            elif key not in WORDING:
                # What a numerical solution touches is loose; the events that it does not touch never are.
                closed_form = path == ".events" and key not in ("renewed", "fitted")
                yield from departures(value, new[key], 1e-7 if closed_form else tolerance, f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from departures(*pair, tolerance, f"{path}.{index}")
    elif new != (near(old, tolerance) if isinstance(old, float) else old):
        yield f"{path} was {old!r}, and is {new!r}"


@pytest.mark.parametrize("name", RUNS)
def test_format_1_gives_the_same_json(name):
    old = recorded(FORMAT_1 / "results" / f"{name}.json")
    assert list(departures(old, result_of(name), TOLERANCES.get(name, 1e-7))) == []


@pytest.mark.parametrize(("record", "current"), [("python.json", python_names), ("commands.json", command_options)])
def test_the_interface_is_as_recorded(record, current):
    """After an addition, run interface.py to record it. Nothing else may differ."""
    assert current() == recorded(HERE / record)


def test_a_lost_key_or_a_changed_number_would_be_caught():
    assert len(list(departures({"a": 1.0, "b": [1.0], "c": None}, {"a": 1.1, "b": [1.0, 2.0], "d": 0}, 1e-3))) == 3
    assert list(departures({"warnings": [{"code": "a"}]}, {"warnings": [{"code": "b"}]}, 0)) == [".warnings lost a"]
