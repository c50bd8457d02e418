import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from eax.engine.prepare.assignment import prices_and_tour

NO_ROAD = 2**31 - 1


def off_diagonal(matrix):
    return np.where(np.eye(len(matrix), dtype=bool), 2**50, matrix.astype(np.int64))


@pytest.mark.parametrize("highest", [3, 10**6])
@pytest.mark.parametrize("closed", [0, 0.9, 0.99])
def test_prices_add_up_to_the_cheapest_assignment_and_pass_no_edge(highest, closed):
    rng = np.random.default_rng(0)
    matrix = rng.integers(highest, size=(80, 80), dtype=np.int32)
    matrix[rng.random(matrix.shape) < closed] = NO_ROAD
    prices, tour = prices_and_tour(matrix)
    costs = off_diagonal(matrix)
    assert (costs >= prices.leaving[:, None] + prices.reaching).all()
    assert np.sum(prices) == costs[linear_sum_assignment(costs)].sum()
    assert sorted(tour) == list(range(80))


def test_patching_finds_the_only_cheap_swap():
    rows = np.arange(80)
    matrix = np.full((80, 80), 1000, np.int32)
    matrix[rows, rows // 40 * 40 + (rows + 1) % 40] = 0
    matrix[39, 40] = matrix[79, 0] = 1
    assert prices_and_tour(matrix)[1].tolist() == rows.tolist()


def test_a_small_matrix_gets_its_minima():
    prices, tour = prices_and_tour(np.array([[0, 5, 9], [2, 0, 7], [4, 3, 0]], np.int32))
    assert (prices.leaving.tolist(), prices.reaching.tolist(), tour) == ([5, 2, 3], [0, 0, 4], None)
