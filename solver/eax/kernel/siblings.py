"""Siblings: the children of one pair that replace A together, at most one from each slot.

Children that cut different edges of A can be applied at once, and their gains add up. Together
they may leave subtours, which one repair joins. So a pair costs O(n) and changes A in O(n) places,
where a single child would change it in one.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.check import Subtours, find_subtours
from eax.kernel.child import Child, lift, link, undo
from eax.kernel.distance import Geometry, arc_length
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, integers, keep_loops_plain, record, record_type, tail
from eax.kernel.merging import Merging, merge_subtours, new_merging
from eax.kernel.meter import ADOPT_CITY, CHECK_EDGE, charge
from eax.kernel.repair import Repair
from eax.kernel.selection import reorder
from eax.kernel.tally import Tally, note_edge
from eax.kernel.tours import Tour, arc_index, city_at, write_arcs

_STATE = record_type("slots room")
_CUTS_PER_CITY = 4


class Siblings(NamedTuple):
    """The best child so far in each of `state.slots` slots, with up to `state.room` cuts."""

    state: Record
    cuts: Span
    """Per slot, how many its child has; 0 if there is none."""
    score: Span
    bar: Span
    """Per slot, a gain that a child must exceed to score higher."""
    changes: Span
    """Per slot and cut, three numbers: the edge, and the mates of its two ends."""
    order: Span
    merging: Merging


def new_siblings(cities: int) -> Siblings:
    """Room for a slot per city."""
    changes = integers(3 * _CUTS_PER_CITY * cities)
    score, bar = np.zeros(cities), np.zeros(cities, np.int64)
    cuts, order = integers(cities), integers(cities)
    return Siblings(record(_STATE), cuts, score, bar, changes, order, new_merging(cities))


@inline
def begin_siblings(siblings: Siblings, slots: int, cities: int) -> None:
    """Empty this many slots."""
    siblings.state.slots, siblings.state.room = slots, _CUTS_PER_CITY * cities // slots
    for slot in range(slots):
        siblings.cuts[slot], siblings.score[slot], siblings.bar[slot] = 0, 0.0, 0


@inline
def nominate(siblings: Siblings, slot: int, child: Child, score: float, bar: int) -> None:
    """Let a child take a slot, if it has the best score there."""
    cuts = child.state.cuts
    if score > siblings.score[slot] and cuts <= siblings.state.room:
        siblings.cuts[slot], siblings.score[slot], siblings.bar[slot] = cuts, score, bar
        changes = tail(siblings.changes, 3 * slot * siblings.state.room)
        for i in range(cuts):
            edge = changes[3 * i] = child.cuts[i]
            changes[3 * i + 1], changes[3 * i + 2] = child.mate[2 * edge], child.mate[2 * edge + 1]


@inline
def _add_slot(siblings: Siblings, slot: int, child: Child, a: Tour) -> None:
    """Add a slot's cuts to the child, unless it has one of them already."""
    changes, count = tail(siblings.changes, 3 * slot * siblings.state.room), child.state.cuts
    for i in range(siblings.cuts[slot]):
        if child.rank[changes[3 * i]] >= 0:
            return
    for i in range(siblings.cuts[slot]):
        edge = child.cuts[count + i] = changes[3 * i]
        child.rank[edge], child.lengths[count + i] = 0, arc_length(a.arcs[arc_index(a, 2 * edge)])
        link(child, 2 * edge, changes[3 * i + 1])
        link(child, 2 * edge + 1, changes[3 * i + 2])
    child.state.cuts = count + siblings.cuts[slot]


@kernel
def combine(
    siblings: Siblings,
    child: Child,
    subtours: Subtours,
    repair: Repair,
    a: Tour,
    geometry: Geometry,
    meter: Span,
) -> int:
    """Lay all siblings over A as one repaired child, and return its gain.

    If it gains nothing, A gets its own arcs back.
    """
    keep_loops_plain()
    for slot in range(siblings.state.slots):
        _add_slot(siblings, slot, child, a)
    if child.state.cuts == 0:
        return 0
    gain = 0
    for i in range(child.state.cuts):
        gain += child.lengths[i]
        for end in (2 * child.cuts[i], 2 * child.cuts[i] + 1):
            if end < child.mate[end]:
                gain -= write_arcs(a, geometry, end, child.mate[end])
    charge(meter, CHECK_EDGE, 2 * child.state.cuts)
    find_subtours(subtours, child, meter)
    gain -= merge_subtours(siblings.merging, repair, subtours, child, a, geometry, meter)
    if gain <= 0:
        lift(child, a)
    return gain


@kernel
def note_changes(tally: Tally, child: Child, a: Tour) -> None:
    """Tally the edges that a child gains and loses."""
    keep_loops_plain()
    for i in range(child.state.cuts):
        edge = child.cuts[i]
        note_edge(tally, a.order[edge], a.order[edge + 1], -1)
        for end in (2 * edge, 2 * edge + 1):
            if end < child.mate[end]:
                note_edge(tally, city_at(a, end), city_at(a, child.mate[end]), 1)


@kernel
def adopt_siblings(siblings: Siblings, child: Child, a: Tour, meter: Span) -> None:
    """Turn A into the child that `combine` laid over it."""
    reorder(child, a, siblings.order)
    charge(meter, CHECK_EDGE, child.state.cuts)
    charge(meter, ADOPT_CITY, 2 * (child.ascending[child.state.cuts - 1] - child.ascending[0]))
    undo(child)
