"""A sparse graph of the edges worth a thought: near neighbours, one in each quadrant, and a tour.

The quadrants join clusters, and the tour makes sure that the graph holds one.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.distance import FORBIDDEN, NO_HUB, Geometry, arc_city, distance
from eax.kernel.fixed import NO_PARTNER
from eax.kernel.jit import inline, kernel
from eax.kernel.kd_tree import KdTree
from eax.kernel.memory import Record, Span, borrow, integers, record, record_type, tail
from eax.kernel.meter import GRAPH_EDGE, NEAR_LOOK, charge
from eax.kernel.proximity import NO_SLOT, Query, ask, quadrant_of

_NO_EDGE = -1
_OTHER_EDGES = 7
"""Per city: four quadrants, the partner, the hub, and one edge of a tour."""
_STATE = record_type("edges")


class Graph(NamedTuple):
    """Edge e joins the city `one[e]` to the higher city `other[e]`, and is listed once."""

    nearest: int
    """How many of each city's neighbours it takes."""
    state: Record
    one: Span
    other: Span
    length: Span
    latest: Span
    """Per city, the last edge of which it is the lower city."""
    earlier: Span
    """Per edge, the one before it with the same lower city."""


def new_graph(cities: int, nearest: int) -> Graph:
    """A graph with no edge."""
    room = cities * (nearest + _OTHER_EDGES)
    ends, length = (integers(room), integers(room)), np.zeros(room, np.int64)
    return Graph(nearest, record(_STATE), *ends, length, integers(cities, _NO_EDGE), integers(room))


@kernel
def _add_edge(graph: Graph, geometry: Geometry, a: int, b: int) -> None:
    one, other = min(a, b), max(a, b)
    edge = graph.latest[one]
    while edge != _NO_EDGE:
        if graph.other[edge] == other:
            return
        edge = graph.earlier[edge]
    edge, length = graph.state.edges, distance(geometry, a, b)
    if length < FORBIDDEN:
        graph.one[edge], graph.other[edge], graph.length[edge] = one, other, length
        graph.earlier[edge], graph.latest[one] = graph.latest[one], edge
        graph.state.edges = edge + 1


@inline
def _quadrants_seen(geometry: Geometry, points: Span, city: int, graph: Graph) -> int:
    """Add the first neighbours, and the nearest in each quadrant. Returns a bit for each."""
    seen, here = 0, tail(points, 3 * city)
    for rank in range(geometry.width):
        other = arc_city(geometry.neighbors[city * geometry.width + rank])
        bit = 1 << quadrant_of(points[3 * other] - here[0], points[3 * other + 1] - here[1])
        if rank < graph.nearest or bit & ~seen & 15:
            _add_edge(graph, geometry, city, other)
        elif seen & 15 == 15:
            break
        seen |= bit
    return seen


def add_near_edges(
    arguments: tuple[Graph, Geometry, KdTree, Query, Span], counts: Span, first: int, last: int
) -> None:
    """Add the edges of the cities in the slots from `first` up to `last` of a tree of `points`."""
    graph, geometry, tree = borrow(arguments[0]), borrow(arguments[1]), borrow(arguments[2])
    query, points, meter = borrow(arguments[3]), borrow(arguments[4]), borrow(counts)
    for slot in range(first, last):
        city = tree.member[slot]
        seen = _quadrants_seen(geometry, points, city, graph)
        for quadrant in range(4):
            if not seen >> quadrant & 1:
                charge(meter, NEAR_LOOK, ask(tree, query, slot, quadrant))
                if query.slots[0] != NO_SLOT:
                    _add_edge(graph, geometry, city, tree.member[query.slots[0]])
        if geometry.partner[city] != NO_PARTNER:
            _add_edge(graph, geometry, city, geometry.partner[city])
        if geometry.hub != NO_HUB and geometry.hub != city:
            _add_edge(graph, geometry, city, geometry.hub)
        charge(meter, GRAPH_EDGE, graph.nearest + 4)


def add_tour_edges(arguments: tuple[Graph, Geometry, Span], counts: Span) -> None:
    """Add the edges of an order of the cities."""
    graph, geometry, order = borrow(arguments[0]), borrow(arguments[1]), borrow(arguments[2])
    previous = order[geometry.cities - 1]
    for position in range(geometry.cities):
        city = order[position]
        _add_edge(graph, geometry, previous, city)
        previous = city
    charge(borrow(counts), GRAPH_EDGE, geometry.cities)
