"""Bounds and proofs, against brute force, dynamic programming and published optima."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse.csgraph import minimum_spanning_tree

import eax
from eax.engine.exact.branch_and_cut import BranchAndCut
from eax.engine.exact.tiny import optimal_tour
from eax.engine.exact.tree_bound import _least_tree, tree_bound
from eax.engine.prepare.layout import curve_of, layout_of
from eax.engine.stepwise import finished
from eax.problem.metrics import METRICS, edge_lengths
from tests.eax.test_answers import roads
from tests.eax.test_problems import ENDS, KINDS, brute_force, problem
from tests.eax.test_solve import instance_under, uniform

pytestmark = pytest.mark.filterwarnings("ignore::eax.InputWarning")


def raw_length(instance, tour):
    return math.inf if tour is None else np.rint(instance.length(tour) * instance.scale)


@pytest.mark.parametrize("kind", KINDS)
def test_tiny_instances_are_solved_exactly_whatever_the_cutoff(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    for cities, ends, fixed in itertools.product(range(1, 8), ENDS, (0, 0.5, 1)):
        instance = problem(rng, cities, kind, ends, fixed)
        result = eax.solve(instance, cutoff=1000)
        assert result.length == brute_force(instance) / instance.scale
        assert (result.proved, result.stopped) == (True, "proved") and result.work < 0.001


@pytest.mark.parametrize("kind", [*KINDS, "roads", "one-way roads"])
def test_branch_and_cut_finds_and_proves_the_optimum_by_itself(kind):
    rng = np.random.default_rng(len(kind))
    for ends in ENDS * 2:
        cities = int(rng.integers(4, 17))
        if "roads" in kind:
            instance = roads(rng, cities, ends, 0.3, symmetric=kind == "roads")[0]
        else:
            instance = problem(rng, cities, kind, ends, rng.choice([0, 0.2]))
        optimum = raw_length(instance, optimal_tour(instance))
        proof = BranchAndCut(instance, curve_of(instance).tour())
        for _ in itertools.chain(proof.relax(), proof.prove(None)):
            proof.price()
            assert proof.bound <= optimum
        assert raw_length(instance, proof.tour) == optimum
        assert proof.bound == pytest.approx(optimum, rel=1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_that_of_all_subtour_constraints(seed):
    points = np.random.default_rng(seed).random((11, 2)) + 3 * (np.arange(11) % 3)[:, None]
    instance, pairs = eax.Instance.from_points(points), np.triu_indices(11, 1)
    sets = (np.arange(1, 2**10)[:, None] >> np.arange(11)) & 1
    crossing = sets[:, pairs[0]] != sets[:, pairs[1]]
    degrees = np.eye(11)[:, pairs[0]] + np.eye(11)[:, pairs[1]]
    lp = linprog(edge_lengths(instance, *pairs), -1.0 * crossing, [-2] * 1023, degrees, [2] * 11)
    proof = BranchAndCut(instance, np.arange(11))
    finished(proof.relax())
    assert proof.bound == math.ceil(lp.fun - 1e-4)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("is_path", [False, True])
def test_the_tree_is_the_least_over_all_edges(monkeypatch, metric, is_path):
    monkeypatch.setattr("eax.engine.prepare.layout._LARGEST_GEO_TABLE", 0)
    rng = np.random.default_rng(1)
    instance = instance_under(metric, 200, rng)
    layout = layout_of(instance.as_path() if is_path else instance)
    rows = layout.rows.clip(max=199)
    lengths = edge_lengths(instance, rows[:, None], rows).astype(float)
    lengths[200:] = lengths[:, 200:] = layout.geometry.hub_length
    penalty = rng.normal(0, lengths.mean() / 10, len(rows))
    costs = lengths + penalty + penalty[:, None]
    expected = np.sort(minimum_spanning_tree(np.triu(costs - costs.min() + 1, 1)).data)
    found = np.sort(_least_tree(layout.geometry, penalty))
    assert found == pytest.approx(expected + costs.min() - 1, abs=1e-3)


@pytest.mark.parametrize("kind", [*KINDS, "clusters", "piles"])
def test_the_trees_bound_is_below_the_optimum_and_near_it(monkeypatch, kind):
    monkeypatch.setattr("eax.engine.exact.tree_bound._STEPS", 100)
    rng, shares = np.random.default_rng(len(kind)), []
    for ends in ENDS:
        instance = problem(rng, 60 if kind == "piles" else 15, kind, ends, 0.1)
        optimum = raw_length(instance, eax.solve(instance, prove=True).tour)
        shares.append((tree_bound(instance) + 1) / (optimum + 1))
    assert max(shares) <= 1 and np.median(shares) > 0.6


def test_a_large_instance_gets_the_trees_bound_and_no_proof(monkeypatch):
    instance = uniform(150)
    optimum = eax.solve(instance, prove=True)
    monkeypatch.setattr("eax.engine.exact.bounded_run.MOST_NODES", 100)
    result = eax.solve(instance, prove=True)
    assert optimum.proved and not result.proved
    assert 0.98 * optimum.length < result.bound < optimum.length


def test_the_bound_is_below_the_optimum_without_rounding():
    for seed in range(20):
        points = np.random.default_rng(seed).random((7, 2))
        tours = points[list(itertools.permutations(range(7)))]
        optimum = np.linalg.norm(tours - np.roll(tours, 1, axis=1), axis=2).sum(axis=1).min()
        result = eax.solve(eax.Instance.from_points(points), bound=True)
        assert result.proved and result.bound <= optimum and 0 <= result.gap < 1e-5


def test_a_bound_changes_no_tour_but_ends_a_run_that_meets_it():
    instance = uniform(80)
    plain, bounded = eax.solve(instance), eax.solve(instance, bound=True)
    assert plain.bound is plain.gap is None and plain.tour.tolist() == bounded.tour.tolist()
    assert 0 < bounded.gap == bounded.length / bounded.bound - 1 < 0.03
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, 40)
    circle = eax.Instance.from_points(np.c_[np.cos(angles), np.sin(angles)])
    assert eax.solve(circle, bound=True, cutoff=1000).stopped == "proved"


def test_a_proof_that_is_cut_short_gives_its_best_bound():
    instance = uniform(300, seed=1)
    result = eax.solve(instance, prove=True, cutoff=0.3, clock="work")
    assert (result.stopped, result.proved) == ("cutoff", False)
    assert eax.solve(instance, bound=True, cutoff=0).bound < result.bound < result.length


def test_a_proof_that_there_is_no_tour():
    """The Petersen graph has none, though its relaxation is feasible. Here it has a longer rim."""
    edges = [(i, i + 5) for i in range(5)] + [(5 + i, 5 + (i + 2) % 5) for i in range(5)]
    edges += itertools.pairwise([0, 1, 2, 3, 4, *range(10, 24), 0])
    matrix = np.full((24, 24), np.inf)
    matrix[tuple(np.array(edges).T)] = 1
    with pytest.raises(eax.NoTourError, match="every order needs a missing road"):
        eax.solve(eax.Instance.from_matrix(np.minimum(matrix, matrix.T)), prove=True)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("tsplib/gr96.tsp", 55209), ("tsplib/a280.tsp", 2579), ("atsp/ftv47.atsp", 1776)],
)
def test_published_optima_are_proved(shared_data, name, optimum):
    result = eax.solve(eax.read(shared_data / name), prove=True)
    assert (result.length, result.bound, result.gap, result.proved) == (optimum, optimum, 0, True)
