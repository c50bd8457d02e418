"""The matrix that a list of roads stands for."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eax.problem.blame import EntryError
from eax.problem.instance import Instance, instance_of_matrix
from eax.problem.limits import check_cities


def instance_of_roads(
    ids: Sequence[str],
    pairs: NDArray[np.int32],
    lengths: NDArray[np.float64],
    one_way: NDArray[np.bool_] | None,
    scale: float | None,
) -> Instance:
    """Road `i` leads from `pairs[0, i]` to `pairs[1, i]`. An `EntryError` has the road as its row.

    Without `one_way`, roads go both ways unless some pair is listed in both directions.
    """
    cities = len(ids)
    check_cities(cities, matrix=True)
    if (lengths < 0).any():
        road = int((lengths < 0).argmax())
        raise EntryError(
            f"A road cannot have the length {lengths[road]:g}. For none write inf.", road
        )
    roads = np.flatnonzero(pairs[0] != pairs[1])
    both_ways = _both_ways(ids, pairs[:, roads], roads) if one_way is None else ~one_way[roads]
    starts = np.concatenate([pairs[0, roads], pairs[1, roads[both_ways]]])
    ends = np.concatenate([pairs[1, roads], pairs[0, roads[both_ways]]])
    roads = np.concatenate([roads, roads[both_ways]])
    values = np.nan_to_num(lengths[roads], nan=np.inf, posinf=np.inf)
    matrix = np.full((cities, cities), np.inf)
    matrix[starts, ends] = values
    if len(clash := np.flatnonzero(matrix[starts, ends] != values)):
        start, end = starts[clash[0]], ends[clash[0]]
        same = roads[(starts == start) & (ends == end)]
        cause = f"An earlier row gives the road from {ids[start]!r:.40} to {ids[end]!r:.40}"
        raise EntryError(f"{cause} another length.", int(same.max()))
    return instance_of_matrix(matrix, scale, listed=True)


def _both_ways(
    ids: Sequence[str], pairs: NDArray[np.int32], roads: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """All or none. A list of every pair that has only a few of the ways back could mean either."""
    cities = len(ids)
    listed = np.zeros((cities, cities), bool)
    listed[pairs[0], pairs[1]] = True
    returning = listed[pairs[1], pairs[0]]
    twice = int(returning.sum())
    if 0 < 2 * twice < len(roads) and 2 * len(roads) - twice >= cities * (cities - 1):
        last = len(roads) - 1 - int(returning[::-1].argmax())
        start, end = (f"{ids[city]!r:.40}" for city in pairs[:, last])
        raise EntryError(
            f"The road between {start} and {end} is listed in both directions, but most are listed "
            "once. List each road once if all go both ways, or add a column 'oneway' of yes or no.",
            int(roads[last]),
        )
    return np.full(len(roads), not twice)
