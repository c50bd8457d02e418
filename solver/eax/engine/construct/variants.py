"""Good tours that differ: Christofides' tour of a tree shaken by noise, after a descent.

The tree is under the ascent's penalties, which show the ways between clusters that tours from
nearest neighbours seldom take. A variant costs six times as much as a patchwork tour, and is within
1% of a first local optimum.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eax.engine.construct.christofides import christofides_order
from eax.engine.construct.greedy import greedy_order
from eax.engine.prepare.candidates import choose_candidates, edges_of, near_graph, shaken_tree
from eax.engine.stepwise import Steps, call
from eax.kernel.attempt import NO_TOUR
from eax.kernel.candidates import Candidates
from eax.kernel.chain import KICKING, ChainLimits, advance_chain, new_chain
from eax.kernel.distance import DIRECTED, Geometry
from eax.kernel.graph import add_tour_edges
from eax.kernel.greedy import order_length
from eax.kernel.memory import Span
from eax.kernel.meter import TICKS, TICKS_PER_SECOND, new_meter
from eax.kernel.ports import order_of
from eax.kernel.rng import new_rng
from eax.kernel.spanning import Edges

Report = Callable[[int, Callable[[], Span]], None]
"""It hears of a tour's length, and can ask for its order."""

_MICROSECOND = TICKS_PER_SECOND // 10**6
_BRIEF = ChainLimits(depth=10, patience=5, kick_reach=1)
_DESCENT_STEP, _KICK_STEP = 200 * _MICROSECOND, 1000 * _MICROSECOND
_TOUR_TICKS, _TOUR_TICKS_PER_CITY = 700 * _MICROSECOND, 20_000
_CHAIN_TICKS, _CHAIN_TICKS_PER_CITY = 130 * _MICROSECOND, 5000
"""For the work between the kernels."""


class Found(NamedTuple):
    """A tour."""

    length: int
    order: Span


class CandidateGraph(NamedTuple):
    """What the ascent leaves. Threads may share it."""

    geometry: Geometry
    edges: Edges
    candidates: Candidates
    tree: Span


def candidate_graph(
    geometry: Geometry,
    width: int,
    steps: Callable[[int], int],
    meter: Span,
    report: Report,
    start: Span | None = None,
) -> Steps[CandidateGraph]:
    """`width` candidates a city, after the `steps` of the ascent for its number of edges.

    The graph holds a tour, of which `report` hears first: `start`, or else the greedy one.
    """
    graph = yield from near_graph(geometry, meter)
    order = (yield from greedy_order(geometry, edges_of(graph), meter)) if start is None else start
    call(add_tour_edges, (graph, geometry, order), meter)
    report(call(order_length, (geometry, order), meter), lambda: order)
    edges = edges_of(graph)
    del graph
    yield
    candidates, tree = yield from choose_candidates(
        geometry, edges, width, steps(edges.size), meter
    )
    return CandidateGraph(geometry, edges, candidates, tree)


def noisy_order(graph: CandidateGraph, rng: np.random.Generator, meter: Span) -> Steps[Span]:
    """A variant before its descent. Where tours have a direction, it is a greedy tour."""
    geometry, edges = graph.geometry, graph.edges
    meter[TICKS] += _TOUR_TICKS + _TOUR_TICKS_PER_CITY * geometry.cities
    if geometry.metric == DIRECTED:
        noise = max(int(np.median(edges.length)), 0)
        noisy = edges.length + rng.integers(noise + 1, size=edges.size)
        return (yield from greedy_order(geometry, edges._replace(length=noisy), meter))
    tree = yield from shaken_tree(geometry, edges, graph.candidates.penalty, rng, meter)
    return (yield from christofides_order(geometry, tree, meter))


def improved(
    graph: CandidateGraph,
    order: Span,
    limits: ChainLimits,
    rng: Span,
    meter: Span,
    kick_ticks: float = 0,
    target: int = -NO_TOUR,
    report: Report = lambda length, order: None,
) -> Steps[Found]:
    """The tour after a descent of Lin-Kernighan, and then kicks. Ties are accepted."""
    geometry, left = graph.geometry, int(kick_ticks)
    yield
    chain = new_chain(geometry, graph.candidates, limits, order, rng, meter)
    chain.state.length = call(order_length, (geometry, order), meter)
    meter[TICKS] += _CHAIN_TICKS + _CHAIN_TICKS_PER_CITY * geometry.cities
    while (descending := chain.state.stage != KICKING) or left > 0:
        began, step = int(meter[TICKS]), _DESCENT_STEP if descending else min(left, _KICK_STEP)
        call(advance_chain, chain, began + step, target)
        left -= 0 if descending else int(meter[TICKS]) - began
        report(int(chain.state.length), lambda: order_of(chain.tour))
        yield
    return Found(int(chain.state.length), order_of(chain.tour))


class Variant:
    """One tour in the making, on a meter of its own. `order` is None until it is done."""

    def __init__(self, graph: CandidateGraph, seed: int) -> None:
        self.order: Span | None = None
        self._meter = new_meter()
        self._steps = self._make(graph, seed)

    @property
    def ticks(self) -> int:
        """The work so far."""
        return int(self._meter[TICKS])

    def advance(self, until: int) -> None:
        """Work until the tour is done, or until about this many ticks."""
        while self.order is None and self.ticks < until:
            next(self._steps, None)

    def _make(self, graph: CandidateGraph, seed: int) -> Steps[None]:
        order = yield from noisy_order(graph, np.random.default_rng(seed), self._meter)
        self.order = (yield from improved(graph, order, _BRIEF, new_rng(seed), self._meter)).order
