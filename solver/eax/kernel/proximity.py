"""The cities nearest to a city, all around or in one quadrant: from a k-d tree, or by a scan."""

import math
from typing import Any, NamedTuple

import numpy as np

from eax.kernel.distance import DIRECTED, MAN, MAX, Geometry, arc_length, arc_to, distance
from eax.kernel.jit import inline, kernel
from eax.kernel.kd_tree import KdTree
from eax.kernel.memory import Span, borrow, integers, keep_loops_plain, tail
from eax.kernel.meter import NEAR_LOOK, charge

ANY_QUADRANT = -1
NO_SLOT = -1
_SAME_PLACE = 4
NO_ARC = (1 << 63) - 1


class Query(NamedTuple):
    """Room to ask a tree for the `wanted` nearest points under the norm of a `metric`."""

    wanted: int
    metric: int
    slots: Span
    gaps: Span
    """The answer, nearest first. A gap rises with the distance."""
    stack: Span


def new_query(wanted: int, metric: int) -> Query:
    """Room for one question at a time."""
    return Query(wanted, metric, integers(wanted), np.zeros(wanted), integers(64))


@inline
def quadrant_of(dx: float, dy: float) -> int:
    """0 to 3, each with one half-axis, or 4 for no direction at all."""
    if dx == 0 and dy == 0:
        return _SAME_PLACE
    upper = (dy > 0) | ((dy == 0) & (dx > 0))
    right = (dx > 0) | ((dx == 0) & (dy < 0))
    return 2 * upper + right


@inline
def _gap(metric: int, dx: float, dy: float, dz: float) -> float:
    if metric == MAN:
        return abs(dx) + abs(dy) + abs(dz)
    if metric == MAX:
        return max(abs(dx), max(abs(dy), abs(dz)))
    return dx * dx + dy * dy + dz * dz


@inline
def _box_gap(query: Query, box: Span, point: Span) -> float:
    dx = min(max(point[0], box[0]), box[3]) - point[0]
    dy = min(max(point[1], box[1]), box[4]) - point[1]
    return _gap(query.metric, dx, dy, min(max(point[2], box[2]), box[5]) - point[2])


@inline
def _may_hold_nearer(query: Query, box: Span, point: Span, quadrant: int) -> bool:
    if _box_gap(query, box, point) >= query.gaps[query.wanted - 1]:
        return False
    if quadrant == ANY_QUADRANT:
        return True
    corner_x, corner_y = box[3 * (quadrant & 1)], box[1 + 3 * (quadrant >> 1)]
    return quadrant_of(corner_x - point[0], corner_y - point[1]) == quadrant


@inline
def _scan_leaf(tree: KdTree, query: Query, leaf: int, origin: int, quadrant: int) -> None:
    point, gaps, slots = tail(tree.points, 3 * origin), query.gaps, query.slots
    for slot in range(tree.low[leaf], tree.high[leaf]):
        other = tail(tree.points, 3 * slot)
        dx, dy = other[0] - point[0], other[1] - point[1]
        gap, rank = _gap(query.metric, dx, dy, other[2] - point[2]), query.wanted - 1
        if gap >= gaps[rank] or slot == origin:
            continue
        if quadrant == ANY_QUADRANT or quadrant_of(dx, dy) == quadrant:
            while rank and gaps[rank - 1] > gap:
                gaps[rank], slots[rank] = gaps[rank - 1], slots[rank - 1]
                rank -= 1
            gaps[rank], slots[rank] = gap, slot


