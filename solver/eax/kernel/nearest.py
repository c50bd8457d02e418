"""A first order of the cities by the nearest-neighbour rule, with random slips for variety."""

from eax.kernel.distance import Geometry, arc_city, arc_to, distance
from eax.kernel.fixed import NO_PARTNER
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, keep_loops_plain, tail
from eax.kernel.meter import NEAREST_CITY, NEAREST_LOOK, charge
from eax.kernel.rng import random_below
from eax.kernel.tours import Tour

_SLIP = 3
"""One free neighbour in this many is passed over. With no slips the tours are too much alike."""
_DRAWS = 32
"""A city with no free neighbour goes to the nearest of this many random free cities. Always taking
the very nearest would give all tours the same edges between clusters."""


@inline
def _next_city(tour: Tour, geometry: Geometry, rng: Span, meter: Span, done: int) -> int:
    """A free city to follow the `done` cities that are placed."""
    city, arc, looks = tour.order[done - 1], -1, 0
    partner = geometry.partner[city]
    if partner != NO_PARTNER and tour.position[partner] >= done:
        return partner
    neighbors = tail(geometry.neighbors, city * geometry.width)
    for rank in range(geometry.width):
        looks += 1
        if tour.position[arc_city(neighbors[rank])] >= done:
            arc = neighbors[rank]
            if random_below(rng, _SLIP):
                break
    if arc < 0:
        arc, looks = 1 << 62, looks + 4 * _DRAWS
        for _ in range(_DRAWS):
            other = tour.order[done + random_below(rng, geometry.cities - done)]
            arc = min(arc, arc_to(other, distance(geometry, city, other)))
            other = geometry.partner[other]
            if other != NO_PARTNER:  # under DIRECTED, only one of the two can follow
                arc = min(arc, arc_to(other, distance(geometry, city, other)))
    charge(meter, NEAREST_LOOK, looks)
    return arc_city(arc)


@kernel
def nearest_order(tour: Tour, geometry: Geometry, rng: Span, meter: Span) -> None:
    """Fill the tour's order from a random city on, in O(n). The free cities wait at its end."""
    keep_loops_plain()
    cities, order, position = geometry.cities, tour.order, tour.position
    for city in range(cities):
        order[city] = position[city] = city
    for done in range(cities):
        city = _next_city(tour, geometry, rng, meter, done) if done else random_below(rng, cities)
        displaced, at = order[done], position[city]
        order[at], position[displaced] = displaced, at
        order[done], position[city] = city, done
    charge(meter, NEAREST_CITY, cities)
