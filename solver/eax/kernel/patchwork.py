"""A first order of the cities in O(n), different each time: random short paths, then a walk.

The cities take turns at linking to the first of their neighbours that is free. A walk then runs
through the paths that result, and from the end of each to the nearest free end that it can find:
among the neighbours, or else among the free ends that are next along a guide tour.
"""

from typing import NamedTuple

from eax.kernel.distance import FORBIDDEN, Geometry, arc_city, arc_to, distance
from eax.kernel.fixed import NO_PARTNER
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, integers, keep_loops_plain, tail
from eax.kernel.meter import NEAREST_CITY, NEAREST_LOOK, charge
from eax.kernel.rng import random_below

_NONE = NO_PARTNER
_SHUFFLED = 256
"""Turns are shuffled among this many cities at a time, which stay in the cache."""
_LINK_WIDTH = 5
_GUIDE_STEPS = 8


class Patchwork(NamedTuple):
    """Paths that cover the cities."""

    links: Span
    """Per city, the two beside it on its path. The first is filled first."""
    far_end: Span
    """Per end of a path that is not walked yet, its other end. Otherwise -1."""
    along: Span
    """Per such end, the one before and the one after it along the guide."""


def new_patchwork(cities: int) -> Patchwork:
    """Room for one tour."""
    return Patchwork(integers(2 * cities), integers(cities), integers(2 * cities))


@inline
def _link(paths: Patchwork, a: int, b: int) -> None:
    links, far_end = paths.links, paths.far_end
    end_a, end_b = far_end[a], far_end[b]
    links[2 * a + (links[2 * a] != _NONE)], links[2 * b + (links[2 * b] != _NONE)] = b, a
    far_end[a] = far_end[b] = _NONE
    far_end[end_a], far_end[end_b] = end_b, end_a


@inline
def _grow_paths(paths: Patchwork, geometry: Geometry, turns: Span, rng: Span) -> int:
    """Two turns for each city. Returns the neighbours looked at."""
    cities, far_end, looks = geometry.cities, paths.far_end, 0
    for city in range(cities):
        paths.links[2 * city] = paths.links[2 * city + 1] = _NONE
        far_end[city] = city
        swapped = city - random_below(rng, city % _SHUFFLED + 1)
        turns[city] = turns[swapped]
        turns[swapped] = city
    for city in range(cities):
        if geometry.partner[city] > city:
            _link(paths, city, geometry.partner[city])
    for _ in range(2):
        for turn in range(cities):
            city = turns[turn]
            if far_end[city] == _NONE:
                continue
            neighbors = tail(geometry.neighbors, city * geometry.width)
            for rank in range(min(_LINK_WIDTH, geometry.width)):
                other, looks = arc_city(neighbors[rank]), looks + 1
                if (far_end[other] != _NONE) & (far_end[other] != city):
                    _link(paths, city, other)
                    break
    return looks


@inline
def _list_ends(paths: Patchwork, guide: Span, cities: int) -> None:
    first = last = _NONE
    for position in range(cities):
        city = guide[position]
        if paths.far_end[city] != _NONE:
            if first == _NONE:
                first = last = city
            paths.along[2 * last + 1], paths.along[2 * city] = city, last
            last = city
    paths.along[2 * last + 1], paths.along[2 * first] = first, last


@inline
def _close_end(paths: Patchwork, city: int) -> None:
    """The city keeps its own pointers, which lead to the free ends around it."""
    before, after = paths.along[2 * city], paths.along[2 * city + 1]
    paths.along[2 * before + 1], paths.along[2 * after] = after, before
    paths.far_end[city] = _NONE


@inline
def _next_end(paths: Patchwork, geometry: Geometry, city: int, meter: Span) -> int:
    neighbors = tail(geometry.neighbors, city * geometry.width)
    for rank in range(geometry.width):
        if paths.far_end[arc_city(neighbors[rank])] != _NONE:
            charge(meter, NEAREST_LOOK, rank + 1)
            return arc_city(neighbors[rank])
    nearest = arc_to(0, FORBIDDEN + 1)
    for side in range(2):
        end = city
        for _ in range(_GUIDE_STEPS):
            end = paths.along[2 * end + side]
            for other in (end, paths.far_end[end]):  # under DIRECTED, only one of them can follow
                nearest = min(nearest, arc_to(other, distance(geometry, city, other)))
    charge(meter, NEAREST_LOOK, geometry.width + 8 * _GUIDE_STEPS)
    return arc_city(nearest)


@kernel
def patchwork_order(
    paths: Patchwork, order: Span, guide: Span, geometry: Geometry, rng: Span, meter: Span
) -> None:
    """Fill `order` with a tour that holds the fixed edges. `guide` is any good order."""
    keep_loops_plain()
    cities, links = geometry.cities, paths.links
    charge(meter, NEAREST_LOOK, _grow_paths(paths, geometry, order, rng))
    _list_ends(paths, guide, cities)
    city, done = random_below(rng, cities), 0
    while paths.far_end[city] == _NONE:
        city = (city + 1) % cities
    while True:
        last, previous = paths.far_end[city], _NONE
        _close_end(paths, city)
        order[done] = city
        done += 1
        if last != city:
            while city != last:
                city, previous = links[2 * city] ^ links[2 * city + 1] ^ previous, city
                order[done] = city
                done += 1
            _close_end(paths, last)
        if done == cities:
            break
        city = _next_end(paths, geometry, last, meter)
    charge(meter, NEAREST_CITY, cities)
