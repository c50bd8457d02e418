"""The population's tours, and the words that the other kernels use for their parts.

Position p of a tour holds a city. Edge p joins positions p and p + 1, and has two ends: end 2p
lies at position p, and end 2p + 1 at position p + 1. So `end ^ 1` is the same edge's other end.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.distance import Geometry, arc_to, distance
from eax.kernel.fixed import FIXED_LENGTH, is_fixed
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, choose, integers, tail


class Tour(NamedTuple):
    """One tour, or all of them one after another."""

    order: Span
    """The city at each position, and the first once more after the last."""
    position: Span
    arcs: Span
    """Per city, the arc to the city before it (side 0) and to the one after it (side 1)."""


class Population(NamedTuple):
    """`ring` is this generation's order of the tours, with the first once more after the last."""

    size: int
    cities: int
    tours: Tour
    lengths: Span
    ring: Span


def new_population(size: int, cities: int) -> Population:
    """Room for `size` tours."""
    arcs = np.empty(2 * size * cities, np.int64)
    tours = Tour(integers(size * (cities + 1)), integers(size * cities), arcs)
    return Population(size, cities, tours, np.zeros(size, np.int64), integers(size + 1))


@inline
def tour_of(population: Population, index: int) -> Tour:
    """One of the population's tours."""
    tours, start = population.tours, index * population.cities
    return Tour(
        tail(tours.order, start + index), tail(tours.position, start), tail(tours.arcs, 2 * start)
    )


@inline
def city_at(tour: Tour, end: int) -> int:
    """The city at an end of an edge."""
    return tour.order[(end + 1) >> 1]


@inline
def end_of(tour: Tour, city: int, side: int, cities: int) -> int:
    """The end on one side of a city."""
    end = 2 * tour.position[city] + side - 1
    return choose(end < 0, 2 * cities - 1, end)


@inline
def arc_index(tour: Tour, end: int) -> int:
    """Where in `arcs` the arc at an end is."""
    return 2 * city_at(tour, end) + (~end & 1)


@inline
def write_arcs(tour: Tour, geometry: Geometry, one: int, other: int) -> int:
    """Let the arcs at two ends lead to each other's city. Returns their length."""
    here, there = city_at(tour, one), city_at(tour, other)
    length = distance(geometry, here, there)
    tour.arcs[2 * here + (~one & 1)] = arc_to(there, length)
    tour.arcs[2 * there + (~other & 1)] = arc_to(here, length)
    return length


@inline
def wrapped(position: int, cities: int) -> int:
    """A position below twice the number of cities, brought into the tour."""
    return choose(position >= cities, position - cities, position)


@kernel
def index_tour(tour: Tour, geometry: Geometry) -> int:
    """Derive the rest of a tour from its order, and return its length without fixed edges."""
    order, cities = tour.order, geometry.cities
    order[cities] = order[0]
    length = 0
    for position in range(cities):
        city, following = order[position], order[position + 1]
        fixed = is_fixed(geometry, city, following)
        step = FIXED_LENGTH if fixed else distance(geometry, city, following)
        tour.position[city] = position
        tour.arcs[2 * city + 1] = arc_to(following, step)
        tour.arcs[2 * following] = arc_to(city, step)
        length += 0 if fixed else step
    return length
