"""Event trees keep their answers in every format, or the conversion says what it cannot keep."""

import subprocess

import pytest
from open_psa_files import T, close, define, needs_scram, ref, six_digits, tag, use
from open_psa_trees import (
    BLIND,
    DETECTOR,
    POWER,
    STUCK,
    VALVE,
    ask,
    collect,
    consequence,
    end,
    flood,
    fork,
    gate,
    one_tree,
    plant,
    scram_sequences,
    setting,
    starts,
    times,
    tree,
    values,
)

import topevent as te

LEAK = """
time_unit: day
mission_time: 2 year
parameters: {interval: 100 day}
gates:
  blind: {or: [detector, power, flooded]}
  stuck: {or: [valve, power, flooded]}
  is dry: {or: [pump, power]}
events:
  pipe: {initiator: 0.01 /year}
  detector: 0.05
  valve: 0.02
  power: 0.01
  pump: 0.1
  flooded: working
event_trees:
  gas leak:
    label: Gas leaks
    source: Illustrative
    initiator: pipe
    functions: {detection: blind, isolation: stuck}
    sequences:
      isolated: {working: [detection, isolation], outcome: safe, label: All is well}
      open: {working: [detection], failed: [isolation], outcome: release}
      unseen: {failed: [detection], transfer: fire}
  fire:
    functions: {second try: stuck, deluge: is dry}
    sequences:
      quenched: {working: [deluge], outcome: release}
      open: {failed: [deluge], working: [second try], outcome: release}
      burns: {failed: [deluge, second try], outcome: [release, loss], notes: The worst}
outcomes:
  safe: {}
  loss: {}
  release: {label: Gas is released, consequence: 10, target: {mean_frequency: 1e-4 /year}}
"""
TESTED = LEAK.replace("valve: 0.02", "valve: {exponential: 1e-5 /h, proof_test: {interval: interval}}")
OK, BAD = end("ok"), end("bad")
ISOLATION = ask("V", gate("stuck"), OK, BAD)


def with_settings(text, first=None, second=None):
    text = text.replace("    initiator: pipe\n", f"    initiator: pipe\n    set: {first}\n") if first else text
    return text.replace("  fire:\n", f"  fire:\n    set: {second}\n") if second else text


def converted(text, folder, *kinds):
    """The model after it has gone through these formats, and the warnings on the way."""
    path, warnings = folder / f"0.{'xml' if text.startswith('<') else 'yaml'}", {}
    path.write_text(text)
    for number, kind in enumerate(kinds, 1):
        source, path = path, folder / f"{number}.{kind}"
        warnings |= dict(te.convert(source, path).warnings)
    return te.load(path), warnings


WRITTEN = [
    LEAK,
    with_settings(LEAK, "{detector: failed, power: 0.5}", "{is dry: working, flooded: failed}"),
    with_settings(TESTED, "{valve.exponential.rate: 0.001}", "{interval: 10 day}"),
    TESTED.replace("{initiator: 0.01 /year}", "{exponential: 1e-5 /h}"),
]


@pytest.mark.parametrize("kinds", [("yaml",), ("xml", "yaml"), ("xlsx", "yaml")])
@pytest.mark.parametrize("text", WRITTEN, ids=["plain", "states", "fields", "bow-tie"])
def test_the_trees_of_a_model_file_come_back_as_they_were(text, kinds, tmp_path):
    model, (copy, _) = te.loads(text), converted(text, tmp_path, *kinds)
    assert values(copy) == close(values(model))
    assert [(name, one.to_data()) for name, one in copy.event_trees.items()] == [
        (name, one.to_data()) for name, one in model.event_trees.items()
    ]
    assert list(copy.event_trees["fire"].functions) == ["second try", "deluge"]
    assert (copy.outcomes["release"].label, te.sequences(copy).targets) == (
        "Gas is released",
        te.sequences(model).targets,
    )


@pytest.mark.parametrize("text", WRITTEN, ids=["plain", "states", "fields", "bow-tie"])
def test_the_elements_alone_give_the_same_outcomes(text, tmp_path):
    """Once another tool has touched them, the trees are read from them and not from the attribute."""
    converted(text, tmp_path, "xml")
    edited = (tmp_path / "1.xml").read_text().replace("<label>All is well", "<label>Nothing happens")
    ours, theirs = te.sequences(te.loads(text)), te.sequences(te.loads(edited))
    assert theirs.sequences["gas leak/isolated"].label == "Nothing happens"
    assert {name: one.value for name, one in theirs.outcomes.items()} == close(
        {name: one.value for name, one in ours.outcomes.items()}
    )
    assert [verdict.met for verdict in theirs.targets] == [verdict.met for verdict in ours.targets]


def test_a_formula_that_another_tool_has_changed_counts(tmp_path):
    converted(LEAK, tmp_path, "xml")
    layer, rest = (tmp_path / "1.xml").read_text().split("<define-fault-tree")
    edited = layer.replace('<gate name="blind"/>', '<basic-event name="pump"/>') + "<define-fault-tree" + rest
    assert values(edited)["gas leak/isolated"] == close(0.01 / 8760 * 0.9 * (1 - STUCK))


