"""The first tours: a random order, then first-improvement 2-opt with don't-look bits.

After each move, the neighbours of the four cities involved are woken, and the search walks along
the tour from a random city. With a plain queue the tours end nearly 2% longer.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.distance import Geometry, arc_city, arc_length, distance
from eax.kernel.fixed import is_fixed
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, choose, keep_loops_plain, record, record_type, tail
from eax.kernel.meter import START_CITY, START_LOOK, START_MOVE, START_SHIFT, TICKS, charge
from eax.kernel.rng import random_below
from eax.kernel.two_level import TwoLevel, beside, exchange, load, new_two_level

_STATE = record_type("sparse last")
_AWAKE, _ASLEEP, _SETTLED = range(3)
_LONG_WALK = 512


class TwoOpt(NamedTuple):
    """A tour being improved."""

    tour: TwoLevel
    state: Record
    """Once few cities are awake, the walk goes on from `last` instead of starting at random."""
    asleep: Span
    """Per city, its don't-look bit. A `_SETTLED` city has no move until its own edges change."""


def new_two_opt(cities: int) -> TwoOpt:
    """Room for one tour."""
    return TwoOpt(new_two_level(cities), record(_STATE), np.zeros(cities, np.int8))


@kernel
def begin_tour(search: TwoOpt, order: Span) -> None:
    """Start from this order, with all cities awake."""
    load(search.tour, order)
    for city in range(search.tour.cities):
        search.asleep[city] = _AWAKE
    search.state.sparse = 0


@inline
def _wake(search: TwoOpt, geometry: Geometry, city: int) -> None:
    neighbors = tail(geometry.neighbors, city * geometry.width)
    search.asleep[city] = _AWAKE
    for rank in range(geometry.width):
        search.asleep[arc_city(neighbors[rank])] &= ~_ASLEEP


@inline
def _improve_at(search: TwoOpt, geometry: Geometry, meter: Span, a: int) -> bool:
    """Make the first improving move that joins `a` to a neighbour nearer than a tour neighbour."""
    tour, neighbors, looks = search.tour, tail(geometry.neighbors, a * geometry.width), 2
    rest = _SETTLED
    for direction in (-1, 1):
        b = beside(tour, a, direction)
        removed = distance(geometry, a, b)
        for rank in range(geometry.width):
            c, gain = arc_city(neighbors[rank]), removed - arc_length(neighbors[rank])
            if gain <= 0:
                break
            d, looks = beside(tour, c, direction), looks + 1
            rest = choose(d == a, rest, _ASLEEP)
            if (gain + distance(geometry, c, d) > distance(geometry, b, d)) & (d != a):
                if is_fixed(geometry, a, b):
                    break
                if is_fixed(geometry, c, d):
                    continue
                for city in (a, b, c, d):
                    _wake(search, geometry, city)
                if direction < 0:
                    a, b, c, d = b, a, d, c
                exchange(tour, a, b, c, d)
                charge(meter, START_LOOK, looks)
                return True
    search.asleep[a] = rest
    charge(meter, START_LOOK, looks)
    return False


@inline
def _move(search: TwoOpt, geometry: Geometry, meter: Span, start: int) -> bool:
    """Make one move, at the first city from `start` on that has one."""
    tour, passed = search.tour, 0
    block, cell = tour.block[start], tour.cell[start]
    while passed < tour.cities:
        step = tour.step[block]
        beyond = tour.last[block] + step
        while cell != beyond:
            city, cell, passed = tour.cells[cell], cell + step, passed + 1
            if search.asleep[city] == _AWAKE and _improve_at(search, geometry, meter, city):
                charge(meter, START_CITY, passed)
                search.state.last = city
                search.state.sparse |= passed > _LONG_WALK
                return True
        block = tour.ring[(tour.rank[block] + 1) % tour.state.blocks]
        cell = tour.first[block]
    charge(meter, START_CITY, passed)
    return False


@kernel
def improve_tour(search: TwoOpt, geometry: Geometry, rng: Span, meter: Span, until: int) -> bool:
    """Go on until no city is awake (True) or the meter reads `until`."""
    keep_loops_plain()
    while meter[TICKS] < until:
        start = search.state.last if search.state.sparse else random_below(rng, geometry.cities)
        if not _move(search, geometry, meter, start):
            return True
        charge(meter, START_MOVE, 1)
        charge(meter, START_SHIFT, search.tour.state.shifts)
        search.tour.state.shifts = 0
    return False
