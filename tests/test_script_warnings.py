"""Scripts hear the warnings of a result, at their own line, and once."""

import pickle
import subprocess
import sys
import warnings

import pytest
from running import command, single

import topevent as te

IDLE = "gates: {top: {or: [a]}}\nevents: {a: 0.1, spare: 0.2}"


def heard(work):
    with warnings.catch_warnings(record=True, action="always") as caught:
        work()
    return [one for one in caught if one.category is te.TopEventWarning]


@pytest.mark.parametrize("analyse", [te.quantify, te.check, te.cut_sets, te.importance, te.draw])
def test_a_warning_points_at_the_caller(analyse):
    model = te.loads(IDLE)
    with pytest.warns(te.TopEventWarning, match="spare") as caught:
        line, result = sys._getframe().f_lineno, analyse(model)
    assert [(one.filename, one.lineno, one.message.code) for one in caught] == [(__file__, line, "unused_event")]
    assert str(caught[0].message) == result.warnings[0].message


def test_a_report_tells_once_what_each_of_its_analyses_finds(folder):
    assert len(heard(lambda: te.report(te.loads(IDLE), "r.md"))) == 1


def test_a_loop_is_told_once_though_the_figures_change():
    model = te.loads("mission_time: 1 h\ngates: {top: {or: [a, b]}}\nevents: {a: 0.1, b: {exponential: 1e-3 /h}}")
    results = []

    def loop():
        results.extend(te.quantify(model, set={"a": p}, measure="mean_frequency") for p in (0.1, 0.2, 0.3))

    assert len(heard(loop)) == 1
    assert len({result.warnings for result in results}) == 3


def test_another_matter_on_the_same_line_is_told_too():
    assert len(heard(lambda: [te.quantify(te.loads(IDLE.replace("spare", name))) for name in "xyx"])) == 2


def test_as_an_error_it_stops_every_call():
    with warnings.catch_warnings(action="error"):
        for _ in range(2):
            with pytest.raises(te.TopEventWarning) as caught:
                te.quantify(te.loads(IDLE))
        assert te.quantify(single("0.5")).probability == 0.5
    assert pickle.loads(pickle.dumps(caught.value)).code == "unused_event"


def test_a_plain_script_sees_it_and_the_command_prints_it_once(folder):
    (folder / "m.yaml").write_text(IDLE)
    script = "import topevent as te\nfor p in (0.1, 0.2): te.quantify(te.load('m.yaml'), set={'a': p})"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr
    assert printed.count("<string>:2: TopEventWarning: no gate uses") == 1
    runs = []
    assert heard(lambda: runs.append(command("quantify m.yaml"))) == []
    assert runs[0].stderr.count("no gate uses") == 1
