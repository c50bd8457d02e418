"""A k-d tree: points halved along their widest axis until a few are left, in O(n log n).

Node 1 is the root, and node i has the children 2i and 2i + 1. Each node owns a range of slots.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, borrow, integers, keep_loops_plain, tail
from eax.kernel.meter import SPLIT_CITY, charge

_LEAF_SIZE = 12


class KdTree(NamedTuple):
    """Nodes from `leaves` on have no children."""

    leaves: int
    points: Span
    """Three coordinates per slot."""
    member: Span
    """Per slot, the row of the given points that lies in it."""
    leaf: Span
    """Per slot, its leaf."""
    low: Span
    high: Span
    """Per node, its first slot and the one after its last."""
    boxes: Span
    """Per node, the three least coordinates of its points, then the three greatest."""


def new_kd_tree(points: NDArray[np.float64]) -> KdTree:
    """A tree of rows of three coordinates, none of whose nodes is split yet."""
    size = len(points)
    leaves = 1 << (size // _LEAF_SIZE).bit_length()
    low, high = integers(2 * leaves), integers(2 * leaves, size)
    member, flat = np.arange(size, dtype=np.int32), np.array(points, np.float64).ravel()
    return KdTree(leaves, flat, member, integers(size), low, high, np.zeros(12 * leaves))


@inline
def _fit_box(tree: KdTree, node: int) -> int:
    """Returns the widest axis."""
    box, widest = tail(tree.boxes, 6 * node), 0
    for axis in range(3):
        least = most = tree.points[3 * tree.low[node] + axis]
        for slot in range(tree.low[node], tree.high[node]):
            value = tree.points[3 * slot + axis]
            least, most = min(least, value), max(most, value)
        box[axis], box[axis + 3] = least, most
        if most - least > box[widest + 3] - box[widest]:
            widest = axis
    return widest


@inline
def _select(tree: KdTree, axis: int, low: int, high: int, middle: int) -> None:
    """Move the points of slots `low` to `high` to their side of `middle` (Hoare, 1961)."""
    points = tree.points
    while low < high:
        pivot, left, right = points[3 * middle + axis], low, high
        while left <= right:
            while points[3 * left + axis] < pivot:
                left += 1
            while points[3 * right + axis] > pivot:
                right -= 1
            if left <= right:
                tree.member[left], tree.member[right] = tree.member[right], tree.member[left]
                for i in range(3):
                    one, other = 3 * left + i, 3 * right + i
                    points[one], points[other] = points[other], points[one]
                left, right = left + 1, right - 1
        if right < middle:
            low = left
        if middle < left:
            high = right


@kernel
def _split(tree: KdTree, node: int) -> None:
    keep_loops_plain()
    axis, low, high = _fit_box(tree, node), tree.low[node], tree.high[node]
    if node >= tree.leaves:
        for slot in range(low, high):
            tree.leaf[slot] = node
        return
    middle = (low + high) >> 1
    _select(tree, axis, low, high - 1, middle)
    tree.low[2 * node], tree.high[2 * node] = low, middle
    tree.low[2 * node + 1], tree.high[2 * node + 1] = middle, high


def split_nodes(arrays: KdTree, counts: Span, first: int, last: int) -> None:
    """Split the nodes from `first` up to `last`. Those before them must be split already."""
    tree, meter = borrow(arrays), borrow(counts)
    for node in range(first, last):
        _split(tree, node)
        charge(meter, SPLIT_CITY, tree.high[node] - tree.low[node])
