"""Whatever stands in a table's cells, it gives a model or an error with a place."""

import csv
import random

import pytest

import topevent as te

HEADERS = [
    *("name", "id", "gate", "type", "k", "inputs", "parent", "probability", "rate (/h)", "mttf", "EF", "unit", ""),
    *("p (%)", "exponential", "exponential.rate.mean", "proof_test.1.interval", "proof_test", "proof_test.first"),
    *(
        "attributes",
        "attributes.x",
        "modes",
        "modes.a.weibull",
        "state",
        "use",
        "with",
        "with.x (h)",
        "target",
        "label",
    ),
    *(
        "repair",
        "mttr (h)",
        "Parameter",
        "Setting",
        "value",
        "Scenario",
        "set",
        "Common cause",
        "members",
        "mgl",
        "Qty",
    ),
]
CELLS = [
    *("", "", "", "", "a", "b", "top", "a; b", "OR", "2/3", "NOT", "vote", "0", "1", "0.1", "0,5", "1.000", "1e999"),
    *("-", "TBD", "5 h", "3 %", "/h", "FIT", "{}", "[]", "[a, [b]]", "{a: }", "{rate: 1 /h}", "[{interval: 1 h}]", "["),
    *("failed", "2 * a", "Total", "mission_time", "include", "format", "gates", ";", "\u200b x", "2024-01-05", "²"),
]


@pytest.mark.parametrize("seed", range(4))
def test_no_table_gives_a_crash(seed, folder):
    rng, outcomes = random.Random(seed), set()
    for _ in range(150):
        rows = [["name", "gate", "inputs", "probability"], ["top", "OR", "a; b", ""], ["a", "", "", "0.1"]]
        rows.append(["b", "", "", "0.2"])
        for _ in range(rng.randint(0, 3)):
            for row in rows:
                row.append(rng.choice(HEADERS if row is rows[0] else CELLS))
        if rng.random() < 0.5:
            rows += [rng.sample(HEADERS, 4), *([rng.choice(CELLS) for _ in range(4)] for _ in range(2))]
        for row in rng.sample(rows, rng.randint(0, 2)):
            row[rng.randrange(len(row))] = rng.choice(CELLS + HEADERS)
        with open("t.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=rng.choice(",;")).writerows(rows)
        try:
            outcomes.add(type(te.load("t.csv")))
        except te.InputError as error:
            outcomes.add(type(error))
            assert error.problems and all(problem.place for problem in error.problems), rows
    assert outcomes == {te.Model, te.InputError}
