"""Stage II: a tabu search for an E-set around a central cycle.

With shared paths contracted, two cycles meet wherever their A-edges follow each other along A.
`block2` minimises the C-vertices: the contacts with exactly one of their cycles in the set.
`guided` makes the same moves, but minimises the subtours that the check counts.
"""

from typing import NamedTuple

from eax.kernel.check import Subtours, find_subtours
from eax.kernel.child import Child, apply_cycle, sort_cuts, undo
from eax.kernel.cycles import Cycles
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, choose, integers, record, record_type
from eax.kernel.meter import CHECK_EDGE, TABU_CYCLE, TABU_STEP, charge
from eax.kernel.rng import random_below

_STATE = record_type("c_vertices")
_LONGEST_TENURE = 10
_NO_MOVE = 1 << 30


class Block2(NamedTuple):
    """`contacts` has two entries for each of `Cycles.entries`; the rest is per cycle."""

    state: Record
    contacts: Span
    """The cycles of the A-edges before and after this one."""
    degree: Span
    """Contacts with other cycles."""
    touching: Span
    """Contacts with other cycles of the set."""
    inside: Span
    best: Span
    tabu_until: Span
    unvisited: Span
    """The cycle's size, or 0 once it has been a centre."""
    outcome: Span
    """The objective after a move of this cycle."""
    owner: Span


def new_block2(cities: int) -> Block2:
    """Room for all cycles of any pair of tours."""
    return Block2(record(_STATE), integers(2 * cities), *(integers(cities) for _ in range(8)))


@kernel
def find_contacts(search: Block2, cycles: Cycles, child: Child, meter: Span) -> None:
    """Prepare for a pair whose cycles have all been traced. `child` is only scratch space."""
    count, entries = cycles.state.count, cycles.entries
    for cycle in range(count):
        apply_cycle(child, cycles, cycle)
    sort_cuts(child)
    edges = child.state.cuts
    for cycle in range(count):
        search.unvisited[cycle] = cycles.first[cycle + 1] - cycles.first[cycle]
        for i in range(cycles.first[cycle], cycles.first[cycle + 1]):
            search.owner[child.rank[entries[i] >> 1]] = cycle
    for cycle in range(count):
        degree = 0
        for i in range(cycles.first[cycle], cycles.first[cycle + 1]):
            rank = child.rank[entries[i] >> 1]
            before = search.owner[choose(rank == 0, edges, rank) - 1]
            after = search.owner[choose(rank + 1 == edges, 0, rank + 1)]
            search.contacts[2 * i], search.contacts[2 * i + 1] = before, after
            degree += (before != cycle) + (after != cycle)
        search.degree[cycle] = degree
    undo(child)
    charge(meter, CHECK_EDGE, edges)


@inline
def _change(search: Block2, cycle: int) -> int:
    """The C-vertices gained by moving a cycle into or out of the set."""
    added = search.degree[cycle] - 2 * search.touching[cycle]
    return choose(search.inside[cycle] == 1, -added, added)


@kernel
def _toggle(search: Block2, cycles: Cycles, meter: Span, cycle: int) -> None:
    search.state.c_vertices += _change(search, cycle)
    step, own = 1 - 2 * search.inside[cycle], search.touching[cycle]
    search.inside[cycle] += step
    begin, end = 2 * cycles.first[cycle], 2 * cycles.first[cycle + 1]
    for i in range(begin, end):
        search.touching[search.contacts[i]] += step
    search.touching[cycle] = own
    charge(meter, TABU_STEP, 1)
    charge(meter, TABU_CYCLE, end - begin)


@inline
def _begin_set(search: Block2, cycles: Cycles, rng: Span, meter: Span) -> int:
    """Take the next largest cycle and about half of the smaller ones that touch it."""
    count, centre = cycles.state.count, 0
    for cycle in range(count):
        centre = choose(search.unvisited[cycle] > search.unvisited[centre], cycle, centre)
        search.inside[cycle] = search.touching[cycle] = search.tabu_until[cycle] = 0
    size, search.unvisited[centre] = search.unvisited[centre], 0
    search.state.c_vertices = 0
    _toggle(search, cycles, meter, centre)
    companions = 0
    for cycle in range(count):
        search.outcome[companions] = cycle
        smaller = cycles.first[cycle + 1] - cycles.first[cycle] < size
        companions += smaller & (search.touching[cycle] > 0)
    for i in range(companions):
        if random_below(rng, 2):
            _toggle(search, cycles, meter, search.outcome[i])
    charge(meter, TABU_CYCLE, 3 * count)
    return centre


@kernel
def apply_set(child: Child, cycles: Cycles, chosen: Span) -> None:
    """Apply the cycles whose flag is set."""
    for cycle in range(cycles.state.count):
        if chosen[cycle]:
            apply_cycle(child, cycles, cycle)


@kernel
def _subtours_of(chosen: Span, cycles: Cycles, child: Child, found: Subtours, meter: Span) -> int:
    apply_set(child, cycles, chosen)
    count = find_subtours(found, child, meter)
    undo(child)
    charge(meter, TABU_CYCLE, cycles.state.count)
    return count


@kernel
def search_set(
    search: Block2,
    cycles: Cycles,
    child: Child,
    subtours: Subtours,
    rng: Span,
    meter: Span,
    patience: int,
    guided: bool,
) -> None:
    """Flag the next child's E-set in `search.best`. `child` and `subtours` are scratch space."""
    count, inside, outcome = cycles.state.count, search.inside, search.outcome
    centre = _begin_set(search, cycles, rng, meter)
    now = search.state.c_vertices
    if guided:
        now = _subtours_of(inside, cycles, child, subtours, meter)
    best, step, best_step = _NO_MOVE, 0, 0
    while True:
        if now < best:
            best, best_step = now, step
            for cycle in range(count):
                search.best[cycle] = inside[cycle]
        if step - best_step >= patience or best <= guided:  # neither objective goes lower
            return
        step += 1
        c_vertices = search.state.c_vertices
        for cycle in range(count):
            movable = (inside[cycle] | search.touching[cycle]) != 0
            outcome[cycle] = choose(movable, c_vertices + _change(search, cycle), _NO_MOVE)
        outcome[centre] = _NO_MOVE
        for cycle in range(count if guided else 0):
            if outcome[cycle] != _NO_MOVE:
                inside[cycle] ^= 1
                outcome[cycle] = _subtours_of(inside, cycles, child, subtours, meter)
                inside[cycle] ^= 1
        move = _NO_MOVE << 32
        for cycle in range(count):
            allowed = (search.tabu_until[cycle] < step) | (outcome[cycle] < best)
            move = min(move, (choose(allowed, outcome[cycle], _NO_MOVE) << 32) + cycle)
        charge(meter, TABU_CYCLE, 2 * count + 4)
        if move >> 32 != _NO_MOVE:
            now, cycle = move >> 32, move & 0xFFFFFFFF
            _toggle(search, cycles, meter, cycle)
            search.tabu_until[cycle] = step + 1 + random_below(rng, _LONGEST_TENURE)
