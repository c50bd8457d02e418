"""The repair: join the smallest subtour to another by the cheapest swap of two edges, repeatedly.

A candidate removes an edge e at a city a of the subtour and an edge f at a neighbour c outside
it. Few candidates need pricing. A swap costs at least 2s - |e| - |f|, where s is its shorter new
edge. If s joins a city to one of its neighbours, the swap is met there, with s = |ac|. If not, s
is no shorter than the radius of a neighbour list at one end of e. Both bounds are exact for any
distances, so the result is that of pricing everything.
"""

from typing import NamedTuple

from eax.kernel.check import Subtours
from eax.kernel.child import Child, link, note_cut
from eax.kernel.distance import COARSE_BITS, Geometry, coarse_above, distance, neighbors_of
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, choose, integers, record, record_type
from eax.kernel.meter import JOIN, JOIN_CITY, JOIN_NEIGHBOR, JOIN_PRICE, charge
from eax.kernel.tours import Tour, city_at, end_before, wrapped

_STATE = record_type("cost inner outer raised")
_INSIDE = -(1 << (COARSE_BITS + 2))
_FAR = 1 << (COARSE_BITS + 2)
UNLIMITED = 1 << 60


class Repair(NamedTuple):
    """Scratch space. `members`, `longest` and `bound` are per city of the smallest subtour."""

    state: Record
    """The best swap so far joins the ends `inner` and `outer`, and their mates, for `cost`."""
    members: Span
    longest: Span
    """A member's entry of `Tour.longest`, which holds `_INSIDE` in the meantime."""
    bound: Span
    raised: Span
    """Pairs of a city and its former entry of `Tour.longest`, raised to cover a new edge."""


def new_repair(cities: int) -> Repair:
    """Room for any child."""
    return Repair(record(_STATE), *(integers(size * cities) for size in (1, 1, 1, 8)))


@inline
def _cover(repair: Repair, child: Child, a: Tour, geometry: Geometry, end: int) -> None:
    """Keep `a.longest` an upper bound at both cities of the child's edge at `end`."""
    one, other = city_at(a, end), city_at(a, child.mate[end])
    length = coarse_above(geometry, distance(geometry, one, other))
    for city in (one, other):
        raised = repair.state.raised
        repair.raised[raised], repair.raised[raised + 1] = city, a.longest[city]
        repair.state.raised = raised + 2
        a.longest[city] = max(a.longest[city], length)


@inline
def _mark_members(repair: Repair, subtours: Subtours, child: Child, a: Tour, subtour: int) -> None:
    count, segment = 0, subtours.head[subtour]
    while count < subtours.size[subtour]:
        for position in range(child.ascending[segment] + 1, child.ascending[segment + 1] + 1):
            city = a.order[wrapped(position, child.cities)]
            repair.members[count], repair.longest[count] = city, a.longest[city]
            a.longest[city] = _INSIDE
            count += 1
        segment = subtours.successor[segment]


@inline
def _adjacent(child: Child, a: Tour, city: int) -> tuple[int, int, int, int]:
    """A city's two ends, and the cities that the child joins them to."""
    position = a.position[city]
    left, right = end_before(position, child.cities), 2 * position
    return left, right, city_at(a, child.mate[left]), city_at(a, child.mate[right])


@inline
def _radius(geometry: Geometry, city: int, b0: int, b1: int, width: int) -> int:
    """Twice the least radius of three cities' neighbour lists."""
    last = 2 * width - 1
    least = min(neighbors_of(geometry, b0)[last], neighbors_of(geometry, b1)[last])
    return min(least, neighbors_of(geometry, city)[last])


@inline
def _offer(state: Record, cost: int, inner: int, outer: int) -> None:
    better = cost < state.cost
    state.cost = min(cost, state.cost)
    state.inner = choose(better, inner, state.inner)
    state.outer = choose(better, outer, state.outer)


@inline
def _price_member(
    repair: Repair, child: Child, a: Tour, geometry: Geometry, width: int, member: int
) -> int:
    """Price the swaps at one member that may beat the best. Returns the neighbours priced."""
    state, city, priced = repair.state, repair.members[member], 0
    neighbors = neighbors_of(geometry, city)
    a0, a1, b0, b1 = _adjacent(child, a, city)
    radius = _radius(geometry, city, b0, b1, width)
    e0, e1 = distance(geometry, city, b0), distance(geometry, city, b1)
    own = coarse_above(geometry, max(e0, e1))
    for j in range(width):
        c = neighbors[2 * j]
        longest = a.longest[c]
        room = min(coarse_above(geometry, state.cost) + own, _FAR - 1) + longest
        if min(neighbors[2 * j + 1], radius) >= room or longest == _INSIDE:
            continue
        c0, c1, d0, d1 = _adjacent(child, a, c)
        f0, f1 = distance(geometry, c, d0), distance(geometry, c, d1)
        ac = distance(geometry, city, c)
        _offer(state, ac - e0 - f0 + distance(geometry, b0, d0), a0, c0)
        _offer(state, ac - e0 - f1 + distance(geometry, b0, d1), a0, c1)
        _offer(state, ac - e1 - f0 + distance(geometry, b1, d0), a1, c0)
        _offer(state, ac - e1 - f1 + distance(geometry, b1, d1), a1, c1)
        priced += 1
        if radius < room:
            g0, g1 = distance(geometry, b0, c) - e0, distance(geometry, b1, c) - e1
            h0, h1 = distance(geometry, city, d0) - f0, distance(geometry, city, d1) - f1
            _offer(state, g0 + h0, a0, child.mate[c0])
            _offer(state, g0 + h1, a0, child.mate[c1])
            _offer(state, g1 + h0, a1, child.mate[c0])
            _offer(state, g1 + h1, a1, child.mate[c1])
    return priced


