"""The population's tours, and the words that the other kernels use for their parts.

Position p of a tour holds a city. Edge p joins positions p and p + 1, and has two ends: end 2p
lies at position p, and end 2p + 1 at position p + 1. So `end ^ 1` is the same edge's other end.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.distance import Geometry, coarse_above, distance
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, choose, integers, tail


class Tour(NamedTuple):
    """One tour, or all of them one after another."""

    order: Span
    """The city at each position, and the first once more after the last."""
    position: Span
    longest: Span
    """Per city, the coarse length of its longer edge, rounded up."""


class Population(NamedTuple):
    """`ring` is this generation's order of the tours, with the first once more after the last."""

    size: int
    cities: int
    tours: Tour
    lengths: Span
    ring: Span


def new_population(size: int, cities: int) -> Population:
    """Room for `size` tours."""
    tours = Tour(integers(size * (cities + 1)), integers(size * cities), integers(size * cities))
    return Population(size, cities, tours, np.zeros(size, np.int64), integers(size + 1))


@inline
def tour_of(population: Population, index: int) -> Tour:
    """One of the population's tours."""
    tours, start = population.tours, index * population.cities
    return Tour(
        tail(tours.order, start + index), tail(tours.position, start), tail(tours.longest, start)
    )


@inline
def city_at(tour: Tour, end: int) -> int:
    """The city at an end of an edge."""
    return tour.order[(end + 1) >> 1]


@inline
def end_before(position: int, cities: int) -> int:
    """A position's end of the edge that leads to it. Its other end is `2 * position`."""
    return 2 * choose(position == 0, cities, position) - 1


@inline
def wrapped(position: int, cities: int) -> int:
    """A position below twice the number of cities, brought into the tour."""
    return choose(position >= cities, position - cities, position)


@kernel
def index_tour(tour: Tour, geometry: Geometry) -> int:
    """Derive the rest of a tour from its order, and return its length."""
    order, cities = tour.order, geometry.cities
    order[cities] = order[0]
    length, before = 0, distance(geometry, order[cities - 1], order[0])
    for position in range(cities):
        city = order[position]
        after = distance(geometry, city, order[position + 1])
        tour.position[city] = position
        tour.longest[city] = coarse_above(geometry, max(before, after))
        length, before = length + after, after
    return length
