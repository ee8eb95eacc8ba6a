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