@kernel
def _cheapest_swap(
    repair: Repair, child: Child, a: Tour, geometry: Geometry, meter: Span, size: int, width: int
) -> bool:
    """Lower `repair.state.cost` to that of the best candidate. False if there is none at all."""
    promising = _FAR << 32
    for member in range(size):
        city = repair.members[member]
        neighbors = neighbors_of(geometry, city)
        least, longest = 2 * _FAR, _INSIDE
        for j in range(width):
            other = a.longest[neighbors[2 * j]]
            least, longest = min(least, neighbors[2 * j + 1] - other), max(longest, other)
        _, _, b0, b1 = _adjacent(child, a, city)
        least = min(least, _radius(geometry, city, b0, b1, width) - longest)
        bound = choose(longest == _INSIDE, _FAR, least - repair.longest[member])
        repair.bound[member] = bound
        promising = min(promising, (bound << 32) + member)
    charge(meter, JOIN_CITY, size)
    charge(meter, JOIN_NEIGHBOR, size * width)
    if promising >> 32 == _FAR:
        return False
    member, after, priced = promising & 0xFFFFFFFF, 0, 0
    while member < size:
        if repair.bound[member] < coarse_above(geometry, repair.state.cost):
            priced += _price_member(repair, child, a, geometry, width, member)
        repair.bound[member] = _FAR
        limit = min(coarse_above(geometry, repair.state.cost), _FAR)
        while after < size and repair.bound[after] >= limit:
            after += 1
        member = after
    charge(meter, JOIN_PRICE, priced)
    return True


@inline
def _any_swap(
    repair: Repair, subtours: Subtours, child: Child, a: Tour, geometry: Geometry, subtour: int
) -> None:
    other = subtours.head[choose(subtour == 0, 1, 0)]
    inner = 2 * a.position[repair.members[subtours.size[subtour] // 2]]
    outer = 2 * wrapped(child.ascending[other] + 1, child.cities)
    p, q = city_at(a, inner), city_at(a, child.mate[inner])
    r, s = city_at(a, outer), city_at(a, child.mate[outer])
    added = distance(geometry, p, r) + distance(geometry, q, s)
    _offer(repair.state, added - distance(geometry, p, q) - distance(geometry, r, s), inner, outer)


@inline
def _merge(subtours: Subtours, child: Child, subtour: int, end: int) -> None:
    """Hand a subtour's segments to the one that holds `end`. The last subtour takes its number."""
    position = (end + 1) >> 1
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
    width: int,
    allowance: int,
) -> int:
    """Make one tour of the subtours that the check found, and return what that costs.

    If it would cost `allowance` or more, return `allowance` and leave the last swap out.
    """
    state, spent = repair.state, 0
    state.raised = 0
    for i in range(child.state.cuts):
        edge = child.cuts[i]
        for end in (2 * edge, 2 * edge + 1):
            if end < child.mate[end]:
                _cover(repair, child, a, geometry, end)
    while subtours.state.count > 1:
        smallest = UNLIMITED
        for subtour in range(subtours.state.count):
            smallest = min(smallest, (subtours.size[subtour] << 32) + subtour)
        size, subtour = smallest >> 32, smallest & 0xFFFFFFFF
        is_last = subtours.state.count == 2
        state.cost, state.inner = choose(is_last, allowance - spent, UNLIMITED), -1
        _mark_members(repair, subtours, child, a, subtour)
        if not (
            _cheapest_swap(repair, child, a, geometry, meter, size, width)
            or _cheapest_swap(repair, child, a, geometry, meter, size, geometry.width)
        ):
            _any_swap(repair, subtours, child, a, geometry, subtour)
        for member in range(size):
            a.longest[repair.members[member]] = repair.longest[member]
        charge(meter, JOIN, 1)
        spent += state.cost
        if state.inner < 0:
            break
        inner, outer = state.inner, state.outer
        inner_mate, outer_mate = child.mate[inner], child.mate[outer]
        note_cut(child, inner >> 1)
        note_cut(child, outer >> 1)
        link(child, inner, outer)
        link(child, inner_mate, outer_mate)
        if not is_last:
            _cover(repair, child, a, geometry, inner)
            _cover(repair, child, a, geometry, inner_mate)
            _merge(subtours, child, subtour, outer)
        subtours.state.count -= 1
    for i in range(state.raised - 2, -1, -2):
        a.longest[repair.raised[i]] = repair.raised[i + 1]
    return spent
