"""Held and Karp's ascent: penalties on cities that push a spanning tree toward the shape of a tour.

A city's penalty rises while it has more than two edges in the tree. Alone, that would take
thousands of steps to move a whole cluster, so the parts of the first tree's rounds take steps too,
each in proportion to the moat around it. A step costs O(n).
"""

from typing import NamedTuple

from eax.kernel.memory import Span, borrow, keep_loops_plain
from eax.kernel.meter import SPAN_PART, charge

_MOMENTUM = 0.5
_LARGEST_EXCESS = 2


class Ascent(NamedTuple):
    """The `groups` are the `cities`, then the parts of each round; the last one holds them all."""

    cities: int
    groups: int
    parent: Span
    stride: Span
    """Per group, how far a step of size 1 moves its penalty."""
    velocity: Span
    shift: Span
    """Per group, first its edges in the tree beyond two a city, then its change of penalty."""
    penalty: Span


def step_penalties(arguments: tuple[Ascent, Span], counts: Span, size: float) -> None:
    """Take a step of this size, from each city's `degree` in the tree."""
    ascent, degree = borrow(arguments[0]), borrow(arguments[1])
    keep_loops_plain()
    shift, whole = ascent.shift, ascent.groups - 1
    for group in range(ascent.groups):
        shift[group] = degree[group] - 2 if group < ascent.cities else 0
    for group in range(whole):
        shift[ascent.parent[group]] += shift[group]
    shift[whole] = 0
    for group in range(whole - 1, -1, -1):
        excess = max(-_LARGEST_EXCESS, min(_LARGEST_EXCESS, shift[group]))
        velocity = _MOMENTUM * ascent.velocity[group] + (1 - _MOMENTUM) * excess
        ascent.velocity[group] = velocity
        shift[group] = shift[ascent.parent[group]] + int(size * ascent.stride[group] * velocity)
    for city in range(ascent.cities):
        ascent.penalty[city] += shift[city]
    charge(borrow(counts), SPAN_PART, ascent.cities)
