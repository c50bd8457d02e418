"""The portal check of Heins, Whitley and Kerschke: the subtours of an E-set, from its edges alone.

The cuts split A into segments; segment i follows the i-th cut in A's order. A segment of several
cities is one of A's outer connections and has a portal at each end. A segment of one city lies on
one of B's inner connections. Following both in turn closes one subtour after another, without a
look at any tour.
"""

from typing import NamedTuple

from eax.kernel.child import Child, sort_cuts
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, choose, integers, keep_loops_plain, record, record_type
from eax.kernel.meter import CHECK, CHECK_EDGE, charge

_STATE = record_type("count portals segments")


class Subtours(NamedTuple):
    """`owner` and `successor` are per segment; `head` and `size` per subtour."""

    state: Record
    owner: Span
    successor: Span
    """Another segment of the same subtour; following it leads through all of them and back."""
    head: Span
    size: Span


def new_subtours(cities: int) -> Subtours:
    """Room for a child in which every edge is cut."""
    return Subtours(record(_STATE), *(integers(cities) for _ in range(4)))


@inline
def follow(child: Child, segment: int, backward: int, segments: int) -> tuple[int, int]:
    """The segment that comes after this one in the child, and 1 if it is run backward."""
    forward_exit = 2 * child.ascending[choose(segment + 1 == segments, 0, segment + 1)]
    entry = child.mate[choose(backward == 1, 2 * child.ascending[segment] + 1, forward_exit)]
    backward = ~entry & 1
    segment = child.rank[entry >> 1] - backward
    return choose(segment < 0, segments - 1, segment), backward


@kernel
def find_subtours(subtours: Subtours, child: Child, meter: Span) -> int:
    """Count the child's subtours and portals, and note which segments make up each subtour."""
    keep_loops_plain()
    segments, ascending, owner = child.state.cuts, child.ascending, subtours.owner
    sort_cuts(child)
    portals = 0
    for segment in range(segments):
        owner[segment] = -1
        portals += 2 * (ascending[segment + 1] - ascending[segment] > 1)
    count = 0
    for head in range(segments):
        if owner[head] >= 0:
            continue
        segment, backward, size = head, 0, 0
        while True:
            owner[segment] = count
            size += ascending[segment + 1] - ascending[segment]
            successor, backward = follow(child, segment, backward, segments)
            subtours.successor[segment] = segment = successor
            if segment == head:
                break
        subtours.head[count], subtours.size[count] = head, size
        count += 1
    state = subtours.state
    state.count, state.portals, state.segments = count, portals, segments
    charge(meter, CHECK, 1)
    charge(meter, CHECK_EDGE, segments)
    return count
