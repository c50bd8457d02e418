"""Inequalities that every tour meets and a fractional solution does not.

Each says that a tour crosses the borders of some sets of nodes at least so often in all: twice for
one set (a subtour constraint), and 3k + 1 times for a handle with k teeth, k odd (a comb).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from eax.engine.exact.dense import Floats
from eax.engine.stepwise import call
from eax.kernel.min_cuts import Network, find_cuts
from eax.problem.constraints import Rows

Sets = NDArray[np.bool_]
"""A row of flags for each set of nodes."""

WHOLE = 1e-6
"""A value is taken for whole within this."""
_SUBTOUR_VIOLATION, _COMB_VIOLATION = 1e-4, 0.02
_MOST_COMBS = 24


class Cut(NamedTuple):
    """A tour crosses the borders of the `sets` at least so often in all."""

    sets: Sets
    least: int


class Support(NamedTuple):
    """The edges that a solution uses, and how much of each."""

    nodes: int
    one: Rows
    other: Rows
    x: Floats

    def parts(self, joining: Sets | slice) -> Rows:
        """Per node, its component under some of the edges."""
        one, other = self.one[joining], self.other[joining]
        graph = coo_array((np.ones(len(one)), (one, other)), (self.nodes, self.nodes))
        return connected_components(graph, directed=False)[1].astype(np.int64)

    def shrunk(self, part: Rows) -> "Support":
        """With one node for each part."""
        parts, one, other = int(part.max()) + 1, part[self.one], part[self.other]
        apart = one != other
        keys = np.minimum(one, other)[apart] * parts + np.maximum(one, other)[apart]
        keys, merged = np.unique(keys, return_inverse=True)
        x = np.bincount(merged, self.x[apart]).astype(float)
        return Support(parts, keys // parts, keys % parts, x)

    def crossing(self, sets: Sets) -> Sets:
        """Per set, the edges that cross its border."""
        return sets.take(self.one, axis=1) != sets.take(self.other, axis=1)

    def cuts_below(self, enough: float) -> Sets:
        """Sets whose borders carry less than `enough`. They part any two nodes that one can."""
        tails, heads = np.c_[self.one, self.other].ravel(), np.c_[self.other, self.one].ravel()
        first = np.r_[0, np.bincount(tails, minlength=self.nodes).cumsum()]
        both_ways, (group, reached_by, queue) = self.x.repeat(2), np.zeros((3, self.nodes), int)
        sides = np.zeros((self.nodes - 1, self.nodes), np.int8)
        arcs = tails.argsort(kind="stable"), heads, both_ways, both_ways.copy()
        network = Network(self.nodes, first, *arcs, group, reached_by, queue, sides.ravel())
        call(find_cuts, network, float(enough))
        return sides.view(bool)[sides.any(axis=1)]


def subtour_cuts(support: Support) -> list[Cut]:
    """Violated subtour constraints, if any. Joining the nodes of whole edges hides none."""
    part = support.parts(slice(None))
    if part.max():
        return [Cut(part[None] == each, 2) for each in range(part.max() + 1)]
    part = support.parts(support.x > 1 - WHOLE)
    if not part.max():
        return []
    small = support.shrunk(part)
    return [Cut(each[None, part], 2) for each in small.cuts_below(2 - _SUBTOUR_VIOLATION)]


def comb_cuts(support: Support, rng: np.random.Generator) -> list[Cut]:
    """Violated combs whose teeth are edges, or become edges when runs of whole edges are joined."""
    whole = support.x > 1 - WHOLE
    path = support.parts(whole)
    found = _blossoms(support, np.arange(support.nodes))
    for share in (1, 0.5, 0.5):
        if len(found) < _MOST_COMBS // 4:
            chosen = rng.random(path.max() + 1) < share
            found += _blossoms(support, support.parts(whole & chosen[path[support.one]]))
    return found


def _blossoms(support: Support, part: Rows) -> list[Cut]:
    """After Letchford, Reinelt and Theis (2008): handles are least cuts under min(x, 1 - x)."""
    small = support.shrunk(part)
    slack = np.minimum(small.x, 1 - small.x).clip(0)
    loose = slack > WHOLE
    if not loose.any():
        return []
    nodes, ends = np.unique([small.one[loose], small.other[loose]], return_inverse=True)
    ends = ends.reshape(2, -1)
    core = Support(len(nodes), ends[0], ends[1], slack[loose])
    island = core.parts(slice(None))
    islands = island == np.arange(island.max() + 1)[:, None]
    sides = np.concatenate([core.cuts_below(1 - _COMB_VIOLATION), islands])
    handles = np.zeros((len(sides), small.nodes), bool)
    handles[:, nodes] = sides
    crossing = small.crossing(handles)
    teeth = crossing & (small.x > 0.5)
    switching = np.where(crossing, np.abs(1 - 2 * small.x), np.inf)
    even = np.flatnonzero(teeth.sum(axis=1) % 2 == 0)
    teeth[even, switching[even].argmin(axis=1)] ^= True
    violation = 1 - (crossing & ~teeth) @ small.x - teeth @ (1 - small.x)
    cuts = []
    for index in np.argsort(-violation)[: min(_MOST_COMBS, (violation > _COMB_VIOLATION).sum())]:
        one, other = small.one[teeth[index], None], small.other[teeth[index], None]
        apart = len(np.union1d(one, other)) == 2 * len(one)
        if len(one) >= 3 and (apart or small.nodes == support.nodes) and crossing[index].any():
            sets = np.r_[handles[index][None, part], (part == one) | (part == other)]
            cuts.append(Cut(sets, 3 * len(one) + 1))
    return cuts
