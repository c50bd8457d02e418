"""A child, held as its difference from A: the edges cut, and how their ends are joined anew.

The check needs only the ends. For the repair the child is also laid over A's arcs, in place.
Making and undoing a child costs only its own edges.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.cycles import Cycles
from eax.kernel.distance import Geometry, arc_length, arc_to
from eax.kernel.jit import inline
from eax.kernel.memory import Record, Span, integers, record, record_type
from eax.kernel.ranking import Ranking, new_ranking, sort_edges
from eax.kernel.tours import Tour, arc_index, write_arcs

_STATE = record_type("cuts")


class Child(NamedTuple):
    """With no cuts, the child is A."""

    cities: int
    state: Record
    cuts: Span
    """The edges of A that were removed. One may have been put back since."""
    rank: Span
    """Per edge of A: -1 unless it is among the cuts. `sort_cuts` puts its rank here."""
    mate: Span
    """Per end, the end that the child joins it to: `end ^ 1` where nothing was cut."""
    ascending: Span
    """What `sort_cuts` gives: the cuts in order, then the first plus the number of cities."""
    ranking: Ranking
    entries: Span
    """Per cut of an E-set, the end by which its cycle enters."""
    lengths: Span
    """Per cut, its length, once the child is laid."""


def new_child(cities: int) -> Child:
    """A child with no cuts."""
    mate = np.arange(2 * cities, dtype=np.int32) ^ np.int32(1)
    cuts, rank, ascending = integers(cities + 1), integers(cities, -1), integers(cities + 1)
    return Child(
        cities,
        record(_STATE),
        cuts,
        rank,
        mate,
        ascending,
        new_ranking(cities),
        integers(cities),
        np.empty(cities + 1, np.int64),
    )


@inline
def link(child: Child, one: int, other: int) -> None:
    """Join two ends."""
    child.mate[one], child.mate[other] = other, one


@inline
def apply_cycle(child: Child, cycles: Cycles, cycle: int) -> None:
    """Cut a cycle's A-edges and add its B-edges."""
    begin, end, count = cycles.first[cycle], cycles.first[cycle + 1], child.state.cuts
    loose = cycles.entries[end - 1] ^ 1
    for i in range(begin, end):
        entry = cycles.entries[i]
        child.cuts[count + i - begin], child.entries[count + i - begin] = entry >> 1, entry
        link(child, loose, entry)
        loose = entry ^ 1
    child.state.cuts = count + end - begin


@inline
def undo(child: Child) -> None:
    """Become A again."""
    for i in range(child.state.cuts):
        edge = child.cuts[i]
        link(child, 2 * edge, 2 * edge + 1)
        child.rank[edge] = -1
    child.state.cuts = 0


@inline
def lay(child: Child, a: Tour, geometry: Geometry) -> int:
    """Write an E-set's edges to A's arcs, and return how much shorter they are."""
    gain = 0
    for i in range(child.state.cuts):
        entry = child.entries[i]
        removed = child.lengths[i] = arc_length(a.arcs[arc_index(a, entry)])
        gain += removed - write_arcs(a, geometry, entry, child.mate[entry])
    return gain


@inline
def cut_edge(child: Child, a: Tour, edge: int) -> None:
    """Add an edge of A to the cuts of a child that is laid, unless it is there."""
    count = child.state.cuts
    child.cuts[count], child.lengths[count] = edge, arc_length(a.arcs[arc_index(a, 2 * edge)])
    child.state.cuts = count + (child.rank[edge] < 0)
    child.rank[edge] = 0


@inline
def join(child: Child, a: Tour, geometry: Geometry, one: int, other: int) -> None:
    """Join two ends of a child that is laid."""
    link(child, one, other)
    write_arcs(a, geometry, one, other)


@inline
def lift(child: Child, a: Tour) -> None:
    """Give A its own arcs back, and `undo` the child."""
    for i in range(child.state.cuts):
        edge, length = child.cuts[i], child.lengths[i]
        left, right = a.order[edge], a.order[edge + 1]
        a.arcs[2 * left + 1], a.arcs[2 * right] = arc_to(right, length), arc_to(left, length)
        link(child, 2 * edge, 2 * edge + 1)
        child.rank[edge] = -1
    child.state.cuts = 0


@inline
def sort_cuts(child: Child) -> None:
    """Fill `ascending` and `rank`."""
    count, ascending = child.state.cuts, child.ascending
    sort_edges(child.ranking, child.cuts, count, ascending, child.rank)
    ascending[count] = ascending[0] + child.cities
