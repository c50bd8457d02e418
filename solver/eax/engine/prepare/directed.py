"""An asymmetric matrix for the kernels: lengths less prices, and candidates in both directions.

The matrix is between places. For the kernels that know no direction, city 2p is the arrival at
place p, and city 2p + 1 the departure. Without the prices, the few places that are cheap to reach
would be the neighbours of all.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from eax.engine.prepare.assignment import patched_tour, prices_of
from eax.engine.stepwise import Steps, call, finished
from eax.kernel.arc_ranking import WHOLE_SHARE, new_ranking, pick_candidates, span_places
from eax.kernel.digraph import Digraph
from eax.kernel.distance import CITY_MASK, Geometry
from eax.kernel.memory import Span
from eax.kernel.meter import RANK_ARC, add_work, new_meter
from eax.problem.constraints import Rows

_CHUNK_ENTRIES = 200_000


def priced_digraph(matrix: NDArray[np.int32], width: int) -> tuple[Digraph, Rows | None]:
    """The graph with each place's `width` nearest, and the patched assignment if there is one."""
    flat, prices = np.ascontiguousarray(matrix).reshape(-1), prices_of(matrix)
    flat.setflags(write=False)
    no_arcs = np.empty(0, np.int64)
    graph = Digraph(len(matrix), flat, prices.leaving, prices.reaching, 0, no_arcs, no_arcs)
    graph = finished(with_candidates(graph, width, 0, new_meter()))
    return graph, patched_tour(graph, prices)


def with_candidates(graph: Digraph, width: int, family_share: float, meter: Span) -> Steps[Digraph]:
    """The same graph with other candidates, in O(n^2). See `kernel.arc_ranking`."""
    places, width = graph.places, min(width, graph.places - 1)
    outgoing, incoming = (np.zeros(places * width, np.int64) for _ in range(2))
    graph = graph._replace(width=width, outgoing=outgoing, incoming=incoming)
    ranking, chunk = new_ranking(graph, round(family_share * WHOLE_SHARE)), _CHUNK_ENTRIES // places
    for entry in (span_places, pick_candidates) if ranking.share else (pick_candidates,):
        for first in range(0, places, chunk):
            end = min(first + chunk, places)
            call(entry, ranking, first, end)
            add_work(meter, RANK_ARC, (end - first) * places)
            yield
    return graph


def directed_order(places: Rows) -> Rows:
    """The cities for an order of the places."""
    return (2 * places[:, None] + np.arange(2)).ravel()


def directed_points(graph: Digraph) -> NDArray[np.float64]:
    """What the kernels take for coordinates: see `Geometry.points`."""
    points, places = np.zeros((graph.places, 2, 3)), np.arange(graph.places)
    points[:, 0, 0], points[:, 0, 2] = places, graph.reaching
    points[:, 1, 0], points[:, 1, 1], points[:, 1, 2] = places * graph.places, 1, graph.leaving
    return points.reshape(-1, 3)


def directed_neighbors(graph: Digraph) -> Rows:
    """Per city, the arcs to the nearest of the other kind."""
    arcs = np.hstack([side.reshape(graph.places, -1) for side in (graph.incoming, graph.outgoing)])
    arcs += arcs & CITY_MASK
    arcs[:, : graph.width] += 1
    return arcs.reshape(-1, graph.width)


def digraph_of(geometry: Geometry) -> Digraph:
    """The places of a directed geometry, without candidates."""
    reaching, leaving = (geometry.points[at::6].astype(np.int64) for at in (2, 5))
    no_arcs = np.empty(0, np.int64)
    return Digraph(len(leaving), geometry.matrix, leaving, reaching, 0, no_arcs, no_arcs)


def example_digraph() -> Digraph:
    """A graph to compile for: all have the same types."""
    return priced_digraph(np.arange(9, dtype=np.int32).reshape(3, 3), 2)[0]


@cache
def compile_preparation() -> None:
    """Compile the kernels that prepare an asymmetric matrix, or load them."""
    call(span_places, new_ranking(example_digraph(), 0), 0, 0)
