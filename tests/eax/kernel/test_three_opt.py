from itertools import pairwise

import numpy as np
import pytest

import eax
from eax.engine.improve.attempts import EaxSearch
from eax.engine.prepare.layout import layout_of
from tests.eax.kernel.parents import edges_of, finish_first_tours, random_instance

NEAREST = eax.Config(first_tours="nearest", population=20)


def order_of(tour):
    blocks = tour.ring[: tour.state.blocks]
    cells = [range(tour.first[b], tour.last[b] + tour.step[b], tour.step[b]) for b in blocks]
    return tour.cells[[cell for block in cells for cell in block]]


def first_population(instance, config):
    search = EaxSearch(layout_of(instance).geometry, config, 0)
    return finish_first_tours(search)


@pytest.mark.parametrize("kind", ["plane", "clusters", "matrix"])
@pytest.mark.parametrize("cities", [4, 5, 6, 9, 30, 130])
def test_every_move_leaves_a_tour_and_shortens_it(kind, cities):
    instance = random_instance(np.random.default_rng(cities), cities, kind)
    layout = layout_of(instance)
    search, seen = EaxSearch(layout.geometry, NEAREST, 0), {}
    while (state := search.attempt.state).index < 10:
        search.advance(search.ticks + 1)
        if state.busy:
            order = order_of(search.attempt.three_opt.tour)
            edges = frozenset(edges_of(order))
            seen.setdefault(state.index, {})[edges] = instance.length(layout.rows[order])
    for tours in seen.values():
        assert list(tours.values()) == sorted(set(tours.values()), reverse=True)
    assert cities < 30 or min(map(len, seen.values())) > 1


def test_the_tours_are_shorter_than_those_of_two_opt_and_differ():
    instance = random_instance(np.random.default_rng(0), 500)
    ours = first_population(instance, NEAREST).lengths
    assert ours.mean() < 0.98 * first_population(instance, eax.Config(population=20)).lengths.mean()
    assert len(set(ours)) == len(ours)


def test_the_tours_join_far_apart_clusters_in_many_ways():
    rng = np.random.default_rng(0)
    cluster = np.arange(800) // 80
    points = rng.random((10, 2))[cluster] + rng.random((800, 2)) / 200
    instance = eax.Instance.from_points(points)
    orders = first_population(instance, NEAREST).tours.order.reshape(20, -1)
    visited = cluster[layout_of(instance).rows[orders]]
    joined = {frozenset(pair) for row in visited for pair in pairwise(row)}
    assert sum(len(pair) == 2 for pair in joined) > 20  # one tour needs 10
