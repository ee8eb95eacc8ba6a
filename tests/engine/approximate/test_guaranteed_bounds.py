import random

import numpy as np
import pytest
import truth_tables as tables
from scipy.stats import binom
from truth_tables import close

from topevent.budget import Budget
from topevent.engine import IndexedGate, Structure
from topevent.engine.approximate import bounds, monte_carlo
from topevent.engine.approximate.bounds import bound
from topevent.engine.bdd import diagram


@pytest.fixture
def nothing_is_cheap(monkeypatch):
    """Make trees small enough for a truth table as hard for the engine as industrial ones."""
    monkeypatch.setattr(diagram, "_SHORTEST_TURN", 1)
    monkeypatch.setattr(bounds, "_CHEAP_STEPS", 0)
    monkeypatch.setattr(bounds, "_GATES_NEAR_TOP", 2)
    monkeypatch.setattr(bounds, "_FIRST_SIZE", 2)
    monkeypatch.setattr(bounds, "_LARGEST_SIZE", 5)
    monkeypatch.setattr(monte_carlo, "_MOST_TRIALS", 700)


@pytest.mark.parametrize("kinds", [tables.COHERENT, tables.EVERY_KIND], ids=["coherent", "negated"])
@pytest.mark.parametrize("share", [0, 1], ids=["spent", "pruned"])
def test_bounds_always_hold_and_intervals_mostly_do(either_way, nothing_is_cheap, kinds, share):
    covered = []
    for seed in range(120):
        rng = random.Random(seed)
        structure = tables.random_structure(rng, kinds, most_events=9)
        fixed, top = tables.random_fixed(rng, structure), tables.top_of(structure)
        roots = rng.choice([[top], [top], range(top, -1, -1)])
        chances = tables.random_chances(rng, structure, fixed)
        estimates = bound(structure, roots, fixed, *tables.columns(chances), Budget().share(share))
        table = tables.truth_table(structure)
        for root, (value, low, high, (start, end), exact) in zip(roots, estimates, strict=True):
            expected = tables.probability(tables.states_where(table, root), chances)
            assert 0 <= low <= start <= value <= end <= high <= 1, seed
            if exact:
                assert low == high == close(expected), seed
            else:
                assert low <= expected <= high, seed
                covered.append(start * (1 - 1e-9) <= expected <= end * (1 + 1e-9))
    assert len(covered) > 20
    assert np.mean(covered) > 0.9


def test_pruned_diagrams_bound_a_rare_gate_closely(nothing_is_cheap, monkeypatch):
    monkeypatch.setattr(bounds, "_FIRST_SIZE", 60)
    pairs = [IndexedGate("and", (first, second)) for first in range(14) for second in range(first)]
    structure = Structure(14, [*pairs, IndexedGate("at_least", tuple(range(14, 14 + len(pairs))), 3)])
    p = np.full(14, 1e-4)
    (estimate,) = bound(structure, [tables.top_of(structure)], {}, p, 1 - p, Budget())
    assert estimate.low <= binom.sf(2, 14, 1e-4) * (1 + 1e-12) and binom.sf(2, 14, 1e-4) <= estimate.high * (1 + 1e-12)
    assert estimate.high < 2 * estimate.low
