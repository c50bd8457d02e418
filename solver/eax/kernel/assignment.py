"""The assignment problem by shortest augmenting paths: each place gets a successor of its own.

Only the prices of reaching a place are kept. Invariant: less those prices, a place's arc to its
successor is the shortest of those that it may use.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.jit import kernel
from eax.kernel.memory import Span, borrow, integers, tail
from eax.kernel.meter import ASSIGN_ARC, TICKS, charge
from eax.kernel.patching import UNLIMITED, Cover

FREE = -1
_BITS = 16
"""A key is a distance, then a place in this many bits. The highest marks one that is taken."""
_LOW, _TAKEN = (1 << _BITS) - 1, 1 << (_BITS - 1)
_FAR = 1 << 45
"""Longer than any path, and short enough for a key."""


class Assignment(NamedTuple):
    """Successors for some or all places, and the arcs that they may not use."""

    places: int
    matrix: Span
    cover: Cover
    """Its steps are left to whoever patches it."""
    price: Span
    closed: Span
    """Per place, 1 if it must keep its predecessor."""
    first_ban: Span
    """Per place, where its list of banned successors begins in `bans`, or -1."""
    bans: Span
    """Two numbers per ban: the successor, and where the next ban begins."""
    barrier: Span
    """Per place, what an arc to it costs beyond its length during a search."""
    nearest: Span
    """Per place that is not settled, the key of its distance and of where that path comes from."""
    tag: Span
    """Per place, the low bits of the key that ranks it."""
    settled: Span
    """Two numbers per settled place: the place, and its distance."""
    came_from: Span


def new_assignment(matrix: Span, reaching: Span, most_bans: int = 0) -> Assignment:
    """An empty one. It is completed the sooner, the better the prices of `reaching` are."""
    places = len(reaching)
    barrier, nearest, tag, settled = (np.zeros(places * n, np.int64) for n in (1, 1, 1, 2))
    return Assignment(
        places=places,
        matrix=matrix,
        cover=Cover(integers(places, FREE), integers(places, FREE), np.zeros(places, np.int64)),
        price=reaching.astype(np.int64),
        closed=integers(places),
        first_ban=integers(places, -1),
        bans=integers(2 * most_bans + 2),
        barrier=barrier,
        nearest=nearest,
        tag=tag,
        settled=settled,
        came_from=integers(places),
    )


@kernel
def _bar(assignment: Assignment, place: int, change: int) -> None:
    assignment.barrier[place] += change
    ban = assignment.first_ban[place]
    while ban >= 0:
        assignment.barrier[assignment.bans[ban]] += change
        ban = assignment.bans[ban + 1]


@kernel
def _scan(assignment: Assignment, place: int, offset: int) -> int:
    """Offer the arcs of a place, and return the key of the nearest end: a free one if it ties."""
    row, least = tail(assignment.matrix, place * assignment.places), _FAR << _BITS
    barrier, nearest, tag = assignment.barrier, assignment.nearest, assignment.tag
    _bar(assignment, place, _FAR)
    for end in range(assignment.places):
        nearest[end] = min(nearest[end], (offset + row[end] + barrier[end]) << _BITS | place)
    _bar(assignment, place, -_FAR)
    for end in range(assignment.places):
        least = min(least, nearest[end] & ~_LOW | tag[end])
    return least


@kernel
def augment(assignment: Assignment, start: int, floor: int, limit: int, meter: Span) -> int:
    """Find a free place a successor by Dijkstra's search, in O(n) for each place that it settles.

    It returns the path's reduced length, counted from the price `floor` of leaving `start`. If that
    would reach `limit`, it returns `UNLIMITED` and changes nothing.
    """
    places, cover, price = assignment.places, assignment.cover, assignment.price
    for end in range(places):
        assignment.barrier[end] = assignment.closed[end] * _FAR - price[end]
        assignment.nearest[end] = _FAR << _BITS
        assignment.tag[end] = end + (cover.predecessor[end] != FREE) * _TAKEN
    place, offset, settled = start, -floor, 0
    while True:
        key = _scan(assignment, place, offset)
        charge(meter, ASSIGN_ARC, places + 40)
        distance, end = key >> _BITS, key & (_TAKEN - 1)
        if distance >= min(limit, _FAR // 2):
            return UNLIMITED
        assignment.came_from[end] = assignment.nearest[end] & _LOW
        place = cover.predecessor[end]
        if place == FREE:
            break
        assignment.settled[2 * settled], assignment.settled[2 * settled + 1] = end, distance
        assignment.nearest[end], settled = _FAR << _BITS, settled + 1
        assignment.barrier[end] += _FAR
        offset = distance - assignment.matrix[place * places + end] + price[end]
    for index in range(settled):
        price[assignment.settled[2 * index]] += assignment.settled[2 * index + 1] - distance
    while place != start:
        place = assignment.came_from[end]
        cover.predecessor[end] = place
        cover.successor[place], end = end, cover.successor[place]
    return distance


def assign(arrays: Assignment, first: int, until: int, meter_array: Span) -> int:
    """Give successors from place `first` on until the meter shows `until`. Returns the next."""
    assignment, meter = borrow(arrays), borrow(meter_array)
    while first < assignment.places and meter[TICKS] < until:
        augment(assignment, first, 0, UNLIMITED, meter)
        first += 1
    return first
