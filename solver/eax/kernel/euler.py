"""A tour from a connected graph of even degrees: walk every edge once, and skip repeated cities."""

from typing import NamedTuple

from eax.kernel.distance import Geometry, distance
from eax.kernel.fixed import NO_PARTNER, is_fixed
from eax.kernel.jit import inline
from eax.kernel.memory import Span, borrow, integers, keep_loops_plain
from eax.kernel.meter import GREEDY_EDGE, charge

_NONE = -1


class Walk(NamedTuple):
    """Edge e has the ends 2e and 2e + 1. The walk makes one visit for each of the `edges`."""

    edges: int
    city_of_end: Span
    next_end: Span
    """Per end, another at the same city."""
    first_end: Span
    walked: Span
    stack: Span
    visits: Span
    before: Span
    after: Span
    """Per visit, those beside it that are not skipped."""
    kept: Span
    """Per city, its visit."""


def new_walk(cities: int, city_of_end: Span) -> Walk:
    """Room for one walk."""
    edges = len(city_of_end) // 2
    per_city = {name: integers(cities, _NONE) for name in ("first_end", "kept")}
    per_edge = {
        name: integers(edges + 1) for name in ("walked", "stack", "visits", "before", "after")
    }
    return Walk(edges, city_of_end, integers(2 * edges), **per_city, **per_edge)


@inline
def _walk_every_edge(walk: Walk) -> None:
    """Hierholzer's way (1873): go on until stuck, and note the cities on the way back."""
    first_end, stack = walk.first_end, walk.stack
    for end in range(2 * walk.edges):
        city = walk.city_of_end[end]
        walk.next_end[end], first_end[city] = first_end[city], end
    stack[0], height, visits = 0, 1, 0
    while height:
        city = stack[height - 1]
        end = first_end[city]
        if end == _NONE:
            walk.visits[visits] = city
            height, visits = height - 1, visits + 1
            continue
        first_end[city] = walk.next_end[end]
        if not walk.walked[end >> 1]:
            walk.walked[end >> 1], stack[height] = 1, walk.city_of_end[end ^ 1]
            height += 1


@inline
def _detour(walk: Walk, geometry: Geometry, visit: int) -> int:
    a, b, c = walk.visits[walk.before[visit]], walk.visits[visit], walk.visits[walk.after[visit]]
    return distance(geometry, a, b) + distance(geometry, b, c) - distance(geometry, a, c)


@inline
def _skip_repeats(walk: Walk, geometry: Geometry) -> None:
    """A city keeps its visit at its fixed edge, or else the one with the least detour."""
    kept = walk.kept
    for visit in range(walk.edges):
        following = visit + 1 if visit + 1 < walk.edges else 0
        walk.after[visit], walk.before[following] = following, visit
        if is_fixed(geometry, walk.visits[visit], walk.visits[following]):
            kept[walk.visits[visit]], kept[walk.visits[following]] = visit, following
    for visit in range(walk.edges):
        city, skipped = walk.visits[visit], visit
        if kept[city] == _NONE or kept[city] == visit:
            kept[city] = visit
            continue
        is_free = geometry.partner[city] == NO_PARTNER
        if is_free and _detour(walk, geometry, visit) < _detour(walk, geometry, kept[city]):
            kept[city], skipped = visit, kept[city]
        before, after = walk.before[skipped], walk.after[skipped]
        walk.after[before], walk.before[after] = after, before


def write_shortcut_walk(arguments: tuple[Walk, Geometry, Span], counts: Span) -> None:
    """Write the tour to `order`, in O(edges). The graph must hold the fixed edges."""
    walk, geometry, order = borrow(arguments[0]), borrow(arguments[1]), borrow(arguments[2])
    keep_loops_plain()
    _walk_every_edge(walk)
    _skip_repeats(walk, geometry)
    visit = walk.kept[0]
    for position in range(geometry.cities):
        order[position], visit = walk.visits[visit], walk.after[visit]
    charge(borrow(counts), GREEDY_EDGE, 2 * walk.edges)
