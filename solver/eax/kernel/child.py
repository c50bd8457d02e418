"""A child, held as its difference from A: the edges cut, and how their ends are joined anew.

Nothing here depends on which tour A is, so making and undoing a child costs only its own edges.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.cycles import Cycles
from eax.kernel.distance import Geometry, distance
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, integers, lowest_bit, record, record_type
from eax.kernel.tours import Tour, city_at

_STATE = record_type("cuts")
_FEW_CUTS = 48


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
    bitmap: Span


def new_child(cities: int) -> Child:
    """A child with no cuts."""
    mate = np.arange(2 * cities, dtype=np.int32) ^ np.int32(1)
    cuts, rank, ascending = integers(cities + 1), integers(cities, -1), integers(cities + 1)
    bitmap = np.zeros(cities // 64 + 1, np.int64)
    return Child(cities, record(_STATE), cuts, rank, mate, ascending, bitmap)


@inline
def link(child: Child, one: int, other: int) -> None:
    """Join two ends."""
    child.mate[one], child.mate[other] = other, one


@inline
def note_cut(child: Child, edge: int) -> None:
    """List an edge of A among the cuts, unless it is there."""
    child.cuts[child.state.cuts] = edge
    child.state.cuts += child.rank[edge] < 0
    child.rank[edge] = 0


@inline
def apply_cycle(child: Child, cycles: Cycles, cycle: int) -> None:
    """Cut a cycle's A-edges and add its B-edges."""
    begin, end, count = cycles.first[cycle], cycles.first[cycle + 1], child.state.cuts
    loose = cycles.entries[end - 1] ^ 1
    for i in range(begin, end):
        entry = cycles.entries[i]
        child.cuts[count + i - begin] = entry >> 1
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


@kernel
def gain_of(child: Child, a: Tour, geometry: Geometry) -> int:
    """How much shorter than A the child's edges are."""
    twice = 0
    for i in range(child.state.cuts):
        edge = child.cuts[i]
        left, right = a.order[edge], a.order[edge + 1]
        twice += 2 * distance(geometry, left, right)
        twice -= distance(geometry, left, city_at(a, child.mate[2 * edge]))
        twice -= distance(geometry, right, city_at(a, child.mate[2 * edge + 1]))
    return twice >> 1


@inline
def sort_cuts(child: Child) -> None:
    """Fill `ascending` and `rank`: by counting for a few cuts, else through a bitmap."""
    cuts, count, ascending = child.cuts, child.state.cuts, child.ascending
    if count <= _FEW_CUTS:
        for i in range(count):
            edge, rank = cuts[i], 0
            for j in range(count):
                rank += cuts[j] < edge
            ascending[rank], child.rank[edge] = edge, rank
    else:
        for i in range(count):
            child.bitmap[cuts[i] >> 6] |= 1 << (cuts[i] & 63)
        rank = 0
        for index in range(child.cities // 64 + 1):
            word, child.bitmap[index] = child.bitmap[index], 0
            while word:
                edge = 64 * index + lowest_bit(word)
                ascending[rank], child.rank[edge] = edge, rank
                word, rank = word & (word - 1), rank + 1
    ascending[count] = ascending[0] + child.cities
