"""Fixed edges, open paths, asymmetry and the globe, alone and together, against brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import eax
from eax.engine.improve.attempts import EaxSearch
from eax.engine.improve.census import TYPE_COLUMNS, count_cycles
from eax.engine.prepare.layout import layout_of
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


def brute_force(instance, lengths=None):
    """The least length in solver units, or under these `lengths`, without `Instance.length`."""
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
    lengths = edge_lengths(instance, rows[:, None], rows) if lengths is None else lengths
    return lengths[starts, ends].sum(axis=1)[allowed].min()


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


@pytest.mark.parametrize("kind", ["plane", "asymmetric"])
def test_subtours_with_no_neighbour_outside_are_joined_by_free_edges(kind):
    rng = np.random.default_rng(3)
    cluster = np.arange(600) // 150
    points = 1000 * rng.random((600, 2)) + 10**6 * np.c_[cluster % 2, cluster // 2]
    instance = eax.Instance.from_points(points, scale=1)
    if kind == "asymmetric":
        lengths = edge_lengths(instance, np.arange(600)[:, None], np.arange(600))
        instance = eax.Instance.from_matrix(lengths + rng.integers(50, size=lengths.shape))
    instance = instance.with_fixed_edges(np.arange(600).reshape(-1, 2))
    result = eax.solve(instance, eax.Config(population=10, stagnation=100))
    assert instance.length(result.tour) == result.length
    assert np.count_nonzero(cluster[result.tour] != np.roll(cluster[result.tour], 1)) == 4


@pytest.mark.parametrize("first_tours", ["random", "nearest"])
def test_a_free_path_crosses_between_far_clusters_only_once(first_tours):
    cluster = np.arange(600) // 200
    points = np.random.default_rng(4).random((600, 2)) + np.c_[100 * cluster, 0 * cluster]
    config = eax.Config(population=10, stagnation=100, first_tours=first_tours)
    tour = eax.solve(eax.Instance.from_points(points).as_path(), config).tour
    assert np.abs(np.diff(cluster[tour])).sum() == 2


@pytest.mark.parametrize("symmetric", [False, True])
def test_a_tour_is_found_among_few_roads(symmetric):
    rng = np.random.default_rng(5)
    planted, no_road = rng.permutation(150), 2**31 - 1
    roads = rng.random((150, 150)) < 0.02
    roads[planted, np.roll(planted, -1)] = True
    matrix = np.where(roads, rng.integers(1, 1000, roads.shape), no_road)
    instance = eax.Instance.from_matrix(np.minimum(matrix, matrix.T) if symmetric else matrix)
    assert eax.solve(instance, target=no_road - 1, cutoff=5, clock="work").reached


@pytest.mark.parametrize("kind", ["plane", "asymmetric"])
@pytest.mark.parametrize("ends", ["closed", "first"])
def test_the_census_counts_every_kind(kind, ends):
    instance = problem(np.random.default_rng(6), 100, kind, ends, fixed=0.1)
    count = count_cycles(instance, eax.solve(instance).tour, eax.Config(), 1, 0.2, "work")
    totals = dict(zip(TYPE_COLUMNS, np.sum(count.types, axis=0), strict=True))
    assert all(1 <= subtours <= max(1, portals // 2) for portals, subtours, *_ in count.types)
    assert totals["cycle_gained"] > totals["cycle_lost"]


def test_linhp318_has_its_listed_optimum_plus_its_fixed_edge(shared_data):
    instance = eax.read(shared_data / "tsplib" / "linhp318.tsp")
    optimum = 41345 + edge_lengths(instance, *instance.fixed_edges[0])
    assert eax.solve(instance, target=optimum, cutoff=10, clock="work").length == optimum


@pytest.mark.parametrize(("name", "optimum"), [("p43", 5620), ("kro124p", 36230), ("rbg323", 1326)])
def test_asymmetric_instances_of_tsplib_reach_their_optima(shared_data, name, optimum):
    instance = eax.read(shared_data / "atsp" / f"{name}.atsp")
    assert eax.solve(instance, target=optimum, cutoff=1, clock="work").length == optimum
