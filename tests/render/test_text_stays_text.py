"""Users' text is never taken for markup, code or a formula."""

import csv
import io

import pytest
from report_readers import KINDS, lines_of, lines_of_page, text_of

import topevent as te
from topevent.render.data import as_csv
from topevent.render.present import blocks_of
from topevent.render.terminal import as_text

TYPED = ["<script>", "=1+1", "#set page()", "a|b", '"}', r"\N"]
TYPED += ["</script>", "*a* _b_ `c`", "$x$ &amp;", "{{ 7 }}", "[a](b)", "@x", "+1", "-1", "#N/A", "[bold]", "~~a~~"]


def labelled():
    events = {f"e{number}": {"probability": 0.01, "label": text} for number, text in enumerate(TYPED)}
    return te.Model(gates={"top": {"or": list(events)}}, events=events)


def named():
    events = {text: {"exponential": {"uncertain": "uniform", "min": "1e-6 /h", "max": "2e-6 /h"}} for text in TYPED}
    scenarios = {text: {"set": {text: "failed"}} for text in TYPED}
    gates = {"1. top": {"or": TYPED}}
    return te.Model(title=" ".join(TYPED[:6]), mission_time="1 year", gates=gates, events=events, scenarios=scenarios)


def missing(found):
    return [text for text in TYPED if text not in found]


@pytest.mark.parametrize("kind", KINDS)
def test_labels_appear_as_typed_in_a_report(folder, kind):
    te.report(labelled(), f"r.{kind}")
    assert missing(text_of("r.pdf") if kind == "pdf" else lines_of(f"r.{kind}")) == []


@pytest.mark.parametrize("kind", KINDS)
def test_names_and_the_title_block_appear_as_typed_in_a_report(folder, kind):
    te.report(named(), f"r.{kind}", samples=10, author="=cmd|' /C x'!A0", reference="<b>#x</b>")
    text = text_of(f"r.{kind}")
    for words in (" ".join(TYPED[:6]), ", ".join(sorted(TYPED)), "=cmd|' /C x'!A0", "<b>#x</b>", "1. top has 17"):
        assert words.replace(" ", "") in text.replace(" ", "")  # on paper, a line may end anywhere


def test_labels_appear_as_typed_in_the_terminal_and_in_a_notebook():
    result = te.quantify(labelled())
    assert missing(as_text(blocks_of(result), width=120)) == []
    assert missing("\n".join(lines_of_page(result._repr_html_()))) == []
    assert missing(lines_of_page(labelled()._repr_html_())) == []
    assert missing(lines_of_page(te.importance(named())._repr_html_())) == []


@pytest.mark.parametrize("kind", KINDS)
def test_control_characters_are_spelt_out(folder, kind):
    te.report(
        te.Model(gates={"top": {"or": ["a"]}}, events={"a": {"probability": 0.1, "source": "x\x07\u202ey"}}),
        f"r.{kind}",
    )
    assert r"x\x07\u202ey" in text_of(f"r.{kind}")


@pytest.mark.parametrize("analyse", [te.quantify, te.cut_sets, te.importance, te.compare])
def test_no_csv_cell_can_run_as_a_formula(analyse):
    cells = [
        cell
        for model in (labelled(), named())
        for row in csv.reader(io.StringIO(as_csv(analyse(model).table())))
        for cell in row
    ]
    assert "'=1+1" in cells
    for cell in cells:
        if cell.lstrip().startswith(("=", "+", "-", "@")):
            assert cell not in TYPED and float(cell) <= 0
