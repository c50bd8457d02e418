"""Joining many large subtours at once, in one pass over the cities and then only over borders.

As in Borůvka's spanning tree, each subtour takes its cheapest swap of two edges with any other,
until one is left. The candidates are near neighbours, and the edges that the child has cut from A.
Those connect all subtours, however far apart they are.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.check import Subtours
from eax.kernel.child import Child, cut_edge, join
from eax.kernel.distance import Geometry, arc_city, arc_length, arc_to, distance
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, integers, keep_loops_plain
from eax.kernel.meter import JOIN, JOIN_NEIGHBOR, JOIN_PAIR, JOIN_PRICE, charge
from eax.kernel.repair import UNLIMITED, Repair
from eax.kernel.tours import Tour, end_of, wrapped

_WIDTH = 4


class Merging(NamedTuple):
    """Scratch space. A pair is a city and its arc to a city in another subtour."""

    subtour: Span
    """Per city, the subtour that it began in."""
    parent: Span
    """Per subtour, one that it has been joined to, or itself."""
    least: Span
    """Per subtour, the least cost of a swap."""
    chosen: Span
    """Per subtour, the pair with that swap."""
    pair_city: Span
    pair_arc: Span


def new_merging(cities: int) -> Merging:
    """Room for any child."""
    pairs = (_WIDTH + 1) * cities + 1
    subtour, parent, chosen = (integers(cities) for _ in range(3))
    least = np.empty(cities, np.int64)
    return Merging(subtour, parent, least, chosen, integers(pairs), np.empty(pairs, np.int64))


@inline
def _label_cities(merging: Merging, subtours: Subtours, child: Child, a: Tour) -> None:
    for segment in range(subtours.state.segments):
        for position in range(child.ascending[segment] + 1, child.ascending[segment + 1] + 1):
            merging.subtour[a.order[wrapped(position, child.cities)]] = subtours.owner[segment]
    for subtour in range(subtours.state.count):
        merging.parent[subtour] = subtour


@inline
def _list_pairs(merging: Merging, repair: Repair, child: Child, a: Tour) -> int:
    count, subtour, width = 0, merging.subtour, min(_WIDTH, repair.width)
    for city in range(child.cities):
        own, differing = subtour[city], 0
        for rank in range(width):
            differing |= subtour[repair.nearest[city * repair.width + rank]] ^ own
        if differing:
            for rank in range(width):
                arc = repair.arcs[city * repair.width + rank]
                merging.pair_city[count], merging.pair_arc[count] = city, arc
                count += subtour[arc_city(arc)] != own
    for i in range(child.state.cuts):
        city, other = a.order[child.cuts[i]], a.order[child.cuts[i] + 1]
        merging.pair_city[count], merging.pair_arc[count] = city, arc_to(other, child.lengths[i])
        count += subtour[city] != subtour[other]
    return count


@inline
def _root(merging: Merging, city: int) -> int:
    """The subtour that a city is in now."""
    subtour, parent = merging.subtour[city], merging.parent
    while parent[subtour] != subtour:
        parent[subtour] = parent[parent[subtour]]
        subtour = parent[subtour]
    return subtour


@kernel
def _price(a: Tour, geometry: Geometry, city: int, arc: int) -> int:
    """Four times the least cost of a swap that adds this arc, plus the sides that it cuts."""
    best = UNLIMITED
    for side in range(2):
        for other_side in range(2):
            e, f = a.arcs[2 * city + side], a.arcs[2 * arc_city(arc) + other_side]
            rest = distance(geometry, arc_city(e), arc_city(f)) - arc_length(e) - arc_length(f)
            best = min(best, 4 * rest + side + 2 * other_side)
    return best + 4 * arc_length(arc)


@inline
def _choose_swaps(merging: Merging, a: Tour, geometry: Geometry, meter: Span, pairs: int) -> int:
    """Find each subtour's cheapest pair. Drops those within one subtour, and counts the rest."""
    kept, least = 0, merging.least
    for pair in range(pairs):
        city, arc = merging.pair_city[pair], merging.pair_arc[pair]
        other = arc_city(arc)
        ours, theirs = _root(merging, city), _root(merging, other)
        if ours == theirs:
            continue
        merging.pair_city[kept], merging.pair_arc[kept] = city, arc
        removed = arc_length(max(a.arcs[2 * city], a.arcs[2 * city + 1]))
        removed += arc_length(max(a.arcs[2 * other], a.arcs[2 * other + 1]))
        if 2 * arc_length(arc) - removed < max(least[ours], least[theirs]):
            cost = _price(a, geometry, city, arc) >> 2
            charge(meter, JOIN_PRICE, 1)
            for subtour in (ours, theirs):
                if cost < least[subtour]:
                    least[subtour], merging.chosen[subtour] = cost, kept
        kept += 1
    charge(meter, JOIN_PAIR, 4 * pairs)
    return kept


@inline
def _swap(child: Child, a: Tour, geometry: Geometry, city: int, arc: int) -> int:
    price = _price(a, geometry, city, arc)
    inner = end_of(a, city, price & 1, child.cities)
    outer = end_of(a, arc_city(arc), (price >> 1) & 1, child.cities)
    inner_mate, outer_mate = child.mate[inner], child.mate[outer]
    cut_edge(child, a, inner >> 1)
    cut_edge(child, a, outer >> 1)
    join(child, a, geometry, inner, outer)
    join(child, a, geometry, inner_mate, outer_mate)
    return price >> 2


@kernel
def merge_subtours(
    merging: Merging,
    repair: Repair,
    subtours: Subtours,
    child: Child,
    a: Tour,
    geometry: Geometry,
    meter: Span,
) -> int:
    """Make one tour of the subtours that the check found in a child that is laid; the cost."""
    keep_loops_plain()
    count = left = subtours.state.count
    if count == 1:
        return 0
    _label_cities(merging, subtours, child, a)
    pairs, spent = _list_pairs(merging, repair, child, a), 0
    charge(meter, JOIN_NEIGHBOR, (_WIDTH + 2) * child.cities)
    while left > 1:
        for subtour in range(count):
            merging.least[subtour] = UNLIMITED
        pairs = _choose_swaps(merging, a, geometry, meter, pairs)
        for subtour in range(count):
            if merging.least[subtour] == UNLIMITED:
                continue
            pair = merging.chosen[subtour]
            city, arc = merging.pair_city[pair], merging.pair_arc[pair]
            ours, theirs = _root(merging, city), _root(merging, arc_city(arc))
            if ours != theirs:
                spent += _swap(child, a, geometry, city, arc)
                merging.parent[ours] = theirs
                left -= 1
    charge(meter, JOIN, count - 1)
    return spent
