"""Each place's candidates: the arcs that cost least, or least beyond what joining must cost.

Where places form families, the shortest arcs all stay inside them. So an arc's rank is its reduced
length less a share of the longest edge on the spanning tree's path between its ends, as in
Helsgaun's alpha-nearness. An edge of that tree is as long as the shorter of its two arcs.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.digraph import Digraph, reduced
from eax.kernel.distance import arc_length, arc_to
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, borrow, integers, tail

WHOLE_SHARE = 256
_UNREACHED = 1 << 60


class Ranking(NamedTuple):
    """A spanning tree, and room to rank the arcs of one place."""

    graph: Digraph
    share: int
    """Of the longest edge, in parts of `WHOLE_SHARE`."""
    joined: Span
    """The places in the order in which they join the tree."""
    parent: Span
    link: Span
    """Per place, the length of the edge to its parent."""
    longest: Span
    """Per place, the longest edge on the path from the place being ranked."""
    above: Span
    """Per place, 1 + the last place being ranked of which it is an ancestor."""
    ranks: Span


def new_ranking(graph: Digraph, share: int) -> Ranking:
    """The graph's lists are to be filled. With a `share` of 0 no tree is needed."""
    places = graph.places
    joined, link = np.arange(places, dtype=np.int32), np.full(places, _UNREACHED)
    longest, ranks = np.zeros(places, np.int64), np.zeros(graph.width, np.int64)
    return Ranking(graph, share, joined, integers(places), link, longest, integers(places), ranks)


def span_places(arrays: Ranking, first: int, end: int) -> None:
    """These steps of Prim's algorithm, each in O(n)."""
    ranking = borrow(arrays)
    graph, joined, link = ranking.graph, ranking.joined, ranking.link
    for step in range(first, min(end, graph.places - 1)):
        place, nearest = joined[step], step + 1
        for index in range(step + 1, graph.places):
            other = joined[index]
            length = min(reduced(graph, place, other), reduced(graph, other, place))
            if length < link[other]:
                link[other], ranking.parent[other] = length, place
            if link[other] < link[joined[nearest]]:
                nearest = index
        joined[step + 1], joined[nearest] = joined[nearest], joined[step + 1]


@kernel
def _find_longest(ranking: Ranking, place: int) -> None:
    """Up to the root, then down to all others, in O(n)."""
    longest, parent, link, here = ranking.longest, ranking.parent, ranking.link, place
    longest[place], ranking.above[place] = 0, place + 1
    while here != 0:
        longest[parent[here]] = max(longest[here], link[here])
        here = parent[here]
        ranking.above[here] = place + 1
    for index in range(1, ranking.graph.places):
        here = ranking.joined[index]
        if ranking.above[here] != place + 1:
            longest[here] = max(longest[parent[here]], link[here])


@inline
def _insert(keys: Span, values: Span, last: int, key: int, value: int) -> None:
    while last > 0 and keys[last - 1] > key:
        keys[last], values[last] = keys[last - 1], values[last - 1]
        last -= 1
    keys[last], values[last] = key, value


@kernel
def _pick(ranking: Ranking, place: int, way: int, arcs: Span) -> None:
    """The arcs that leave a place if `way` is 1, or reach it if -1, sorted by reduced length.

    Ties go to the places numbered next, so that no place wins them all, and an arc that wins at
    one end tends to win at the other.
    """
    graph, ranks, last, other = ranking.graph, ranking.ranks, ranking.graph.width - 1, place
    for index in range(graph.width):
        ranks[index] = _UNREACHED
    for _ in range(graph.places - 1):
        other += way
        if not 0 <= other < graph.places:
            other -= way * graph.places
        length = reduced(graph, place, other) if way > 0 else reduced(graph, other, place)
        rank = WHOLE_SHARE * length - ranking.share * ranking.longest[other]
        if rank < ranks[last]:
            _insert(ranks, arcs, last, rank, arc_to(other, length))
    for index in range(graph.width):
        _insert(ranks, arcs, index, arc_length(arcs[index]), arcs[index])


def pick_candidates(arrays: Ranking, first: int, end: int) -> None:
    """Fill both lists of these places, each in O(n)."""
    ranking = borrow(arrays)
    graph = ranking.graph
    for place in range(first, end):
        if ranking.share:
            _find_longest(ranking, place)
        _pick(ranking, place, 1, tail(graph.outgoing, place * graph.width))
        _pick(ranking, place, -1, tail(graph.incoming, place * graph.width))
