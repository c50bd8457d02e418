"""A greedy tour in O(n log n): a graph's edges first, then rounds among the ends that are left."""

import numpy as np

from eax.engine.prepare.proximity import list_nearest
from eax.engine.stepwise import Steps, call, in_chunks
from eax.kernel.distance import CITY_BITS, CITY_MASK, FORBIDDEN, Geometry
from eax.kernel.greedy import NO_LINK, Fragments, join_edges, new_fragments, write_order
from eax.kernel.memory import Span, integers
from eax.kernel.spanning import EDGE_BITS, EDGE_MASK, Edges

_NEAREST_ENDS = 5
_EDGES_PER_CHUNK = 200_000
_LEAST_PROGRESS = 0.02
"""A round that uses up a smaller share of the ends is the last. Only odd matrices do that."""
_KEY_BITS = 62 - EDGE_BITS


def greedy_order(geometry: Geometry, edges: Edges, meter: Span) -> Steps[Span]:
    """An order of the cities that holds the fixed edges, and prefers short ones of `edges`."""
    fragments, order = new_fragments(geometry), integers(geometry.cities)
    yield from _join(fragments, edges.one, edges.other, edges.length, meter)
    yield from _join_ends(geometry, fragments, meter)
    call(write_order, (fragments, geometry, order), meter)
    return order


def greedy_pairs(geometry: Geometry, members: Span, meter: Span) -> Steps[Span]:
    """Per city, its mate among an even number of `members`: paths with room for one more link."""
    cities = np.arange(geometry.cities, dtype=np.int32)
    fragments = Fragments(cities.copy(), cities.copy(), cities)
    fragments.second_link[members] = NO_LINK
    left = yield from _join_ends(geometry, fragments, meter)
    mate = fragments.first_link
    mate[left[::2]], mate[left[1::2]] = left[1::2], left[::2]
    return mate


def _join_ends(geometry: Geometry, fragments: Fragments, meter: Span) -> Steps[Span]:
    """Returns the ends that are left."""
    most = float(geometry.cities)
    while 2 < len(ends := np.flatnonzero(fragments.second_link == NO_LINK)) <= most:
        most, width = len(ends) * (1 - _LEAST_PROGRESS), min(_NEAREST_ENDS, len(ends) - 1)
        near = yield from list_nearest(geometry, ends.astype(np.int32), width, meter)
        allowed = np.flatnonzero(near.arcs >> CITY_BITS < FORBIDDEN)
        one, arcs = near.members[allowed // width], near.arcs[allowed]
        other = (arcs & CITY_MASK).astype(np.int32)
        yield from _join(fragments, one, other, arcs >> CITY_BITS, meter)
    return ends


def _join(fragments: Fragments, one: Span, other: Span, length: Span, meter: Span) -> Steps[None]:
    """Sorting keys is several times quicker than sorting indices."""
    ranking = length >> max(0, int(np.abs(length).max()).bit_length() - _KEY_BITS)
    ranking <<= EDGE_BITS
    ranking |= np.arange(len(length))
    ranking.sort()
    ranking &= EDGE_MASK
    arguments = fragments, one, other, ranking
    yield from in_chunks(join_edges, arguments, meter, items=len(ranking), chunk=_EDGES_PER_CHUNK)
