"""Classes of unit in one table: taken one at a time, compared, or pooled by mistake."""

import numpy as np
import pytest
from running import json_of
from scipy import stats

import topevent as te
from topevent.errors import InputError
from topevent.render.present import blocks_of

pytestmark = pytest.mark.filterwarnings("ignore::topevent.TopEventWarning")


def records(scales, size=30, seed=1, *, late=False):
    chance = np.random.default_rng(seed)
    names = np.repeat(list(scales), size)
    lives = np.ceil(np.repeat(list(scales.values()), size) * chance.weibull(2, len(names)))
    entry = np.floor(chance.uniform(0, 80, len(names))) * late
    seen = lives > entry
    columns = {"Class": names, "Entry age": entry, "Days": np.minimum(lives, 200), "Failed": lives <= 200}
    return {header: values[seen].tolist() for header, values in columns.items()}


def codes(result):
    return [notice.code for notice in result.warnings]


def test_each_group_is_the_result_of_its_own_rows():
    table = records({"Pump": 60, "Motor": 200})
    result = te.fit(table, by="class", distribution="exponential")
    for name in ("Pump", "Motor"):
        own = np.array(table["Class"]) == name
        mean = np.array(table["Days"])[own].sum() / np.array(table["Failed"])[own].sum()
        alone = te.fit(table, where={"Class": name.upper()}, distribution="exponential")
        assert [one.fits["exponential"].mean for one in (result.groups[name], alone)] == pytest.approx([mean] * 2)
    assert [row["group"] for row in result.table()] == ["Pump", "Motor"]


def test_the_log_rank_test_agrees_with_scipy():
    table = records({"a": 100, "b": 130})
    days, failed = np.array(table["Days"]), np.array(table["Failed"])
    peer = stats.logrank(*(stats.CensoredData.right_censored(days[own], ~failed[own]) for own in np.s_[:30, 30:]))
    test = te.life(table, by="Class").log_rank
    assert (test.chi_square, test.p_value) == pytest.approx((peer.statistic**2, peer.pvalue), rel=1e-9)


def test_the_log_rank_test_counts_a_unit_only_after_its_entry():
    table = records({"a": 100, "b": 130, "c": 90}, late=True)
    names, entry, days, failed = map(np.array, table.values())
    member = names[:, None] == np.array(["a", "b", "c"])
    excess, covariance = np.zeros(3), np.zeros((3, 3))
    for time in set(days[failed]):
        at_risk, failing = member[(entry < time) & (days >= time)], member[failed & (days == time)]
        excess += failing.sum(axis=0) - len(failing) * at_risk.mean(axis=0)
        if len(at_risk) > 1:
            covariance += stats.multivariate_hypergeom(at_risk.sum(axis=0), len(failing)).cov()
    test = te.fit(table, by="Class", distribution="exponential").log_rank
    assert test.degrees_of_freedom == 2
    assert test.chi_square == pytest.approx(excess[:2] @ np.linalg.solve(covariance[:2, :2], excess[:2]), rel=1e-9)


def test_counted_failures_are_compared_by_operating_time():
    table = {"Serial": list("abcd"), "Class": list("xxyy"), "Hours": [10, 20, 40, 50], "Failures": [9, 11, 3, 1]}
    assert te.fit(table, by="Class").log_rank.chi_square == pytest.approx(stats.chisquare([20, 4], [6, 18]).statistic)
    assert codes(te.fit(table)) == ["classes_pooled"]


def test_tables_of_survivors_may_share_their_times():
    table = {"Lot": list("aabb"), "time": [0, 5, 0, 5], "survivors": [10, 8, 10, 4]}
    assert [one.rows[-1].reliability for one in te.life(table, by="Lot").groups.values()] == pytest.approx([0.8, 0.4])


def test_a_class_that_cannot_be_fitted_stops_no_other():
    table = {"Class": ["a", "a", "a", None], "Days": [1, 2, 4, 9], "Status": list("FFFS")}
    result = te.fit(table, by="Class", distribution="weibull")
    assert (list(result.groups), list(result.not_analysed)) == (["a"], ["(empty)"])
    assert "class_not_analysed" in codes(result)


def test_pooled_classes_warn_until_they_are_named():
    table = records({"Pump": 60, "Motor": 200})
    [warning] = te.fit(table, distribution="weibull").warnings
    assert '--where "Class=Pump"' in warning.message
    assert codes(te.fit(table, distribution="weibull", where={"Class": ["Pump", "Motor"]})) == []
    table["Site"] = ["North", "South"] * 30
    assert "classes_pooled" in codes(te.fit(table, distribution="weibull", by="Site"))


def test_neither_chance_nor_a_slight_difference_nor_an_outcome_is_a_class():
    tables = [records(dict.fromkeys("abcd", 120), 10, seed, late=True) for seed in range(60)]
    tables.append(records({"a": 100, "b": 110}, 3000))
    plain = records({"a": 200}, 60)
    for header, words in {"Failure mode": ("none", "seal"), "Action": ("kept", "replaced")}.items():
        tables.append(plain | {header: [words[failed] for failed in plain["Failed"]]})
    assert not any("classes_pooled" in codes(te.fit(table, distribution="exponential")) for table in tables)


@pytest.mark.parametrize(
    ("cells", "where", "code"),
    [
        (["Pump", "Pump", None], {"Class": "Pump"}, "class_missing"),
        (["Pump", "Pumps", "Fan"], {"Class": "Pump"}, "class_missing"),
        (["Pump", "Pump", "Pump"], {"Status": "F"}, "chosen_by_outcome"),
    ],
)
def test_rows_that_are_left_out_but_may_belong_get_a_warning(cells, where, code):
    assert codes(te.life({"Class": cells, "Days": [1, 2, 3], "Status": list("FFS")}, where=where)) == [code]


def test_rows_that_are_left_out_still_show_how_numbers_are_written(tmp_path):
    (tmp_path / "t.csv").write_text('Class,Hours\na,1.050\nb,"2.300,5"\n')
    assert te.life(tmp_path / "t.csv", where={"Class": "a"}).mean == 1050


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": {"Class": "Pmup"}}, "Did you mean 'Pump'"),
        ({"where": {"Clas": "Pump"}}, "no column is headed 'Clas'"),
        ({"where": "Class=Pump"}, "must map headers"),
        ({"by": "Kind"}, "no column is headed 'Kind'"),
        ({"by": "Class", "population": 100}, "one population"),
    ],
)
def test_a_wrong_selection_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        te.life(records({"Pump": 60}), **options)


@pytest.mark.parametrize("command", ["life", "fit"])
def test_the_commands_give_groups_a_verdict_and_one_plot(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    table = records({"Pump": 60, "_Motor $1$": 200, "Fan": 100})
    rows = [table, *zip(*table.values(), strict=True)]
    (tmp_path / "t.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    found = json_of(f"{command} t.csv --by Class --where Class=Pump --where Class=Fan")
    assert (found["command"], list(found["groups"]), found["groups"]["Fan"]["population"]) == (
        command,
        ["Pump", "Fan"],
        30,
    )
    result = getattr(te, command)("t.csv", by="Class")
    assert any("The classes differ" in getattr(block, "text", "") for block in blocks_of(result))
    assert [text.get_text().split(":")[0] for text in te.plot(result).legends[0].get_texts()] == list(result.groups)
