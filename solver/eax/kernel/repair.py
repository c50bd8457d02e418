"""The repair: join the smallest subtour to another by the cheapest swap of two edges, repeatedly.

A candidate removes an edge e at a city a of the subtour and an edge f at a neighbour c outside
it. Few candidates need pricing. A swap costs at least 2s - |e| - |f|, where s is its shorter new
edge. If s joins a city to one of its neighbours, the swap is met there, with s = |ac|. If not, s
is no shorter than the radius of a neighbour list at one end of e. Both bounds are exact for any
distances, so the result is that of pricing everything. A city has at most one fixed edge, so every
candidate has a swap that keeps them, and `FIXED_LENGTH` makes it the cheaper one.

Each step is a loop without branches over the survivors of the step before.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.check import Subtours
from eax.kernel.child import Child, cut_edge, join
from eax.kernel.distance import (
    CITY_BITS,
    CITY_MASK,
    FORBIDDEN,
    Geometry,
    arc_city,
    arc_length,
    distance,
)
from eax.kernel.fixed import is_fixed
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, choose, integers, keep_loops_plain, tail
from eax.kernel.meter import JOIN, JOIN_CITY, JOIN_NEIGHBOR, JOIN_PAIR, JOIN_PRICE, charge
from eax.kernel.tours import Tour, end_of, wrapped

UNLIMITED = 1 << 58
_USUAL_WIDTH = 10


class Repair(NamedTuple):
    """Scratch space for the search of one swap."""

    width: int
    """The parameter `neighbors`."""
    arcs: Span
    """The arcs to that many neighbours per city, packed tightly for the cache's sake."""
    nearest: Span
    """Their cities alone."""
    radius: Span
    """Per city, the distance to the last of them."""
    outside: Span
    """Per city, 0 while it is among the `members` of the subtour."""
    members: Span
    border: Span
    """The members with a neighbour outside."""
    summary: Span
    """Per city of the border: the least radius at the far end of its edges, and the longer edge."""
    pair_city: Span
    pair_arc: Span
    """A pair is a city of the border and its arc to a neighbour outside."""
    bounds: Span
    """Per pair, the least that its swaps can cost; later, the pairs worth pricing."""


def new_repair(geometry: Geometry, neighbors: int) -> Repair:
    """Room for any child."""
    cities, width = geometry.cities, min(neighbors, geometry.width)
    arcs = geometry.neighbors.reshape(cities, -1)[:, :width]
    most = cities // 2 * geometry.width + 1
    return Repair(
        width=width,
        arcs=arcs.flatten(),
        nearest=(arcs & CITY_MASK).astype(np.int32).ravel(),
        radius=arcs[:, -1] >> CITY_BITS,
        outside=integers(cities, 1),
        members=integers(cities),
        border=integers(cities),
        summary=np.empty(2 * cities, np.int64),
        pair_city=np.empty(most, np.int32),
        pair_arc=np.empty(most, np.int64),
        bounds=np.empty(most, np.int64),
    )


@inline
def _mark_members(repair: Repair, subtours: Subtours, child: Child, a: Tour, subtour: int) -> None:
    count, segment, size = 0, subtours.head[subtour], subtours.size[subtour]
    position, last = child.ascending[segment] + 1, child.ascending[segment + 1]
    while True:
        city = a.order[wrapped(position, child.cities)]
        repair.members[count], repair.outside[city] = city, 0
        count += 1
        if count == size:
            return
        if position == last:
            segment = subtours.successor[segment]
            position, last = child.ascending[segment], child.ascending[segment + 1]
        position += 1


@inline
def _list_border(repair: Repair, size: int, width: int) -> int:
    count = 0
    for member in range(size):
        city, beyond = repair.members[member], 0
        nearest = tail(repair.nearest, city * width)
        for rank in range(width):
            beyond |= repair.outside[nearest[rank]]
        repair.border[count] = city
        count += beyond
    return count


@inline
def _longer_edge(a: Tour, city: int) -> int:
    return arc_length(max(a.arcs[2 * city], a.arcs[2 * city + 1]))


