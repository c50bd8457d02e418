"""Fixed edges, open paths, asymmetry and the globe, alone and together, against brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import eax
from eax.engine.layout import layout_of
from eax.engine.restarts import EaxSearch
from eax.kernel.attempt import START
from eax.problem.metrics import edge_lengths

KINDS = ("plane", "globe", "geo", "matrix", "asymmetric")
ENDS = ("closed", "free", "first", "last", "both")


def plain_instance(rng, cities, kind):
    if kind in ("matrix", "asymmetric"):
        weights = rng.integers(rng.choice([4, 1000, 2**30]), size=(cities, cities), dtype=np.int32)
        np.fill_diagonal(weights, 0)
        symmetric = eax.Instance.from_matrix(np.maximum(weights, weights.T))
        return symmetric if kind == "matrix" else replace(symmetric, matrix=weights)
    if kind in ("globe", "geo"):
        degrees = rng.uniform((-89, -179), (89, 179), (cities, 2)) / rng.choice([1, 100])
        return eax.Instance.from_points(np.round(degrees, 1), "GEOM" if kind == "globe" else "GEO")
    points = rng.random((cities, 2))
    if kind == "clusters":
        points = points + 1000 * rng.integers(3, size=(cities, 1))
    if kind == "piles":
        points = points[rng.integers(cities // 10, size=cities)]
    return eax.Instance.from_points(points * 10**4, scale=1)


def problem(rng, cities, kind, ends="closed", fixed=0.0):
    """An instance whose fixed edges and ends are taken from a random tour."""
    tour = rng.permutation(cities)
    steps = np.c_[tour, np.roll(tour, -1)][: cities - (ends != "closed" or cities == 1)]
    instance = plain_instance(rng, cities, kind)
    instance = instance.with_fixed_edges(steps[rng.random(len(steps)) < fixed])
    if ends == "closed":
        return instance
    first, last = ends in ("first", "both"), ends in ("last", "both")
    return instance.as_path(tour[0] if first else None, tour[-1] if last else None)


def brute_force(instance):
    """The least length in solver units, without `Instance.length`."""
    tours = np.array(list(itertools.permutations(range(instance.cities))))
    starts, ends = tours, np.roll(tours, -1, axis=1)
    allowed = np.ones(len(tours), bool)
    if instance.path is not None:
        starts, ends = starts[:, :-1], ends[:, :-1]
        for column, city in zip((0, -1), instance.path, strict=True):
            allowed &= city is None or tours[:, column] == city
    for a, b in instance.fixed_edges:
        held = (starts == a) & (ends == b)
        allowed &= (held if instance.asymmetric else held | (starts == b) & (ends == a)).any(axis=1)
    rows = np.arange(instance.cities)
    return edge_lengths(instance, rows[:, None], rows)[starts, ends].sum(axis=1)[allowed].min()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ends", ENDS)
def test_small_problems_reach_the_optimum(kind, ends):
    rng = np.random.default_rng([KINDS.index(kind), ENDS.index(ends)])
    for cities, fixed in itertools.product(range(1, 8), (0, 0.3, 0.6, 1)):
        instance = problem(rng, cities, kind, ends, fixed)
        optimum = brute_force(instance) / instance.scale
        config = eax.Config(population=10, first_tours=rng.choice(["random", "nearest"]))
        result = eax.solve(instance, config, target=optimum, cutoff=1, clock="work")
        assert result.length == instance.length(result.tour) == optimum


@pytest.mark.parametrize("kind", [*KINDS, "clusters", "piles"])
@pytest.mark.parametrize("first_tours", ["random", "nearest"])
def test_every_tour_on_the_way_is_allowed_and_rightly_measured(kind, first_tours):
    rng = np.random.default_rng(len(kind + first_tours))
    config = eax.Config(population=6, offspring_stage1=5, stagnation=10, first_tours=first_tours)
    for ends, fixed in zip(ENDS, rng.permutation([0, 0.02, 0.1, 0.4, 0.7]), strict=True):
        instance = problem(rng, 250, kind, ends, fixed)
        layout = layout_of(instance)
        search = EaxSearch(layout.geometry, config, 0)
        population = search.attempt.population
        while not search.attempt_ended:
            search.advance(search.ticks + 10**8)
            if search.attempt.state.stage != START:
                orders = population.tours.order.reshape(population.size, -1)[:, :-1]
                lengths = [instance.length(layout.tour(order)) for order in orders]
                assert lengths == ((population.lengths + layout.extra) / instance.scale).tolist()
                beside = np.roll(orders, 1, axis=1), np.roll(orders, -1, axis=1)
                partners = layout.partner[orders]
                assert ((partners < 0) | (partners == beside[0]) | (partners == beside[1])).all()
