from itertools import product

import numpy as np
import pytest

from tests.eax.kernel.parents import Parents, components, edges_of, random_instance, relatives


def c_vertices(parents, chosen):
    """Along A, how often the cycles' edges go from inside the set to outside it or back."""
    owner = {pair: c for c, (cut, _) in enumerate(parents.cycles()) for pair in cut}
    inside = [owner[pair] in chosen for pair in edges_of(parents.orders[0]) if pair in owner]
    return sum(inside[i - 1] != inside[i] for i in range(len(inside)))


def subtours(parents, chosen):
    return len(components(parents.applied(chosen)))


@pytest.mark.parametrize(("guided", "objective"), [(False, c_vertices), (True, subtours)])
@pytest.mark.slow
def test_the_tabu_search_improves_on_its_start_and_nearly_always_finds_the_best(guided, objective):
    rng = np.random.default_rng(0)
    instance, found, improved = random_instance(rng, 40), [], 0
    for seed in range(150):
        orders = relatives(rng, 40)
        parents = Parents(instance, orders, seed)
        sizes = [cut.total() for cut, _ in parents.cycles()]
        if not 3 <= len(sizes) <= 6:
            continue
        centre = sizes.index(max(sizes))
        start = Parents(instance, orders, seed).next_set(0, guided)
        chosen = parents.next_set(20, guided)
        assert centre in start and centre in chosen
        assert all(sizes[c] < sizes[centre] for c in start if c != centre)
        assert objective(parents, chosen) <= objective(parents, start)
        sets = [np.flatnonzero(flags) for flags in product((0, 1), repeat=len(sizes))]
        least = min(objective(parents, s) for s in sets if centre in s)
        found.append(objective(parents, chosen) == least)
        improved += objective(parents, chosen) < objective(parents, start)
    assert improved > 20
    assert np.mean(found) > 0.95


def test_centres_come_largest_first():
    rng = np.random.default_rng(3)
    parents = Parents(random_instance(rng, 200), [rng.permutation(200) for _ in range(2)])
    sizes = [cut.total() for cut, _ in parents.cycles()]
    centres = [max(sizes[c] for c in parents.next_set(0)) for _ in sizes]
    assert centres == sorted(sizes, reverse=True)
