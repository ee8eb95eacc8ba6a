"""What is read back from the drawing of an event tree is the model's logic, with the numbers of its truth table."""

import itertools
import math
import random
from collections import Counter

import pytest
from analysis.event_trees.test_random_event_trees import EVENTS, holds, random_gates, random_trees, walk
from open_psa_files import define, ref, tag
from open_psa_trees import BLIND, ask, collect, end, flood, fork, gate, one_tree, plant, starts, times, tree
from render.drawing.drawn_trees import WORDS
from render.drawing.event_tree_reader import read_event_tree, sheets_in, words_of
from running import codes, near

import topevent as te
from topevent.analysis.event_trees.path_sums import PathSums
from topevent.render.drawing.sheet import LEAST_SCALE, TEXT_AREA, UPRIGHT_AREA
from topevent.render.event_trees import event_tree_sheets

pytestmark = pytest.mark.filterwarnings("ignore::topevent.TopEventWarning")
SHOWN = 0.0051  # three digits


def drawn(model, **options):
    """Each path as its states, with the numbers on its branches and the cells at its end."""
    root = read_event_tree(te.draw(te.loads(model) if isinstance(model, str) else model, **options).svg)
    return {
        ", ".join(f"{one.function} {one.state}" for one in path): ([one.number for one in path], cells)
        for path, cells in root.paths()
    }


@pytest.mark.parametrize("seed", range(25))
def test_every_state_of_a_random_model_follows_the_drawing_to_its_own_sequence(seed):
    rng = random.Random(seed)
    gates = random_gates(rng, ["and", "or", "or", "xor", "at_least"])
    trees, chances = random_trees(rng, gates, {"one": "g1"}), {name: rng.uniform(0.05, 0.6) for name in EVENTS}
    model = te.Model(gates=gates, events=chances, event_trees=trees)
    root, weights = read_event_tree(te.draw(model, event_tree="one").svg), Counter()
    first = trees["one"].get("set", {})
    chances |= {name: value for name, value in first.items() if isinstance(value, float)}
    for bits in itertools.product((False, True), repeat=len(EVENTS)):
        state, line = dict(zip(EVENTS, bits, strict=True)), root
        weight = math.prod(chances[name] if state[name] else 1 - chances[name] for name in EVENTS)
        weight *= holds("g1", state, gates, first)
        weights[root] += weight
        while line.onward:
            assert [branch.state.split()[0] for branch in line.onward] == ["works", "fails"]
            own = trees[line.onward[0].tree or "one"]
            line = line.onward[
                holds(own["functions"][line.onward[0].function], state, gates, first | own.get("set", {}))
            ]
            weights[line] += weight
        ending, outcomes = walk(trees, "one", state, gates, {})
        assert (line.cells["Sequence"], line.cells["Outcome"]) == ([f"one/{ending}"], [", ".join(outcomes)])
    assert float(root.number) == near(weights[root], SHOWN)
    for path, cells in root.paths():
        assert float(cells["Probability"][0]) == near(weights[(root, *path)[-1]], SHOWN)
        for before, branch in itertools.pairwise((root, *path)):
            if weights[before]:
                assert float(branch.number) == near(weights[branch] / weights[before], SHOWN)
            else:
                assert branch.number == "–"


def large_tree(seed, functions=24, forks=90):
    """Independent functions, with labels of any length. It returns the model, and each sequence's states."""
    rng = random.Random(seed)

    def label():
        return " ".join(rng.choices(WORDS, k=rng.choice([0, 0, 2, 5, 14]))) if seed % 2 else ""

    ends = [{}]
    for _ in range(forks):
        states = rng.choice(ends)
        if (function := max(states, default=-1) + rng.randint(1, 3)) < functions:
            ends.remove(states)
            ends += [states | {function: failed} for failed in (False, True)]
    ends = {f"s{n}": {f"f{key}": failed for key, failed in states.items()} for n, states in enumerate(ends)}
    sequences = {
        name: {key: [one for one in states if states[one] == (key == "failed")] for key in ("working", "failed")}
        | {"label": label(), "outcome": rng.choice(["safe", "harm"])}
        for name, states in ends.items()
    }
    events = {f"f{n}": {"probability": (n + 1) / 100, "label": label()} for n in range(functions)}
    own = {"initiator": "start", "functions": list(events), "sequences": sequences}
    return te.Model(events={**events, "start": {"initiator": "2 /year"}}, event_trees={"big": own}), ends


