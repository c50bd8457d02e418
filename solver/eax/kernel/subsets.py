"""The shortest tour by dynamic programming over subsets (Bellman; Held and Karp), in O(2^n n^2)."""

import math

from eax.kernel.jit import inline
from eax.kernel.memory import Span, borrow, keep_loops_plain, lowest_bit, tail


@inline
def _best_before(table: Span, into: Span, others: int, subset: int) -> tuple[float, int]:
    """The cheapest path through `subset` and on by an arc of `into`, and its last city there."""
    paths, best, last, rest = tail(table, subset * others), math.inf, lowest_bit(subset), subset
    while rest:
        city = lowest_bit(rest)
        rest &= rest - 1
        cost = paths[city] + into[city]
        if cost < best:
            best, last = cost, city
    return best, last


def shortest_ring(arguments: tuple[Span, Span, Span], cities: int) -> float:
    """Write the cheapest `order` of two or more cities, and return its cost.

    Row c of `arcs` has the costs of reaching c. For each subset of all cities but the last, and
    each city in it, `table` gets the cheapest path from the last city through the subset to there.
    """
    arcs, table, order = borrow(arguments[0]), borrow(arguments[1]), borrow(arguments[2])
    keep_loops_plain()
    others = cities - 1
    for subset in range(1, 1 << others):
        rest = subset
        while rest:
            city = lowest_bit(rest)
            rest &= rest - 1
            into, before = tail(arcs, city * cities), subset ^ (1 << city)
            cost = _best_before(table, into, others, before)[0] if before else into[others]
            table[subset * others + city] = cost
    subset, city = (1 << others) - 1, others
    total = _best_before(table, tail(arcs, city * cities), others, subset)[0]
    order[others] = others
    for position in range(others - 1, -1, -1):
        city = _best_before(table, tail(arcs, city * cities), others, subset)[1]
        order[position] = city
        subset ^= 1 << city
    return total
