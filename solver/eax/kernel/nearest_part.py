"""A round of Borůvka's over all edges, not only the listed ones: each part's cheapest way out.

An edge costs its length and the penalties of both its cities. A k-d tree spares most pairs.
"""

import math
from typing import NamedTuple

from eax.kernel.distance import Geometry, distance
from eax.kernel.jit import inline
from eax.kernel.kd_tree import KdTree
from eax.kernel.memory import Span, borrow, keep_loops_plain, tail

MIXED = -1


class Round(NamedTuple):
    """No edge is more than 1 shorter than the straight line between its points in the `tree`."""

    geometry: Geometry
    tree: KdTree
    penalty: Span
    part: Span
    """Per city."""
    least_penalty: Span
    only_part: Span
    """Per node of the tree. Its part is `MIXED` if it has cities of several."""
    cost: Span
    inside: Span
    outside: Span
    """Per part, the cheapest edge so far that leaves it."""
    stack: Span


@inline
def _line_to(box: Span, point: Span) -> float:
    square = 0.0
    for axis in range(3):
        square += (min(max(point[axis], box[axis]), box[axis + 3]) - point[axis]) ** 2
    return math.sqrt(square)


def find_ways_out(arrays: Round, first: int, last: int) -> None:
    """Offer the edges of the cities in a range of the tree's slots, from their own leaves on."""
    own = borrow(arrays)
    keep_loops_plain()
    tree, stack = own.tree, own.stack
    for slot in range(first, last):
        city, point, above = tree.member[slot], tail(tree.points, 3 * slot), tree.leaf[slot]
        part, penalty = own.part[city], own.penalty[city]
        stack[0], waiting = above, 1
        while waiting or above > 1:
            if waiting:
                waiting -= 1
                node = stack[waiting]
            else:
                node, above = above ^ 1, above >> 1
            if own.only_part[node] == part:
                continue
            length = max(_line_to(tail(tree.boxes, 6 * node), point) - 1, 0)
            if length + penalty + own.least_penalty[node] >= own.cost[part]:
                continue
            if node < tree.leaves:
                lower, upper = tail(tree.boxes, 12 * node), tail(tree.boxes, 12 * node + 6)
                nearer = 2 * node + (_line_to(upper, point) < _line_to(lower, point))
                stack[waiting], stack[waiting + 1] = nearer ^ 1, nearer
                waiting += 2
                continue
            for index in range(tree.low[node], tree.high[node]):
                other = tree.member[index]
                if own.part[other] != part:
                    cost = distance(own.geometry, city, other) + penalty + own.penalty[other]
                    if cost < own.cost[part]:
                        own.cost[part], own.inside[part], own.outside[part] = cost, city, other
