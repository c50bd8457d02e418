"""From neighbour lists to candidates: a sparse graph, penalties on it, and its best edges."""

from collections.abc import Iterator, Sequence

import numpy as np

from eax.engine.prepare.proximity import build_tree, sketch_of
from eax.engine.stepwise import Steps, call, in_chunks
from eax.kernel.ascent import Ascent, step_penalties
from eax.kernel.candidates import (
    NEVER,
    PRECISION,
    Candidates,
    new_candidates,
    offer_edges,
    sort_by_cost,
)
from eax.kernel.distance import CITY_BITS, DIRECTED, EXPLICIT, Geometry
from eax.kernel.graph import Graph, add_near_edges, new_graph
from eax.kernel.memory import Span
from eax.kernel.meter import TICKS
from eax.kernel.proximity import new_query
from eax.kernel.spanning import (
    EDGE_BITS,
    Edges,
    Forest,
    begin_tree,
    merge_round,
    new_forest,
    survey_round,
)

_NEAREST = 6
_NEAREST_IN_MATRIX = 10
_CHUNK = 20_000
_LONGEST = 1 << 32
"""The ascent scales lengths to stay below this, so that costs fit into keys."""
_FIXED = -(1 << 38)
"""The ascent's length for a fixed edge, which every tree takes."""
_FIRST_STEP, _LAST_STEP = 0.5, 0.08
_AVERAGED_SHARE = 0.3
"""The penalties are the mean over this last part of the ascent, whose steps swing to and fro."""
_MOAT_STRIDE = 1.5
_NOISE = 0.06
"""The most that shaking adds to an edge, as a share of the spacing at both its cities."""
_TIE_BITS = 7
"""Among edges of about the same alpha, the cheaper wins."""
_TICKS_PER_COUNTED_EDGE = 2000


