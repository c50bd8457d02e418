"""EAX on directed tours (Nagata and Soler, 2012).

An AB-cycle leaves a place along A's arc and goes back along B's, so two parents have only one set
of AB-cycles. An offspring is A with B's arcs of one of them, patched into a tour. An arc is named
by the place that it leaves.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.jit import kernel
from eax.kernel.memory import Span, integers, tail
from eax.kernel.meter import DIRECTED_ARC, DIRECTED_PLACE, charge
from eax.kernel.patching import Cover, Patching, add_subtour, redirect


class Parents(NamedTuple):
    """A is changed in place, and then restored. `order` and `position` are A's."""

    places: int
    a: Cover
    b: Cover
    order: Span
    position: Span


class Cycles(NamedTuple):
    """The AB-cycles of two parents."""

    differing: Span
    """The places whose successor in A is not that in B, in A's order."""
    cycle: Span
    """Per place its AB-cycle, or -1."""
    start: Span
    """Per AB-cycle, where it begins in `places`. It ends where the next one begins."""
    places: Span
    """The AB-cycles, each in A's order."""
    gain: Span
    """Per AB-cycle, how much shorter B's arcs are than A's."""
    next_cut: Span
    """Per place that follows a removed arc, the index in its AB-cycle of the next removed arc."""
    unseen: Span


def new_cycles(places: int) -> Cycles:
    """Room for any two parents."""
    arrays = {name: integers(places + 1) for name in Cycles._fields}
    return Cycles(**arrays | {"gain": np.zeros(places, np.int64)})


@kernel
def trace_cycles(cycles: Cycles, parents: Parents, meter: Span) -> int:
    """Find the AB-cycles in O(n), and return their number."""
    a, b, differing, found, end = parents.a, parents.b, 0, 0, 0
    for index in range(parents.places):
        place = parents.order[index]
        cycles.differing[differing], cycles.cycle[place] = place, -1
        differing += a.successor[place] != b.successor[place]
    for index in range(differing):
        place, gain = cycles.differing[index], 0
        if cycles.cycle[place] < 0:
            while cycles.cycle[place] < 0:
                cycles.cycle[place] = found
                gain += a.step[place] - b.step[place]
                place, end = b.predecessor[a.successor[place]], end + 1
            cycles.gain[found], cycles.start[found] = gain, end
            found += 1
    cycles.start[found] = end
    for index in range(differing - 1, -1, -1):
        place = cycles.differing[index]
        cycles.start[cycles.cycle[place]] -= 1
        cycles.places[cycles.start[cycles.cycle[place]]] = place
    charge(meter, DIRECTED_PLACE, parents.places)
    charge(meter, DIRECTED_ARC, differing)
    return found


@kernel
def apply_cycle(cycles: Cycles, cycle: int, patching: Patching, parents: Parents) -> None:
    """Give A the arcs of B in an AB-cycle, and note the subtours, in the size of that cycle."""
    a, b, position = parents.a, parents.b, parents.position
    cuts = tail(cycles.places, cycles.start[cycle])
    count = cycles.start[cycle + 1] - cycles.start[cycle]
    for index in range(count):
        place = cuts[index]
        cycles.next_cut[a.successor[place]] = index + 1 if index + 1 < count else 0
        cycles.unseen[index] = 1
        redirect(patching, a, place, b.successor[place], b.step[place])
    before_first = position[cuts[count - 1]] - parents.places
    for start in range(count):
        index, size = start, 0
        while cycles.unseen[index]:
            cycles.unseen[index] = 0
            size += position[cuts[index]] - (position[cuts[index - 1]] if index else before_first)
            index = cycles.next_cut[a.successor[cuts[index]]]
        if size:
            add_subtour(patching, cuts[start], size)
