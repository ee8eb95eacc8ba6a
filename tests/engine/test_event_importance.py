import random

import numpy as np
import pytest
import truth_tables as tables
from truth_tables import close

from topevent.budget import Budget
from topevent.engine import IndexedGate, Structure, solve
from topevent.engine.importance import importance


@pytest.mark.parametrize("kinds", [tables.COHERENT, tables.EVERY_KIND], ids=["coherent", "negated"])
def test_every_event_agrees_with_the_truth_table_even_if_fixed(either_way, kinds):
    for seed in range(250):
        rng = random.Random(seed)
        structure = tables.random_structure(rng, kinds)
        fixed, top = tables.random_fixed(rng, structure), tables.top_of(structure)
        root = rng.choice([top, top, rng.randint(0, top)])
        chances = [tables.random_chances(rng, structure, fixed) for _ in range(rng.randint(1, 2))]
        solution = rng.choice([None, solve(structure, range(top + 1), fixed, Budget())])
        found = importance(structure, root, fixed, *tables.columns(*chances), Budget(), solution)
        states = tables.states_where(tables.truth_table(structure), root)
        for column, chance in enumerate(chances):
            assert found.top[column] == close(tables.probability(states, chance))
            for event in range(structure.n_events):
                failed, working = (tables.probability(states, chance, (event, occurs)) for occurs in (1, 0))
                assert found.if_failed[event, column] == close(failed), (seed, event)
                assert found.if_working[event, column] == close(working), (seed, event)
                assert found.birnbaum[event, column] == close(failed - working, 1e-9), (seed, event)


def test_a_fixed_event_that_the_budget_does_not_allow_has_no_number():
    structure = Structure(2, [IndexedGate("or", (0, 1))])
    solution = solve(structure, [2], {0: False}, Budget())
    p = np.array([[0.0], [0.25]])
    found = importance(structure, 2, {0: False}, p, 1 - p, Budget().share(0), solution)
    assert np.isnan([found.birnbaum[0], found.if_failed[0], found.if_working[0]]).all()
    assert found.birnbaum[1] == 1
