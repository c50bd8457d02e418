"""A tour from a spanning tree (Christofides, 1976): pair its odd cities, then walk it.

After the ascent few cities are odd, and the tree already shows the way between clusters. So this
tour's faults are local, while the greedy tour has long edges that no short move removes.
"""

import numpy as np

from eax.engine.construct.greedy import greedy_pairs
from eax.engine.prepare.proximity import list_nearest, with_quadrants
from eax.engine.stepwise import Steps, call, in_chunks
from eax.kernel.distance import Geometry
from eax.kernel.euler import new_walk, write_shortcut_walk
from eax.kernel.matching import improve_pairs, new_matching
from eax.kernel.memory import Span, integers

_NEIGHBORS = 5
_PASSES = 5
_CHUNK = 5000


def christofides_order(geometry: Geometry, tree: Span, meter: Span) -> Steps[Span]:
    """An order of the cities, from a `tree` (rows of two cities) that holds the fixed edges."""
    odd = np.flatnonzero(np.bincount(tree.ravel()) & 1).astype(np.int32)
    mate = yield from greedy_pairs(geometry, odd, meter)
    if len(odd) > 2:
        near = yield from list_nearest(geometry, odd, min(_NEIGHBORS, len(odd) - 1), meter)
        near = yield from with_quadrants(near, geometry, meter)
        arguments = new_matching(near, mate), geometry
        for _ in range(_PASSES):
            yield from in_chunks(improve_pairs, arguments, meter, items=len(odd), chunk=_CHUNK)
    lower = odd[odd < mate[odd]]
    ends = np.concatenate([tree, np.c_[lower, mate[lower]]]).ravel()
    order = integers(geometry.cities)
    call(write_shortcut_walk, (new_walk(geometry.cities, ends), geometry, order), meter)
    return order