@needs_scram
@pytest.mark.parametrize(("pipe", "factor"), [("{initiator: 0.01 /year}", 0.01 / 8760), ("0.25", 1.0)])
def test_scram_reads_a_plain_tree_and_agrees(pipe, factor, tmp_path):
    text = with_settings(LEAK, second="{flooded: failed}").replace("{initiator: 0.01 /year}", pipe)
    text = text.replace(", target: {mean_frequency: 1e-4 /year}", "")
    _, warnings = converted(text, tmp_path, "xml")
    assert ("frequency_not_portable" in warnings) == (factor != 1)
    assert subprocess.run(["scram", "--validate", tmp_path / "1.xml"], check=False).returncode == 0
    ours, theirs = values(text), scram_sequences(tmp_path / "1.xml")
    for name, written in {
        "isolated": "isolated",
        "open": "open",
        "unseen/quenched": "quenched",
        "unseen/burns": "burns",
    }.items():
        assert theirs[f"gas_leak/{written}"] * factor == six_digits(ours[f"gas leak/{name}"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_settings(LEAK, "{flooded: 0.5}"), "a probability for a house event"),
        (with_settings(LEAK, "{pipe: 1 /year}"), "the setting of 'pipe'"),
        (
            with_settings(TESTED, "{valve.exponential.rate: 0.001}", "{valve.proof_test.interval: 5 day}"),
            "several trees",
        ),
    ],
)
def test_a_setting_that_open_psa_cannot_hold_is_refused_by_name(text, cause, tmp_path):
    with pytest.raises(te.InputError, match=cause):
        converted(text, tmp_path, "xml")
    assert not (tmp_path / "1.xml").exists()


def imported(start, *more):
    harm = define("consequence-group", "harm", tag("label", "Harm"), ref("c", "consequence"))
    frequency = define("parameter", "f-leak", 0.5, unit="years-1")
    return plant(
        starts("I", "T", use("f-leak")), tree("T", start), consequence("c", "I", "bad"), harm, frequency, *more
    )


PLAIN = {
    "shared sequence": ask("D", gate("blind"), ISOLATION, BAD),
    "nested formula": ask("D", tag("and", gate("blind"), tag("not", ref("valve"))), ISOLATION, BAD),
    "split fractions": fork("D", success=times(0.9) + ISOLATION, failure=times(0.1) + BAD),
    "settings": setting("parameter", "p", 0.3)
    + setting("basic-event", "power", tag("exponential", 1e-4, T))
    + ISOLATION,
    "late setting": ask("D", ref("detector"), setting("parameter", "p", 0.3) + ISOLATION, BAD),
}
NOT_PLAIN = {
    "only a part of the tree": ask("D", gate("blind"), flood() + ISOLATION, BAD),
    "<set-gate>": setting("gate", "stuck", tag("and", ref("valve"), ref("power"))) + ISOLATION,
    "not a formula and its negation": fork("D", a=times(0.5) + OK, b=times(0.3) + BAD, c=times(0.2) + ISOLATION),
    "<ite>": tag("if", tag("gt", use("p"), 0.01), times(0.5)) + ISOLATION,
}


@pytest.mark.parametrize("kind", ["xml", "yaml", "xlsx"])
@pytest.mark.parametrize("case", PLAIN)
def test_a_plain_imported_tree_keeps_its_answers_in_every_format(case, kind, tmp_path):
    text = imported(PLAIN[case])
    copy, _ = converted(text, tmp_path, kind)
    ours, theirs = values(text, time="1000 h"), values(copy, time="1000 h")
    assert {name: theirs[name] for name in ours} == close(ours)
    assert copy.outcomes["harm"].label == "Harm"


@pytest.mark.parametrize("cause", NOT_PLAIN)
def test_any_other_keeps_them_in_open_psa_and_is_left_out_of_yaml_with_its_outcomes(cause, tmp_path):
    text = imported(NOT_PLAIN[cause])
    copy, _ = converted(text, tmp_path, "xml", "xml")
    for changes in ({}, {"p": 0.001, "f-leak": "2 /year"}):
        assert values(copy, set=changes) == close(values(text, set=changes))
    copy, warnings = converted(text, tmp_path, "yaml")
    assert cause in warnings["event_tree_left_out"]
    assert "'harm'" in warnings["outcome_left_out"]
    assert (dict(copy.event_trees), dict(copy.outcomes), list(copy.gates)) == ({}, {}, ["blind", "stuck"])
    assert te.quantify(copy, top="blind").probability == close(BLIND)


@pytest.mark.parametrize("kind", ["xml", "yaml"])
def test_a_faulty_tree_is_left_out_and_the_rest_is_kept(kind, tmp_path):
    text = one_tree(ISOLATION, starts("J", "U"), tree("U", collect(gate("ghost")) + BAD))
    copy, warnings = converted(text, tmp_path, kind)
    assert "'J'" in warnings["event_tree_left_out"]
    assert values(copy) == close({"I/ok": 1 - STUCK, "I/bad": STUCK})


@pytest.mark.parametrize("kind", ["xml", "yaml"])
@pytest.mark.parametrize("formula", [gate("top"), tag("or", gate("top"), ref("c"))])
def test_the_one_top_gate_stays_the_top(formula, kind, tmp_path):
    events = "".join(define("basic-event", *pair) for pair in {"a": DETECTOR, "b": VALVE, "c": POWER}.items())
    systems = define("gate", "top", tag("and", ref("a"), ref("b"))) + events
    copy, _ = converted(plant(tree("T", ask("D", formula, OK, BAD)), systems=systems), tmp_path, kind)
    assert te.quantify(copy).probability == close(DETECTOR * VALVE)
