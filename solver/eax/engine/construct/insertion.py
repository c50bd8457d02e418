"""Inserting cities and chains of cities into a ring of rows, many at a time.

In each round every waiting chain claims the edge where it adds least, and each edge takes the
claimant that adds most. As in farthest insertion, that lays out a new district before its details.
"""

from collections.abc import Iterator

import numpy as np

from eax.engine.prepare.proximity import Points, on_sphere
from eax.problem.constraints import Rows
from eax.problem.instance import Instance
from eax.problem.metrics import edge_lengths, geo_radians, geom_unit_vectors

_ROUNDS = 30
"""In the last round an edge takes all claimants, so that a pile of cities needs no more."""
_NEAR_EDGES = 8
_CHUNK_ENTRIES = 200_000


def with_chains_inserted(
    instance: Instance, ring: Rows, waiting: list[list[int]], unbreakable: list[list[int]]
) -> Rows:
    """The ring with the `waiting` chains, none of them put inside an `unbreakable` one.

    The row after the instance's last is the hub of an open path.
    """
    chain_of = -1 - np.arange(instance.cities + 1)
    for number, chain in enumerate(unbreakable):
        chain_of[chain] = number
    if not len(ring):
        ring, waiting = np.array(waiting[0]), waiting[1:]
    for rounds_left in reversed(range(_ROUNDS)):
        if not waiting:
            break
        open_edges = _open_edges(ring, chain_of, unbreakable)
        edges, costs, backward = _claims(instance, ring, open_edges, waiting)
        winners = np.argsort(-costs, kind="stable")
        if rounds_left:
            winners = winners[np.unique(edges[winners], return_index=True)[1]]
        placed = [waiting[index][:: -1 if backward[index] else 1] for index in winners]
        after = np.repeat(edges[winners], [len(chain) for chain in placed])
        ring = np.insert(ring, after + 1, [row for chain in placed for row in chain])
        waiting = [waiting[index] for index in np.setdiff1d(np.arange(len(waiting)), winners)]
    return ring


def _open_edges(ring: Rows, chain_of: Rows, chains: list[list[int]]) -> Rows:
    """The positions after which the ring may be opened."""
    following = np.roll(ring, -1)
    edges = np.flatnonzero(chain_of[ring] != chain_of[following])
    if len(edges):
        return edges
    if len(ring) == 1:
        return np.zeros(1, np.int64)
    chain = chains[chain_of[ring[0]]]  # the ring is this one chain, and opens between its ends
    ends = [chain[0], chain[-1]]
    between_ends = np.isin(ring, ends) & np.isin(following, ends)
    return np.flatnonzero(between_ends & ((len(ring) > 2) | (ring == chain[-1])))


def _claims(
    instance: Instance, ring: Rows, edges: Rows, waiting: list[list[int]]
) -> tuple[Rows, Rows, Rows]:
    """Per chain: its best edge, what it adds there, and 1 if it goes in backward."""
    starts, ends = ring[edges], np.roll(ring, -1)[edges]
    removed = _lengths(instance, starts, ends)
    chain_ends = np.array([(chain[0], chain[-1]) for chain in waiting])
    claims = np.empty((3, len(waiting)), np.int64)
    for chunk, tried in _edges_to_try(instance, starts, ends, chain_ends.min(axis=1)):
        heads, tails = chain_ends[chunk, :1], chain_ends[chunk, 1:]
        ways = [(heads, tails)] if instance.asymmetric else [(heads, tails), (tails, heads)]
        costs = np.hstack(
            [
                _lengths(instance, starts[tried], entry)
                + _lengths(instance, exit_, ends[tried])
                - removed[tried]
                for entry, exit_ in ways
            ]
        )
        backward, best = np.divmod(costs.argmin(axis=1), tried.shape[1])
        claims[:, chunk] = edges[tried[np.arange(len(best)), best]], costs.min(axis=1), backward
    return claims[0], claims[1], claims[2]


def _edges_to_try(
    instance: Instance, starts: Rows, ends: Rows, rows: Rows
) -> Iterator[tuple[slice, Rows]]:
    """For a few `rows` at a time, indices of edges: all, or those near each and at the hub."""
    at_hub = np.flatnonzero(np.maximum(starts, ends) == instance.cities)
    ordinary = np.flatnonzero(starts < instance.cities)
    if instance.points is not None and len(ordinary) > _NEAR_EDGES:
        from scipy.spatial import KDTree  # the kernels' tree answers only for its own points

        points, norm = _in_space(instance), {"MAN": 1, "MAX": np.inf}.get(instance.metric[:3], 2)
        near = KDTree(points[starts[ordinary]]).query(points[rows], _NEAR_EDGES, p=norm)[1]
        near = ordinary[near]
        tried = np.c_[near, (near - 1) % len(starts), np.tile(at_hub, (len(rows), 1))]
    else:
        tried = np.broadcast_to(np.arange(len(starts)), (len(rows), len(starts)))
    step = max(1, _CHUNK_ENTRIES // tried.shape[1])
    for first in range(0, len(rows), step):
        yield slice(first, first + step), tried[first : first + step]


def _in_space(instance: Instance) -> Points:
    assert instance.points is not None
    if instance.metric == "GEO":
        return on_sphere(geo_radians(instance.points))
    return geom_unit_vectors(instance.points) if instance.metric == "GEOM" else instance.points


def _lengths(instance: Instance, starts: Rows, ends: Rows) -> Rows:
    """Edges to and from the hub are free."""
    last = instance.cities - 1
    lengths = edge_lengths(instance, np.minimum(starts, last), np.minimum(ends, last))
    return np.where((starts > last) | (ends > last), 0, lengths)