@inline
def _list_pairs(repair: Repair, a: Tour, cities: Span, size: int, table: Span, width: int) -> int:
    count, radius = 0, repair.radius
    for i in range(size):
        city = cities[i]
        e0, e1 = a.arcs[2 * city], a.arcs[2 * city + 1]
        repair.summary[2 * city] = min(radius[arc_city(e0)], radius[arc_city(e1)])
        repair.summary[2 * city + 1] = arc_length(max(e0, e1))
        for rank in range(width):
            arc = table[city * width + rank]
            repair.pair_city[count], repair.pair_arc[count] = city, arc
            count += repair.outside[arc_city(arc)]
    return count


@inline
def _bound_pairs(repair: Repair, a: Tour, count: int) -> int:
    """Fill in the bounds, and return the index of the least."""
    least, promising = UNLIMITED, 0
    for i in range(count):
        city, arc = repair.pair_city[i], repair.pair_arc[i]
        removed = repair.summary[2 * city + 1] + _longer_edge(a, arc_city(arc))
        bound = repair.bounds[i] = 2 * min(arc_length(arc), repair.summary[2 * city]) - removed
        least, promising = min(least, bound), choose(bound < least, i, promising)
    return promising


@inline
def _price(repair: Repair, a: Tour, geometry: Geometry, pair: int, limit: int) -> int:
    """Eight times the cost of a pair's best swap, plus its kind.

    The kind's bits are the side of the member, the side of the neighbour, and whether the two
    are left unjoined. Such a swap is met at another pair, unless the bound by radius allows it.
    """
    city, arc = repair.pair_city[pair], repair.pair_arc[pair]
    other = arc_city(arc)
    e0, e1, f0, f1 = (
        a.arcs[2 * city],
        a.arcs[2 * city + 1],
        a.arcs[2 * other],
        a.arcs[2 * other + 1],
    )
    best = UNLIMITED
    for side in range(2):
        e = e1 if side else e0
        for other_side in range(2):
            f = f1 if other_side else f0
            rest = distance(geometry, arc_city(e), arc_city(f)) - arc_length(e) - arc_length(f)
            best = min(best, 8 * rest + side + 2 * other_side)
    best += 8 * arc_length(arc)
    radius = min(repair.summary[2 * city], repair.radius[city])
    removed = repair.summary[2 * city + 1] + arc_length(max(f0, f1))
    if 2 * radius - removed < min(limit, best >> 3):
        near0 = distance(geometry, other, arc_city(e0)) - arc_length(e0)
        near1 = distance(geometry, other, arc_city(e1)) - arc_length(e1)
        far0 = distance(geometry, city, arc_city(f0)) - arc_length(f0)
        far1 = distance(geometry, city, arc_city(f1)) - arc_length(f1)
        best = min(best, min(8 * near0, 8 * near1 + 1) + min(8 * far0, 8 * far1 + 2) + 4)
    return best


@kernel
def _cheapest_swap(
    repair: Repair, a: Tour, geometry: Geometry, meter: Span, size: int, limit: int
) -> tuple[int, int]:
    """The best `_price` and its pair; the pair is -1 if there is no candidate.

    A cost of `limit` or more may not be the least.
    """
    keep_loops_plain()
    if repair.width == _USUAL_WIDTH:  # a constant lets the compiler unroll the loops
        border = _list_border(repair, size, _USUAL_WIDTH)
        count = _list_pairs(repair, a, repair.border, border, repair.arcs, _USUAL_WIDTH)
    else:
        border = _list_border(repair, size, repair.width)
        count = _list_pairs(repair, a, repair.border, border, repair.arcs, repair.width)
    charge(meter, JOIN_NEIGHBOR, (size + border) * repair.width)
    if count == 0:
        count = _list_pairs(repair, a, repair.members, size, geometry.neighbors, geometry.width)
        charge(meter, JOIN_NEIGHBOR, size * geometry.width)
        if count == 0:
            return 0, -1
    chosen = _bound_pairs(repair, a, count)
    charge(meter, JOIN_PAIR, count)
    if repair.bounds[chosen] >= limit:
        return 8 * limit, chosen
    best, repair.bounds[chosen] = _price(repair, a, geometry, chosen, limit), UNLIMITED
    limit, kept = min(limit, best >> 3), 0
    for pair in range(count):
        bound, repair.bounds[kept] = repair.bounds[pair], pair
        kept += bound < limit
    for i in range(kept):
        pair = repair.bounds[i]
        price = _price(repair, a, geometry, pair, min(limit, best >> 3))
        best, chosen = min(best, price), choose(price < best, pair, chosen)
    charge(meter, JOIN_PRICE, kept)
    return best, chosen


