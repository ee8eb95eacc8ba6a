from pathlib import Path

import jsonschema
import pytest
import yaml
from running import MODELS, refusal

import topevent as te

NAMES = sorted(path.stem for path in MODELS.glob("*.yaml"))


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft202012Validator.check_schema(te.schema())
    return jsonschema.Draft202012Validator(te.schema())


@pytest.mark.parametrize("name", NAMES)
def test_each_example_copies_out_whole_and_fits_the_schema(name, tmp_path, validator):
    model, *_ = te.example(name, tmp_path / "new")
    assert te.quantify(te.load(model)).table() == te.quantify(te.load(MODELS / f"{name}.yaml")).table()
    validator.validate(yaml.safe_load(model.read_text(encoding="utf-8")))
    assert te.examples()[name]


@pytest.mark.parametrize(
    "text",
    [
        "events: {e: {exponentail: 1 /h}}",
        "events: {e: {exponential: {rate: 1 /h, mttf: 1 h}}}",
        "events: {e: {weibull: {shape: 2}}}",
        "events: {e: {probability: {uncertain: beta, alpha: 1}}}",
        "gates: {g: {at_least: 2}}",
        "gates: {g: {or: [a], and: [b]}}",
    ],
)
def test_the_schema_rejects_what_the_loader_does(text, validator):
    assert not validator.is_valid(yaml.safe_load(text))
    assert refusal(te.loads, text)


@pytest.mark.parametrize("name", ["pressure_tank.yaml", "life_table_1050.csv"])
def test_an_example_overwrites_nothing(tmp_path, name):
    Path(tmp_path, name).write_text("mine")
    assert "exists already" in refusal(te.example, "pressure_tank", tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]
    assert "Did you mean 'pressure_tank'" in refusal(te.example, "presure_tank", tmp_path)
