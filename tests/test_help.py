"""`help()` is enough: each public name has a plain signature, tells of each parameter, and has a working example."""

import doctest
import inspect
import pydoc
import re

import pytest
from compatibility.interface import attributes, is_result

import topevent as te


def entries(public, section):
    """The names that a section of a NumPy-style docstring has entries for."""
    found = re.search(rf"^{section}\n-+\n(.*?)(?=^\S[^\n]*\n---|\Z)", inspect.getdoc(public), re.MULTILINE | re.DOTALL)
    heads = re.findall(r"^(\S.*?) : ", found[1], re.MULTILINE) if found else []
    return {name.strip("*\\") for head in heads for name in head.split(", ")}


@pytest.mark.parametrize("name", te.__all__)
def test_every_parameter_and_attribute_is_documented(name):
    public = getattr(te, name)
    if is_result(public):
        assert set(attributes(public)) - entries(public, "Attributes") - entries(te.Result, "Attributes") == set()
    elif public not in (te.TopEventError, te.BudgetError):
        assert entries(public, "Parameters") == set(inspect.signature(public).parameters)
    assert not inspect.isfunction(public) or "Returns\n---" in inspect.getdoc(public)


@pytest.mark.parametrize("name", te.__all__)
def test_the_examples_run(name, folder):
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(getattr(te, name), name, globs={}):
        runner.run(test)
    assert runner.tries and not runner.failures


@pytest.mark.parametrize("name", [name for name in te.__all__ if not name.endswith("Error")])
def test_the_signature_has_real_types_and_nothing_private(name):
    signature = str(inspect.signature(getattr(te, name)))
    assert not re.search(r"[ (]_\w+[:=]| at 0x|\*\*|: Any\b|Annotated|Takes|topevent\.", signature), signature


def test_help_names_the_options_of_every_analysis():
    text = pydoc.render_doc(te.quantify, renderer=pydoc.plaintext)
    assert "time: str | None = None, top: str | None = None" in text and "set : mapping, optional" in text
