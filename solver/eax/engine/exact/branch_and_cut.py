"""Held and Karp's bound by cutting planes, and a proof by branch and cut."""

import heapq
import itertools
import math

import numpy as np

from eax.engine.exact.cuts import WHOLE, comb_cuts, subtour_cuts
from eax.engine.exact.dense import Floats, Graph
from eax.engine.exact.relaxation import Relaxation
from eax.engine.stepwise import Steps
from eax.problem.constraints import Rows
from eax.problem.instance import Instance

_NEAREST = 6
_PRICED_PER_NODE = 2
_MOST_EDGES = 100_000
"""With more than this left after pricing, branching is hopeless."""
_STALL, _STALL_AT_NODES = 0.01, 0.1
"""Cutting ends when three rounds close less than this share of the gap."""
_TRIED_EDGES, _TRIAL_PIVOTS = 6, 60

Fixings = tuple[tuple[int, int], ...]
"""Variables, each with its value."""


class BranchAndCut:
    """No tour is shorter than `bound`, in solver units. It is infinite if there is no tour.

    It needs any order of the cities that holds the fixed edges. Steps take a few milliseconds.
    """

    def __init__(self, instance: Instance, order: Rows) -> None:
        self._graph = graph = Graph(instance)
        self._lp = lp = Relaxation(graph)
        self._rng = np.random.default_rng(0)
        self._lowest, self._length = 0.0, lp.no_tour
        self._is_cutting_root = False
        self.tour: Rows | None = None
        """The shortest tour that it has found itself."""
        lp.add_edges(graph.fixed, fixed=True)
        nearest = self._cheapest(graph.costs, _NEAREST, math.inf)
        lp.add_edges(np.r_[graph.edges_of(order), nearest])

    @property
    def bound(self) -> float:
        lowest = min(self._lowest, self._length)
        return math.inf if lowest > self._lp.no_tour - 1 else math.ceil(lowest)

    @property
    def work(self) -> float:
        return self._lp.work

    def relax(self) -> Steps[None]:
        """Raise the bound to Held and Karp's."""
        yield from self._root(combs=False)

    def price(self) -> None:
        """If it was stopped while it was cutting, before it branched, raise the bound by that."""
        if self._is_cutting_root:
            self._lowest = max(self._lowest, self._lp.priced()[0])

    def prove(self, tour: Rows | None) -> Steps[None]:
        """Raise the bound to the length of this tour, or of a shorter one that it finds."""
        lp = self._lp
        if tour is not None:
            edges = self._graph.edges_of(tour)
            self._length = min(self._length, float(self._graph.costs[tuple(edges.T)].sum()))
            lp.add_edges(edges)
        bound, reduced = yield from self._root(combs=True)
        # an edge whose reduced cost is more than the gap is in no shorter tour
        possible = reduced <= max(self._length - 1 - bound, 0)
        if self._is_closed(self._lowest) or possible.sum() > 2 * _MOST_EDGES:
            return
        lp.keep_edges(possible[lp.one, lp.other] | (lp.lower > 0))
        lp.add_edges(np.argwhere(possible))
        needed = -reduced[lp.one, lp.other] > self._length - 1 - bound
        yield from self._branch(np.maximum(lp.lower, needed))

    def _root(self, combs: bool) -> Steps[tuple[float, Floats]]:
        """Cut, and add the edges that would lower the solution's cost, until there are none."""
        lp = self._lp
        while True:
            self._is_cutting_root = True
            yield from self._cut(combs, _STALL)
            self._is_cutting_root = False
            bound, reduced = lp.priced()
            self._lowest = max(self._lowest, bound)
            known = reduced[lp.one, lp.other]
            reduced[lp.one, lp.other] = reduced[lp.other, lp.one] = 0
            negligible = WHOLE * max(bound, 1) / len(reduced)
            wanted = self._cheapest(reduced, _PRICED_PER_NODE, -negligible)
            reduced[lp.one, lp.other] = reduced[lp.other, lp.one] = known
            if self._is_closed(bound) or not len(wanted):
                return bound, reduced
            lp.add_edges(wanted)
            yield

    def _cut(self, combs: bool, stall: float) -> Steps[float]:
        """Solve and cut in turn, and return the bound. A solution that is a tour is kept."""
        lp, bounds = self._lp, []
        while True:
            bounds.append(bound := lp.solve())
            yield
            if self._is_closed(bound):
                return bound
            support = lp.support()
            cuts = subtour_cuts(support)
            if not cuts and support.x.min() > 1 - WHOLE:
                self._keep(np.c_[support.one, support.other])
                return bound
            is_stalled = len(bounds) > 3 and bound - bounds[-4] < stall * (self._length - bound)
            if combs and not is_stalled:
                cuts += comb_cuts(support, self._rng)
            if not cuts:
                return bound
            lp.add_cuts(cuts)

    def _branch(self, lower: Floats) -> Steps[None]:
        """Always go on with the subproblem of the lowest bound."""
        lp, count = self._lp, itertools.count()
        gains = np.full((2, len(lower)), np.nan)
        waiting: list[tuple[float, int, Fixings]] = [(self._lowest, 0, ())]
        unsettled = math.inf
        while waiting and not self._is_closed(waiting[0][0]):
            inherited, _, fixings = heapq.heappop(waiting)
            self._lowest = min(inherited, unsettled)
            lp.set_limits(*_limits(lower, fixings))
            bound = max((yield from self._cut(True, _STALL_AT_NODES)), inherited)
            if self._is_closed(bound):
                continue
            if not len(loose := np.flatnonzero((lp.x > WHOLE) & (lp.x < 1 - WHOLE))):
                unsettled = min(unsettled, bound)  # floats are too coarse to tell the last units
                continue
            edge = yield from self._edge_to_branch_on(loose, bound, gains)
            for value in (0, 1):
                heapq.heappush(waiting, (bound, -next(count), (*fixings, (edge, value))))
        self._lowest = unsettled

    def _edge_to_branch_on(self, loose: Rows, bound: float, gains: Floats) -> Steps[int]:
        """The one that raises both sides most. `gains` recalls that from earlier trials."""
        lp = self._lp
        lower, upper, steps = lp.lower, lp.upper, np.array([lp.x[loose], 1 - lp.x[loose]])
        expected = (gains[:, loose] * steps).prod(axis=0)
        new = np.flatnonzero(np.isnan(expected))
        cost = np.minimum(self._graph.costs[lp.one[loose], lp.other[loose]], lp.no_tour) + 1
        untried = new[np.argsort(-(steps.min(axis=0) ** 2 * cost)[new])][: _TRIED_EDGES // 2]
        known = np.argsort(-expected)[: min(_TRIED_EDGES - len(untried), len(loose) - len(new))]
        scores = {}
        for index in np.r_[untried, known].tolist():
            edge = int(loose[index])
            for value in (0, 1):
                lp.set_limits(*_limits(lower, ((edge, value),), upper))
                gain = min(lp.solve(_TRIAL_PIVOTS), self._length) - bound
                gains[value, edge] = max(gain, WHOLE) / steps[value, index]
                yield
            scores[edge] = (gains[:, edge] * steps[:, index]).prod()
        return max(scores, key=scores.__getitem__)

    def _keep(self, edges: Rows) -> None:
        if (length := float(self._graph.costs[tuple(edges.T)].sum())) < self._length:
            self._length, self.tour = length, self._graph.tour_of(edges)

    def _is_closed(self, bound: float) -> bool:
        """Whether it leaves no room for a shorter tour, given that lengths are whole."""
        return bound > self._length - 1

    @staticmethod
    def _cheapest(costs: Floats, count: int, below: float) -> Rows:
        """At each node, so many of the edges that cost less than this."""
        rows = np.flatnonzero(costs.min(axis=1) < below)
        count = min(count, len(costs) - 1)
        others = np.argpartition(costs[rows], count, axis=1)[:, :count]
        edges = np.c_[rows.repeat(count), others.ravel()]
        return edges[costs[tuple(edges.T)] < below]


def _limits(lower: Floats, fixings: Fixings, upper: Floats | None = None) -> tuple[Floats, Floats]:
    lower, upper = lower.copy(), np.ones(len(lower)) if upper is None else upper.copy()
    for edge, value in fixings:
        lower[edge] = upper[edge] = value
    return lower, upper
