"""Fixed edges: every tour holds them, and they count for nothing in its length.

A city has at most one, to its partner. First tours hold them all, local moves never remove one, no
AB-cycle passes over one, and among a tour's arcs they have a length that no repair gives up.
"""

from eax.kernel.distance import Geometry, distance
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, keep_loops_plain

NO_PARTNER = -1
FIXED_LENGTH = -(1 << 42)
"""What removing a fixed edge saves. Any swap of other edges is cheaper."""


@inline
def is_fixed(geometry: Geometry, a: int, b: int) -> bool:
    """Whether the edge between two cities must stay."""
    return geometry.partner[a] == b


@kernel
def has_fixed_edges(geometry: Geometry) -> bool:
    """Whether any city has a partner, in O(n)."""
    highest = NO_PARTNER
    for city in range(geometry.cities):
        highest = max(highest, geometry.partner[city])
    return highest != NO_PARTNER


@kernel
def hold_fixed_edges(order: Span, geometry: Geometry, spare: Span) -> None:
    """Bring each pair of partners together where the lower one stands, in O(n).

    A pair is entered at its nearer end, so under `DIRECTED` all are passed the same way.
    """
    keep_loops_plain()
    for position in range(geometry.cities):
        spare[position] = order[position]
    done = 0
    for position in range(geometry.cities):
        city = spare[position]
        partner = geometry.partner[city]
        if partner == NO_PARTNER:
            order[done] = city
            done += 1
        elif city < partner:
            if done:
                previous = order[done - 1]
                if distance(geometry, previous, partner) < distance(geometry, previous, city):
                    city, partner = partner, city
            order[done], order[done + 1] = city, partner
            done += 2
