"""Chained Lin-Kernighan from its first tour on, driven from Python one slice at a time."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from eax.engine.construct.christofides import christofides_order
from eax.engine.construct.greedy import greedy_order
from eax.engine.construct.variants import CandidateGraph, candidate_graph
from eax.engine.prepare.proximity import with_neighbors
from eax.engine.stepwise import Steps, call
from eax.kernel.attempt import NO_TOUR
from eax.kernel.candidates import PRECISION, Candidates
from eax.kernel.chain import KICKING, Chain, ChainLimits, advance_chain, new_chain
from eax.kernel.distance import DIRECTED, EUC_2D, EXPLICIT, Geometry
from eax.kernel.fixed import NO_PARTNER
from eax.kernel.greedy import order_length
from eax.kernel.memory import Span, integers
from eax.kernel.meter import TICKS, TICKS_PER_SECOND, new_meter
from eax.kernel.ports import order_of
from eax.kernel.rng import new_rng

_SHORTEST_STEP, _LONGEST_STEP = TICKS_PER_SECOND // 20_000, TICKS_PER_SECOND // 1000
_STEP_SHARE = 100
"""A step of search takes a hundredth of the work so far, within those limits."""
_ASCENT_SHARE = 0.15
_ASCENT_TICKS_PER_EDGE = 1500
_FEWEST_ASCENT_STEPS = 8
_CHRISTOFIDES_MARGIN = 0.1


class ChainSettings(NamedTuple):
    """The choices that matter."""

    candidates: int = 5
    """Per city, the edges that a move may add; 2 to 16."""
    depth: int = 30
    """The most steps of one move; at least 2."""
    patience: int = 60
    """The partial moves that a search extends before it gives up."""
    kick_reach: int = 128
    """The longest of the walks that find a kick's edges."""
    ascent: int = 50
    """The most steps toward the penalties that rank the candidates."""


class ChainedSearch:
    """One tour under search. It never ends, and where its slices end has no effect on it.

    `start` is an order of the kernel's cities that holds the fixed edges. `ticks_planned` is the
    work that the search will get, of which the ascent takes no more than 15%. It makes the
    `candidates`, and a `graph` for variants if its own first tour is Christofides'.
    """

    def __init__(
        self,
        geometry: Geometry,
        settings: ChainSettings,
        seed: int,
        start: Span | None = None,
        target: int | None = None,
        ticks_planned: int | None = None,
    ) -> None:
        self.geometry, self.settings, self.meter = geometry, settings, new_meter()
        self.candidates: Candidates | None = None
        self.graph: CandidateGraph | None = None
        self._target = -NO_TOUR if target is None else max(-NO_TOUR, min(target, NO_TOUR - 1))
        self._first_order = None if start is None else np.array(start, np.int32)
        self._first_length = NO_TOUR
        self._chain: Chain | None = None
        self._rng, self._earlier_kicks = new_rng(seed), 0
        self._steps = self._search(ticks_planned)

    @property
    def ticks(self) -> int:
        """The work clock."""
        return int(self.meter[TICKS])

    @property
    def length(self) -> int:
        """The best tour's, or `NO_TOUR`. Fixed edges count for nothing."""
        return min(int(self._chain.state.length) if self._chain else NO_TOUR, self._first_length)

    @property
    def descended(self) -> bool:
        """Whether the first local optimum has been reached."""
        return bool(self._chain and self._chain.state.stage == KICKING)

    @property
    def kicks(self) -> int:
        """The kicks tried so far."""
        return self._earlier_kicks + (int(self._chain.state.kicks) if self._chain else 0)

    def order(self) -> Span:
        """The best tour, once there is a `length`, in O(n)."""
        if self._chain and self._chain.state.length <= self._first_length:
            return order_of(self._chain.tour)
        assert self._first_order is not None
        return self._first_order.copy()

    def advance(self, until: int) -> list[list[int]]:
        """Search until about this many ticks, or the target. Returns bests as [ticks, length]."""
        found, best = [], self.length
        while self.ticks < until and best > self._target:
            next(self._steps)
            if self.length < best:
                best = self.length
                found.append([self.ticks, best])
        return found

    def go_on_from(self, order: Span) -> None:
        """Descend from this order in place of the tour, then kick. It needs the `candidates`."""
        self._earlier_kicks, self._chain = self.kicks, None
        self._first_order = np.array(order, np.int32)
        self._first_length = self._length_of(self._first_order)
        self._steps = self._improve(self._first_order)

    def _length_of(self, order: Span) -> int:
        return call(order_length, (self.geometry, order), self.meter)

    def _improve(self, order: Span) -> Steps[None]:
        assert self.candidates is not None
        limits = ChainLimits(self.settings.depth, self.settings.patience, self.settings.kick_reach)
        chain = new_chain(self.geometry, self.candidates, limits, order, self._rng, self.meter)
        chain.state.length = self._length_of(order)
        self._chain = chain
        while True:
            yield
            step = min(max(self.ticks // _STEP_SHARE, _SHORTEST_STEP), _LONGEST_STEP)
            call(advance_chain, chain, self.ticks + step, self._target)

    def _search(self, ticks_planned: int | None) -> Steps[None]:
        yield from self._improve((yield from self._prepare(ticks_planned)))

    def _prepare(self, ticks_planned: int | None) -> Steps[Span]:
        """Make the candidates, and return the order to begin from."""
        start, settings = self._first_order, self.settings
        size = settings.candidates, partial(_ascent_steps, settings.ascent, ticks_planned)
        graph = yield from candidate_graph(self.geometry, *size, self.meter, self._begin, start)
        order = (yield from self._guided_order(graph)) if start is None else start
        self.candidates = graph.candidates
        return order

    def _begin(self, length: int, order: Callable[[], Span]) -> None:
        self._first_length, self._first_order = length, order()

    def _guided_order(self, graph: CandidateGraph) -> Steps[Span]:
        """Christofides' tour, unless shortcuts are long. Then the greedy one, with penalties."""
        (geometry, edges, candidates, tree), meter = graph, self.meter
        penalty = candidates.penalty
        if geometry.metric != DIRECTED:
            order = yield from christofides_order(geometry, tree, meter)
            excess = self._length_of(order) - self._first_length
            if excess <= _CHRISTOFIDES_MARGIN * abs(self._first_length):
                self.graph = graph
                return order
        costs = PRECISION * edges.length + penalty[edges.one] + penalty[edges.other]
        return (yield from greedy_order(geometry, edges._replace(length=costs), meter))


def _ascent_steps(most: int, ticks_planned: int | None, edges: int) -> int:
    """A very short ascent does more harm than good."""
    if ticks_planned is None:
        return most
    affordable = int(_ASCENT_SHARE * ticks_planned / (_ASCENT_TICKS_PER_EDGE * edges))
    return min(most, affordable) if affordable >= _FEWEST_ASCENT_STEPS else 0


@cache
def compile_chained() -> None:
    """Compile every entry, or load it, by a small search that calls them all."""
    points = np.array([(100.0 * (i % 8), 300 * (i % 2) + i, 0) for i in range(32)]).ravel()
    matrix, no_arcs = integers(32 * 32), np.zeros(0, np.int64)
    matrix.setflags(write=False)
    plane = Geometry(32, EUC_2D, points, matrix, 0, no_arcs, integers(32, NO_PARTNER))
    for metric in (EXPLICIT, EUC_2D):
        geometry = with_neighbors(plane._replace(metric=metric), 5)
    search = ChainedSearch(geometry, ChainSettings(ascent=1), seed=0)
    while not search.descended:
        search.advance(search.ticks + 1)
