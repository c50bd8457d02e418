"""Sorting a few different edges of a tour, without a branch that depends on them."""

from typing import NamedTuple

import numpy as np

from eax.kernel.jit import inline
from eax.kernel.memory import Span, count_bits, integers


class Ranking(NamedTuple):
    """A bit per edge, and per word of bits how many are set before it."""

    words: int
    bitmap: Span
    before: Span


def new_ranking(cities: int) -> Ranking:
    """Room for all edges of a tour."""
    words = cities // 64 + 1
    return Ranking(words, np.zeros(words, np.int64), integers(words))


@inline
def sort_edges(ranking: Ranking, edges: Span, count: int, ascending: Span, ranks: Span) -> None:
    """Write `edges` to `ascending`, and each one's place there to `ranks[edge]`.

    Takes O(min(count^2, count + n/64)).
    """
    if count * (count - 4) <= 2 * ranking.words:
        for i in range(count):
            edge, rank = edges[i], 0
            for j in range(count):
                rank += edges[j] < edge
            ascending[rank], ranks[edge] = edge, rank
        return
    bitmap, total = ranking.bitmap, 0
    for word in range(ranking.words):
        bitmap[word] = 0
    for i in range(count):
        bitmap[edges[i] >> 6] |= 1 << (edges[i] & 63)
    for word in range(ranking.words):
        ranking.before[word] = total
        total += count_bits(bitmap[word])
    for i in range(count):
        edge = edges[i]
        rank = ranking.before[edge >> 6] + count_bits(bitmap[edge >> 6] & ~(-1 << (edge & 63)))
        ascending[rank], ranks[edge] = edge, rank
