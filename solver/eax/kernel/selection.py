"""Keeping the best child of a pair, and putting it in A's place."""

from typing import NamedTuple

import numpy as np

from eax.kernel.check import follow
from eax.kernel.child import Child, link, sort_cuts
from eax.kernel.distance import Geometry
from eax.kernel.entropy import Frequencies, count_edge, diversity_loss
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, integers, record, record_type, tail
from eax.kernel.meter import ADOPT_CITY, FREQUENCY, charge
from eax.kernel.tours import Tour, city_at, write_arcs

_STATE = record_type("cuts gain bar")
LEAST_LOSS = 1e-8


class Champion(NamedTuple):
    """The best child so far; there is none while `state.gain` is 0."""

    state: Record
    """A child with a gain of `bar` or less cannot score higher, whatever diversity it keeps."""
    score: Span
    changes: Span
    """Three numbers per cut: the edge, and the mates of its two ends."""
    order: Span


def new_champion(cities: int) -> Champion:
    """Room for any child."""
    return Champion(record(_STATE), np.zeros(1), integers(3 * cities), integers(cities))


@kernel
def consider(
    champion: Champion, table: Frequencies, child: Child, a: Tour, meter: Span, gain: int
) -> bool:
    """Keep a child that is `gain` shorter than A if it has the best score so far."""
    loss = diversity_loss(table, child, a)
    score, cuts = gain / max(loss, LEAST_LOSS), child.state.cuts
    charge(meter, FREQUENCY, 3 * cuts)
    if champion.state.gain and score <= champion.score[0]:
        return False
    champion.state.cuts, champion.state.gain, champion.score[0] = cuts, gain, score
    champion.state.bar = gain if loss <= LEAST_LOSS else 0
    for i in range(cuts):
        edge = champion.changes[3 * i] = child.cuts[i]
        champion.changes[3 * i + 1] = child.mate[2 * edge]
        champion.changes[3 * i + 2] = child.mate[2 * edge + 1]
    return True


@inline
def restore(champion: Champion, child: Child) -> None:
    """Make an uncut child the champion."""
    child.state.cuts = champion.state.cuts
    for i in range(champion.state.cuts):
        edge = child.cuts[i] = champion.changes[3 * i]
        link(child, 2 * edge, champion.changes[3 * i + 1])
        link(child, 2 * edge + 1, champion.changes[3 * i + 2])


@inline
def _copy_segment(a: Tour, source: Span, target: Span, size: int, backward: int) -> None:
    if backward:
        for i in range(size):
            city = target[i] = source[size - 1 - i]
            a.arcs[2 * city], a.arcs[2 * city + 1] = a.arcs[2 * city + 1], a.arcs[2 * city]
    else:
        for i in range(size):
            target[i] = source[i]


@inline
def reorder(child: Child, a: Tour, spare: Span) -> None:
    """Rewrite A's order. The segment that runs over the end of the array stays where it is."""
    segments, ascending = child.state.cuts, child.ascending
    sort_cuts(child)
    begin, filled = ascending[0] + 1, 0
    segment, backward = follow(child, segments - 1, 0, segments)
    while segment != segments - 1:
        size = ascending[segment + 1] - ascending[segment]
        _copy_segment(a, tail(a.order, ascending[segment] + 1), tail(spare, filled), size, backward)
        filled += size
        segment, backward = follow(child, segment, backward, segments)
    for i in range(filled):
        city = spare[i]
        a.order[begin + i], a.position[city] = city, begin + i


@kernel
def adopt(
    champion: Champion, table: Frequencies, child: Child, a: Tour, geometry: Geometry, meter: Span
) -> None:
    """Turn A into the child, a single tour, and update the edge frequencies."""
    for i in range(child.state.cuts):
        edge = child.cuts[i]
        for end in (2 * edge, 2 * edge + 1):
            if end < child.mate[end]:
                count_edge(table, city_at(a, end), city_at(a, child.mate[end]), 1)
                write_arcs(a, geometry, end, child.mate[end])
        count_edge(table, a.order[edge], a.order[edge + 1], -1)
    reorder(child, a, champion.order)
    charge(meter, FREQUENCY, 6 * child.state.cuts)
    charge(meter, ADOPT_CITY, child.ascending[child.state.cuts - 1] - child.ascending[0])
