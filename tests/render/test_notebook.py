"""Models show as drawings, and results as tables."""

import pytest
from report_readers import lines_of_page, page_of
from running import MODELS

import topevent as te


def drawn(model):
    return set(page_of(model._repr_html_()).xpath("//g[@class='te-node']/@data-name"))


def test_a_model_shows_its_tree_with_the_numbers():
    model = te.loads("gates: {top: {and: [a, b]}}\nevents: {a: 0.5, b: 0.25}")
    assert drawn(model) == {"top", "a", "b"} and "0.125" in lines_of_page(model._repr_html_())


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("gates: {top: {or: [a]}}\nevents: {a: {exponential: 1e-3 /h}}", {"top", "a"}),
        ("gates: {one: {or: [a]}, two: {not: a}}\nevents: {a: 0.1}", {"one", "two", "a"}),
        ("events: {a: 0.1}", set()),
    ],
    ids=["no mission time", "two tops", "no gate"],
)
def test_a_model_that_cannot_be_quantified_shows_all_the_same(text, names):
    assert drawn(te.loads(text)) == names


@pytest.mark.parametrize(("valve", "has_numbers"), [("0.25", True), ("{exponential: 1e-3 /h}", False)])
@pytest.mark.parametrize("top", ["", "top: harm"])
def test_a_model_shows_its_event_trees_and_not_the_gates_of_their_functions(valve, has_numbers, top):
    ends = "{shut: {working: stuck}, open: {failed: stuck, outcome: harm}}"
    trees = ", ".join(f"{name}: {{initiator: pipe, functions: [stuck], sequences: {ends}}}" for name in "abcd")
    model = te.loads(
        f"gates: {{stuck: {{or: [v]}}}}\nevents: {{pipe: 0.5, v: {valve}}}\nevent_trees: {{{trees}}}\n{top}"
    )
    assert drawn(model) == {f"{name}/{end}" for name in "abc" for end in ("shut", "open")}
    assert ("0.125" in lines_of_page(model._repr_html_())) == has_numbers
    assert "Not drawn: 1 event tree." in model._repr_html_()


def test_a_huge_model_shows_its_first_levels():
    gates = {f"g{n}": {"or": [f"e{n}_{m}" for m in range(200)]} for n in range(10)}
    events = {name: 0.01 for gate in gates.values() for name in gate["or"]}
    model = te.Model(gates={"top": {"and": list(gates)}, **gates}, events=events)
    assert drawn(model) == {"top", *gates} and "stops 1 level below top" in model._repr_html_()


def test_two_drawings_share_no_id_and_each_links_to_itself(tank):
    pages = [page_of(model._repr_html_()) for model in (tank, tank.with_values({"switch": 0.5}))]
    (first,), (second,) = (page.xpath("//@id") for page in pages)
    assert first != second and set(pages[0].xpath("//a/@href")) == {f"#{first}"}


def test_every_kind_of_result_shows_as_a_table(tank):
    results = [te.quantify(te.load(MODELS / "safety_function.yaml")), te.event(tank, "pump"), te.compare(tank)]
    results += [te.cut_sets(tank), te.importance(tank), te.curve(tank), te.uncertainty(tank, samples=10)]
    results += [te.sweep(tank, vary={"switch": [0.1, 0.2]}), te.life([2, 3, 5, 10]), te.fit([2, 3, 5, 10, 12])]
    for result in results:
        assert page_of(result._repr_html_()).xpath("//table//td"), result.command


def test_a_result_shows_its_warnings_and_cuts_a_long_table(tank):
    assert any(
        line.startswith("Warning: there is only the base") for line in lines_of_page(te.compare(tank)._repr_html_())
    )
    assert "This table shows 100 of 150 rows. to_dict() has them all." in lines_of_page(
        te.curve(tank, points=150)._repr_html_()
    )
