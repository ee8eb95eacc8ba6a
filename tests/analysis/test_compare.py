import pytest
from running import codes, near, single

import topevent as te
from topevent.render.present import blocks_of

BASE = """
risk: {unit: deaths, exponent: 2}
scenarios: {guard: {set: {c: 0.03}}, b_out: {set: {b: failed}}}
gates:
  top: {or: [small, large], target: {probability: 0.11}}
  small: {or: [a], consequence: 1}
  large: {and: [b, c], consequence: 10}
events: {a: 0.1, b: 0.2, c: 0.3}
"""


def test_scenarios_stand_beside_the_base_with_ratio_targets_and_risk():
    result = te.compare(te.loads(BASE))
    guard = result.scenarios["guard"]
    assert (result.base.probability, result.base.risk.weighted) == near((0.154, 6.1))
    assert (guard.probability, guard.risk.linear, result.scenarios["b_out"].ratio) == near((0.1054, 0.16, 0.37 / 0.154))
    assert [row["targets_met"] for row in result.table()] == [False, True, False]


def test_set_applies_to_every_case_and_scenario_picks_one():
    result = te.compare(te.loads(BASE), scenario="guard", set={"a": 0})
    assert (result.base.value, {name: case.value for name, case in result.scenarios.items()}) == (
        near(0.06),
        near({"guard": 0.006}),
    )


def test_two_versions_are_compared_with_their_changes():
    other = BASE.replace("and: [b, c]", "and: [b, c, d]").replace("a: 0.1", "d: 0.5, a: 0.05")
    result = te.compare(te.loads(BASE), against=te.loads(other))
    assert result.against.ratio == near((1 - 0.95 * 0.97) / 0.154)
    assert [(change.name, change.change) for change in result.changes] == [
        ("large", "changed"),
        ("a", "changed"),
        ("d", "added"),
    ]


def test_versions_that_differ_only_in_their_data_file_are_told_apart(folder):
    old = te.load("models/pressure_tank.yaml")
    table = folder / "models/life_table_1050.csv"
    table.write_text(table.read_text().replace("10,962", "10,960"))
    result = te.compare(old, against=te.load("models/pressure_tank.yaml"))
    assert [change.name for change in result.changes] == ["gauge"]
    assert result.against.ratio > 1


@pytest.mark.parametrize(("other", "code"), [(None, "nothing_to_compare"), ("2 year", "mission_times_differ")])
def test_a_comparison_that_misleads_warns(tank, other, code):
    assert codes(te.compare(tank, against=other and tank.with_values({"mission_time": other}))) == [code]


def test_a_changed_formula_of_time_is_listed(tmp_path):
    def version(slope):
        path = tmp_path / f"{slope}.xml"
        path.write_text(
            '<opsa-mef><define-fault-tree name="f"><define-gate name="top"><basic-event name="a"/></define-gate>'
            f'<define-basic-event name="a"><mul><float value="{slope}"/><system-mission-time/></mul>'
            "</define-basic-event></define-fault-tree></opsa-mef>"
        )
        return te.load(path)

    [change] = te.compare(version(0.001), against=version(0.002), time="10 h").changes
    assert (change.name, change.before, change.after) == ("a", "{formula: 0.001 * t}", "{formula: 0.002 * t}")


def test_a_scenario_with_a_time_of_its_own_is_not_shown_under_the_bases():
    model = single("{exponential: 1e-6 /h}", "100 h", "scenarios: {long: {set: {mission_time: 200 h}}}")
    lead, *_, table = blocks_of(te.compare(model))
    assert "100 h" not in lead.text and [row[table.columns.index("Mission time (h)")] for row in table.rows] == [
        100,
        200,
    ]
