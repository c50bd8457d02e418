import random
from collections import Counter

import numpy as np
import pytest

from tests.eax.kernel.parents import Parents, edge, edges_of, random_instance, relatives


@pytest.mark.parametrize("cities", [4, 5, 6, 9, 64, 130])
def test_the_cycles_use_every_differing_edge_once(cities):
    rng = np.random.default_rng(cities)
    instance = random_instance(rng, cities)
    for seed in range(60):
        parents = Parents(instance, relatives(rng, cities), seed)
        a, b = map(edges_of, parents.orders)
        cycles = parents.cycles()
        cut, added = (sum((cycle[side] for cycle in cycles), Counter()) for side in (0, 1))
        assert a - b <= cut <= a
        assert b - a <= added <= b
        assert all(cycle[0].total() == cycle[1].total() >= 2 for cycle in cycles)


def test_equal_parents_have_no_cycle():
    rng = np.random.default_rng(0)
    order = rng.permutation(20)
    assert Parents(random_instance(rng, 20), [order, np.roll(order[::-1], 3)]).cycles() == []


def walk_city_by_city(orders, rng):
    """The A-edges of each cycle, from a walk that takes shared edges one at a time."""
    unused = [
        {city: [order[i - 1], order[(i + 1) % len(order)]] for i, city in enumerate(order)}
        for order in orders
    ]
    for start in rng.sample(orders[0], len(orders[0])):
        route = [start]
        while len(route) > 1 or unused[1][start]:
            free = unused[len(route) % 2]
            city = free[route[-1]].pop(rng.randrange(len(free[route[-1]])))
            free[city].remove(route[-1])
            route.append(city)
            earlier = [i for i in range(len(route) - 3, -1, -2) if route[i] == city]
            if earlier:
                steps = range(earlier[0], len(route) - 1)
                if len(steps) > 2:
                    yield [edge(route[i], route[i + 1]) for i in steps if i % 2]
                del route[earlier[0] + 1 :]


def test_jumping_over_shared_paths_finds_cycles_like_a_walk_along_them():
    rng, plain_rng = np.random.default_rng(1), random.Random(1)
    instance, ours, plain = random_instance(rng, 80), [], []
    for seed in range(600):
        parents = Parents(instance, relatives(rng, 80), seed)
        shared = edges_of(parents.orders[0]) & edges_of(parents.orders[1])
        for rows, cycles in (
            (ours, [cut for cut, _ in parents.cycles()]),
            (plain, list(walk_city_by_city(parents.orders, plain_rng))),
        ):
            rows.append((len(cycles), sum(e in shared for cycle in cycles for e in cycle)))
    assert np.mean(plain, axis=0)[1] > 2
    assert np.mean(ours, axis=0) == pytest.approx(np.mean(plain, axis=0), rel=0.06)
