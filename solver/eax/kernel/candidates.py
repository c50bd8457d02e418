"""The few edges at each city that a move may add: those that cost a spanning tree least to take in.

That is Helsgaun's alpha-nearness (2000). Moves compare costs, which are lengths with the penalties
of the ascent. Every tour's cost exceeds `PRECISION` times its length by the same amount.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.distance import Geometry, distance
from eax.kernel.jit import inline
from eax.kernel.memory import Span, borrow, integers, keep_loops_plain, tail
from eax.kernel.meter import RANK_EDGE, charge
from eax.kernel.spanning import Edges

PRECISION = 64
NEVER = 1 << 56
"""The cost of a place in a list that no edge fills."""


class Candidates(NamedTuple):
    """`width` places per city, cheapest first."""

    width: int
    city: Span
    cost: Span
    penalty: Span


def new_candidates(width: int, penalty: Span) -> Candidates:
    """Empty lists."""
    room = len(penalty) * width
    return Candidates(width, integers(room), np.full(room, NEVER), penalty)


@inline
def edge_cost(candidates: Candidates, geometry: Geometry, a: int, b: int) -> int:
    """The cost of any edge."""
    return PRECISION * distance(geometry, a, b) + candidates.penalty[a] + candidates.penalty[b]


@inline
def _insert(candidates: Candidates, owner: int, rank: int, city: int, cost: int) -> None:
    """Put a city in the place `rank`, and move it up past the dearer ones."""
    start = owner * candidates.width
    cities, costs = tail(candidates.city, start), tail(candidates.cost, start)
    while rank and costs[rank - 1] > cost:
        cities[rank], costs[rank] = cities[rank - 1], costs[rank - 1]
        rank -= 1
    cities[rank], costs[rank] = city, cost


def offer_edges(
    arguments: tuple[Candidates, Edges, Span], counts: Span, first: int, last: int
) -> None:
    """Keep those of the edges `first` up to `last` that have the least `alpha` at a city."""
    candidates, edges, alpha = borrow(arguments[0]), borrow(arguments[1]), borrow(arguments[2])
    keep_loops_plain()
    worst = candidates.width - 1
    for edge in range(first, last):
        a, b = edges.one[edge], edges.other[edge]
        for _ in range(2):
            if alpha[edge] < candidates.cost[a * candidates.width + worst]:
                _insert(candidates, a, worst, b, alpha[edge])
            a, b = b, a
    charge(borrow(counts), RANK_EDGE, last - first)


def sort_by_cost(
    arguments: tuple[Candidates, Geometry], counts: Span, first: int, last: int
) -> None:
    """Put costs in the place of alphas, for the cities `first` up to `last`."""
    candidates, geometry = borrow(arguments[0]), borrow(arguments[1])
    keep_loops_plain()
    for owner in range(first, last):
        for rank in range(candidates.width):
            place = owner * candidates.width + rank
            city = candidates.city[place]
            if candidates.cost[place] == NEVER:
                candidates.city[place] = owner
            else:
                _insert(candidates, owner, rank, city, edge_cost(candidates, geometry, owner, city))
    charge(borrow(counts), RANK_EDGE, 2 * (last - first))
