"""Whatever is done to a file, it gives a result or a TopEventError."""

import copy
import random

import pytest
from lxml import etree
from open_psa_files import T, define, document, ref, tag, use

import topevent as te

MEMBERS = [ref("x"), ref("y")]
FORMULA = tag(
    "or", tag("atleast", ref("a"), ref("b"), ref("c.g", "gate"), min=2), tag("and", *MEMBERS, ref("h", "house-event"))
)
WRITTEN = document(
    define("gate", "top", tag("label", "Top"), tag("attributes", tag("attribute", name="k", value="v")), FORMULA)
    + define("component", "c", define("gate", "g", tag("imply", ref("d"), ref("a"))), role="private")
    + define(
        "CCF-group",
        "pair",
        tag("members", *MEMBERS),
        tag("distribution", use("q")),
        tag("factors", tag("factor", 0.1, level=2)),
        model="MGL",
    ),
    define("house-event", "h", '<constant value="true"/>')
    + define("parameter", "r", tag("lognormal-deviate", 0.5, 3, 0.9), unit="years-1")
    + define("parameter", "q", tag("GLM", 0.01, use("r"), 0.1, T))
    + define("basic-event", "a", tag("periodic-test", use("r"), 1e-3, 0.1, 40, 10, 0.01, 2, 0, 0.9, 0.01, T))
    + define("basic-event", "b", tag("switch", tag("case", tag("gt", T, 50), tag("Weibull", 900, 2, 0, T)), 0.1))
    + define("basic-event", "d", tag("histogram", 0, tag("bin", 0.1, 1))),
)
MODEL = """
mission_time: 100 h
parameters: {r: 100 FIT}
gates: {top: {inhibit: [a 1, b], target: {probability: 0.1}}}
events: {a 1: &same {exponential: r, repair: {mttr: 8 h}, label: A}, b: *same}
common_cause: {g: {members: [a 1, b], alpha: [0.9, 0.1], staggered: true}}
scenarios: {s: {set: {r: 1 FIT}}}
"""
VALUES = [
    "",
    " ",
    "0",
    "-1",
    "2",
    "1e308",
    "1e-300",
    "1e999",
    "true",
    "a",
    "q",
    "r",
    "top",
    "t.c",
    "years",
    "fit",
    "é",
    "{}",
]
JSON_VALUES = ["null", "[]", "{}", "true", '""', "0", '"top"', '[["a"]]', '{"a": null}', '"1 h"', '"\\ud800"']
TAGS = ["neg", "div", "pow", "mod", "log", "floor", "ite", "not", "iff", "cardinality", "exponential", "event", "int"]


def damaged(text, chance):
    root = etree.fromstring(text.encode())
    for _ in range(chance.randint(1, 2)):
        elements = list(root.iter())[1:]
        one, other, move = chance.choice(elements), chance.choice(elements), chance.random()
        carriers = [element for element in elements if element.get("name") == "topevent"]
        if carriers and move < 0.6:
            carrier = chance.choice(carriers)
            pieces = carrier.get("value", "").split('": ')
            cut = chance.randrange(1, len(pieces) + 1)
            carrier.set(
                "value",
                '": '.join(pieces[:cut]) + f'": {chance.choice(JSON_VALUES)}, "other": ' + '": '.join(pieces[cut:]),
            )
        elif move < 0.5:
            one.set(chance.choice(one.keys() or ["unit", "role", "name"]), chance.choice(VALUES))
        elif move < 0.65:
            one.tag = chance.choice([other.tag, *TAGS])
        elif move < 0.75:
            one.getparent().remove(one)
        elif move < 0.85:
            one.append(copy.deepcopy(other))
        else:
            one.getparent().replace(one, copy.deepcopy(other))
    content = etree.tostring(root)
    cut = chance.randrange(len(content))
    return content[:cut] + chance.randbytes(1) + content[cut + 1 :] if chance.random() < 0.05 else content


@pytest.mark.parametrize("seed", range(2))
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path, seed):
    (tmp_path / "m.yaml").write_text(MODEL)
    te.convert(tmp_path / "m.yaml", tmp_path / "m.xml")
    text, chance, results = [WRITTEN, (tmp_path / "m.xml").read_text()][seed % 2], random.Random(seed), 0
    for _ in range(300):
        (tmp_path / "m.xml").write_bytes(damaged(text, chance))
        try:
            assert 0 <= te.quantify(te.load(tmp_path / "m.xml"), time="100 h", top="top").probability <= 1
            results += 1
            te.convert(tmp_path / "m.xml", tmp_path / chance.choice(["out.xml", "out.yaml"]), freeze=True, time="9 h")
        except te.TopEventError as error:
            assert str(error)
    assert 10 < results < 290
