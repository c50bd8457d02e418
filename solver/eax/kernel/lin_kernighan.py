"""The search for one improving move, after Lin and Kernighan (1973), with Or-opt's steps as well.

Removing the edge at the port `fixed_end` leaves a path. A step joins the path's free end to a
candidate and removes one of the candidate's edges. The edge toward the free end leaves a path
again. The other one cuts off a cycle, which the next step must open. Steps go depth first, for as
long as their gain could pay half the way back to the fixed end.

The tour is not touched. Each step notes its reversals, and a place is found by replaying them.
Places count from the free end here.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.candidates import Candidates, edge_cost
from eax.kernel.distance import Geometry
from eax.kernel.jit import inline
from eax.kernel.memory import Span, choose, tail
from eax.kernel.meter import LK_LOOK, LK_REPLAY, LK_STEP, charge
from eax.kernel.ports import Ports, place

_BREADTH = np.array([5, 5, 3, 2, 1])
"""The options to follow at each level. A dead end does not count."""
_PLACES = (1 << 30) - 1
_OPTION_BITS = 5
_TAKEN = -(1 << 62)

LOW, SIZE, PORT_A, PORT_B, REVERSAL_FIELDS = range(5)
"""A reversal: its places, and the ports whose exchange makes it."""
_END, _CYCLE, _REVERSALS, _OPTIONS, _UNTRIED, _TO_FOLLOW, _JOINED, _LEVEL_FIELDS = range(8)
"""A level: its free end, the places in its cycle, and the port joined on the way to it."""
_KEY, _PORT, _PLACE, _OPTION_FIELDS = range(4)
"""An option: the gain after it with its own number, and the port to join with its place."""


class MoveSearch(NamedTuple):
    """Room for one search of at most `depth` levels, of which `cycle_depth` may cut off a cycle."""

    depth: int
    cycle_depth: int
    cost: Span
    """Per port, the cost of its edge."""
    locked: Span
    """Per port, whether its edge is fixed, or has been replaced in this move."""
    levels: Span
    options: Span
    reversals: Span


def new_move_search(geometry: Geometry, width: int, depth: int, cycle_depth: int) -> MoveSearch:
    """Room for lists of `width` candidates, at most 16."""
    cost, locked = np.zeros(2 * geometry.cities, np.int64), np.zeros(2 * geometry.cities, np.int8)
    sizes = _LEVEL_FIELDS, 2 * width * _OPTION_FIELDS, 2 * REVERSAL_FIELDS
    per_level = [np.zeros((depth + 1) * size, np.int64) for size in sizes]
    return MoveSearch(depth, cycle_depth, cost, locked, *per_level)


@inline
def _replayed(reversals: Span, count: int, at: int) -> int:
    for index in range(count):
        low, size = reversals[REVERSAL_FIELDS * index], reversals[REVERSAL_FIELDS * index + SIZE]
        at = choose(np.uint64(at - low) < np.uint64(size), 2 * low + size - 1 - at, at)
    return at


@inline
def _note(reversals: Span, count: int, low: int, high: int, a: int, b: int) -> int:
    reversal = tail(reversals, REVERSAL_FIELDS * count)
    reversal[LOW], reversal[SIZE], reversal[PORT_A], reversal[PORT_B] = low, high - low, a, b
    return count + 1


@inline
def _note_step(search: MoveSearch, depth: int, port: int, freed: int, at: int) -> int:
    """Note the reversals of a step that leaves a path, and return how many there are in all."""
    level, reversals = tail(search.levels, _LEVEL_FIELDS * depth), search.reversals
    count, cycle = level[_REVERSALS], level[_CYCLE]
    if not cycle:
        return _note(reversals, count, 0, at, level[_END], port)
    former_end, backward = search.levels[_LEVEL_FIELDS * (depth - 1) + _END], at & 1
    count = _note(reversals, count, 0, at + backward, former_end, choose(backward > 0, freed, port))
    count = _note(reversals, count, at + backward, cycle, former_end, level[_JOINED])
    return _note(reversals, count, 0, cycle, port, level[_END]) - 1 + backward


@inline
def _add_option(
    search: MoveSearch, options: Span, count: int, gain: int, port: int, at: int
) -> int:
    """Write an option after the `count` that there are. Returns whether its edge may go."""
    option = tail(options, _OPTION_FIELDS * count)
    option[_KEY] = (gain + search.cost[port]) << _OPTION_BITS | count
    option[_PORT], option[_PLACE] = port, at
    return search.locked[port] == 0


@inline
def _list_options(
    search: MoveSearch,
    tour: Ports,
    candidates: Candidates,
    meter: Span,
    depth: int,
    frame: tuple[int, int],
    gain: int,
    least: int,
) -> int:
    """List the steps from a level whose new edge leaves more than the `least` gain."""
    level = tail(search.levels, _LEVEL_FIELDS * depth)
    options = tail(search.options, 2 * _OPTION_FIELDS * candidates.width * depth)
    origin, direction = frame
    start, cycle, count, looks = (level[_END] >> 1) * candidates.width, level[_CYCLE], 0, 0
    while looks < candidates.width and gain - candidates.cost[start + looks] > least:
        city, left = candidates.city[start + looks], gain - candidates.cost[start + looks]
        at = direction * (place(tour, 2 * city) - origin) & _PLACES
        at = _replayed(search.reversals, level[_REVERSALS], at)
        toward, at = 2 * city + (at & 1), at & ~1
        allowed = (city != level[_JOINED] >> 1) & choose(cycle > 0, at < cycle, at > 2)
        count += allowed & _add_option(search, options, count, left, toward, at)
        allowed &= (cycle > 0) | (depth < search.cycle_depth)
        count += allowed & _add_option(search, options, count, left, toward ^ 1, at + 1)
        looks += 1
    level[_OPTIONS] = level[_UNTRIED] = count
    level[_TO_FOLLOW] = _BREADTH[min(depth, len(_BREADTH) - 1)]
    charge(meter, LK_LOOK, looks)
    charge(meter, LK_REPLAY, looks * level[_REVERSALS])
    return count


@inline
def _take_best(level: Span, options: Span) -> tuple[int, int, int]:
    """The gain, port and place of the best option not yet tried."""
    key = options[_KEY]
    for index in range(1, level[_OPTIONS]):
        other = options[_OPTION_FIELDS * index + _KEY]
        key = choose(other > key, other, key)
    option = tail(options, _OPTION_FIELDS * (key & ((1 << _OPTION_BITS) - 1)))
    option[_KEY] = _TAKEN
    level[_UNTRIED] -= 1
    level[_TO_FOLLOW] -= 1
    return key >> _OPTION_BITS, option[_PORT], option[_PLACE]


@inline
def find_move(
    search: MoveSearch,
    tour: Ports,
    candidates: Candidates,
    geometry: Geometry,
    meter: Span,
    fixed_end: int,
    patience: int,
) -> int:
    """How many of the `reversals` make an improving move: 0 if `patience` levels show none."""
    level, locked, end = search.levels, search.locked, tour.mate[fixed_end]
    origin = place(tour, end)
    frame = origin, 1 - 2 * (origin & 1)
    level[_END], level[_CYCLE], level[_REVERSALS], level[_JOINED] = end, 0, 0, fixed_end
    depth, gain, best_gain, best, entered, steps = 0, search.cost[end], 0, 0, True, 0
    while depth >= 0:
        level = tail(search.levels, _LEVEL_FIELDS * depth)
        if entered:
            locked[level[_JOINED]] = locked[level[_END]] = 1
            patience, entered = patience - 1, False
            found = _list_options(search, tour, candidates, meter, depth, frame, gain, best_gain)
            if not found and depth:
                search.levels[_LEVEL_FIELDS * (depth - 1) + _TO_FOLLOW] += 1
        elif best or patience < 0:
            level[_UNTRIED] = 0
        if not (level[_UNTRIED] and level[_TO_FOLLOW]):
            locked[level[_JOINED]] = locked[level[_END]] = 0
            depth -= 1
            continue
        options = tail(search.options, 2 * _OPTION_FIELDS * candidates.width * depth)
        gain, port, at = _take_best(level, options)
        end, cycle, reversals, steps = tour.mate[port], at + 1, level[_REVERSALS], steps + 1
        closing = edge_cost(candidates, geometry, end >> 1, fixed_end >> 1)
        if level[_CYCLE] or not at & 1:
            cycle, reversals = 0, _note_step(search, depth, port, end, at)
            if gain - closing > best_gain:
                best_gain, best = gain - closing, reversals
        cheapest = candidates.cost[(end >> 1) * candidates.width]
        if depth + 1 < search.depth and gain - ((cheapest + closing) >> 1) > best_gain:
            depth, entered, level = depth + 1, True, tail(level, _LEVEL_FIELDS)
            level[_END], level[_CYCLE], level[_REVERSALS] = end, cycle, reversals
            level[_JOINED] = port
    charge(meter, LK_STEP, steps + 1)
    return best
