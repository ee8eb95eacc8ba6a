"""Formulas, names, common-cause groups, and what is refused."""

import itertools
import math
import random

import pytest
from open_psa_files import (
    close,
    define,
    document,
    needs_scram,
    one_event,
    probability,
    ref,
    refusal,
    scram,
    six_digits,
    tag,
)

import topevent as te

CHANCES = {"a": 0.1, "b": 0.25, "c": 0.4, "d": 0.7}
EVENTS = "".join(define("basic-event", name, chance) for name, chance in CHANCES.items())


def random_formula(chance, depth):
    """Its XML, and its truth for a state of the events."""
    kind = chance.choice(["and", "or", "not", "xor", "nand", "nor", "iff", "imply", "atleast", "cardinality"])
    size = {"not": 1, "imply": 2}.get(kind) or chance.randint(1, 4)
    inside = [
        (ref(name, chance.choice(["event", "basic-event"])), lambda state, name=name: state[name])
        for name in chance.sample(list(CHANCES), size)
    ]
    if depth:
        inside = [random_formula(chance, depth - 1) if chance.random() < 0.5 else one for one in inside]
    if chance.random() < 0.15:
        value = chance.random() < 0.5
        inside[0] = (f'<constant value="{str(value).lower()}"/>', lambda state: value)
    low, high = sorted([chance.randint(0, size), chance.randint(0, size)])
    settings = {"atleast": {"min": low}, "cardinality": {"min": low, "max": high}}.get(kind, {})

    def holds(state):
        values = [truth(state) for _, truth in inside]
        same = values[0]
        for value in values[1:]:
            same = same == value
        count = sum(values)
        return {
            "and": all(values), "or": any(values), "not": not values[0], "xor": count % 2 == 1,
            "nand": not all(values), "nor": not any(values), "iff": same, "imply": not values[0] or values[-1],
            "atleast": count >= low, "cardinality": low <= count <= high,
        }[kind]  # fmt: skip

    return tag(kind, *(text for text, _ in inside), **settings), holds


@pytest.mark.parametrize("seed", range(80))
def test_nested_formulas_follow_their_truth_table(seed):
    text, holds = random_formula(random.Random(seed), 2)
    states = [dict(zip(CHANCES, values, strict=True)) for values in itertools.product([False, True], repeat=4)]
    expected = sum(math.prod(p if s[name] else 1 - p for name, p in CHANCES.items()) for s in states if holds(s))
    assert probability(document(define("gate", "top", text), EVENTS)) == close(expected)


def test_a_generated_name_leaves_the_users_own_alone():
    top = define("gate", "top", tag("or", tag("and", ref("a"), ref("b")), ref("top/and-1")))
    model = te.loads(document(top, EVENTS + define("basic-event", "top/and-1", 0.5)))
    assert model.gates["top"].inputs == ("top/and-1_2", "top/and-1")


def test_a_house_event_is_false_unless_it_is_set():
    houses = define("house-event", "on", '<constant value="true"/>') + define("house-event", "off")
    arms = [tag("and", ref(house, "house-event"), ref(name)) for house, name in (("on", "a"), ("off", "b"))]
    text = document(define("gate", "top", tag("or", *arms)), EVENTS + houses)
    assert probability(text) == close(0.1)
    assert probability(text, set={"off": "failed"}) == close(1 - 0.9 * 0.75)


def test_private_names_are_found_from_inside_and_by_their_path():
    def component(name, chance):
        return define(
            "component", name, define("gate", "g", ref("a")), define("basic-event", "a", chance), role="private"
        )

    top = define("gate", "top", tag("and", ref("one.g", "gate"), ref("t.two.g", "gate"), ref("a")))
    text = document(top + component("one", 0.2) + component("two", 0.3), EVENTS)
    assert probability(text) == close(0.2 * 0.3 * 0.1)
    assert probability(text, top="t.two.g") == close(0.3)
    assert "'g', which is not defined" in refusal(text.replace("one.g", "g"))


def test_several_files_make_one_model_with_several_tops(tmp_path):
    (tmp_path / "trees.xml").write_text(document(define("gate", "x", ref("a")) + define("gate", "y", ref("own"))))
    (tmp_path / "data.xml").write_text(tag("opsa-mef", tag("model-data", EVENTS)))
    (tmp_path / "more.yaml").write_text("events: {own: 0.5}")
    model = te.load(*sorted(tmp_path.iterdir()))
    assert [te.quantify(model, top=top).probability for top in "xy"] == [0.1, 0.5]
    with pytest.raises(te.InputError, match="--top"):
        te.quantify(model)


