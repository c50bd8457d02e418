"""A greedy tour in O(n log n): a graph's edges first, then rounds among the ends that are left."""

import numpy as np

from eax.engine.proximity import list_nearest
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
    fragments, most_ends = new_fragments(geometry), float(geometry.cities)
    yield from _join(fragments, edges.one, edges.other, edges.length, meter)
    while 2 < len(ends := np.flatnonzero(fragments.second_link == NO_LINK)) <= most_ends:
        most_ends, width = len(ends) * (1 - _LEAST_PROGRESS), min(_NEAREST_ENDS, len(ends) - 1)
        members, arcs = ends.astype(np.int32), np.empty((len(ends), width), np.int64)
        yield from list_nearest(geometry, members, arcs, meter)
        rows, ranks = np.nonzero(arcs >> CITY_BITS < FORBIDDEN)
        arcs = arcs[rows, ranks]
        others = (arcs & CITY_MASK).astype(np.int32)
        yield from _join(fragments, members[rows], others, arcs >> CITY_BITS, meter)
    order = integers(geometry.cities)
    call(write_order, (fragments, geometry, order), meter)
    return order


def _join(fragments: Fragments, one: Span, other: Span, length: Span, meter: Span) -> Steps[None]:
    """Sorting keys is several times quicker than sorting indices."""
    ranking = length >> max(0, int(np.abs(length).max()).bit_length() - _KEY_BITS)
    ranking <<= EDGE_BITS
    ranking |= np.arange(len(length))
    ranking.sort()
    ranking &= EDGE_MASK
    arguments = fragments, one, other, ranking
    yield from in_chunks(join_edges, arguments, meter, items=len(ranking), chunk=_EDGES_PER_CHUNK)
