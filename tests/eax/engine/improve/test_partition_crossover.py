"""Partition crossover against trying every combination of components on the parents' edges."""

import itertools
from collections import Counter

import numpy as np
import pytest

from eax.engine.improve.partition_crossover import Partition
from tests.eax.kernel.parents import components, edges_of


def parents(rng):
    """Two tours that differ by reversals and double bridges, with random distances."""
    cities = int(rng.integers(5, 70))
    a = b = rng.permutation(cities)
    for _ in range(rng.integers(6)):
        p, q, r, s = np.split(np.roll(b, rng.integers(cities)), np.sort(rng.choice(cities, 3)))
        b = np.r_[p, s, r, q] if rng.random() < 0.6 else np.r_[p, q[::-1], r, s]
    distances = rng.integers(100, size=(cities, cities))
    return a, b[:: rng.choice([1, -1])], distances + distances.T


def partition_of(a, b, distances):
    steps = [distances[order, np.roll(order, -1)][np.argsort(order)] for order in (a, b)]
    return Partition(a, b, *steps)


def all_children(a, b):
    """The edges of each combination, by the set of components that it takes from B."""
    own, other = edges_of(a), edges_of(b)
    parts = components(set(own) ^ set(other))
    for size in range(len(parts) + 1):
        for taken in itertools.combinations(parts, size):
            inside = set().union(*taken)
            added = [edge for edge in other - own if edge[0] in inside]
            yield own - Counter(edge for edge in own - other if edge[0] in inside) + Counter(added)


def subsets(count):
    return [set(np.flatnonzero(flags)) for flags in itertools.product((0, 1), repeat=count)]


@pytest.fixture(scope="module")
def cases():
    rng = np.random.default_rng(0)
    return [(*each, partition_of(*each)) for each in (parents(rng) for _ in range(300))]


def test_the_check_admits_exactly_the_combinations_that_are_tours(cases):
    for a, b, distances, partition in cases:
        tours = [edges for edges in all_children(a, b) if len(components(edges)) == 1]
        admitted = [each for each in subsets(partition.count) if partition.is_tour(each)]
        children = [partition.child(each) for each in admitted]
        assert sorted(sorted(edges_of(child)) for child in children) == sorted(map(sorted, tours))
        for chosen, child in zip(admitted, children, strict=True):
            lengths = [distances[order, np.roll(order, 1)].sum() for order in (a, child)]
            assert partition.gains[list(chosen)].sum() == lengths[0] - lengths[1]


def test_the_best_choice_is_the_best_of_all_combinations_and_a_hasty_one_is_a_tour(cases):
    for *_, partition in cases:
        admitted = filter(partition.is_tour, subsets(partition.count))
        most = max(partition.gains[list(each)].sum() for each in admitted)
        best, hasty = partition.best_choice(2**partition.count), partition.best_choice(0)
        assert partition.is_tour(best) and partition.gains[list(best)].sum() == most
        assert partition.is_tour(hasty) and partition.gains[list(hasty)].sum() >= 0


def test_each_test_admits_all_that_the_one_before_it_does_and_more(cases):
    verdicts = Counter(
        (bool(two), bool(alike), partition.is_tour({each}))
        for *_, partition in cases
        for each, (two, alike) in enumerate(
            zip(partition.has_two_portals(), partition.connects_alike(), strict=True)
        )
    )
    no, yes = False, True
    assert set(verdicts) == {(yes, yes, yes), (no, yes, yes), (no, no, yes), (no, no, no)}
