"""Karp's patching: subtours are joined, smallest first, by swapping the ends of two arcs.

No path is reversed. Every change goes into a log, so that an offspring is undone in its own size.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.digraph import Digraph, reduced
from eax.kernel.distance import arc_city, arc_length
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, integers, record, record_type
from eax.kernel.meter import DIRECTED_ARC, DIRECTED_LOOK, DIRECTED_PLACE, charge

UNLIMITED = 1 << 60
_STATE = record_type("changes subtours first_label")


class Cover(NamedTuple):
    """Each place has one successor and one predecessor: a tour, or several subtours."""

    successor: Span
    predecessor: Span
    step: Span
    """Per place, the reduced length to its successor."""


class Patching(NamedTuple):
    """The subtours of a cover, and what has been changed in it."""

    state: Record
    """The numbers of `changes` and of `subtours`, and the label of subtour 0."""
    changed: Span
    """The places whose successor was changed, each once."""
    former: Span
    """Per place, its successor before the changes, or -1 if it has not been changed."""
    former_step: Span
    label: Span
    """Per place, `first_label` plus its subtour. Those of the largest subtour have less."""
    member: Span
    """Per subtour, one of its places."""
    size: Span


def new_patching(places: int) -> Patching:
    """With no change and no subtour."""
    former = integers(places, -1), np.zeros(places, np.int64)
    subtours = np.full(places, -1, np.int64), integers(places), integers(places)
    return Patching(record(_STATE), integers(places), *former, *subtours)


@inline
def redirect(patching: Patching, cover: Cover, place: int, successor: int, step: int) -> None:
    """Give a place another successor."""
    if patching.former[place] < 0:
        patching.former[place] = cover.successor[place]
        patching.former_step[place] = cover.step[place]
        patching.changed[patching.state.changes] = place
        patching.state.changes += 1
    cover.successor[place], cover.predecessor[successor] = successor, place
    cover.step[place] = step


@kernel
def undo(patching: Patching, cover: Cover) -> None:
    """Take back every change."""
    for index in range(patching.state.changes):
        place = patching.changed[index]
        former = patching.former[place]
        cover.successor[place], cover.predecessor[former] = former, place
        cover.step[place], patching.former[place] = patching.former_step[place], -1
    patching.state.changes = patching.state.subtours = 0


@inline
def add_subtour(patching: Patching, member: int, size: int) -> None:
    """Note a subtour for `patch`."""
    patching.member[patching.state.subtours] = member
    patching.size[patching.state.subtours] = size
    patching.state.subtours += 1


@inline
def _relabel(patching: Patching, cover: Cover, subtour: int, label: int) -> None:
    place = patching.member[subtour]
    for _ in range(patching.size[subtour]):
        patching.label[place] = label
        place = cover.successor[place]


@kernel
def _cheapest_among_candidates(
    patching: Patching, cover: Cover, graph: Digraph, subtour: int, limit: int
) -> tuple[int, int, int, int]:
    """The cost below `limit`, the place inside and the one outside (or -1), and the looks taken.

    A candidate is not tried if it alone costs more than the best swap so far.
    """
    label, own = patching.label, patching.state.first_label + subtour
    place, least, inside, outside, looks = patching.member[subtour], limit, -1, -1, 0
    for _ in range(patching.size[subtour]):
        after, removed = cover.successor[place], cover.step[place]
        for index in range(place * graph.width, (place + 1) * graph.width):
            added = arc_length(graph.outgoing[index]) - removed
            if added >= least:
                break
            looks += 1
            end = arc_city(graph.outgoing[index])
            if label[end] != own:
                other = cover.predecessor[end]
                cost = added + reduced(graph, other, after) - cover.step[other]
                if cost < least:
                    least, inside, outside = cost, place, other
        for index in range(after * graph.width, (after + 1) * graph.width):
            added = arc_length(graph.incoming[index]) - removed
            if added >= least:
                break
            looks += 1
            other = arc_city(graph.incoming[index])
            if label[other] != own:
                cost = added + reduced(graph, place, cover.successor[other]) - cover.step[other]
                if cost < least:
                    least, inside, outside = cost, place, other
        place = after
    return least, inside, outside, looks


@kernel
def _cheapest_of_all(
    patching: Patching, cover: Cover, graph: Digraph, subtour: int
) -> tuple[int, int, int]:
    """The cost and the two places of the best swap, in O(n) for each place of the subtour."""
    own = patching.state.first_label + subtour
    place, least, inside, outside = patching.member[subtour], UNLIMITED, -1, -1
    for _ in range(patching.size[subtour]):
        after = cover.successor[place]
        for other in range(graph.places):
            if patching.label[other] != own:
                cost = reduced(graph, place, cover.successor[other]) - cover.step[place]
                cost += reduced(graph, other, after) - cover.step[other]
                if cost < least:
                    least, inside, outside = cost, place, other
        place = after
    return least, inside, outside


@kernel
def patch(patching: Patching, cover: Cover, graph: Digraph, limit: int, meter: Span) -> int:
    """Join the subtours that were added, and return what that cost.

    It gives up and returns `UNLIMITED` once the cost reaches `limit`. Without a limit it always
    ends in a tour, if need be through arcs that are no candidates.
    """
    state, size, total = patching.state, patching.size, 0
    subtours, largest = state.subtours, 0
    state.first_label += graph.places
    for subtour in range(subtours):
        if size[subtour] > size[largest]:
            largest = subtour
    size[largest] = 0
    for subtour in range(subtours):
        _relabel(patching, cover, subtour, state.first_label + subtour)
        charge(meter, DIRECTED_PLACE, size[subtour])
    for _ in range(subtours - 1):
        small = largest
        for subtour in range(subtours):
            if size[subtour] and (small == largest or size[subtour] < size[small]):
                small = subtour
        cost, inside, outside, looks = _cheapest_among_candidates(
            patching, cover, graph, small, limit - total
        )
        charge(meter, DIRECTED_LOOK, looks)
        charge(meter, DIRECTED_ARC, size[small])
        if inside < 0:
            if limit < UNLIMITED:
                return UNLIMITED
            cost, inside, outside = _cheapest_of_all(patching, cover, graph, small)
            charge(meter, DIRECTED_LOOK, size[small] * graph.places)
        _relabel(patching, cover, small, patching.label[outside])
        joined = patching.label[outside] - state.first_label
        if joined >= 0:
            size[joined] += size[small]
        size[small], total = 0, total + cost
        after, end = cover.successor[inside], cover.successor[outside]
        redirect(patching, cover, inside, end, reduced(graph, inside, end))
        redirect(patching, cover, outside, after, reduced(graph, outside, after))
    return total if total < limit else UNLIMITED
