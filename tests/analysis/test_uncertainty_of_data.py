"""`uncertainty`, the tornado and the report include what life data leave open."""

import math
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from running import near
from scipy import stats

import topevent as te

TIMES = np.array([120, 340, 410, 560, 800, 950, 1200, 1500, 1820, 2300])
LIVES = {"hours": TIMES.tolist()}
RATE = stats.gamma(10.5, scale=1e-4)  # Jeffreys' posterior for 10 failures in 10,000 h
CONSTANT = te.Fitted(file=LIVES, distribution="exponential")
TABLE = te.LifeTable(times=[0, 100, 200, 300], survivors=[40, 40, 34, 20], time_unit="h")


def model(*events, time="100 h", gate="or", **more):
    names = list("abc"[: len(events)])
    return te.Model(
        mission_time=time, gates={"top": {gate: names}}, events=dict(zip(names, events, strict=True)), **more
    )


def tails(result):
    return [result.percentiles[level] for level in ("5", "50", "95")]


@pytest.mark.parametrize(
    ("service", "unavailability"),
    [
        ({}, lambda rate: -np.expm1(-100 * rate)),
        ({"age": "900 h"}, lambda rate: -np.expm1(-100 * rate)),
        ({"repair": "2 h"}, lambda rate: rate / (rate + 0.5)),
        ({"proof_test": {"interval": "70 h"}}, lambda rate: -np.expm1(-30 * rate)),
    ],
)
def test_a_constant_rate_has_jeffreys_posterior(service, unavailability):
    result = te.uncertainty(model(te.Event(CONSTANT, **service)))
    assert tails(result) == near(unavailability(RATE.ppf([0.05, 0.5, 0.95])), 0.005)
    assert result.warnings == ()


@pytest.mark.parametrize("age", [0, 1500])
def test_a_weibull_fit_is_drawn_from_its_posterior(age):
    """The shape has the density β^(r − 3/2)·Π t^β / (Σ t^β)^r, and given it Σ (t / scale)^β is Gamma(r + ½)."""
    chance, shapes = np.random.default_rng(1), np.linspace(0.1, 6, 2000)
    powers = (TIMES / 1000) ** shapes[:, None]
    density = shapes**8.5 * (powers / powers.sum(axis=1, keepdims=True)).prod(axis=1)
    row = chance.choice(len(shapes), 400_000, p=density / density.sum())
    exposure = ((age + 100) / 1000) ** shapes[row] - (age / 1000) ** shapes[row]
    expected = -np.expm1(-exposure * chance.gamma(10.5, size=len(row)) / powers.sum(axis=1)[row])
    result = te.uncertainty(
        model(te.Event(te.Fitted(file=LIVES, distribution="weibull"), age=f"{age} h")), samples=40_000
    )
    assert tails(result) == near(np.percentile(expected, [5, 50, 95]), 0.02)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "normal", "gamma"])
def test_with_late_entry_the_spread_is_that_of_repeated_records(name):
    chance = np.random.default_rng(2)
    law = stats.norm(1000, 250) if name == "normal" else stats.gamma(9, scale=110)

    def part():
        entry = chance.uniform(0, 1200, 600)
        life = law.isf(law.sf(entry) * chance.random(600))
        records = {"entry": entry, "hours": np.minimum(life, entry + 200), "failed": (life < entry + 200) * 1}
        return model(te.Event(te.Fitted(file=records, distribution=name), age="800 h"))

    scatter = np.std([te.quantify(part()).probability for _ in range(25)], ddof=1)
    assert te.uncertainty(part(), samples=1000).sd == near(scatter, 0.35)


@pytest.mark.parametrize(
    ("age", "time", "failed", "survived"), [(0, 100, 0, 40), (0, 200, 6, 34), (0, 300, 20, 20), (200, 100, 14, 20)]
)
def test_a_life_table_has_jeffreys_posterior(age, time, failed, survived):
    result = te.uncertainty(model(te.Event(TABLE, age=f"{age} h"), time=f"{time} h"), samples=40_000)
    assert tails(result) == near(stats.beta.ppf([0.05, 0.5, 0.95], failed + 0.5, survived + 0.5), 0.02)


@pytest.mark.parametrize("failed", [3, 700])
def test_a_long_life_table_is_drawn_in_blocks(failed):
    table = te.LifeTable(file={"hours": list(range(1, 2001))})
    result = te.uncertainty(model(table, time=f"{failed} h"), samples=8000)
    expected = stats.beta(failed + 0.5, 2000.5 - failed)
    assert (result.mean, result.sd) == near((expected.mean(), expected.std()), 0.04)


def test_events_with_the_same_data_share_one_draw(tmp_path):
    (tmp_path / "copy.csv").write_text("\n".join(["hours", *map(str, TIMES[::-1])]))
    copy = te.Fitted(file=tmp_path / "copy.csv", distribution="exponential")
    other = te.Fitted(file={"hours": [1000] * 10}, distribution="exponential")
    shared, apart = (te.uncertainty(model(CONSTANT, second, gate="and")) for second in (copy, other))
    assert shared.mean == near(RATE.expect(lambda rate: np.expm1(-100 * rate) ** 2), 0.003)
    assert apart.mean == near(RATE.expect(lambda rate: np.expm1(-100 * rate)) ** 2, 0.01)
    assert (len(shared.drivers), len(apart.drivers)) == (1, 2)
    tables = te.uncertainty(model(TABLE, TABLE, gate="and", time="200 h"), samples=40_000)
    assert tables.mean == near(stats.beta.moment(2, 6.5, 34.5), 0.015)


