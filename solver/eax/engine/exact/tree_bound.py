"""A lower bound for large instances: a spanning tree over all edges, under the ascent's penalties.

A tour without its dearest edge is a spanning tree, whose dearest edge is no cheaper than that of
the least one. Penalties add the same to every tour, so any give a bound.
"""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from eax.engine.exact.dense import Floats
from eax.engine.improve.chained import ChainedSearch, ChainSettings
from eax.engine.prepare.layout import layout_for
from eax.engine.prepare.proximity import build_tree
from eax.engine.stepwise import call, finished
from eax.kernel import distance
from eax.kernel.candidates import PRECISION
from eax.kernel.distance import NO_HUB, Geometry
from eax.kernel.fixed import NO_PARTNER
from eax.kernel.kd_tree import KdTree
from eax.kernel.memory import integers
from eax.kernel.meter import TICKS_PER_SECOND, new_meter
from eax.kernel.nearest_part import MIXED, Round, find_ways_out
from eax.problem.constraints import Rows
from eax.problem.instance import Instance

_STEPS, _MOST_STEPS_CITIES = 1000, 30_000_000
_NOISE = 1e-12
_PILE_SLACK = 3
"""The most that rounding lets a tour gain by a second visit to a place."""
_CHUNK = 1000


def tree_bound(instance: Instance, seconds: float = math.inf) -> int:
    """In solver units, for an instance with no missing road. The ascent takes about so long."""
    layout = layout_for(instance, short_lists=True, target=False)
    geometry = layout.geometry
    assert geometry is not None
    settings = ChainSettings(ascent=min(_STEPS, _MOST_STEPS_CITIES // geometry.cities))
    planned = None if math.isinf(seconds) else int(3 * max(seconds, 0) * TICKS_PER_SECOND)
    search = ChainedSearch(geometry, settings, seed=0, ticks_planned=planned)
    while search.candidates is None:
        search.advance(search.ticks + 1)
    penalty = search.candidates.penalty / PRECISION
    fixed = np.flatnonzero(geometry.partner != NO_PARTNER)
    free = _least_tree(geometry, penalty)
    terms = np.r_[free, free.max(initial=-math.inf), penalty[fixed], -2 * penalty]
    bound = max(terms.sum() - _NOISE * np.abs(terms).sum(), 0) if len(free) else 0
    piled = np.count_nonzero(geometry.partner[layout.hosts] == NO_PARTNER)
    return max(math.ceil(bound) + layout.extra - _PILE_SLACK * int(piled), 0)


def _least_tree(geometry: Geometry, penalty: Floats) -> Floats:
    """The costs of its edges, but for the fixed ones, with which it begins."""
    tree, cities = finished(build_tree(_to_scale(geometry), new_meter())), np.arange(len(penalty))
    lower = np.where(geometry.partner == NO_PARTNER, cities, np.minimum(cities, geometry.partner))
    part = np.unique(lower, return_inverse=True)[1]
    least_penalty, taken = _per_node(tree, penalty, np.minimum), [np.zeros(0)]
    while (parts := int(part.max()) + 1) > 1:
        low, high = _per_node(tree, part, np.minimum), _per_node(tree, part, np.maximum)
        cost, inside, outside = ways = _ways_by_hub(geometry, penalty, part)
        per_node = least_penalty, np.where(low == high, low, MIXED)
        search = Round(geometry, tree, penalty, part, *per_node, *ways, integers(64))
        for first in range(0, len(cities), _CHUNK):
            call(find_ways_out, search, first, min(first + _CHUNK, len(cities)))
        ranking = cost.argsort()  # ranks in place of costs, which may be 0
        joins = ranking.argsort() + 1.0, (part[inside], part[outside])
        forest = minimum_spanning_tree(coo_array(joins, (parts, parts)))
        taken.append(cost[ranking[forest.data.astype(np.int64) - 1]])
        part = connected_components(forest, directed=False)[1].astype(np.int64)[part]
    return np.concatenate(taken)


def _ways_by_hub(geometry: Geometry, penalty: Floats, part: Rows) -> tuple[Floats, Rows, Rows]:
    """Each part's cheapest edge to or from the hub, which is no further for lying far away."""
    parts, hub = int(part.max()) + 1, geometry.hub
    if hub == NO_HUB:
        return np.full(parts, math.inf), np.zeros(parts, np.int64), np.zeros(parts, np.int64)
    ranked = np.lexsort((penalty, part))
    inside, outside = ranked[np.searchsorted(part[ranked], range(parts))], np.full(parts, hub)
    others = np.delete(inside, part[hub])
    inside[part[hub]], outside[part[hub]] = hub, others[penalty[others].argmin()]
    return geometry.hub_length + penalty[inside] + penalty[outside], inside, outside


def _per_node(tree: KdTree, values: np.ndarray, combine: np.ufunc) -> np.ndarray:
    """The cities' values, combined over each node."""
    levels = [combine.reduceat(values[tree.member], tree.low[tree.leaves :])]
    while len(levels[0]) > 1:
        levels.insert(0, combine(levels[0][::2], levels[0][1::2]))
    return np.concatenate([levels[0], *levels])


def _to_scale(geometry: Geometry) -> Floats:
    """Points whose straight lines are no longer than the edges. A matrix has them all in one."""
    points = geometry.points.reshape(-1, 3)
    if geometry.metric == distance.GEO:
        latitude, longitude, _ = points.T
        across = np.cos(latitude)
        points = np.c_[across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    return points * {
        distance.EXPLICIT: 0,
        distance.DIRECTED: 0,
        distance.ATT: 10**-0.5,
        distance.MAX: 3**-0.5,
        distance.GEO: distance.EARTH_RADIUS,
        distance.GEOM: geometry.radius,
    }.get(geometry.metric, 1)
