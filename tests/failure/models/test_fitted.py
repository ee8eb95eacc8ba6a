import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import topevent as te
from topevent.errors import InputError

TIMES = np.array([12.0, 31, 45, 58, 77, 90, 124, 160, 205])
DISTRIBUTIONS = ["exponential", "weibull", "lognormal", "normal", "gamma"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lives.csv").write_text("\n".join(["days", *map(str, TIMES)]))
    (tmp_path / "none.csv").write_text("hours,status,count\n1000,S,500\n")


def model(line):
    return te.loads(f"gates:\n  top: {{or: [e]}}\nevents:\n  e:\n    {line}\n")


def probability(line, time):
    return te.quantify(model(line), time=time).probability


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_the_event_equals_the_line_that_fit_prints(name):
    pasted = probability(te.fit("lives.csv", distribution=name).model, "1000 h")
    assert probability(f"fit: {{file: lives.csv, distribution: {name}}}", "1000 h") == pytest.approx(pasted, rel=1e-4)


def test_the_estimate_is_in_the_unit_of_the_header():
    expected = stats.norm.cdf(math.log(50), np.log(TIMES).mean(), np.log(TIMES).std())
    assert probability("fit: {file: lives.csv, distribution: lognormal}", "1200 h") == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("degree", [0, 3, 10])
def test_the_polynomial_that_life_prints_loads(degree):
    result = te.life("lives.csv", polynomial=degree)
    expected = np.polynomial.Polynomial(result.polynomial.density).integ(lbnd=result.polynomial.from_)(100)
    assert probability(result.model, "100 day") == pytest.approx(expected, rel=1e-5)


def test_kilometres_need_their_conversion():
    with pytest.raises(InputError, match="time_per_unit"):
        probability(te.fit(TIMES, unit="km").model, "1 h")


@pytest.mark.parametrize(("fields", "power"), [("exponential", 1), ("weibull, shape: 2", 2)])
def test_without_failures_only_a_bound_is_accepted(fields, power):
    line = f"fit: {{file: none.csv, distribution: {fields}, confidence: 0.9}}"
    assert probability(line, "100 h") == pytest.approx(1 - 0.1 ** (0.1**power / 500), rel=1e-9, abs=0)
    with pytest.raises(InputError, match=r"no failures.*confidence"):
        probability(line.replace(", confidence: 0.9", ""), "100 h")


def test_the_weibull_bound_is_a_quantile_of_the_posterior():
    """Given the shape β, H(t)·Σ (t_i / t)^β is Gamma(r + 1). The shape's own density is integrated out."""
    logs, count = np.log(TIMES), len(TIMES)

    def chance_above(bound, days, prior_power):
        def density(shape):
            return shape ** (count - prior_power) * np.prod(np.exp(shape * logs) / np.exp(shape * logs).sum())

        def above(shape):
            return density(shape) * stats.gamma.sf(bound * ((TIMES / days) ** shape).sum(), count + 1)

        return integrate.quad(above, 0, 10, epsabs=0)[0] / integrate.quad(density, 0, 10, epsabs=0)[0]

    bounded = model("fit: {file: lives.csv, distribution: weibull, confidence: 0.9}")
    for days in (0.01, 20, 150, 400):
        bound = -math.log(te.quantify(bounded, time=f"{days} day").complement)
        assert max(chance_above(bound, days, power) for power in (1, 2)) == pytest.approx(0.1, rel=0.02)


@pytest.mark.parametrize("fields", [*DISTRIBUTIONS, "gamma, shape: 2"])
def test_the_bound_never_falls_and_stays_above_the_estimate(fields):
    lines = [f"fit: {{file: lives.csv, distribution: {fields}{more}}}" for more in ("", ", confidence: 0.95")]
    estimate, bound = (
        np.array([te.quantify(each, time=f"{days} day").probability for days in np.geomspace(0.01, 300, 40)])
        for each in map(model, lines)
    )
    assert (np.diff(bound) >= 0).all()
    assert (bound > estimate).all()


def test_use_far_beyond_the_data_warns():
    events = model("fit: {file: none.csv, distribution: exponential, confidence: 0.6}")
    codes = [{notice.code for notice in te.quantify(events, time=time).warnings} for time in ("1500 h", "1 year")]
    assert codes[1] - codes[0] == {"fit_extrapolated"}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ("distribution: weibull", "file must be given"),
        ("file: lives.csv", "distribution must be given"),
        ("file: lives.csv, distribution: normal, shape: 2", "no shape"),
        ("file: lives.csv, distribution: weibull, time_unit: h", "says 'days'"),
        ("file: none.csv, distribution: weibull, confidence: 0.9", "no failures"),
    ],
)
def test_bad_fields_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        probability(f"fit: {{{fields}}}", "1 h")


def test_a_model_with_a_bound_can_be_sent_to_another_process():
    original = model("fit: {file: lives.csv, distribution: gamma, confidence: 0.9}")
    expected = te.quantify(original, time="9 day").probability
    assert te.quantify(pickle.loads(pickle.dumps(original)), time="9 day").probability == expected


@pytest.mark.parametrize(
    ("age", "days", "warns"), [(0, 2000, False), (150, 30, False), (205, 10, False), (300, 1, True), (500, 10, True)]
)
def test_a_part_older_than_any_in_the_data_warns(age, days, warns):
    aged = model(f"fit: {{file: lives.csv, distribution: weibull}}\n    age: {age} day")
    assert [notice.code for notice in te.quantify(aged, time=f"{days} day").warnings] == ["fit_extrapolated"] * warns


def test_the_hazard_of_a_bound_is_its_slope():
    bounded = model("fit: {file: lives.csv, distribution: lognormal, confidence: 0.9}")
    curve = te.curve(bounded, time="100 day", points=3)
    assert curve.expected_failures == pytest.approx(te.quantify(bounded, time="100 day").probability, rel=1e-6)


def with_event(event):
    return te.Model(mission_time="1000 h", gates={"top": {"or": ["e"]}}, events={"e": event})


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_the_model_of_a_fit_is_ready_for_an_event(name):
    line = pickle.loads(pickle.dumps(te.fit("lives.csv").fits[name].model))
    models = [with_event(event) for event in (line, te.Event(line, label="Pump"), te.Modes(modes={"wear": line}))]
    expected = probability(f"fit: {{file: lives.csv, distribution: {name}}}", "1000 h")
    for each in (*models, with_event(0.5).with_values({"e": line})):
        assert te.quantify(each).probability == pytest.approx(expected, rel=1e-12)


def test_the_polynomial_of_a_life_table_is_ready_for_an_event():
    line = te.life("lives.csv", polynomial=3).model
    assert te.quantify(with_event(line)).probability == pytest.approx(probability(line, "1000 h"), rel=1e-12)


def test_the_model_of_a_repair_goes_under_repair():
    line = te.fit([2, 4, 6], unit="h", distribution="exponential", repair=True).model
    repaired = with_event(te.Event(te.Exponential(rate="1e-3 /h"), repair=line))
    assert te.quantify(repaired).probability == pytest.approx(4 / 1004, rel=1e-7)
    with pytest.raises(InputError, match="times to repair"):
        with_event(line)


@pytest.mark.parametrize("unit", [None, "km"])
def test_a_model_without_a_unit_of_time_is_refused(unit):
    with pytest.raises(InputError, match="no unit of time"):
        with_event(te.fit(TIMES, unit=unit).model)
