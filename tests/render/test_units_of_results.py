import pytest

import topevent as te
from topevent.render.present import blocks_of
from topevent.render.terminal import as_text


@pytest.mark.parametrize(
    ("demand", "title"),
    [
        ({"initiator": {"frequency": "0.1 /year"}}, "Inputs, by their effect (results in /h)"),
        (0.1, "Inputs, by their effect"),
    ],
)
def test_a_tornado_names_the_unit_of_its_results(demand, title):
    model = te.Model(
        mission_time="1 year", gates={"top": {"and": ["demand", "valve"]}}, events={"demand": demand, "valve": 0.002}
    )
    assert title in as_text(blocks_of(te.sweep(model, tornado=True)), width=120).splitlines()