def test_labels_and_attributes_are_kept_and_inherited():
    def attributes(**given):
        return tag("attributes", *(tag("attribute", name=key, value=value) for key, value in given.items()))

    gate = define("gate", "top", tag("label", " Pump &amp;\n valve "), attributes(room="2"), ref("a"))
    model = te.loads(document(tag("label", "Cooling") + attributes(room="1", unit="B") + gate, EVENTS))
    assert (model.title, model.gates["top"].label) == ("Cooling", "Pump & valve")
    assert model.gates["top"].attributes == {"room": "2", "unit": "B", "fault-tree-t": "Cooling"}


def group(model, factors, first_level):
    levels = [tag("factor", factor, level=level) for level, factor in enumerate(factors, first_level)]
    members = [ref(name) for name in "xyz"]
    body = tag("members", *members), tag("distribution", 0.1), tag("factors", *levels)
    return document(
        define("gate", "top", tag("atleast", *members, min=2)) + define("CCF-group", "g", *body, model=model)
    )


GROUPS = [
    ("beta-factor", [0.2], 3, [0.08, 0, 0.02]),
    ("MGL", [0.2, 0.3], 2, [0.08, 0.1 * 0.2 * 0.7 / 2, 0.1 * 0.2 * 0.3]),
    ("alpha-factor", [0.7, 0.2, 0.1], 1, [0.07 / 1.4, 0.02 / 1.4, 0.03 / 1.4]),
    ("phi-factor", [0.7, 0.2, 0.1], 1, [0.07, 0.02, 0.01]),
]


@pytest.mark.parametrize(("model", "factors", "level", "parts"), [*GROUPS, ("MGL", [0.2], 2, [0.08, 0.01, 0])])
def test_common_cause_groups_split_the_distribution(model, factors, level, parts):
    one, two, three = parts
    fewer_than_two = (1 - three) * (1 - two) ** 3 * ((1 - one) ** 3 + 3 * one * (1 - one) ** 2)
    assert probability(group(model, factors, level)) == close(1 - fewer_than_two)


@needs_scram
@pytest.mark.parametrize(("model", "factors", "level", "parts"), GROUPS)
def test_common_cause_groups_agree_with_scram(tmp_path, model, factors, level, parts):
    (path := tmp_path / "m.xml").write_text(group(model, factors, level))
    assert probability(path.read_text()) == six_digits(scram(path, 1000)["top"])


def pair_in_a_private_group(inputs, members, others=""):
    """The top needs both `inputs`, and the group of the `members` lies in the private component `c`."""
    body = tag("members", *map(ref, members)), tag("distribution", 0.01), tag("factor", 0.1)
    holder = define("component", "c", define("CCF-group", "g", *body, model="beta-factor"), role="private")
    return document(define("gate", "top", tag("and", *map(ref, inputs))) + holder + others)


def part(name, *body, role="private"):
    return define("component", name, define("basic-event", "p" if role == "private" else f"{name}p", *body), role=role)


@pytest.mark.parametrize(
    ("inputs", "members", "others"),
    [
        (["a.p", "b.p"], ["t.a.p", "t.b.p"], part("a", 0.01) + part("b", 0.01)),
        (["t.a.p", "t.b.p"], ["a.p", "b.p"], part("a") + part("b")),
        (["ap", "bp"], ["t.a.ap", "b.bp"], part("a", role="public") + part("b", role="public")),
        (["ap", "bp"], ["ap", "bp"], part("a", 0.01, role="public") + part("b", role="public")),
        (["c.x", "t.c.y"], ["x", "y"], ""),
        (["c.x", "a.p"], ["x", "a.p"], part("a")),
    ],
    ids=range(6),
)
def test_a_private_group_keeps_its_members_however_they_are_named(inputs, members, others):
    result = te.quantify(te.loads(pair_in_a_private_group(inputs, members, others)))
    assert (result.probability, list(result.warnings)) == (close(1 - 0.999 * (1 - 0.009**2)), [])


def test_a_private_member_that_hides_a_public_event_warns():
    result = te.quantify(te.loads(pair_in_a_private_group(["c.x", "c.y", "x"], "xy", define("basic-event", "x", 0.5))))
    assert result.probability == close(0.5 * (1 - 0.999 * (1 - 0.009**2)))
    assert [notice.code for notice in result.warnings] == ["member_hides_event"]


def test_a_member_whose_path_is_misspelt_is_named():
    text = pair_in_a_private_group(["a.p", "b.p"], ["t.a.p", "t.B.p"], part("a", 0.01) + part("b", 0.01))
    assert any("t.B.p" in notice.message for notice in te.quantify(te.loads(text)).warnings)


def test_a_member_that_is_a_gate_is_refused():
    assert "'t.top' is a gate" in refusal(pair_in_a_private_group(["c.x"], ["x", "t.top"]))


def beside(element):
    return one_event(0.1).replace("</opsa-mef>", f"{element}</opsa-mef>")


