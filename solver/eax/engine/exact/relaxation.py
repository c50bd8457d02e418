"""The linear relaxation on HiGHS: a variable for each of some edges, two at each node, and cuts."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, hstack

from eax.engine.exact.cuts import WHOLE, Cut, Sets, Support
from eax.engine.exact.dense import Floats, Graph
from eax.problem.constraints import Rows

_TYPICAL_COST = 1e5
"""Longer edges are scaled down to about this, which suits the simplex method's tolerances."""
_NOISE = 1e-11
"""The share of its terms by which a sum of floats may be off."""
_OPTIONS: dict[str, int | str] = {
    "output_flag": False,
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,  # steepest edge would be set up anew after every cut
    "simplex_scale_strategy": 0,
}
_SMALL_SET = 12
_IDLE_SOLUTIONS = 8
_SECONDS_PER_SOLUTION, _SECONDS_PER_PIVOT_ROW = 2e-3, 1.2e-7
_SECONDS_PER_PAIR = 1.5e-8


class _Row(NamedTuple):
    """A cut with few entries. Of a small set S it counts the inner edges, times -2, which is the
    number that cross the border less 2|S|."""

    sets: Sets
    least: int


class Relaxation:
    """Bounds come from the duals alone, so they hold even if HiGHS has not reached the optimum.

    A missing road has the cost `no_tour`, which no tour without one reaches. `work` is in nominal
    seconds.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph, nodes, costs = graph, graph.nodes, graph.costs
        longest = costs.max(axis=1, where=np.isfinite(costs), initial=0)
        self.no_tour = float(longest.sum()) + 1
        typical = np.median(costs.min(axis=1, where=costs > 0, initial=self.no_tour))
        self._unit = max(float(typical) / _TYPICAL_COST, 1)
        self._highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        twos, none = np.full(nodes, 2.0), np.zeros(0, np.int32)
        self._highs.addRows(nodes, twos, twos, 0, np.zeros(nodes, np.int32), none, np.zeros(0))
        self.one = self.other = np.zeros(0, np.int64)
        self.lower = self.upper = self.x = self.reduced = np.zeros(0)
        self._cuts: list[_Row] = []
        self._idle = np.zeros(0, np.int64)
        self._duals = np.zeros(nodes)
        self.work = _SECONDS_PER_PAIR * nodes**2

    def add_edges(self, edges: Rows, *, fixed: bool = False) -> int:
        """Add variables for those of the edges that have none, and return how many."""
        nodes = self.graph.nodes
        keys = np.setdiff1d(edges.min(axis=1) * nodes + edges.max(axis=1), self._keys())
        one, other = np.divmod(keys, nodes)
        crossings = csr_array(_coefficients(self._cuts, one, other).T)
        places = np.arange(len(keys)).repeat(2), np.c_[one, other].ravel()
        ends = csr_array((np.ones(2 * len(keys)), places), (len(keys), nodes))
        columns = hstack([ends, crossings], format="csr")
        costs = np.minimum(self.graph.costs[one, other], self.no_tour) / self._unit
        lower, upper = np.full(len(keys), float(fixed)), np.ones(len(keys))
        self._highs.addCols(len(keys), costs, lower, upper, *_entries(columns))
        self.one, self.other = np.r_[self.one, one], np.r_[self.other, other]
        self.lower, self.upper = np.r_[self.lower, lower], np.r_[self.upper, upper]
        return len(keys)

    def keep_edges(self, kept: Sets) -> None:
        """Drop the other variables."""
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self._highs.deleteCols(len(dropped), dropped)
        self.one, self.other = self.one[kept], self.other[kept]
        self.lower, self.upper = self.lower[kept], self.upper[kept]

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        """Add these, and drop those that have long had no effect."""
        idle = np.flatnonzero(self._idle > _IDLE_SOLUTIONS)
        if len(idle):
            self._highs.deleteRows(len(idle), (self.graph.nodes + idle).astype(np.int32))
            self._cuts = [self._cuts[row] for row in np.flatnonzero(self._idle <= _IDLE_SOLUTIONS)]
        rows = list({row.sets.tobytes(): row for row in map(_row_of, cuts)}.values())
        entries = _entries(_coefficients(rows, self.one, self.other))
        least = np.array([row.least for row in rows], float)
        self._highs.addRows(len(rows), least, np.full(len(rows), np.inf), *entries)
        self._cuts += rows
        self._idle = np.r_[np.delete(self._idle, idle), np.zeros(len(rows), np.int64)]

    def set_limits(self, lower: Floats, upper: Floats) -> None:
        """Give each variable these limits."""
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper)).astype(np.int32)
        self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        self.lower, self.upper = lower, upper

    def solve(self, most_pivots: int = 2**30) -> float:
        """A bound on the tours within its edges and limits. It sets `x` and the `reduced` costs."""
        highs, nodes = self._highs, self.graph.nodes
        highs.setOptionValue("simplex_iteration_limit", most_pivots)
        highs.run()
        pivots = highs.getInfoValue("simplex_iteration_count")[1]
        size = nodes + len(self._cuts) + len(self.one) / 8
        self.work += _SECONDS_PER_SOLUTION + _SECONDS_PER_PIVOT_ROW * size * (pivots + 10)
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return math.inf
        solution = highs.getSolution()
        if not solution.dual_valid:
            raise RuntimeError(f"HiGHS ended with the status {highs.getModelStatus()}.")
        self.x = np.array(solution.col_value)
        self.reduced = np.array(solution.col_dual) * self._unit
        self._duals = np.array(solution.row_dual) * self._unit
        if most_pivots == 2**30:
            is_slack = np.array(solution.row_value[nodes:]) > self._least() + WHOLE
            self._idle = np.where(is_slack, self._idle + 1, 0)
        at_limits = np.minimum(self.reduced * self.lower, self.reduced * self.upper)
        return self._bound(self._duals, at_limits)

    def priced(self) -> tuple[float, Floats]:
        """A bound on all tours, and the reduced costs of all edges, in O(n^2)."""
        graph, nodes = self.graph, self.graph.nodes
        duals = np.r_[self._duals[:nodes], self._duals[nodes:].clip(0)]
        active = np.flatnonzero(duals[nodes:])
        sets = [np.zeros((0, nodes), bool), *(self._cuts[row].sets for row in active)]
        weights = duals[nodes + active].repeat([len(each) for each in sets[1:]])
        members = csr_array(np.concatenate(sets), dtype=float)
        is_small = members.sum(axis=1) <= _SMALL_SET
        reduced = (members.T @ members.multiply(2 * weights[:, None])).toarray()
        price = duals[:nodes] + members.T @ (weights * ~is_small)
        reduced += graph.costs
        reduced -= price
        reduced -= price[:, None]
        self.work += _SECONDS_PER_PAIR * nodes**2
        fixed = np.minimum(reduced[tuple(graph.fixed.T)], self.no_tour).clip(0)
        return self._bound(duals, np.r_[reduced[reduced < 0] / 2, fixed]), reduced

    def support(self) -> Support:
        """The last solution."""
        used = self.x > WHOLE
        return Support(self.graph.nodes, self.one[used], self.other[used], self.x[used])

    def _bound(self, duals: Floats, edges: Floats) -> float:
        nodes = self.graph.nodes
        terms = np.concatenate([2 * duals[:nodes], duals[nodes:] * self._least(), edges])
        return float(terms.sum() - _NOISE * np.abs(terms).sum())

    def _least(self) -> Floats:
        return np.array([cut.least for cut in self._cuts], float)

    def _keys(self) -> Rows:
        return self.one * self.graph.nodes + self.other


def _row_of(cut: Cut) -> _Row:
    sets = cut.sets ^ (2 * cut.sets.sum(axis=1, keepdims=True) > cut.sets.shape[1])
    sizes = sets.sum(axis=1)
    return _Row(sets, cut.least - 2 * int(sizes[sizes <= _SMALL_SET].sum()))


def _coefficients(rows: Sequence[_Row], one: Rows, other: Rows) -> csr_array:
    """Per row and edge."""
    if not rows:
        return csr_array((0, len(one)))
    sets = np.concatenate([row.sets for row in rows])
    is_small = sets.sum(axis=1) <= _SMALL_SET
    ends_inside = sets.take(one, axis=1).view(np.int8) + sets.take(other, axis=1).view(np.int8)
    counted = np.flatnonzero(ends_inside == (1 + is_small[:, None]).astype(np.int8))
    which, edges = np.divmod(counted, len(one))
    owner = np.arange(len(rows)).repeat([len(row.sets) for row in rows])
    return csr_array((1.0 - 3 * is_small[which], (owner[which], edges)), (len(rows), len(one)))


def _entries(matrix: csr_array) -> tuple[int, Rows, Rows, Floats]:
    """A matrix as HiGHS takes it."""
    starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, indices, matrix.data
