"""A two-level list: a tour in which any path is reversed in O(sqrt n).

Cities lie in `cells`, cut into blocks. The tour visits the blocks in the order of `ring`, and
each block from its cell `first` to its cell `last` in steps of +1 or -1. A reversal splits two
blocks and turns those between around. When the blocks run out, all is laid out afresh.
"""

import math
from typing import NamedTuple

from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, choose, integers, record, record_type

_STATE = record_type("blocks shifts")


class TwoLevel(NamedTuple):
    """`cell` and `block` are per city; `first`, `last`, `step` and `rank` per block."""

    cities: int
    block_size: int
    capacity: int
    state: Record
    """`blocks` in use; `shifts` counts the elements moved, for the work clock."""
    cells: Span
    cell: Span
    block: Span
    first: Span
    last: Span
    step: Span
    rank: Span
    ring: Span
    spare: Span


def new_two_level(cities: int) -> TwoLevel:
    """Room for one tour."""
    size = 4 * math.isqrt(cities)
    capacity = cities // size + size // 2 + 4
    per_city = {name: integers(cities) for name in ("cells", "cell", "block", "spare")}
    per_block = {name: integers(capacity) for name in ("first", "last", "step", "rank", "ring")}
    return TwoLevel(cities, size, capacity, record(_STATE), **per_city, **per_block)


@kernel
def load(tour: TwoLevel, order: Span) -> None:
    """Take the cities in this order."""
    blocks = 0
    for low in range(0, tour.cities, tour.block_size):
        high = min(low + tour.block_size, tour.cities)
        for i in range(low, high):
            city = order[i]
            tour.cells[i], tour.cell[city], tour.block[city] = city, i, blocks
        tour.first[blocks], tour.last[blocks], tour.step[blocks] = low, high - 1, 1
        tour.rank[blocks] = tour.ring[blocks] = blocks
        blocks += 1
    tour.state.blocks = blocks
    tour.state.shifts += 2 * tour.cities


@kernel
def store(tour: TwoLevel, order: Span) -> None:
    """Write the cities to `order`."""
    done = 0
    for rank in range(tour.state.blocks):
        block = tour.ring[rank]
        first, step = tour.first[block], tour.step[block]
        size = abs(tour.last[block] - first) + 1
        for i in range(size):
            order[done + i] = tour.cells[first + i * step]
        done += size


@inline
def beside(tour: TwoLevel, city: int, direction: int) -> int:
    """The next city for a direction of 1, the previous one for -1."""
    block, cell = tour.block[city], tour.cell[city]
    if cell != choose(direction > 0, tour.last[block], tour.first[block]):
        return tour.cells[cell + direction * tour.step[block]]
    rank, blocks = tour.rank[block] + direction, tour.state.blocks
    block = tour.ring[choose(rank < 0, blocks - 1, choose(rank == blocks, 0, rank))]
    return tour.cells[choose(direction > 0, tour.first[block], tour.last[block])]


@inline
def _place(tour: TwoLevel, city: int) -> int:
    """A number that rises along the tour, from the first block on."""
    block = tour.block[city]
    return (tour.rank[block] << 32) + tour.step[block] * tour.cell[city]


@inline
def between(tour: TwoLevel, start: int, city: int, end: int, direction: int) -> bool:
    """Whether the path from `start` to `end` in this direction holds `city`."""
    origin, ring = _place(tour, start), (1 << 62) - 1
    to_city, to_end = _place(tour, city) - origin, _place(tour, end) - origin
    return (direction * to_city) & ring <= (direction * to_end) & ring


@inline
def _split_before(tour: TwoLevel, city: int) -> None:
    """Make `city` the first of its block. The smaller part gets the new label."""
    old, cell, new = tour.block[city], tour.cell[city], tour.state.blocks
    first, last, step = tour.first[old], tour.last[old], tour.step[old]
    if cell == first:
        return
    front_is_new = abs(cell - first) <= abs(last - cell)
    front, back = choose(front_is_new, new, old), choose(front_is_new, old, new)
    tour.first[front], tour.last[front] = first, cell - step
    tour.first[back], tour.last[back] = cell, last
    tour.step[new] = step
    low, high = min(tour.first[new], tour.last[new]), max(tour.first[new], tour.last[new])
    for i in range(low, high + 1):
        tour.block[tour.cells[i]] = new
    at = tour.rank[old]
    for rank in range(new, at + 1, -1):
        block = tour.ring[rank - 1]
        tour.ring[rank], tour.rank[block] = block, rank
    tour.ring[at], tour.rank[front] = front, at
    tour.ring[at + 1], tour.rank[back] = back, at + 1
    tour.state.blocks = new + 1
    tour.state.shifts += high - low + new - at


@inline
def _reverse_cells(tour: TwoLevel, low: int, high: int) -> None:
    tour.state.shifts += high - low
    while low < high:
        a, b = tour.cells[low], tour.cells[high]
        tour.cells[low], tour.cells[high] = b, a
        tour.cell[b], tour.cell[a] = low, high
        low, high = low + 1, high - 1


@kernel
def exchange(tour: TwoLevel, a: int, after_a: int, b: int, after_b: int) -> None:
    """Replace the edges from `a` and `b` to their next cities by a-b and `after_a`-`after_b`."""
    for start, end in ((after_a, b), (after_b, a)):
        block, low, high = tour.block[start], tour.cell[start], tour.cell[end]
        if (block == tour.block[end]) & ((high - low) * tour.step[block] >= 0):
            _reverse_cells(tour, min(low, high), max(low, high))
            return
    if tour.state.blocks + 2 > tour.capacity:
        store(tour, tour.spare)
        load(tour, tour.spare)
    _split_before(tour, after_a)
    _split_before(tour, after_b)
    one, other = tour.rank[tour.block[after_a]], tour.rank[tour.block[after_b]]
    low, high = min(one, other), max(one, other) - 1
    tour.state.shifts += 2 * (high - low)
    for rank in range(low, high + 1):
        block = tour.ring[rank]
        tour.first[block], tour.last[block] = tour.last[block], tour.first[block]
        tour.step[block] = -tour.step[block]
        tour.rank[block] = low + high - rank
    while low < high:
        tour.ring[low], tour.ring[high] = tour.ring[high], tour.ring[low]
        low, high = low + 1, high - 1