def near_graph(geometry: Geometry, meter: Span) -> Steps[Graph]:
    """The graph of near edges."""
    nearest = _NEAREST_IN_MATRIX if geometry.metric in (EXPLICIT, DIRECTED) else _NEAREST
    graph, points = new_graph(geometry.cities, nearest), sketch_of(geometry)
    tree = yield from build_tree(points, meter)
    arguments = graph, geometry, tree, new_query(1, geometry.metric), points.ravel()
    yield from in_chunks(add_near_edges, arguments, meter, items=geometry.cities, chunk=_CHUNK // 8)
    return graph


def edges_of(graph: Graph) -> Edges:
    """The edges that a graph has now."""
    size = int(graph.state.edges)
    return Edges(len(graph.latest), size, graph.one[:size], graph.other[:size], graph.length[:size])


def choose_candidates(
    geometry: Geometry, edges: Edges, width: int, steps: int, meter: Span
) -> Steps[tuple[Candidates, Span]]:
    """`width` of the edges at each city after so many steps of the ascent, and the last tree."""
    fixed, scale, lengths = _scaled(geometry, edges)
    forest = new_forest(edges._replace(length=lengths))
    yield
    penalty = yield from _penalties(forest, _spacing(geometry) * scale, steps, meter)
    tree, bottleneck = yield from _survey(forest, penalty, fixed, meter)
    del forest
    cost = lengths + penalty[edges.one] + penalty[edges.other]
    alpha = np.where(fixed, NEVER, cost - bottleneck + (cost >> _TIE_BITS))
    candidates = new_candidates(width, (penalty * (PRECISION / scale)).astype(np.int64))
    yield
    offers, cities = (candidates, edges, alpha), geometry.cities
    yield from in_chunks(offer_edges, offers, meter, items=edges.size, chunk=2 * _CHUNK)
    yield from in_chunks(sort_by_cost, (candidates, geometry), meter, items=cities, chunk=_CHUNK)
    return candidates, tree


def common_candidates(
    geometry: Geometry, like: Candidates, orders: Sequence[Span], meter: Span
) -> Candidates:
    """The edges that most of these tours have at each city, with another's width and penalties."""
    cities, here = geometry.cities, np.array(orders, np.int64)
    there = np.roll(here, 1, axis=1)
    keys = np.minimum(here, there) * cities + np.maximum(here, there)
    keys, counts = np.unique(keys, return_counts=True)
    one, other = np.array(np.divmod(keys, cities), np.int32)
    edges = Edges(cities, len(keys), one, other, np.zeros(len(keys), np.int64))
    ranks = np.where(geometry.partner[one] == other, NEVER, -counts)
    candidates = new_candidates(like.width, like.penalty)
    call(offer_edges, (candidates, edges, ranks), meter, 0, edges.size)
    call(sort_by_cost, (candidates, geometry), meter, 0, cities)
    meter[TICKS] += _TICKS_PER_COUNTED_EDGE * here.size
    return candidates


def step_lengths(geometry: Geometry, order: Span, meter: Span) -> Span:
    """Per city, the length of the edge to the next one: the cost of its only candidate."""
    following = new_candidates(1, np.zeros(geometry.cities, np.int64))
    following.city[order], following.cost[:] = np.roll(order, -1), 0
    call(sort_by_cost, (following, geometry), meter, 0, geometry.cities)
    return following.cost // PRECISION


def shaken_tree(
    geometry: Geometry, edges: Edges, penalty: Span, rng: np.random.Generator, meter: Span
) -> Steps[Span]:
    """The tree under the candidates' penalties, with a little noise on every edge."""
    fixed, scale, lengths = _scaled(geometry, edges)
    noise = _spacing(geometry) * (_NOISE * scale)
    yield
    lengths += ((noise[edges.one] + noise[edges.other]) * rng.random(edges.size)).astype(np.int64)
    forest = new_forest(edges._replace(length=lengths))
    penalty = (penalty * (scale / PRECISION)).astype(np.int64)
    return (yield from _survey(forest, penalty, fixed, meter))[0]


def _scaled(geometry: Geometry, edges: Edges) -> tuple[Span, float, Span]:
    """Which edges are fixed, the ascent's scale, and its lengths."""
    fixed = geometry.partner[edges.one] == edges.other
    scale = min(PRECISION, _LONGEST / max(1, np.abs(edges.length[~fixed]).max()))
    return fixed, scale, np.where(fixed, _FIXED, (edges.length * scale).astype(np.int64))


def _survey(forest: Forest, penalty: Span, fixed: Span, meter: Span) -> Steps[tuple[Span, Span]]:
    """The tree as rows of two cities, and each edge's bottleneck."""
    in_tree, bottleneck = fixed.astype(np.int8), np.full(len(fixed), _FIXED)
    for _ in _rounds(forest, penalty, meter):
        call(survey_round, (forest, in_tree, bottleneck), meter)
        yield
    taken = np.flatnonzero(in_tree)
    return np.c_[forest.edges.one[taken], forest.edges.other[taken]], bottleneck


def _spacing(geometry: Geometry) -> Span:
    """Per city, the mean distance to its first, third and fifth neighbour, and not 0."""
    arcs = geometry.neighbors.reshape(geometry.cities, -1)
    first, third, fifth = (arcs[:, min(rank, geometry.width - 1)] for rank in (0, 2, 4))
    return np.maximum(np.abs((first + third + fifth) >> CITY_BITS), 1) / 3


def _rounds(forest: Forest, penalty: Span, meter: Span) -> Iterator[None]:
    """Make a tree, with a pause before each round."""
    call(begin_tree, (forest, penalty), meter)
    while forest.state.parts > 1:
        yield
        call(merge_round, forest, meter)


def _penalties(forest: Forest, spacing: Span, steps: int, meter: Span) -> Steps[Span]:
    if not steps:
        return np.zeros(len(spacing), np.int64)
    ascent = yield from _new_ascent(forest, spacing, meter)
    averaged, total = max(round(_AVERAGED_SHARE * steps), 1), np.zeros_like(ascent.penalty)
    for step in range(steps):
        if step:
            yield from _rounds(forest, ascent.penalty, meter)
        left = 1 - (step + 1) / steps
        size = _LAST_STEP + (_FIRST_STEP - _LAST_STEP) * left * left * (1 + left) / 2
        call(step_penalties, (ascent, forest.degree), meter, size)
        if step >= steps - averaged:
            total += ascent.penalty
    return total // averaged


def _new_ascent(forest: Forest, spacing: Span, meter: Span) -> Steps[Ascent]:
    """Make the first tree. A part's moat is how far its edge exceeds all those inside it."""
    cities = len(spacing)
    penalty, inside = np.zeros(cities, np.int64), np.zeros(cities, np.int64)
    parents, strides, groups = [], [], 0
    call(begin_tree, (forest, penalty), meter)
    while (parts := int(forest.state.parts)) > 1:
        widest = np.maximum(forest.cheapest[:parts] >> EDGE_BITS, inside)
        strides.append(_MOAT_STRIDE * (widest - inside) if groups else spacing)
        yield
        call(merge_round, forest, meter)
        groups, inside = groups + parts, np.zeros(forest.state.parts, np.int64)
        np.maximum.at(inside, forest.merged[:parts], widest)
        parents.append(forest.merged[:parts] + groups)
    parent, stride = np.concatenate(parents), np.concatenate(strides)
    shift = np.zeros(groups + 1, np.int64)
    return Ascent(cities, groups + 1, parent, stride, np.zeros(groups), shift, penalty)
