"""A minimum spanning tree by Borůvka's rounds: every part takes its cheapest edge, then they merge.

A round costs O(live edges), and leaves about a third of the parts. The dearest edge on the tree's
path between two cities is the dearest that their parts took before they met (King, 1997).
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.jit import inline
from eax.kernel.memory import (
    Record,
    Span,
    borrow,
    choose,
    integers,
    keep_loops_plain,
    record,
    record_type,
)
from eax.kernel.meter import SPAN_EDGE, SPAN_PART, charge

EDGE_BITS = 24
EDGE_MASK = (1 << EDGE_BITS) - 1
"""A key is a cost, then an edge's number in so many bits. No two are equal."""
_NO_KEY = (1 << 63) - 1
_STATE = record_type("parts live")


class Edges(NamedTuple):
    """A connected graph."""

    cities: int
    size: int
    one: Span
    other: Span
    length: Span


class Forest(NamedTuple):
    """The tree so far. It is whole when one part is left."""

    edges: Edges
    state: Record
    """The `parts`, and the `live` edges, which run between different ones."""
    one: Span
    other: Span
    key: Span
    """Per live edge, its two parts and its key."""
    cheapest: Span
    """Per part, the key of the edge it takes, numbered among the live ones."""
    joins: Span
    merged: Span
    """Per part, another that it merges with, and its number in the next round."""
    degree: Span
    """Per city, its edges in the tree."""


def new_forest(edges: Edges) -> Forest:
    """Room for one tree."""
    live = integers(edges.size), integers(edges.size), np.zeros(edges.size, np.int64)
    per_part = np.zeros(edges.cities, np.int64), integers(edges.cities), integers(edges.cities)
    return Forest(edges, record(_STATE), *live, *per_part, integers(edges.cities))


def begin_tree(arguments: tuple[Forest, Span], counts: Span) -> None:
    """Make each city a part. An edge costs its length and the `penalty` of both its cities."""
    forest, penalty = borrow(arguments[0]), borrow(arguments[1])
    keep_loops_plain()
    edges, cheapest = forest.edges, forest.cheapest
    for city in range(edges.cities):
        forest.degree[city], cheapest[city] = 0, _NO_KEY
    for edge in range(edges.size):
        a, b = edges.one[edge], edges.other[edge]
        key = (edges.length[edge] + penalty[a] + penalty[b]) << EDGE_BITS | edge
        forest.one[edge], forest.other[edge], forest.key[edge] = a, b, key
        _offer(cheapest, a, b, key)
    forest.state.parts, forest.state.live = edges.cities, edges.size
    charge(borrow(counts), SPAN_EDGE, edges.size)


@inline
def _offer(cheapest: Span, a: int, b: int, key: int) -> None:
    cheapest[a] = choose(key < cheapest[a], key, cheapest[a])
    cheapest[b] = choose(key < cheapest[b], key, cheapest[b])


@inline
def _merge_parts(forest: Forest) -> int:
    """Of two parts that take the same edge, the lower is the root of a new part."""
    joins, merged, cheapest, roots = forest.joins, forest.merged, forest.cheapest, 0
    for part in range(forest.state.parts):
        live = cheapest[part] & EDGE_MASK
        across, edge = forest.one[live] ^ forest.other[live] ^ part, forest.key[live] & EDGE_MASK
        is_root = (cheapest[across] == cheapest[part]) & (part < across)
        joins[part], merged[part] = choose(is_root, part, across), roots
        forest.degree[forest.edges.one[edge]] += 1 - is_root
        forest.degree[forest.edges.other[edge]] += 1 - is_root
        roots += is_root
    for part in range(forest.state.parts):
        root = joins[joins[joins[part]]]
        while joins[root] != root:
            joins[root] = joins[joins[root]]
            root = joins[root]
        joins[part], merged[part] = root, merged[root]
    return roots


def merge_round(arrays: Forest, counts: Span) -> None:
    """Merge the parts along their edges, and let the new parts choose theirs."""
    forest, meter = borrow(arrays), borrow(counts)
    keep_loops_plain()
    state, merged, live = forest.state, forest.merged, 0
    charge(meter, SPAN_PART, state.parts)
    charge(meter, SPAN_EDGE, state.live)
    state.parts = _merge_parts(forest)
    for edge in range(state.live):
        a, b = merged[forest.one[edge]], merged[forest.other[edge]]
        forest.one[live], forest.other[live], forest.key[live] = a, b, forest.key[edge]
        live += a != b
    state.live = live
    for part in range(state.parts):
        forest.cheapest[part] = _NO_KEY
    for edge in range(live):
        key = forest.key[edge] & ~EDGE_MASK | edge
        _offer(forest.cheapest, forest.one[edge], forest.other[edge], key)


def survey_round(arguments: tuple[Forest, Span, Span], counts: Span) -> None:
    """Before a round, note per edge whether it is `in_tree`, and its `bottleneck` so far.

    That is the greatest cost on the tree's path between its cities.
    """
    forest, in_tree, bottleneck = borrow(arguments[0]), borrow(arguments[1]), borrow(arguments[2])
    keep_loops_plain()
    for part in range(forest.state.parts):
        in_tree[forest.key[forest.cheapest[part] & EDGE_MASK] & EDGE_MASK] = 1
    for live in range(forest.state.live):
        edge = forest.key[live] & EDGE_MASK
        taken = max(forest.cheapest[forest.one[live]], forest.cheapest[forest.other[live]])
        bottleneck[edge] = max(bottleneck[edge], taken >> EDGE_BITS)
    charge(borrow(counts), SPAN_EDGE, forest.state.live)
