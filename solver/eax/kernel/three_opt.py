"""Improving a first tour by sequential 2-opt and 3-opt moves, from a queue of cities.

A move removes the edges t1-t2, t3-t4 and t5-t6, and adds t2-t3, t4-t5 and t6-t1. It is made as two
or three flips. Only their cities are queued again, so the tour may end with a few moves left.
"""

from typing import NamedTuple

from eax.kernel.distance import Geometry, arc_city, arc_length, distance
from eax.kernel.fixed import is_fixed
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import (
    Record,
    Span,
    choose,
    integers,
    keep_loops_plain,
    record,
    record_type,
    tail,
)
from eax.kernel.meter import QUEUE_FLIP, QUEUE_LOOK, START_SHIFT, TICKS, charge
from eax.kernel.rng import random_permutation
from eax.kernel.tours import wrapped
from eax.kernel.two_level import TwoLevel, beside, between, exchange, load

_STATE = record_type("head size")
_BREADTH = 5
"""The neighbours tried for t3 and t5 in a move of three edges."""


class ThreeOpt(NamedTuple):
    """A tour being improved."""

    tour: TwoLevel
    state: Record
    queue: Span
    """A ring of the `state.size` cities from `state.head` on that may still have a move."""
    queued: Span


def new_three_opt(tour: TwoLevel) -> ThreeOpt:
    """A search that works in the room of `tour`."""
    return ThreeOpt(tour, record(_STATE), integers(tour.cities), integers(tour.cities))


@kernel
def begin_queue(search: ThreeOpt, order: Span, rng: Span) -> None:
    """Start from this order, with all cities in the queue."""
    load(search.tour, order)
    random_permutation(rng, search.queue, search.tour.cities)
    for city in range(search.tour.cities):
        search.queued[city] = 1
    search.state.head, search.state.size = 0, search.tour.cities


@kernel
def _flip(search: ThreeOpt, meter: Span, a: int, b: int, c: int, d: int) -> None:
    """Replace a-b and c-d, which point the same way along the tour, by a-c and b-d."""
    tour, state = search.tour, search.state
    for city in (a, b, c, d):
        if not search.queued[city]:
            search.queue[wrapped(state.head + state.size, tour.cities)] = city
            search.queued[city] = 1
            state.size += 1
    if beside(tour, a, 1) != b:
        a, b, c, d = b, a, d, c
    exchange(tour, a, b, c, d)
    charge(meter, QUEUE_FLIP, 1)


Path = tuple[int, int, int, int]
"""The cities t1 to t4."""


@inline
def _closes_shorter(geometry: Geometry, t1: int, t5: int, t6: int, gain: int) -> bool:
    """Whether t5-t6 may give way to t6-t1, and leaves some of the gain."""
    shorter = gain + distance(geometry, t5, t6) > distance(geometry, t6, t1)
    return shorter and not is_fixed(geometry, t5, t6)


@inline
def _second_flip(
    search: ThreeOpt, geometry: Geometry, meter: Span, path: Path, way: int, gain: int
) -> bool:
    """With t4 before t3, a flip leaves a tour. Look for one more that makes it shorter."""
    tour, (t1, t2, t3, t4) = search.tour, path
    neighbors = tail(geometry.neighbors, t4 * geometry.width)
    for rank in range(min(_BREADTH, geometry.width)):
        t5, left = arc_city(neighbors[rank]), gain - arc_length(neighbors[rank])
        if left <= 0:
            break
        if (t5 == t3) | (t5 == t1):
            continue
        charge(meter, QUEUE_LOOK, 1)
        t6 = beside(tour, t5, choose(between(tour, t2, t5, t4, way), way, -way))
        if t6 != t4 and _closes_shorter(geometry, t1, t5, t6, left):
            _flip(search, meter, t1, t2, t4, t3)
            _flip(search, meter, t1, t4, t6, t5)
            return True
    return False


@inline
def _open_subtour(
    search: ThreeOpt, geometry: Geometry, meter: Span, path: Path, way: int, gain: int
) -> bool:
    """With t4 after t3, the cities from t2 to t3 form a subtour. Look for a place to open it."""
    tour, (t1, t2, t3, t4) = search.tour, path
    neighbors = tail(geometry.neighbors, t4 * geometry.width)
    for rank in range(min(_BREADTH, geometry.width)):
        t5, left = arc_city(neighbors[rank]), gain - arc_length(neighbors[rank])
        if left <= 0:
            break
        charge(meter, QUEUE_LOOK, 1)
        if t5 == t3 or not between(tour, t2, t5, t3, way):
            continue
        t6 = beside(tour, t5, way)
        if _closes_shorter(geometry, t1, t5, t6, left):
            _flip(search, meter, t1, t2, t3, t4)
            _flip(search, meter, t1, t3, t6, t5)
            _flip(search, meter, t3, t5, t2, t4)
            return True
        t6 = beside(tour, t5, -way)
        if t5 != t2 and _closes_shorter(geometry, t1, t5, t6, left):
            _flip(search, meter, t1, t2, t6, t5)
            _flip(search, meter, t2, t5, t3, t4)
            return True
    return False


@inline
def _improve_at(search: ThreeOpt, geometry: Geometry, meter: Span, t1: int, way: int) -> bool:
    """Make the first improving move that removes the edge from `t1` in the direction `way`."""
    tour, t2 = search.tour, beside(search.tour, t1, way)
    if is_fixed(geometry, t1, t2):
        return False
    removed, neighbors = distance(geometry, t1, t2), tail(geometry.neighbors, t2 * geometry.width)
    charge(meter, QUEUE_LOOK, 1)
    for rank in range(geometry.width):
        t3, left = arc_city(neighbors[rank]), removed - arc_length(neighbors[rank])
        if left <= 0:
            break
        t4 = beside(tour, t3, -way)
        if t4 == t2:
            continue
        charge(meter, QUEUE_LOOK, 1)
        if not is_fixed(geometry, t3, t4):
            gain = left + distance(geometry, t3, t4)
            if gain > distance(geometry, t4, t1):
                _flip(search, meter, t1, t2, t4, t3)
                return True
            path = (t1, t2, t3, t4)
            if rank < _BREADTH and _second_flip(search, geometry, meter, path, way, gain):
                return True
        if rank < _BREADTH:
            t4 = beside(tour, t3, way)
            if t4 != t1 and not is_fixed(geometry, t3, t4):
                gain = left + distance(geometry, t3, t4)
                if _open_subtour(search, geometry, meter, (t1, t2, t3, t4), way, gain):
                    return True
    return False


@kernel
def improve_queued(search: ThreeOpt, geometry: Geometry, meter: Span, until: int) -> bool:
    """Go on until the queue is empty (True) or the meter reads `until`."""
    keep_loops_plain()
    state, tour = search.state, search.tour
    while state.size and meter[TICKS] < until:
        city = search.queue[state.head]
        state.head, state.size = wrapped(state.head + 1, tour.cities), state.size - 1
        search.queued[city] = 0
        for way in (1, -1):
            if _improve_at(search, geometry, meter, city, way):
                break
        charge(meter, START_SHIFT, tour.state.shifts)
        tour.state.shifts = 0
    return state.size == 0