def test_a_common_cause_follows_the_draws():
    def both(rate):
        return 1 - np.exp(-10 * rate) * (1 - np.expm1(-90 * rate) ** 2)

    group = {"g": {"members": ["a", "b"], "beta": 0.1}}
    result = te.uncertainty(model(CONSTANT, CONSTANT, gate="and", common_cause=group))
    assert tails(result) == near(both(RATE.ppf([0.05, 0.5, 0.95])), 0.01)


def test_each_draw_is_renewed_by_itself():
    """With a shape of 1, the numerical renewal of a Weibull life must give what the constant rate does."""
    worn = te.Event(te.Fitted(file=LIVES, distribution="weibull", shape=1), age="50 h", repair="2 h")
    found, expected = (te.uncertainty(model(one), samples=8) for one in (worn, te.Event(CONSTANT, repair="2 h")))
    assert tails(found) == near(tails(expected), 2e-3)
    assert found.sd > 0.1 * found.mean


def test_a_tested_life_table_keeps_its_draws():
    """Before the first test, the tests change nothing."""
    events = te.Event(TABLE, age="120 h", proof_test={"interval": "150 h"}), te.Event(TABLE, age="120 h")
    tested, plain = (te.uncertainty(model(event), samples=12) for event in events)
    assert tails(tested) == near(tails(plain), 1e-6)
    assert tested.sd > 0.1 * tested.mean


def test_a_bound_is_kept():
    bounded = te.Fitted(file=LIVES, distribution="exponential", confidence=0.9)
    bound = -math.expm1(-stats.chi2.ppf(0.9, 22) / 200)
    assert tails(te.uncertainty(model(bounded), samples=10)) == near([bound] * 3)
    beside = te.uncertainty(model(bounded, CONSTANT, gate="and"))
    assert beside.percentiles["95"] == near(-bound * math.expm1(-100 * RATE.ppf(0.95)), 0.005)


def test_data_and_quantities_are_ranked_together():
    narrow = {"probability": {"uncertain": "uniform", "min": 0.01, "max": 0.02}}
    drivers = te.uncertainty(model(te.Event(TABLE, age="200 h"), narrow)).drivers
    assert [(driver.name, driver.share > 0.9) for driver in drivers] == [
        ("life table (a)", True),
        ("b.probability", False),
    ]


def test_the_tornado_has_a_bar_for_each_set_of_data():
    other = {"probability": {"uncertain": "uniform", "min": 0.1, "max": 0.9}}
    [bar] = [one for one in te.sweep(model(CONSTANT, other, gate="and"), tornado=True).tornado if "(a)" in one.name]
    assert [bar.value_at_low, bar.value_at_high] == near(-0.5 * np.expm1(-100 * RATE.ppf([0.05, 0.95])), 0.01)


@pytest.mark.parametrize(
    ("own", "setting"),
    [
        (te.Event(CONSTANT, age="1 h"), {"a.age": "900 h"}),
        (0.5, {"a": {"fit": {"file": LIVES, "distribution": "exponential"}}}),
    ],
)
def test_data_are_sampled_where_an_event_tree_changes_the_event(own, setting, tmp_path):
    sequences = {"fine": {"working": "a", "outcome": "safe"}, "lost": {"failed": "a", "outcome": "harm"}}
    tree = te.Model(
        mission_time="100 h",
        events={"start": 0.5, "a": own},
        event_trees={"t": {"initiator": "start", "functions": ["a"], "set": setting, "sequences": sequences}},
        outcomes={"safe": {}, "harm": {}},
    )
    expected = -0.5 * np.expm1(-100 * RATE.ppf([0.05, 0.5, 0.95]))
    result = te.uncertainty(tree, top="harm")
    assert tails(result) == near(expected, 0.005)
    assert [one.correlation for one in result.drivers] == near([1], 1e-6)
    with ProcessPoolExecutor(1) as pool:
        assert tails(te.uncertainty(tree, top="harm", executor=pool)) == near(expected, 0.005)
    with pytest.warns(te.TopEventWarning, match="not ranked"):
        [bar] = [one for one in te.sweep(tree, top="harm", tornado=True).tornado if "(a)" in one.name]
    assert [bar.value_at_low, bar.value_at_high] == near(expected[::2], 0.01)
    te.report(tree, tmp_path / "r.md", samples=100)
    assert "What drives the spread" in (tmp_path / "r.md").read_text(encoding="utf-8")


def test_another_process_draws_the_same():
    mixed = model(te.Fitted(file=LIVES, distribution="gamma"), TABLE)
    with ProcessPoolExecutor(1) as pool:
        assert te.uncertainty(mixed, samples=50, executor=pool).mean == te.uncertainty(mixed, samples=50).mean


def test_a_report_shows_the_spread_of_its_data(tmp_path):
    te.report(model(CONSTANT), tmp_path / "r.md", samples=100)
    assert "What drives the spread" in (tmp_path / "r.md").read_text(encoding="utf-8")


def test_a_report_draws_few_samples_where_each_is_slow(tmp_path):
    tested = te.Event(te.Fitted(file=LIVES, distribution="weibull"), proof_test={"interval": "60 h"})
    te.report(model(tested), tmp_path / "r.md", measure="probability")
    text = (tmp_path / "r.md").read_text(encoding="utf-8")
    assert "200 samples" in text
    assert "the report draws few" in text
