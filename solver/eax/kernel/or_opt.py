"""First tours with a direction: nearest neighbours, then moves that reverse no path.

The move swaps two adjacent paths. It is the only exchange of three arcs that keeps every direction.
"""

from typing import NamedTuple

from eax.kernel.digraph import Digraph, reduced
from eax.kernel.distance import arc_city, arc_length
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, choose, integers
from eax.kernel.meter import DIRECTED_ARC, DIRECTED_LOOK, DIRECTED_PLACE, charge
from eax.kernel.rng import random_below, random_permutation


class Ring(NamedTuple):
    """A tour under construction."""

    order: Span
    position: Span
    spare: Span
    waiting: Span
    """A stack of the places whose leaving arc may still be improved."""
    is_waiting: Span


def new_ring(places: int) -> Ring:
    """Room for one tour."""
    return Ring(*(integers(places) for _ in Ring._fields))


@kernel
def walk_to_nearest(ring: Ring, graph: Digraph, skips: float, rng: Span, meter: Span) -> None:
    """Always go on to the nearest new place, but pass over a share of the candidates.

    The places not yet visited wait at the end of `order`, shuffled, so ties fall at random.
    """
    places, order, position, looks = graph.places, ring.order, ring.position, 0
    random_permutation(rng, order, places)
    for index in range(places):
        position[order[index]] = index
    for done in range(1, places):
        here, chosen = order[done - 1], -1
        for index in range(here * graph.width, (here + 1) * graph.width):
            looks += 1
            there = arc_city(graph.outgoing[index])
            if position[there] >= done and random_below(rng, 1024) >= 1024 * skips:
                chosen = there
                break
        if chosen < 0:
            chosen = order[done]
            least = reduced(graph, here, chosen)
            for index in range(done + 1, places):
                length = reduced(graph, here, order[index])
                if length < least:
                    chosen, least = order[index], length
            charge(meter, DIRECTED_PLACE, places - done)
        other = order[done]
        order[position[chosen]], position[other] = other, position[chosen]
        order[done], position[chosen] = chosen, done
    charge(meter, DIRECTED_LOOK, looks)
    charge(meter, DIRECTED_ARC, places)


@inline
def _wrapped(index: int, places: int) -> int:
    """An index from -places to 2 places - 1, brought onto the ring."""
    return index + choose(index < 0, places, 0) - choose(index >= places, places, 0)


@kernel
def _swap_paths(ring: Ring, places: int, start: int, first: int, second: int) -> None:
    """Swap the path of `first` places at `start` with that of `second` places behind it."""
    for offset in range(first + second):
        ring.spare[offset] = ring.order[_wrapped(start + offset, places)]
    for offset in range(first + second):
        index = _wrapped(start + offset, places)
        place = ring.spare[offset + choose(offset < second, first, -second)]
        ring.order[index], ring.position[place] = place, index


@inline
def _wake(ring: Ring, waiting: int, place: int) -> int:
    if ring.is_waiting[place]:
        return waiting
    ring.waiting[waiting], ring.is_waiting[place] = place, 1
    return waiting + 1


@kernel
def _best_swap(ring: Ring, graph: Digraph, a: int, meter: Span) -> tuple[int, int]:
    """How far behind `a` the second and third paths begin in a swap that gains, or zeros."""
    places, order, position, looks = graph.places, ring.order, ring.position, 0
    start = _wrapped(position[a] + 1, places)
    after_a = order[start]
    removed, best, second, third = reduced(graph, a, after_a), 0, 0, 0
    for i in range(a * graph.width, (a + 1) * graph.width):
        looks += 1
        after_b, gain = arc_city(graph.outgoing[i]), removed - arc_length(graph.outgoing[i])
        if gain <= 0:
            break
        b = order[_wrapped(position[after_b] - 1, places)]
        to_b, gain = _wrapped(position[after_b] - start, places), gain + reduced(graph, b, after_b)
        for j in range(b * graph.width, (b + 1) * graph.width):
            looks += 1
            after_c, left = arc_city(graph.outgoing[j]), gain - arc_length(graph.outgoing[j])
            if left <= 0:
                break
            to_c = _wrapped(position[after_c] - start, places)
            if to_c > to_b:
                c = order[_wrapped(position[after_c] - 1, places)]
                total = left + reduced(graph, c, after_c) - reduced(graph, c, after_a)
                if total > best:
                    best, second, third = total, to_b, to_c
        if best:
            break
    charge(meter, DIRECTED_LOOK, 2 * looks)
    return second, third


@kernel
def swap_paths(ring: Ring, graph: Digraph, rng: Span, meter: Span) -> None:
    """Shorten the tour until no swap gains whose first two new arcs are candidates.

    A swap moves the two shorter of the three paths, in O(n).
    """
    places = waiting = graph.places
    random_permutation(rng, ring.waiting, places)
    for place in range(places):
        ring.is_waiting[place] = 1
    while waiting:
        waiting -= 1
        a = ring.waiting[waiting]
        ring.is_waiting[a] = 0
        second, third = _best_swap(ring, graph, a, meter)
        charge(meter, DIRECTED_ARC, 1)
        if second:
            start = _wrapped(ring.position[a] + 1, places)
            for offset in (0, second, third):
                waiting = _wake(ring, waiting, ring.order[_wrapped(start + offset - 1, places)])
            one, two, three = second, third - second, places - third
            if one >= max(two, three):
                start, one, two = start + second, two, three
            elif two >= three:
                start, one, two = start + third, three, one
            _swap_paths(ring, places, _wrapped(start, places), one, two)
            charge(meter, DIRECTED_PLACE, one + two)
