"""Neighbour lists that begin with the edges likeliest to be in a short tour."""

import numpy as np

from eax.engine.stepwise import Steps
from eax.engine.timeline import Timeline
from eax.kernel.candidates import NEVER, PRECISION, Candidates
from eax.kernel.distance import CITY_BITS, CITY_MASK, FORBIDDEN, Geometry

_CHUNK_CITIES = 4000
_TICKS_PER_ARC = 2500


def with_candidates_first(
    geometry: Geometry, candidates: Candidates, timeline: Timeline
) -> Steps[Geometry]:
    """Each list has the city's candidates, cheapest first, and is filled up with its nearest.

    Unlike the nearest, candidates lead from one cluster to the next. The lists are no longer
    sorted by length, so a scan that stops at a long arc may miss a move, but makes no wrong one.
    """
    cities, width = geometry.cities, geometry.width
    nearest = geometry.neighbors.reshape(cities, width)
    others, costs = candidates.city.reshape(cities, -1), candidates.cost.reshape(cities, -1)
    neighbors = np.empty_like(nearest)
    for first in range(0, cities, _CHUNK_CITIES):
        yield
        chunk = slice(first, first + _CHUNK_CITIES)
        penalties = candidates.penalty[chunk, None] + candidates.penalty[others[chunk]]
        lengths = (costs[chunk] - penalties) // PRECISION
        unusable = (costs[chunk] == NEVER) | (lengths >= FORBIDDEN)
        repeated = np.zeros(nearest[chunk].shape, bool)
        for column in others[chunk].T:
            repeated |= nearest[chunk] & CITY_MASK == column[:, None]
        arcs = np.c_[lengths << CITY_BITS | others[chunk], nearest[chunk]]
        kept = np.argsort(np.c_[unusable, repeated], axis=1, kind="stable")[:, :width]
        neighbors[chunk] = np.take_along_axis(arcs, kept, axis=1)
        timeline.ticks += _TICKS_PER_ARC * kept.size
    return geometry._replace(neighbors=neighbors.ravel())
