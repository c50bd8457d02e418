"""Iterated local search on a full table of arc costs, for a few dozen cities.

A move reverses a segment, or moves one elsewhere either way round. A kick is a double bridge. Each
rewrites the tour in O(n), which at this size is quicker than any cleverer structure.
"""

from typing import NamedTuple

from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, borrow, keep_loops_plain, record_type, tail
from eax.kernel.rng import random_below

STATE = record_type("ticks length kept best stalled waiting")
_LOOK_TICKS, _CITY_TICKS = 330, 170


class Walk(NamedTuple):
    """One tour under search, and the tours that it falls back on."""

    cities: int
    width: int
    slack: int
    """A kicked tour is kept if it is longer than the last by a random amount below this."""
    state: Record
    """The lengths of the tour, of the `kept` one and of the `best`; the kicks since that last fell;
    and the cities `waiting` in the stack."""
    rng: Span
    costs: Span
    near: Span
    """Per city, the `width` others that are cheapest to go to."""
    order: Span
    position: Span
    skew: Span
    """Per position up to `cities`, how much longer the tour until there is when it is reversed."""
    kept: Span
    best: Span
    spare: Span
    stack: Span
    stacked: Span


@inline
def _cost(walk: Walk, a: int, b: int) -> int:
    return walk.costs[a * walk.cities + b]


@inline
def _wrapped(walk: Walk, position: int) -> int:
    return position - walk.cities * (position >= walk.cities)


@inline
def _beside(walk: Walk, city: int, ahead: int) -> int:
    return walk.order[_wrapped(walk, walk.position[city] + ahead)]


@inline
def _offset(walk: Walk, origin: int, city: int) -> int:
    """The steps from the origin to the city, from 1 up to a whole round."""
    steps = walk.position[city] - walk.position[origin]
    return steps + walk.cities * (steps <= 0)


@inline
def _reversal(walk: Walk, first: int, last: int) -> int:
    """What it adds to go from `last` back to `first` instead."""
    start, end = walk.position[first], walk.position[last]
    return walk.skew[end] - walk.skew[start] + walk.skew[walk.cities] * (end < start)


@kernel
def _take(walk: Walk, order: Span) -> None:
    """Make this order the tour."""
    keep_loops_plain()
    skew, length = 0, 0
    for position in range(walk.cities):
        city, following = order[position], order[_wrapped(walk, position + 1)]
        walk.order[position], walk.position[city], walk.skew[position] = city, position, skew
        length += _cost(walk, city, following)
        skew += _cost(walk, following, city) - _cost(walk, city, following)
    walk.skew[walk.cities], walk.state.length = skew, length
    walk.state.ticks += _CITY_TICKS * walk.cities


@kernel
def _append(walk: Walk, done: int, origin: int, first: int, last: int, way: int) -> int:
    """Put the cities so many steps from the origin after `done` others, and wake both ends."""
    keep_loops_plain()
    size = last - first + 1
    for index in range(size):
        walk.spare[done + index] = _beside(walk, origin, first + index if way > 0 else last - index)
    for index in range(min(size, 2)):
        city = walk.spare[done + index * (size - 1)]
        if not walk.stacked[city]:
            walk.stack[walk.state.waiting], walk.stacked[city] = city, 1
            walk.state.waiting += 1
    return done + size


@kernel
def _swap(walk: Walk, origin: int, middle: int, end: int, way: int) -> None:
    """The cities from 1 up to `middle` steps on go behind those up to `end`, either `way` round."""
    forward = way * way  # for a constant, numba would compile `_append` again
    done = _append(walk, 1 - forward, origin, middle, end - 1, forward)
    done = _append(walk, done, origin, forward, middle - 1, way)
    _append(walk, done, origin, end, walk.cities, forward)
    _take(walk, walk.spare)


