"""The assignment problem of an asymmetric matrix: each place gets a successor, subtours allowed.

Its prices show which arcs good tours use far better than their lengths do, and its subtours can be
patched into a good first tour.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.engine.stepwise import call
from eax.kernel.assignment import Assignment, assign, new_assignment
from eax.kernel.branching import grow, new_tree
from eax.kernel.digraph import Digraph
from eax.kernel.meter import TICKS, TICKS_PER_SECOND, new_meter
from eax.problem.constraints import Rows

_MOST_PLACES = 2000
"""For more, O(n^3) is too long a wait."""
_CHUNK_ENTRIES = 200_000
_NO_LOOP = 1 << 40


class Prices(NamedTuple):
    """What it costs at least to leave and to reach each place.

    No arc is shorter than its two prices, and every tour pays all prices once.
    """

    leaving: Rows
    reaching: Rows
    successor: Rows | None = None
    """An assignment that costs no more than the prices."""


def prices_of(matrix: NDArray[np.int32]) -> Prices:
    """The assignment's, or for a large matrix the row and column minima.

    Solving it by rows gives the highest prices of reaching, and by columns those of leaving.
    Between these extremes, fewer arcs tie at no cost.
    """
    minima = _minima(matrix)
    if len(matrix) > _MOST_PLACES:
        return minima
    by_rows, by_columns = _solved(matrix, minima.reaching), _solved(matrix.T, minima.leaving)
    successor = by_rows.cover.successor
    assigned = matrix[np.arange(len(matrix)), successor]
    leaving = (assigned - by_rows.price[successor] + by_columns.price) // 2
    return Prices(leaving, (assigned - leaving)[by_rows.cover.predecessor], successor)


def patched_tour(graph: Digraph, prices: Prices) -> Rows | None:
    """The assignment's subtours joined into an order of the places."""
    if prices.successor is None:
        return None
    tree = new_tree(graph, most_nodes=1, most_subtours=0, meter=new_meter())
    tree.assignment.cover.successor[:] = prices.successor
    tree.assignment.cover.predecessor[prices.successor] = np.arange(graph.places)
    call(grow, tree, 0)
    return tree.order.astype(np.int64)


def _minima(matrix: NDArray[np.int32]) -> Prices:
    places, step = len(matrix), _CHUNK_ENTRIES // len(matrix)
    leaving, reaching = np.empty(places, np.int64), np.full(places, _NO_LOOP)
    for first in range(0, places, step):
        rows = matrix[first : first + step].astype(np.int64)
        np.fill_diagonal(rows[:, first:], _NO_LOOP)
        least = leaving[first : first + step] = rows.min(axis=1)
        np.minimum(reaching, (rows - least[:, None]).min(axis=0), out=reaching)
    return Prices(leaving, reaching)


def _solved(matrix: NDArray[np.int32], reaching: Rows) -> Assignment:
    flat = np.ascontiguousarray(matrix).reshape(-1)
    flat.setflags(write=False)
    assignment, meter, assigned = new_assignment(flat, reaching), new_meter(), 0
    while assigned < len(matrix):  # in parts, so that Ctrl-C is heard
        assigned = call(assign, assignment, assigned, meter[TICKS] + TICKS_PER_SECOND // 20, meter)
    return assignment