@pytest.mark.parametrize(("seed", "pages"), [(0, True), (1, True), (3, True), (5, None), (7, False)])
def test_a_large_tree_is_read_from_sheet_to_sheet(seed, pages):
    model, ends = large_tree(seed)
    svg = te.draw(model, pages=pages).svg
    assert (len(sheets_in(svg)) == 1) == (pages is False)
    for path, cells in read_event_tree(svg).paths():
        states = ends.pop(cells["Sequence"][0].removeprefix("big/"))
        assert {one.function: one.state == "fails" for one in path} == states
        shares = [(int(key[1:]) + 1) / 100 if down else (99 - int(key[1:])) / 100 for key, down in states.items()]
        assert [float(one.number) for one in path] == near(shares, SHOWN)
        assert float(cells["Frequency (/year)"][0]) == near(2 * math.prod(shares), SHOWN)
    assert not ends


@pytest.mark.parametrize("seed", range(4))
def test_the_sheets_of_a_report_can_be_read_on_a4(seed):
    result = te.sequences(large_tree(seed, *[(24, 90), (7, 25)][seed // 2])[0])
    sheets = event_tree_sheets(result, "big")
    area = UPRIGHT_AREA if len(sheets) == 1 and sheets[0].upright else TEXT_AREA
    assert all(sheet.scale_in(area) >= LEAST_SCALE for sheet in sheets)
    assert all(f"Sheet {n} of {len(sheets)}" in sheet.svg for n, sheet in enumerate(sheets, 1)) == (len(sheets) > 1)
    assert all(result_name in "".join(sheet.svg for sheet in sheets) for result_name in result.sequences)


def two_functions(sequences, more=""):
    return f"""
        events: {{start: 0.5, a: 0.1, b: 0.2}}
        event_trees: {{t: {{initiator: start, functions: [a, b], {more} sequences: {sequences}}}}}
    """


def test_a_sequence_that_passes_over_a_fork_lies_on_both_its_branches():
    found = drawn(two_functions("{lost: {failed: b}, fine: {working: [a, b]}, weak: {failed: a, working: b}}"))
    assert {path: (cells["Sequence"], cells["Probability"]) for path, (_, cells) in found.items()} == {
        "a works, b works": (["t/fine"], ["0.36"]),
        "a works, b fails": (["t/lost"], ["0.09", "its 2 paths: 0.1"]),
        "a fails, b works": (["t/weak"], ["0.04"]),
        "a fails, b fails": (["t/lost"], ["0.01", "its 2 paths: 0.1"]),
    }


def test_a_path_that_is_left_out_is_dashed_and_has_its_value():
    drawing = te.draw(te.loads(two_functions("{fine: {working: a}, weak: {failed: a, working: b}}")))
    paths = list(read_event_tree(drawing.svg).paths())
    assert [[one.dashed for one in path] for path, _ in paths] == [[False], [False, False], [False, True]]
    assert paths[-1][1] == {"Sequence": ["path left out"], "Probability": ["0.01"]}
    assert "path_missing" in codes(drawing)


def test_a_tree_that_asks_nothing_is_one_line():
    assert drawn(two_functions("{only: {}}")) == {"": ([], {"Sequence": ["t/only"], "Probability": ["0.5"]})}


def test_settings_are_stated_where_they_begin_to_hold():
    model = te.loads("""
        events: {start: 0.5, a: 0.1, b: 0.2}
        scenarios: {worse: {set: {start: 0.8}}}
        event_trees:
          t: {initiator: start, set: {a: 0.3}, functions: [a],
              sequences: {ok: {working: a}, go: {failed: a, transfer: u}}}
          u: {set: {b: failed}, functions: [b], sequences: {ok: {working: b}, bad: {failed: b}}}
    """)
    assert drawn(model, scenario="worse")["a fails, b fails [1]"][0] == ["0.3", "1"]
    words = words_of(te.draw(model, scenario="worse").svg)
    for told in ("This tree sets a = 0.3.", "[1] From here on: b = failed.", "Scenario 'worse': start = 0.8."):
        assert told in words


@pytest.mark.parametrize(("event", "code"), [("{exponential: 1e-3 /h}", "no_mission_time"), ("{}", "no_failure_model")])
def test_without_numbers_the_logic_is_drawn_and_other_trees_keep_theirs(event, code):
    model = te.loads(f"""
        gates: {{begins: {{or: [start]}}}}
        events: {{start: 0.5, a: 0.1, b: {event}}}
        outcomes: {{harm: {{target: {{probability: 0.1}}}}}}
        event_trees:
          t: {{initiator: begins, functions: [a], sequences: {{ok: {{working: a}}, bad: {{failed: a, outcome: harm}}}}}}
          u: {{initiator: begins, functions: [b], sequences: {{ok: {{working: b}}, bad: {{failed: b, outcome: harm}}}}}}
    """)
    for bow_tie in (False, True):
        assert drawn(model, event_tree="u", bow_tie=bow_tie)["b fails"] == (
            [""],
            {"Sequence": ["u/bad"], "Outcome": ["harm"]},
        )
        assert code in codes(te.draw(model, event_tree="u", bow_tie=bow_tie))
        assert drawn(model, event_tree="t", bow_tie=bow_tie)["a fails"][1]["Probability"] == ["0.05"]


@pytest.mark.parametrize(
    ("factor", "share", "bounds"), [(1.125, "≈ 0.1", "0.0444 to 0.0563"), (2, "?", "0.025 to 0.1")]
)
def test_values_that_are_not_exact_are_marked_and_have_bounds(monkeypatch, factor, share, bounds):
    solve = PathSums.estimates

    def widened(*arguments):
        return [one._replace(low=one.value / factor, high=one.value * factor, exact=False) for one in solve(*arguments)]

    monkeypatch.setattr(PathSums, "estimates", widened)
    text = two_functions("{fine: {working: a}, bad: {failed: a}}")
    numbers, cells = drawn(text)["a fails"]
    assert numbers == [share] and cells["Probability"] == ["≈ 0.05", f"within {bounds}"]
    drawing = te.draw(te.loads(text))
    assert "not_exact" in codes(drawing) and "≈ marks a value that is not exact" in words_of(drawing.svg)


def test_an_open_psa_fork_may_have_any_states_and_failure_goes_down():
    start = fork("D", failure=times(0.1) + end("bad"), partly=times(0.3) + end("bad"), success=times(0.6) + end("ok"))
    found = drawn(one_tree(start), event_tree="I")
    assert [(path, numbers) for path, (numbers, _) in found.items()] == [
        ("D works", ["0.6"]),
        ("D partly", ["0.3"]),
        ("D fails", ["0.1"]),
    ]
    assert found["D fails"][1]["Conditional probability"] == ["0.1", "its 2 paths: 0.4"]


def test_an_open_psa_link_goes_on_in_the_columns_of_its_own_tree():
    link = define("sequence", "onward", flood(), ref("U", "event-tree"))
    first = tree("T", ask("D", gate("blind"), end("ok"), end("onward")), link, functions="D", sequences="ok")
    second = tree("U", ask("V", gate("stuck"), end("saved"), end("lost")), functions="V", sequences="saved lost")
    model = te.loads(plant(starts("I", "T"), first, second))
    *_, (path, cells) = read_event_tree(te.draw(model, event_tree="I").svg).paths()
    assert [(one.tree, one.function, one.state) for one in path] == [("", "D", "fails"), ("U", "V", "fails [1]")]
    assert [float(one.number) for one in path] == near([BLIND, 1], SHOWN) and cells["Sequence"] == ["I/lost"]


def test_an_open_psa_branch_names_a_condition_that_its_heading_cannot_tell():
    forking = fork(
        "D", success=collect(tag("not", gate("blind"))) + end("ok"), failure=collect(gate("stuck")) + end("bad")
    )
    assert list(drawn(one_tree(collect(ref("power")) + forking), event_tree="I")) == [
        "Condition power, D works: not blind",
        "Condition power, D fails: stuck",
    ]


def test_open_psa_functions_may_be_asked_in_either_order():
    one = ask("D", gate("blind"), end("ok"), end("bad"))
    found = drawn(one_tree(ask("V", gate("stuck"), one, end("bad"))), event_tree="I")
    assert list(found) == ["V works, D works", "V works, D fails", "V fails"]
