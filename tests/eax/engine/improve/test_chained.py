"""Chained Lin-Kernighan and its preparation, against recomputed lengths and naive versions."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import minimum_spanning_tree

import eax
from eax.engine import stepwise
from eax.engine.construct.greedy import greedy_order, greedy_pairs
from eax.engine.construct.variants import Variant
from eax.engine.improve.chained import ChainedSearch, ChainSettings, compile_chained
from eax.engine.prepare.candidates import choose_candidates, edges_of, near_graph
from eax.engine.prepare.directed import compile_preparation
from eax.engine.prepare.layout import layout_of
from eax.engine.prepare.proximity import list_nearest, with_neighbors
from eax.engine.stepwise import call, finished
from eax.kernel.chain import advance_chain
from eax.kernel.matching import improve_pairs, new_matching
from eax.kernel.meter import TICKS_PER_SECOND, new_meter
from eax.kernel.ports import order_of
from eax.kernel.spanning import Edges
from eax.problem.metrics import edge_lengths
from tests.eax.test_problems import ENDS, KINDS, brute_force, problem

MILLISECOND = TICKS_PER_SECOND // 1000


def measured(instance, order):
    """In the kernel's units. `Instance.length` refuses a tour that lacks a city or a fixed edge."""
    layout = layout_of(instance)
    return round(instance.length(layout.tour(order)) * instance.scale) - layout.extra


def all_lengths(instance):
    rows = layout_of(instance).rows
    return edge_lengths(instance, rows[:, None], rows)


def complete_graph(lengths):
    one, other = np.triu_indices(len(lengths), 1)
    ends = one.astype(np.int32), other.astype(np.int32)
    return Edges(len(lengths), len(one), *ends, lengths[one, other].astype(np.int64))


@pytest.mark.parametrize("kind", [*KINDS, "clusters", "piles"])
@pytest.mark.parametrize(("ends", "fixed"), [("closed", 0), ("closed", 0.3), ("free", 0.1)])
def test_every_move_and_kick_leaves_a_tour_of_the_stated_length(kind, ends, fixed):
    instance = problem(np.random.default_rng(len(kind)), 120, kind, ends, fixed)
    layout = layout_of(instance)
    search = ChainedSearch(layout.geometry, ChainSettings(), 0, start=layout.curve_order())
    while search._chain is None:
        search.advance(search.ticks + 1)
    lengths = [measured(instance, layout.curve_order())]
    while search.kicks < 100:
        call(advance_chain, search._chain, search.ticks + 1, -(1 << 62))
        lengths.append(measured(instance, order_of(search._chain.tour)))
        assert lengths[-1] == search.length
    assert lengths == sorted(lengths, reverse=True)
    assert lengths[-1] < lengths[0]


