"""Generated matrices of distances: random ones, and travel times in a town."""

import math

import numpy as np
from numpy.typing import NDArray

from eaxtune.instances.portable import Floats, Random, norms

_LARGEST_ENTRY = 1_000_000
_BLOCK = 1000
"""The length of a street between two junctions, before they are moved."""
_JITTER = 0.6
_AVENUE_EVERY = 5
_AVENUE_SPEED = 2
_ONE_WAY_SHARE = 0.5
_CLOSED_SHARE = 0.1
_SOURCES_AT_ONCE = 256


def random_asymmetric(cities: int, rng: Random) -> Floats:
    """Independent whole entries, uniform from 1 to a million."""
    matrix = np.empty((cities, cities))
    for row in matrix:
        row[:] = 1 + np.floor(rng.uniform(cities) * _LARGEST_ENTRY)
    np.fill_diagonal(matrix, 0)
    return matrix


def random_symmetric(cities: int, rng: Random) -> Floats:
    """The same, with one entry for both ways."""
    upper = np.triu(random_asymmetric(cities, rng))
    return upper + upper.T


def shortest_paths(cities: int, rng: Random) -> Floats:
    """The shortest routes through a random matrix. An entry above the longest route is on none."""
    from scipy.sparse.csgraph import dijkstra

    matrix, longest = random_asymmetric(cities, rng), 8 * _LARGEST_ENTRY / cities
    while (routes := dijkstra(np.where(matrix <= longest, matrix, 0))).max() > longest:
        longest = min(routes.max(), 4 * longest)
    return routes


def roads(cities: int, rng: Random) -> tuple[Floats, Floats]:
    """The least travel times between some junctions of a town, and where those lie.

    Times are whole numbers, so their sums do not depend on how the shortest routes are found.
    """
    from scipy.sparse import coo_array  # slow to import, and only needed here
    from scipy.sparse.csgraph import connected_components, dijkstra

    side = 2 * math.isqrt(cities) + 2 * _AVENUE_EVERY
    lattice = np.argwhere(np.ones((side, side)))
    places = np.floor(_BLOCK * (lattice + _JITTER * rng.uniform(side * side, 2)))
    start, end, speed = _streets(side, rng)
    times = np.floor(norms(places[start] - places[end]) / speed)
    town = coo_array((times, (start, end)), shape=(side * side,) * 2).tocsr()
    parts = connected_components(town, connection="strong")[1]
    reachable = np.flatnonzero(parts == parts[0])  # junction 0 lies on two avenues
    stops = reachable[rng.permutation(len(reachable))[:cities]]
    batches = np.array_split(stops, math.ceil(cities / _SOURCES_AT_ONCE))
    matrix = np.concatenate([dijkstra(town, indices=batch)[:, stops] for batch in batches])
    return matrix, places[stops]


def _streets(side: int, rng: Random) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
    """From, to and speed of each block that can be driven. Avenues are fast, open and two-way."""
    junctions = np.arange(side * side, dtype=np.int32).reshape(side, side)
    starts, ends, speeds = [], [], []
    for streets in (junctions, junctions.T):
        for number, street in enumerate(streets):
            avenue = number % _AVENUE_EVERY == 0
            one_way = not avenue and rng.between(0, 1) < _ONE_WAY_SHARE
            passable = avenue | (rng.uniform(side - 1) > _CLOSED_SHARE)
            ways = [(street[:-1], street[1:]), (street[1:], street[:-1])]
            for start, end in [ways[number % 2]] if one_way else ways:
                starts.append(start[passable])
                ends.append(end[passable])
                speeds.append(np.full(passable.sum(), _AVENUE_SPEED if avenue else 1.0))
    return np.concatenate(starts), np.concatenate(ends), np.concatenate(speeds)
