"""Every input gives a result or a TopEventError: no other exception, no warning from numpy, no NaN."""

import contextlib
import json
import random
import re

import pytest
from running import MODELS, ROOT, single

import topevent as te

PIECES = [
    *[
        "0",
        "1",
        "2",
        "-1",
        "0.5",
        "10",
        "1e-6",
        "1e308",
        "1e-307",
        "9^9",
        ".5",
        "1.",
        "e",
        "E",
        "x",
        "×",
        "−",
        "+",
        "-",
        "*",
        "/",
        "^",
        "(",
        ")",
        "%",
        ",",
        ".",
        "_",
        "⁻¹",
        "²",
        "é",
        "٣",
    ],
    *["h", "min", "year", "FIT", "per", "m", "rate", "cycle", "failed", "null", "true", "~", "inf", "nan"],
    " ",
]
VALUES = [
    *PIECES,
    "[]",
    "{}",
    "[1, 2]",
    "[[a]]",
    "{a: 1}",
    "''",
    "*a",
    "&a b",
    "0 h",
    "1e300 h",
    "1e-300 h",
    "1e300 /h",
    "0 /h",
]
SEEDS = [*sorted(MODELS.glob("*.yaml")), ROOT / "tests/compatibility/format_1/everything.yaml"]


def survives(make):
    with contextlib.suppress(te.TopEventError):
        result = te.quantify(make(), budget=5)
        assert 0 <= result.probability <= 1
        json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("seed", range(4))
def test_random_quantities(seed):
    rng = random.Random(seed)
    for _ in range(400):
        text = "".join(rng.choice(PIECES) + rng.choice(["", " "]) for _ in range(rng.randint(1, 7)))
        key = rng.choice(["probability", "exponential"])
        survives(lambda: single(f"{{{key}: '{text}'}}", more="parameters: {rate: 1 /h, cycle: 2 h}"))  # noqa: B023


def mutated(text, rng):
    tokens = re.findall(r"[\w.-]+(?: /?(?:h|year|min|month)\b)?|.", re.sub("#.*", "", text), re.DOTALL)
    words = [position for position, token in enumerate(tokens) if token[0].isalnum()]
    for _ in range(rng.choice([1, 1, 2, 4])):
        position = rng.choice(words) if rng.random() < 0.8 else rng.randrange(len(tokens))
        tokens[position] = rng.choice(
            [rng.choice(VALUES), rng.choice(VALUES), tokens[rng.choice(words)], rng.choice(tokens), ""]
        )
    return "".join(tokens)


@pytest.mark.parametrize("path", SEEDS, ids=lambda path: path.stem)
def test_mutated_models(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    rng, text = random.Random(path.stem), path.read_text(encoding="utf-8")
    for _ in range(120):
        survives(lambda: te.loads(mutated(text, rng)))


def test_random_settings(tank):
    rng = random.Random(0)
    steps = [
        *tank.graph,
        "cycle",
        "exponential",
        "rate",
        "modes",
        "repair",
        "mttr",
        "life_table",
        "file",
        "target",
        "1",
        "",
    ]
    for _ in range(1500):
        name = ".".join(rng.choice(steps) for _ in range(rng.randint(1, 4)))
        value = rng.choice([*VALUES, None, True, 0.5, [], {}, {"rate": "1 /h"}, object()])
        survives(lambda: tank.with_values({name: value}))  # noqa: B023
