import random

import pytest
from truth_tables import (
    COHERENT,
    EVERY_KIND,
    close,
    columns,
    probability,
    random_chances,
    random_fixed,
    random_structure,
    states_where,
    top_of,
    truth_table,
)

from topevent.budget import Budget
from topevent.engine import solve


def test_random_trees_agree_with_their_truth_tables(either_way):
    for seed in range(400):
        rng = random.Random(seed)
        structure = random_structure(rng)
        fixed, nodes = random_fixed(rng, structure), range(top_of(structure) + 1)
        roots = rng.choice([nodes[-1:], nodes, rng.choices(nodes, k=3)])
        chances = [random_chances(rng, structure, fixed) for _ in range(rng.randint(1, 2))]
        occurs, complement = solve(structure, roots, fixed, Budget()).probabilities(*columns(*chances))
        table = truth_table(structure)
        for row, root in enumerate(roots):
            for column, chance in enumerate(chances):
                expected = probability(states_where(table, root), chance)
                assert (occurs[row, column], complement[row, column]) == (close(expected), close(1 - expected)), seed


@pytest.mark.parametrize("kinds", [COHERENT, EVERY_KIND], ids=["coherent", "negated"])
def test_birnbaum_keeps_nine_digits_however_small(either_way, kinds):
    for seed in range(300):
        rng = random.Random(seed)
        structure = random_structure(rng, kinds)
        fixed, top = random_fixed(rng, structure), top_of(structure)
        roots = rng.choice([[top], range(top + 1)])
        chances = [random_chances(rng, structure, fixed) for _ in range(rng.randint(1, 2))]
        birnbaum = solve(structure, roots, fixed, Budget()).birnbaum(top, *columns(*chances))
        states = states_where(truth_table(structure, fixed), top)
        for column, chance in enumerate(chances):
            for event in range(structure.n_events):
                expected = probability(states, chance, (event, 1)) - probability(states, chance, (event, 0))
                assert birnbaum[event, column] == close(expected, 1e-9), (seed, event)