@kernel
def ask(tree: KdTree, query: Query, origin: int, quadrant: int) -> int:
    """Answer for the point in slot `origin`, from its own leaf outward. Returns the looks taken."""
    keep_loops_plain()
    for rank in range(query.wanted):
        query.gaps[rank], query.slots[rank] = math.inf, NO_SLOT
    stack, point, inside = query.stack, tail(tree.points, 3 * origin), tree.leaf[origin]
    stack[0], waiting, looks = inside, 1, 0
    while waiting or inside > 1:
        if waiting:
            waiting -= 1
            node = stack[waiting]
        else:
            node, inside = inside ^ 1, inside >> 1
        looks += 2
        if not _may_hold_nearer(query, tail(tree.boxes, 6 * node), point, quadrant):
            continue
        if node >= tree.leaves:
            _scan_leaf(tree, query, node, origin, quadrant)
            looks += tree.high[node] - tree.low[node]
        else:
            lower, upper = tail(tree.boxes, 12 * node), tail(tree.boxes, 12 * node + 6)
            nearer = 2 * node + (_box_gap(query, upper, point) < _box_gap(query, lower, point))
            stack[waiting], stack[waiting + 1] = nearer ^ 1, nearer
            waiting += 2
    return looks


@inline
def _insert(arcs: Span, width: int, arc: int) -> None:
    """Put an arc in place of the last one, and then at its rank."""
    rank = width - 1
    while rank and arcs[rank - 1] > arc:
        arcs[rank] = arcs[rank - 1]
        rank -= 1
    arcs[rank] = arc


class NearLists(NamedTuple):
    """For each of the `size` cities in `members`, the `width` arcs to the nearest others."""

    size: int
    width: int
    members: Span
    arcs: Span


def list_by_tree(
    arguments: tuple[NearLists, KdTree, Query, Geometry], counts: Span, first: int, last: int
) -> None:
    """Fill the lists of the slots from `first` up to `last`."""
    lists, tree, query = borrow(arguments[0]), borrow(arguments[1]), borrow(arguments[2])
    geometry, meter = borrow(arguments[3]), borrow(counts)
    keep_loops_plain()
    anywhere: Any = np.int64(ANY_QUADRANT)  # for a constant, numba would compile `ask` again
    for slot in range(first, last):
        charge(meter, NEAR_LOOK, ask(tree, query, slot, anywhere) + 8 * lists.width)
        row = tree.member[slot]
        city, arcs = lists.members[row], tail(lists.arcs, row * lists.width)
        for rank in range(lists.width):
            other = lists.members[tree.member[query.slots[rank]]]
            _insert(arcs, rank + 1, arc_to(other, distance(geometry, city, other)))


def list_by_quadrant(
    arguments: tuple[NearLists, KdTree, Query, Geometry], counts: Span, first: int, last: int
) -> None:
    """Fill lists of four with the nearest in each quadrant, or `NO_ARC`, for a range of slots."""
    lists, tree, query = borrow(arguments[0]), borrow(arguments[1]), borrow(arguments[2])
    geometry, meter = borrow(arguments[3]), borrow(counts)
    keep_loops_plain()
    for slot in range(first, last):
        row = tree.member[slot]
        for quadrant in range(4):
            charge(meter, NEAR_LOOK, ask(tree, query, slot, quadrant))
            arc = NO_ARC
            if query.slots[0] != NO_SLOT:
                other = lists.members[tree.member[query.slots[0]]]
                arc = arc_to(other, distance(geometry, lists.members[row], other))
            lists.arcs[4 * row + quadrant] = arc


def list_by_scan(
    arguments: tuple[NearLists, Geometry], counts: Span, first: int, last: int
) -> None:
    """Fill the lists from `first` up to `last`. Ties go to the members that follow a city."""
    lists, geometry, meter = borrow(arguments[0]), borrow(arguments[1]), borrow(counts)
    keep_loops_plain()
    for row in range(first, last):
        city, arcs = lists.members[row], tail(lists.arcs, row * lists.width)
        own_place = geometry.partner[city] if geometry.metric == DIRECTED else city
        for rank in range(lists.width):
            arcs[rank] = NO_ARC
        for ahead in range(row + 1, row + lists.size):
            other = lists.members[ahead - lists.size * (ahead >= lists.size)]
            length = distance(geometry, city, other)
            if length < arc_length(arcs[lists.width - 1]) and other != own_place:
                _insert(arcs, lists.width, arc_to(other, length))
        charge(meter, NEAR_LOOK, lists.size // 2 + 8 * lists.width)
