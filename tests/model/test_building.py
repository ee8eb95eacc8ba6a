import math

import networkx as nx
import pytest
from running import codes, near, refusal

import topevent as te


def test_a_model_built_in_code_equals_its_file():
    model = te.Model(
        mission_time="100 h",
        parameters={"rate": "1e-3 /h"},
        gates={"top": te.Gate("or", ["vote", "wall"], label="Top"), "vote": te.Gate("at_least", ["a", "b", "c"], k=2)},
        events={
            "a": te.Event(te.Exponential(rate="rate"), label="A"),
            "b": te.Exponential(mttf="1 / rate"),
            "c": {"weibull": {"shape": 1, "scale": "1000 h"}},
            "wall": 1e-3,
        },
    )
    q = -math.expm1(-0.1)
    assert te.quantify(model).probability == near(1 - (1 - 3 * q**2 + 2 * q**3) * (1 - 1e-3))


def test_values_from_python_carry_their_unit():
    assert "has no unit" in refusal(te.Model, events={"e": te.Exponential(rate=1e-6)})
    assert "has no unit" in refusal(te.Model, mission_time=8760)


def test_the_graph_runs_from_gate_to_input_and_is_read_only(tank):
    assert list(tank.graph["overpressure"]) == ["pressure_builds", "relief_valve"]
    assert set(tank.graph.pred["no_response"]) == {"no_manual_stop", "outlet_stays_shut"}
    assert tank.graph.nodes["overpressure"]["kind"] == "and"
    with pytest.raises(nx.NetworkXError):
        tank.graph.add_edge("pump", "timer")
    with pytest.raises(TypeError):
        tank.events["pump"] = 0.5


def test_what_nothing_uses_is_warned_of():
    gates = {"top": {"or": ["a", "a"]}, "spare": {"or": ["a"]}}
    result = te.quantify(te.Model(top="top", gates=gates, events={"a": 0.1, "idle": 0.1}))
    assert codes(result) == ["repeated_input", "unused_event", "unused_gate"]
    assert result.probability == 0.1
