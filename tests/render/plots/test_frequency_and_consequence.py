"""The plot of `sequences`, read back from its figure."""

import pytest
from running import command, near, refusal

import topevent as te

LEAK = """
mission_time: 1 year
events: {pipe: {initiator: 0.1 /year}, a: 0.1, b: 0.2}
event_trees:
  leak:
    initiator: pipe
    functions: [a, b]
    sequences:
      ok: {working: a, outcome: safe}
      one: {failed: a, working: b, outcome: release}
      two: {failed: [a, b], outcome: [release, fire]}
outcomes:
  safe: {}
  release: {consequence: 1, target: {mean_frequency: 1e-3 /year}}
  fire: {consequence: 10, target: {mean_frequency: 1e-2 /year}}
"""
HARMLESS = LEAK.replace("consequence: 1,", "").replace("consequence: 10,", "")


def drawn(text, name, **options):
    (axes,) = te.plot(te.sequences(te.loads(text), **options)).axes
    return axes, [tuple(point) for line in axes.lines if line.get_label() == name for point in line.get_xydata()]


def test_a_sequence_in_two_outcomes_counts_once_with_both_consequences():
    axes, steps = drawn(LEAK, "N or more")
    assert steps == [(1, near(0.1 * 0.1)), (11, near(0.1 * 0.1 * 0.2))]
    assert (axes.get_xscale(), axes.get_yscale(), axes.get_ylabel()) == ("log", "log", "Frequency (/year)")
    area = steps[0][0] * steps[0][1] + (steps[1][0] - steps[0][0]) * steps[1][1]
    assert area == near(te.sequences(te.loads(LEAK)).risk.linear)


def test_outcomes_are_points_and_targets_show_their_verdicts():
    assert drawn(LEAK, "Outcome")[1] == [(1, near(0.01)), (10, near(0.002))]
    assert drawn(LEAK, "Target, NOT MET")[1] == [(1, near(1e-3))]
    assert drawn(LEAK, "Target, met")[1] == [(10, near(1e-2))]


def test_a_constant_initiator_gives_probabilities():
    sizes = "outcomes: {safe: {}, release: {consequence: 2}, fire: {consequence: 5}}"
    axes, steps = drawn(LEAK.replace("{initiator: 0.1 /year}", "0.5").split("outcomes:")[0] + sizes, "N or more")
    assert (axes.get_ylabel(), steps) == ("Probability", [(2, near(0.05)), (7, near(0.01))])


def test_without_consequences_the_outcomes_are_ranked():
    axes, points = drawn(HARMLESS, "Outcome")
    assert [name.get_text() for name in axes.get_yticklabels()] == ["safe", "release", "fire"]
    assert points == [(near(0.09), 0), (near(0.01), 1), (near(0.002), 2)]


def test_a_plot_of_a_part_or_with_paths_left_out_says_so():
    axes, steps = drawn(LEAK, "N or more", top="leak/two")
    assert "leak/two only" in axes.figure.get_suptitle() and steps == [(11, near(0.002))]
    axes, _ = drawn(LEAK.replace("      ok: {working: a, outcome: safe}\n", ""), "N or more")
    assert "leave out are not counted" in axes.get_legend().get_title().get_text()


def test_nothing_but_zeros_is_refused():
    assert "nothing to plot" in refusal(te.plot, te.sequences(te.loads(LEAK), set={"a": 0}, top="fire"))


@pytest.mark.parametrize("kind", ["svg", "png"])
def test_the_command_plots_the_bundled_example_without_a_warning(folder, kind):
    done = command(f"sequences models/tank_consequences.yaml --check --plot fn.{kind}")
    assert (done.exit_code, done.stderr) == (0, "") and (folder / f"fn.{kind}").stat().st_size > 1000
