"""The greedy tour: take edges from the shortest on, unless they would make a fork or a cycle."""

from typing import NamedTuple

import numpy as np

from eax.kernel.distance import Geometry, distance
from eax.kernel.fixed import NO_PARTNER, is_fixed
from eax.kernel.memory import Span, borrow, keep_loops_plain
from eax.kernel.meter import GREEDY_EDGE, charge

NO_LINK = NO_PARTNER


class Fragments(NamedTuple):
    """Paths that together hold every city."""

    first_link: Span
    second_link: Span
    """Per city, its neighbours on its path. The second is `NO_LINK` at an end."""
    far_end: Span
    """Per end of a path, the other one."""


def new_fragments(geometry: Geometry) -> Fragments:
    """The fixed edges, and every other city by itself."""
    partner, cities = geometry.partner, np.arange(geometry.cities, dtype=np.int32)
    far_end = np.where(partner == NO_PARTNER, cities, partner)
    return Fragments(partner.copy(), np.full_like(partner, NO_LINK), far_end)


def join_edges(
    arguments: tuple[Fragments, Span, Span, Span], counts: Span, first: int, last: int
) -> None:
    """Offer the edges `one[e]` to `other[e]`, for each e in `ranking[first:last]`."""
    first_link, second_link, far_end = borrow(arguments[0])
    one, other, ranking = borrow(arguments[1]), borrow(arguments[2]), borrow(arguments[3])
    for rank in range(first, last):
        a, b = one[ranking[rank]], other[ranking[rank]]
        if (second_link[a] == NO_LINK) & (second_link[b] == NO_LINK) & (far_end[a] != b):
            second_link[a], first_link[a] = first_link[a], b
            second_link[b], first_link[b] = first_link[b], a
            beyond_a, beyond_b = far_end[a], far_end[b]
            far_end[beyond_a], far_end[beyond_b] = beyond_b, beyond_a
    charge(borrow(counts), GREEDY_EDGE, last - first)


def write_order(arguments: tuple[Fragments, Geometry, Span], counts: Span) -> None:
    """Write the paths to `order` one after the other, each from its nearer end."""
    first_link, second_link, far_end = borrow(arguments[0])
    geometry, order, done = borrow(arguments[1]), borrow(arguments[2]), 0
    keep_loops_plain()
    for end in range(geometry.cities):
        if second_link[end] != NO_LINK or far_end[end] < end:
            continue
        previous, city = NO_LINK, end
        if done:
            last = order[done - 1]
            if distance(geometry, last, far_end[end]) < distance(geometry, last, end):
                city = far_end[end]
        while city != NO_LINK:
            order[done] = city
            done += 1
            previous, city = city, first_link[city] ^ second_link[city] ^ previous
    charge(borrow(counts), GREEDY_EDGE, geometry.cities)


def order_length(arguments: tuple[Geometry, Span], counts: Span) -> int:
    """The length of any order's tour, in which fixed edges count for nothing."""
    geometry, order = borrow(arguments[0]), borrow(arguments[1])
    keep_loops_plain()
    length, previous = 0, order[geometry.cities - 1]
    for position in range(geometry.cities):
        city = order[position]
        if not is_fixed(geometry, previous, city):
            length += distance(geometry, previous, city)
        previous = city
    charge(borrow(counts), GREEDY_EDGE, geometry.cities // 4)
    return length