def test_a_faulty_event_tree_does_not_stop_the_fault_trees():
    result = te.quantify(te.loads(beside(define("event-tree", "loca", tag("initial-state")))))
    assert result.probability == 0.1
    assert [notice.code for notice in result.warnings] == ["event_tree_ignored"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (beside(define("substitution", "s")), "<define-substitution> 's' is not computed"),
        (beside(define("alignment", "a")), "<define-alignment>"),
        (beside(define("extern-function", "f")), "<define-extern-function>"),
        (one_event(tag("extern-function", name="f")), "<extern-function> 'f'"),
        (one_event(tag("test-initiating-event", name="i")), "event tree"),
        (beside('<include file="more.xml"/>'), "not followed"),
        (beside('<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="more.xml"/>'), "not followed"),
        (one_event(0.1).replace("<opsa-mef>", '<!DOCTYPE opsa-mef [<!ENTITY p "0.1">]><opsa-mef>'), "DOCTYPE"),
        (one_event(0.1).replace("<opsa-mef>", '<!-- x --><!DOCTYPE opsa-mef SYSTEM "mef.dtd"><opsa-mef>'), "DOCTYPE"),
        (one_event(tag("exponental", 1, 1)), "Did you mean 'exponential'?"),
        (one_event('<float value="1" unit="fit"/>'), "takes no 'unit'"),
        (one_event('<float value="0,1"/>'), "decimal point"),
        (one_event('<float value="NaN"/>'), "decimal point"),
        (one_event(""), "no failure model"),
        (document(define("gate", "top", tag("or", ref("a"), ref("b")[1:])), EVENTS), "outside any tag"),
        (one_event(0.1, define("house-event", "h", "true")), "the text 'true'"),
        (one_event(1.5), "between 0 and 1"),
        (one_event(0.1).replace("<basic-event", "<gate"), "it is a basic-event"),
        (one_event(0.1, define("basic-event", "e", 0.2)), "defined twice"),
        (document(define("gate", "top", ref("top", "gate"))), "loop"),
        (document(define("gate", "top", "<not>" * 150 + ref("a") + "</not>" * 150), EVENTS), "limit of 100 levels"),
        (document(define("gate", "top", "<not>" * 9000 + ref("a") + "</not>" * 9000), EVENTS), "limit of 100 levels"),
        (group("MGL", [0.3], 3), "level 2 is missing"),
        (group("beta-factor", [0.3], 2), "has level 3"),
        ("<report/>", "not an Open-PSA model"),
        (one_event(0.1)[:-9], "not valid XML"),
    ],
    ids=lambda value: value[:30] if len(value) < 50 else "",
)
def test_what_is_not_computed_is_refused_by_name(text, cause):
    assert cause in refusal(text)


def test_one_run_lists_every_error_with_its_line():
    lines = [
        define("gate", "top", tag("or", ref("pumps"), ref("valve"), ref("g", "gate"))),
        define("gate", "g", tag("nope")),
        define("basic-event", "pump", 2),
        define("basic-event", "valve", ref("rate", "parameter")),
    ]
    with pytest.raises(te.InputError) as caught:
        te.loads(document("".join(lines)))
    assert [problem.place.line for problem in caught.value.problems] == [3, 4, 5, 6]
    assert "Did you mean 'pump'?" in caught.value.problems[0].message


@pytest.mark.parametrize("first", [65_533, 65_535, 200_000])
def test_lines_are_right_in_a_long_file(first):
    faults = define("basic-event", "pump", 2) + '<define-gate name="g">\n\n<nope/>\n</define-gate>'
    filler = "<!-- <not-a-tag> -->" + "\n" * (first - 4)
    with pytest.raises(te.InputError) as caught:
        te.loads(document(define("gate", "top", tag("or", ref("pump"), ref("g", "gate"))) + filler + faults))
    assert [problem.place.line for problem in caught.value.problems] == [first, first + 3]


@pytest.mark.parametrize(
    ("saved_as", "declared", "label"),
    [
        ("utf-16", "UTF-16", "Ventil ä"),
        ("utf-16-be", "UTF-8", "Ventil ä"),
        ("utf-8-sig", "UTF-8", "Ventil ä"),
        ("utf-8", "UTF-16", "Ventil ä"),
        ("cp1252", "UTF-8", "Ventil ä – 5 €"),
        ("latin-1", "ISO-8859-1", "Ventil ä"),
        ("cp1251", "windows-1251", "Насос"),
        ("shift_jis", "Shift_JIS", "ポンプ"),
    ],
)
def test_encodings_are_read_right(tmp_path, saved_as, declared, label):
    text = one_event(tag("label", label) + '<float value="0.1"/>').replace(
        "?>", f' encoding="{declared}"?><!DOCTYPE opsa-mef>'
    )
    (tmp_path / "m.xml").write_bytes(text.encode(saved_as))
    assert te.load(tmp_path / "m.xml").events["e"].label == label
