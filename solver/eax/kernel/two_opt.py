"""The first tours: a random order, then first-improvement 2-opt with don't-look bits."""

from typing import NamedTuple

from eax.kernel.distance import Geometry, distance, neighbors_of
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, integers, record, record_type
from eax.kernel.meter import START_CITY, START_LOOK, START_MOVE, START_SHIFT, TICKS, charge
from eax.kernel.rng import random_below, random_permutation
from eax.kernel.two_level import TwoLevel, beside, exchange, load, new_two_level

_STATE = record_type("waiting moved")


class TwoOpt(NamedTuple):
    """A tour being improved. `queue` lists the cities to look at, and `queued` flags them."""

    state: Record
    """`waiting` cities are in the queue; `moved` says that this sweep has changed the tour."""
    tour: TwoLevel
    queue: Span
    queued: Span


def new_two_opt(cities: int) -> TwoOpt:
    """Room for one tour."""
    return TwoOpt(record(_STATE), new_two_level(cities), integers(cities + 1), integers(cities))


@kernel
def begin_tour(search: TwoOpt, rng: Span) -> None:
    """Start from a random tour."""
    random_permutation(rng, search.queue, search.tour.cities)
    load(search.tour, search.queue)
    search.state.moved = 1


@inline
def _enqueue(search: TwoOpt, city: int) -> None:
    search.queue[search.state.waiting] = city
    search.state.waiting += 1 - search.queued[city]
    search.queued[city] = 1


@inline
def _improve_at(search: TwoOpt, geometry: Geometry, meter: Span, a: int) -> None:
    """Make the first improving move that joins `a` to a neighbour nearer than a tour neighbour."""
    tour, neighbors = search.tour, neighbors_of(geometry, a)
    for direction in (-1, 1):
        b = beside(tour, a, direction)
        removed = distance(geometry, a, b)
        for j in range(geometry.width):
            charge(meter, START_LOOK, 1)
            c = neighbors[2 * j]
            gain = removed - distance(geometry, a, c)
            if gain <= 0:
                break
            d = beside(tour, c, direction)
            if d != a and gain + distance(geometry, c, d) > distance(geometry, b, d):
                for city in (a, b, c, d):
                    _enqueue(search, city)
                if direction < 0:
                    a, b, c, d = b, a, d, c
                exchange(tour, a, b, c, d)
                search.state.moved = 1
                charge(meter, START_MOVE, 1)
                charge(meter, START_SHIFT, tour.state.shifts)
                tour.state.shifts = 0
                return


@kernel
def improve_tour(search: TwoOpt, geometry: Geometry, rng: Span, meter: Span, until: int) -> bool:
    """Go on until a sweep over all cities finds no move (True) or the meter reads `until`."""
    state = search.state
    while meter[TICKS] < until:
        if state.waiting == 0:
            if not state.moved:
                return True
            for city in range(geometry.cities):
                search.queue[city], search.queued[city] = city, 1
            state.waiting, state.moved = geometry.cities, 0
            charge(meter, START_CITY, geometry.cities)
        drawn = random_below(rng, state.waiting)
        city = search.queue[drawn]
        state.waiting -= 1
        search.queue[drawn], search.queued[city] = search.queue[state.waiting], 0
        _improve_at(search, geometry, meter, city)
    return False
