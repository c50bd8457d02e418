"""How many tours hold each edge, and the diversity that a child would cost the population.

Diversity is a sum over edges of a value that depends on the edge's frequency alone, so one table
serves each selection rule. Its values are whole numbers, which makes equal changes cancel exactly.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eax.kernel.child import Child
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, choose, integers, record, record_type
from eax.kernel.tours import Tour, city_at

ENTROPY_UNIT = 2.0**-40
_STATE = record_type("nodes free")


class Frequencies(NamedTuple):
    """A chained hash table of the edges in use. Node 0 ends every chain and has the count 0."""

    state: Record
    """`nodes` handed out so far, and the first of those that are `free` again."""
    mask: int
    buckets: Span
    nodes: Span
    """Four numbers per node: the lower city, the higher city, the count, the next node."""
    unit: float
    values: Span
    """An edge's share of the diversity, in `unit`s, for each frequency."""


@lru_cache(maxsize=64)
def diversity_values(selection: str, population: int) -> Span:
    """An edge's share of the diversity, for each frequency."""
    held = np.arange(population + 2, dtype=np.int64)
    if selection == "entropy":
        share = np.maximum(held, 1) / population
        return np.rint(-held / population * np.log(share) / ENTROPY_UNIT).astype(np.int64)
    return -held * (held - 1) // 2 if selection == "distance" else np.zeros_like(held)


def new_frequencies(population: int, cities: int, selection: str) -> Frequencies:
    """An empty table with room for tours that share no edge."""
    buckets = 1 << (8 * cities).bit_length()
    nodes = integers(4 * ((population + 1) * cities + 1))
    unit = ENTROPY_UNIT if selection == "entropy" else 1.0
    values = diversity_values(selection, population)
    return Frequencies(record(_STATE), buckets - 1, integers(buckets), nodes, unit, values)


def with_population(table: Frequencies, population: int, selection: str) -> Frequencies:
    """The same table, for a population that has turned out smaller."""
    return table._replace(values=diversity_values(selection, population))


@inline
def _bucket(table: Frequencies, low: int, high: int) -> int:
    """Edges of nearby cities get nearby buckets, since cities are numbered along a curve."""
    return (16 * low + (((high - low) * 0x9E3779B1 >> 28) & 15)) & table.mask


@inline
def frequency(table: Frequencies, a: int, b: int) -> int:
    """The number of tours that hold an edge."""
    low, high, nodes = min(a, b), max(a, b), table.nodes
    node = table.buckets[_bucket(table, low, high)]
    while (node != 0) & ((nodes[node] != low) | (nodes[node + 1] != high)):
        node = nodes[node + 3]
    return nodes[node + 2]


@kernel
def count_edge(table: Frequencies, a: int, b: int, change: int) -> None:
    """Add `change` to an edge's frequency."""
    low, high, nodes, state = min(a, b), max(a, b), table.nodes, table.state
    bucket = _bucket(table, low, high)
    node, previous = table.buckets[bucket], 0
    while (node != 0) & ((nodes[node] != low) | (nodes[node + 1] != high)):
        node, previous = nodes[node + 3], node
    if node == 0:
        if state.free:
            node, state.free = state.free, nodes[state.free + 3]
        else:
            state.nodes += 1
            node = 4 * state.nodes
        nodes[node], nodes[node + 1], nodes[node + 3] = low, high, table.buckets[bucket]
        table.buckets[bucket] = node
    nodes[node + 2] += change
    if nodes[node + 2] == 0:
        if previous:
            nodes[previous + 3] = nodes[node + 3]
        else:
            table.buckets[bucket] = nodes[node + 3]
        nodes[node + 3], state.free = state.free, node


@kernel
def diversity_loss(table: Frequencies, child: Child, a: Tour) -> float:
    """What the population would lose if this child, a single tour, replaced A."""
    values, twice = table.values, 0
    for i in range(child.state.cuts):
        edge = child.cuts[i]
        held = frequency(table, a.order[edge], a.order[edge + 1])
        twice += 2 * (values[held] - values[held - 1])
        for end in (2 * edge, 2 * edge + 1):
            one, other = city_at(a, end), city_at(a, child.mate[end])
            apart = abs(a.position[one] - a.position[other])
            put_back = (apart == 1) | (apart == child.cities - 1)
            held = frequency(table, one, other) - choose(put_back, 1, 0)
            twice += values[held] - values[held + 1]
    return 0.5 * twice * table.unit
