"""Counting stage-I children by type, and the optimal edges that the selected ones gain and lose."""

from typing import NamedTuple

import numpy as np

from eax.kernel.child import Child, apply_cycle, undo
from eax.kernel.cycles import Cycles
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, integers, tail
from eax.kernel.tours import Tour, city_at, end_of

COLUMNS = ("children", "selected", "cycle_gained", "cycle_lost", "repair_gained", "repair_lost")
CHILDREN, SELECTED, CYCLE_GAINED, CYCLE_LOST, REPAIR_GAINED, REPAIR_LOST = range(len(COLUMNS))
_WIDTH = len(COLUMNS)


class CensusTable(NamedTuple):
    """It is off when `side` is 0."""

    side: int
    counts: Span
    """`COLUMNS` for each portals / 2 and subtours below `side`; larger ones count as the last."""
    successor: Span
    """Each city's next in the optimal tour."""
    partners: Span
    """Per city, its two partners after the cycle and before the repair."""


def new_census(optimal: Span | None = None, side: int = 0) -> CensusTable:
    """A census against an optimal order of the cities, or with no arguments none."""
    successor = integers(0 if optimal is None else len(optimal))
    if optimal is not None:
        successor[optimal] = np.roll(optimal, -1)
    counts = np.zeros(side * side * _WIDTH, np.int64)
    return CensusTable(side, counts, successor, integers(2 * len(successor)))


@inline
def row_of(census: CensusTable, portals: int, subtours: int) -> int:
    """Where the counts of a type begin."""
    last = census.side - 1
    return _WIDTH * (min(portals >> 1, last) * census.side + min(subtours, last))


@inline
def _optimal(census: CensusTable, a: int, b: int) -> int:
    return int((census.successor[a] == b) | (census.successor[b] == a))


@kernel
def _partners_of_all(census: CensusTable, child: Child, a: Tour) -> None:
    for end in range(2 * child.cities):
        census.partners[2 * city_at(a, end) + (end & 1)] = city_at(a, child.mate[end])


@kernel
def count_cycle(
    census: CensusTable, cycles: Cycles, child: Child, a: Tour, cycle: int, row: int
) -> None:
    """Count a selected child's cycle, and remember its edges. `child` is scratch space."""
    counts = tail(census.counts, row)
    counts[SELECTED] += 1
    apply_cycle(child, cycles, cycle)
    for i in range(cycles.first[cycle], cycles.first[cycle + 1]):
        entry = cycles.entries[i]
        city = city_at(a, entry)
        counts[CYCLE_LOST] += _optimal(census, city, city_at(a, entry ^ 1))
        counts[CYCLE_GAINED] += _optimal(census, city, city_at(a, child.mate[entry]))
    _partners_of_all(census, child, a)
    undo(child)


@kernel
def count_repair(census: CensusTable, child: Child, a: Tour, row: int) -> None:
    """Count what the repaired child changed since `count_cycle`. A double edge counts twice."""
    counts = tail(census.counts, row)
    for position in range(child.cities):
        city = a.order[position]
        wanted = census.successor[city]
        after = int(city_at(a, child.mate[end_of(a, city, 0, child.cities)]) == wanted)
        after += city_at(a, child.mate[2 * position]) == wanted
        before = int(census.partners[2 * city] == wanted)
        before += census.partners[2 * city + 1] == wanted
        counts[REPAIR_GAINED] += max(after - before, 0)
        counts[REPAIR_LOST] += max(before - after, 0)