@pytest.mark.parametrize("kind", KINDS)
def test_small_problems_reach_the_optimum(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    for cities, ends, fixed in itertools.product((3, 4, 5, 7), ENDS, (0, 0.4)):
        instance = problem(rng, cities, kind, ends, fixed)
        if (layout := layout_of(instance)).geometry is not None:
            optimum = brute_force(instance) - layout.extra
            search = ChainedSearch(layout.geometry, ChainSettings(ascent=10), 0, target=optimum)
            search.advance(20 * MILLISECOND)
            assert search.length == measured(instance, search.order()) == optimum


@pytest.mark.parametrize(
    "settings",
    [ChainSettings(2, 2, 1, 1, 0), ChainSettings(), ChainSettings(16, 100, 1000, 500, 200)],
)
def test_where_slices_end_changes_nothing(settings):
    instance = problem(np.random.default_rng(0), 400, "plane")
    whole, sliced = (ChainedSearch(layout_of(instance).geometry, settings, 1) for _ in range(2))
    trace, end = [], 40 * MILLISECOND
    for until in range(end // 100, end + 1, end // 100):
        if found := sliced.advance(until):
            trace += found
            assert found[-1][1] == sliced.length == measured(instance, sliced.order())
    assert whole.advance(end) == trace
    assert np.array_equal(whole.order(), sliced.order())
    assert np.array_equal(whole.meter, sliced.meter)


def test_a_lattice_is_solved_and_a_start_tour_is_never_made_longer():
    points = 10 * np.indices((30, 30)).reshape(2, -1).T
    geometry = layout_of(eax.Instance.from_points(points, scale=1)).geometry
    search = ChainedSearch(geometry, ChainSettings(), 0, target=9000)
    search.advance(300 * MILLISECOND)
    again = ChainedSearch(geometry, ChainSettings(), 1, start=search.order())
    assert [length for _, length in again.advance(30 * MILLISECOND)] == [9000]


def test_the_graph_has_the_nearest_city_of_every_quadrant():
    instance = problem(np.random.default_rng(2), 300, "clusters")
    geometry = with_neighbors(layout_of(instance).geometry, 8)
    edges = edges_of(finished(near_graph(geometry, new_meter())))
    pairs = set(zip(edges.one.tolist(), edges.other.tolist(), strict=True))
    assert len(pairs) == edges.size
    points, lengths = geometry.points.reshape(-1, 3), all_lengths(instance)
    for city, point in enumerate(points):
        dx, dy, _ = (points - point).T
        joined = np.array([(min(city, b), max(city, b)) in pairs for b in range(len(points))])
        for x, y in ((dx, dy), (dy, -dx), (-dx, -dy), (-dy, dx)):
            if (inside := (x > 0) & (y >= 0)).any():
                assert lengths[city, inside & joined].min() == lengths[city, inside].min()


def test_the_greedy_tour_is_that_of_sorting_all_edges():
    instance = eax.Instance.from_points(np.random.default_rng(3).random((80, 2)) * 1e9, scale=1)
    lengths, paths = all_lengths(instance), [[city] for city in range(80)]
    while len(paths) > 1:
        pairs = itertools.combinations(paths, 2)
        ways = [(a, b, a[::i], b[::j]) for a, b in pairs for i in (1, -1) for j in (1, -1)]
        a, b, front, back = min(ways, key=lambda way: lengths[way[2][-1], way[3][0]])
        paths = [path for path in paths if path not in (a, b)] + [front + back]
    geometry = layout_of(instance).geometry
    order = finished(greedy_order(geometry, complete_graph(lengths), new_meter()))
    assert measured(instance, order) == measured(instance, np.array(paths[0]))


def test_a_matrix_in_which_all_have_the_same_neighbours_gets_a_tour():
    weights = np.arange(900)
    instance = eax.Instance.from_matrix((weights[:, None] + weights) * (1 - np.eye(900, dtype=int)))
    search = ChainedSearch(with_neighbors(layout_of(instance).geometry, 10), ChainSettings(), 0)
    search.advance(30 * MILLISECOND)
    assert search.length == measured(instance, search.order()) == 2 * weights.sum()


def test_candidates_have_the_least_alpha():
    instance = eax.Instance.from_points(np.random.default_rng(4).random((60, 2)) * 1e6, scale=1)
    lengths, geometry = all_lengths(instance), layout_of(instance).geometry
    chosen, _ = finished(choose_candidates(geometry, complete_graph(lengths), 4, 0, new_meter()))
    bottleneck = lengths.copy()
    for via in range(60):
        bottleneck = np.minimum(bottleneck, np.maximum(bottleneck[:, [via]], bottleneck[via]))
    alpha = lengths - bottleneck + lengths / 128 + 1e9 * np.eye(60)
    assert np.array_equal(np.sort(chosen.city.reshape(60, 4)), np.sort(alpha.argsort()[:, :4]))


def test_the_ascent_leaves_few_branches_in_the_tree_even_between_clusters():
    rng = np.random.default_rng(5)
    points = np.repeat(rng.random((30, 2)), 10, axis=0) + rng.random((300, 2)) / 500
    instance = eax.Instance.from_points(points * 1e6, scale=1)
    lengths, layout = all_lengths(instance), layout_of(instance)

    def leaves(steps):
        graph = complete_graph(lengths)
        chosen, _ = finished(choose_candidates(layout.geometry, graph, 5, steps, new_meter()))
        penalty = chosen.penalty
        costs = 64 * lengths + penalty[:, None] + penalty - 2 * penalty.min() + 1
        ends = np.array(minimum_spanning_tree(np.triu(costs, 1)).nonzero())
        clusters = layout.rows[ends] // 10
        bridges = clusters[:, clusters[0] != clusters[1]]
        return np.array([(np.bincount(tree.ravel()) == 1).sum() for tree in (ends, bridges)])

    assert (leaves(50) <= 0.6 * leaves(0)).all()


def test_compiling_ahead_leaves_no_entry_for_later(monkeypatch):
    called = {}
    monkeypatch.setattr(stepwise, "_entries", called)
    compile_chained.__wrapped__()
    compile_preparation.__wrapped__()
    ahead = set(called)
    for kind in KINDS:
        geometry = layout_of(problem(np.random.default_rng(0), 200, kind)).geometry
        ChainedSearch(geometry, ChainSettings(), 0).advance(10 * MILLISECOND)
    assert set(called) == ahead


def test_it_goes_on_from_another_tour():
    instance = problem(np.random.default_rng(0), 500, "plane", "free", 0.1)
    brief, long = (ChainedSearch(layout_of(instance).geometry, ChainSettings(), 0) for _ in "ab")
    while not brief.descended:
        brief.advance(brief.ticks + 1)
    long.advance(brief.ticks + 3 * MILLISECOND)
    brief.go_on_from(long.order())
    assert brief.length == long.length == measured(instance, brief.order())
    brief.advance(brief.ticks + 50 * MILLISECOND)
    assert brief.length == measured(instance, brief.order()) < long.length


def test_the_matching_is_perfect_and_near_the_shortest():
    instance = problem(np.random.default_rng(6), 300, "plane")
    geometry, lengths = layout_of(instance).geometry, all_lengths(instance)
    members, meter = np.arange(0, 300, 3, dtype=np.int32), new_meter()
    mate = finished(greedy_pairs(geometry, members, meter))
    matching = new_matching(finished(list_nearest(geometry, members, 8, meter)), mate)
    totals = [lengths[members, mate[members]].sum()]
    for row in list(range(100)) * 3:
        call(improve_pairs, (matching, geometry), meter, row, row + 1)
        assert np.array_equal(mate[mate[members]], members)
        assert (mate[members] != members).all()
        totals.append(lengths[members, mate[members]].sum())
    assert totals == sorted(totals, reverse=True)
    among = lengths[np.ix_(members, members)] + 10**6 * np.eye(100)
    assert totals[-1] < 1.1 * among[linear_sum_assignment(among)].sum() < totals[0]


@pytest.mark.parametrize(("kind", "ends"), [("plane", "free"), ("clusters", "closed")])
def test_variants_are_good_tours_that_differ(kind, ends):
    instance = problem(np.random.default_rng(7), 600, kind, ends, 0.01)
    search = ChainedSearch(layout_of(instance).geometry, ChainSettings(), 0)
    search.advance(20 * MILLISECOND)
    variants = [Variant(search.graph, seed) for seed in (0, 1, 2, 3, 0)]
    for variant in variants[:-1]:
        variant.advance(TICKS_PER_SECOND)
    while variants[-1].order is None:
        variants[-1].advance(variants[-1].ticks + 1)
    lengths = [measured(instance, variant.order) for variant in variants]
    assert len(set(lengths)) == 4
    assert max(lengths) < 1.05 * search.length
    assert np.array_equal(variants[0].order, variants[-1].order)
