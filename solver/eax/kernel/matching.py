"""A shorter perfect matching, by Lin and Kernighan's idea: replace pairs along a short cycle.

Parting a pair leaves two cities single. One of them takes a near city from its mate, who is then
single in turn, for as long as the gain could pay part of the way back to the other.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.distance import Geometry, arc_city, arc_length, distance
from eax.kernel.jit import inline
from eax.kernel.memory import Span, borrow, integers, keep_loops_plain
from eax.kernel.meter import MATCH_LOOK, charge
from eax.kernel.proximity import NearLists

_DEPTH = 10
_PATIENCE = 600
"""The looks at neighbours before a search gives up."""
_EIGHTHS_OF_THE_WAY = 3


class Matching(NamedTuple):
    """The members of `near` in pairs. Three arrays are per city, and three per level."""

    near: NearLists
    mate: Span
    row: Span
    locked: Span
    single: Span
    gain: Span
    rank: Span
    """How many of the single city's neighbours have been tried."""


def new_matching(near: NearLists, mate: Span) -> Matching:
    """Room to improve these pairs in place."""
    row = integers(len(mate))
    row[near.members] = np.arange(near.size)
    per_level = integers(_DEPTH + 1), np.zeros(_DEPTH + 1, np.int64), integers(_DEPTH + 1)
    return Matching(near, mate, row, np.zeros(len(mate), np.int8), *per_level)


@inline
def _improve_pair(matching: Matching, geometry: Geometry, first: int) -> int:
    """Returns the looks taken."""
    near, mate, _, locked, single, gain, rank = matching
    waiting = mate[first]
    single[0], gain[0], rank[0] = first, distance(geometry, first, waiting), 0
    locked[first] = locked[waiting] = 1
    depth, looks, left_over = 0, 0, -1
    while depth >= 0:
        city = single[depth]
        if left_over >= 0 or rank[depth] == near.width or looks > _PATIENCE:
            taken = mate[city]
            locked[city] = locked[taken] = 0
            if left_over >= 0:
                mate[city], mate[left_over] = left_over, city
                left_over = taken
            depth -= 1
            continue
        arc = near.arcs[matching.row[city] * near.width + rank[depth]]
        rank[depth], looks = rank[depth] + 1, looks + 1
        taken, left = arc_city(arc), gain[depth] - arc_length(arc)
        if left <= 0:
            rank[depth] = near.width
        elif not locked[taken]:
            freed = mate[taken]
            left, closing = (
                left + distance(geometry, taken, freed),
                distance(geometry, freed, waiting),
            )
            if left > closing:
                left_over, mate[freed], mate[waiting] = taken, waiting, freed
            elif depth < _DEPTH and 8 * left > _EIGHTHS_OF_THE_WAY * closing:
                depth += 1
                single[depth], gain[depth], rank[depth] = freed, left, 0
                locked[taken] = locked[freed] = 1
    return looks


def improve_pairs(
    arguments: tuple[Matching, Geometry], counts: Span, first: int, last: int
) -> None:
    """Search once from each of the members `first` up to `last`."""
    matching, geometry, meter = borrow(arguments[0]), borrow(arguments[1]), borrow(counts)
    keep_loops_plain()
    for row in range(first, last):
        charge(meter, MATCH_LOOK, _improve_pair(matching, geometry, matching.near.members[row]))