@inline
def _move_segment(walk: Walk, a: int, b: int, gain: int, way: int) -> bool:
    """With the arc from a to b, look for a place for the cities between them."""
    first, last, middle = (
        _beside(walk, a, 1),
        _beside(walk, b, walk.cities - 1),
        _offset(walk, a, b),
    )
    entry, leaving = (first, last) if way > 0 else (last, first)
    gain += _cost(walk, last, b) - (0 if way > 0 else _reversal(walk, first, last))
    for rank in range(walk.width):
        d = walk.near[leaving * walk.width + rank]
        left = gain - _cost(walk, leaving, d)
        if left <= 0:
            break
        walk.state.ticks += _LOOK_TICKS
        c, end = _beside(walk, d, walk.cities - 1), _offset(walk, a, d)
        if (end > middle) & (left + _cost(walk, c, d) > _cost(walk, c, entry)):
            _swap(walk, a, middle, end, way)
            return True
    return False


@inline
def _reverse(walk: Walk, before: int, last: int, backward: int) -> bool:
    """Reverse the cities after `before` up to `last`, if that is shorter."""
    first, after = _beside(walk, before, 1), _beside(walk, last, 1)
    removed = _cost(walk, before, first) + _cost(walk, last, after)
    added = _cost(walk, before, last) + _cost(walk, first, after) + _reversal(walk, first, last)
    if removed > added:
        end = _offset(walk, before, last) + 1
        _swap(walk, before, end, end, backward)
    return removed > added


@inline
def _improve_at(walk: Walk, a: int, forward: int) -> None:
    """Make the first improving move with a new arc from `a`."""
    before, after = _beside(walk, a, walk.cities - 1), _beside(walk, a, 1)
    near, onward, inward = (
        tail(walk.near, a * walk.width),
        _cost(walk, a, after),
        _cost(walk, a, before),
    )
    for rank in range(walk.width):
        b = near[rank]
        cost = _cost(walk, a, b)
        walk.state.ticks += 2 * _LOOK_TICKS
        if cost >= max(onward, inward):
            return
        if b == after:
            continue
        if cost < inward and _reverse(walk, before, _beside(walk, b, walk.cities - 1), -forward):
            return
        if cost < onward:
            if _reverse(walk, a, b, -forward):
                return
            for way in (forward, -forward):
                if _move_segment(walk, a, b, onward - cost, way):
                    return


@inline
def _kick(walk: Walk, forward: int) -> None:
    """Three segments in a row come in the opposite order."""
    origin, longest = random_below(walk.rng, walk.cities), (walk.cities - 1) // 3
    one = 1 + random_below(walk.rng, longest)
    two = one + 1 + random_below(walk.rng, longest)
    three = two + 1 + random_below(walk.rng, longest)
    done = _append(walk, 1 - forward, origin, two + 1, three, forward)
    done = _append(walk, done, origin, one + 1, two, forward)
    done = _append(walk, done, origin, forward, one, forward)
    _append(walk, done, origin, three + 1, walk.cities, forward)
    _take(walk, walk.spare)


def iterate(arrays: Walk, until: int, patience: int) -> None:
    """Descend and kick until a new best, or until the ticks or the kicks without one are reached.

    The first descent is from `kept`, with all cities stacked.
    """
    walk = borrow(arrays)
    keep_loops_plain()
    state, forward = walk.state, min(walk.cities, 1)
    while state.ticks < until and state.stalled < patience:
        if state.length != state.kept or state.waiting:
            _take(walk, walk.kept)
        if not state.waiting and walk.cities > 3:
            _kick(walk, forward)
        while state.waiting:
            state.waiting -= 1
            city = walk.stack[state.waiting]
            walk.stacked[city] = 0
            _improve_at(walk, city, forward)
        state.ticks += _CITY_TICKS * walk.cities
        state.stalled += 1
        if state.length <= state.kept + ((random_below(walk.rng, 1024) * walk.slack) >> 10):
            state.kept = state.length
            for position in range(walk.cities):
                walk.kept[position] = walk.order[position]
        if state.length < state.best:
            state.best, state.stalled = state.length, 0
            for position in range(walk.cities):
                walk.best[position] = walk.order[position]
            return