@inline
def _any_swap(a: Tour, geometry: Geometry, city: int, other: int) -> int:
    """The `_price` of the first kind of swap that is allowed."""
    side = int(is_fixed(geometry, city, arc_city(a.arcs[2 * city])))
    other_side = int(is_fixed(geometry, other, arc_city(a.arcs[2 * other])))
    e, f = a.arcs[2 * city + side], a.arcs[2 * other + other_side]
    unjoined = distance(geometry, city, other) == FORBIDDEN
    near, far = choose(unjoined, arc_city(f), other), choose(unjoined, other, arc_city(f))
    added = distance(geometry, city, near) + distance(geometry, arc_city(e), far)
    return 8 * (added - arc_length(e) - arc_length(f)) + side + 2 * other_side + 4 * unjoined


@inline
def _merge(subtours: Subtours, child: Child, subtour: int, position: int) -> None:
    """Hand a subtour's segments to the one that holds `position`; the last takes its number."""
    position += choose(position <= child.ascending[0], child.cities, 0)
    low, span = 0, subtours.state.segments
    while span > 1:
        low += choose(child.ascending[low + (span >> 1)] < position, span >> 1, 0)
        span -= span >> 1
    into, last = subtours.owner[low], subtours.state.count - 1
    head, successor = subtours.head[subtour], subtours.successor
    _relabel(subtours, head, into)
    successor[head], successor[low] = successor[low], successor[head]
    subtours.size[into] += subtours.size[subtour]
    if subtour != last:
        _relabel(subtours, subtours.head[last], subtour)
        subtours.head[subtour], subtours.size[subtour] = subtours.head[last], subtours.size[last]


@inline
def _relabel(subtours: Subtours, segment: int, owner: int) -> None:
    while subtours.owner[segment] != owner:
        subtours.owner[segment] = owner
        segment = subtours.successor[segment]


@kernel
def repair_child(
    repair: Repair,
    subtours: Subtours,
    child: Child,
    a: Tour,
    geometry: Geometry,
    meter: Span,
    allowance: int,
    reach: int,
) -> int:
    """Make one tour of the subtours that the check found, and return what that costs.

    If it would cost `allowance` or more, return `allowance` and leave the last swap out. Subtours
    of more than `reach` cities are left as they are.
    """
    keep_loops_plain()
    spent = 0
    while subtours.state.count > 1:
        smallest = UNLIMITED
        for subtour in range(subtours.state.count):
            smallest = min(smallest, (subtours.size[subtour] << 32) + subtour)
        size, subtour = smallest >> 32, smallest & 0xFFFFFFFF
        if size > reach:
            break
        is_last = subtours.state.count == 2
        limit = choose(is_last, allowance - spent, UNLIMITED)
        _mark_members(repair, subtours, child, a, subtour)
        price, pair = _cheapest_swap(repair, a, geometry, meter, size, limit)
        for member in range(size):
            repair.outside[repair.members[member]] = 1
        charge(meter, JOIN, 1)
        charge(meter, JOIN_CITY, size)
        if pair >= 0:
            city, other = repair.pair_city[pair], arc_city(repair.pair_arc[pair])
        else:
            segment = subtours.head[choose(subtour == 0, 1, 0)]
            city, other = repair.members[size // 2], a.order[child.ascending[segment] + 1]
            price = _any_swap(a, geometry, city, other)
        if price >> 3 >= limit:
            return allowance
        spent += price >> 3
        inner = end_of(a, city, price & 1, child.cities)
        outer = end_of(a, other, (price >> 1) & 1, child.cities)
        outer = choose(price & 4 != 0, child.mate[outer], outer)
        inner_mate, outer_mate = child.mate[inner], child.mate[outer]
        cut_edge(child, a, inner >> 1)
        cut_edge(child, a, outer >> 1)
        join(child, a, geometry, inner, outer)
        join(child, a, geometry, inner_mate, outer_mate)
        if not is_last:
            _merge(subtours, child, subtour, a.position[other])
        subtours.state.count -= 1
    return spent
