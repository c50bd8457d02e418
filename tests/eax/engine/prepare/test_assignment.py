import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import minimum_spanning_tree

from eax.engine.prepare import assignment
from eax.engine.prepare.directed import priced_digraph, with_candidates
from eax.engine.stepwise import finished
from eax.kernel.distance import CITY_BITS, CITY_MASK
from eax.kernel.meter import new_meter

LONGEST = 2**31 - 1


def off_diagonal(matrix):
    return np.where(np.eye(len(matrix), dtype=bool), 2**50, matrix.astype(np.int64))


@pytest.mark.parametrize("places", [3, 9, 80])
@pytest.mark.parametrize("highest", [3, 10**6])
@pytest.mark.parametrize("closed", [0, 0.9, 0.99])
def test_prices_add_up_to_the_cheapest_assignment_and_pass_no_arc(places, highest, closed):
    rng = np.random.default_rng(0)
    matrix = rng.integers(highest, size=(places, places), dtype=np.int32)
    matrix[rng.random(matrix.shape) < closed] = LONGEST
    graph, tour = priced_digraph(matrix, 10)
    costs = off_diagonal(matrix)
    assert (costs >= graph.leaving[:, None] + graph.reaching).all()
    assert graph.leaving.sum() + graph.reaching.sum() == costs[linear_sum_assignment(costs)].sum()
    assert sorted(tour) == list(range(places))


def test_patching_finds_the_only_cheap_swap():
    rows = np.arange(80)
    matrix = np.full((80, 80), 1000, np.int32)
    matrix[rows, rows // 40 * 40 + (rows + 1) % 40] = 0
    matrix[39, 40] = matrix[79, 0] = 1
    assert priced_digraph(matrix, 10)[1].tolist() == rows.tolist()


def test_a_large_matrix_gets_its_minima(monkeypatch):
    monkeypatch.setattr(assignment, "_MOST_PLACES", 2)
    graph, tour = priced_digraph(np.array([[0, 5, 9], [2, 0, 7], [4, 3, 0]], np.int32), 2)
    assert (graph.leaving.tolist(), graph.reaching.tolist(), tour) == ([5, 2, 3], [0, 0, 4], None)


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_candidates_are_the_best_by_a_naive_rank_and_sorted_by_reduced_length(share):
    matrix = np.random.default_rng(1).integers(10**6, size=(40, 40), dtype=np.int32)
    graph = finished(with_candidates(priced_digraph(matrix, 1)[0], 6, share, new_meter()))
    reduced = off_diagonal(matrix) - graph.leaving[:, None] - graph.reaching
    tree = minimum_spanning_tree(np.minimum(reduced, reduced.T) + 1.0).toarray()
    longest = np.where(tree + tree.T > 0, tree + tree.T - 1, np.inf)
    for via in range(40):
        longest = np.minimum(longest, np.maximum.outer(longest[via], longest[via]))
    for arcs, lengths in ((graph.outgoing, reduced), (graph.incoming, reduced.T)):
        ends, listed = arcs.reshape(40, 6) & CITY_MASK, arcs.reshape(40, 6) >> CITY_BITS
        rank = lengths - share * longest
        assert (np.sort(np.take_along_axis(rank, ends, 1)) == np.sort(rank)[:, :6]).all()
        assert (listed == np.take_along_axis(lengths, ends, 1)).all()
        assert (np.diff(listed) >= 0).all()
