"""Each city's nearest others: from a k-d tree in O(n log n), or from the rows of a matrix."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from eax.kernel.distance import CITY_BITS
from eax.problem.constraints import Rows
from eax.problem.instance import Instance
from eax.problem.metrics import edge_lengths, geo_radians, geom_unit_vectors

_FEW_CITIES = 300
"""Up to here, comparing all pairs is quicker than importing scipy."""
_CHUNK_ENTRIES = 100_000


def nearest_in_chunks(instance: Instance, rows: Rows, width: int) -> Iterator[tuple[slice, Rows]]:
    """For a few cities at a time, the arcs to the `width` nearest, nearest first.

    Cities are indices into `rows`.
    """
    cities = len(rows)
    by_tree = instance.points is not None and cities > _FEW_CITIES
    candidates = nearest_query(instance, rows, width + 1) if by_tree else None
    step = max(1, _CHUNK_ENTRIES // (width if by_tree else cities))
    for start in range(0, cities, step):
        own = np.arange(start, min(start + step, cities))[:, None]
        others = candidates(rows[own[:, 0]]) if candidates else np.arange(cities)[None, :]
        lengths = edge_lengths(instance, rows[own], rows[others])
        keys = np.where(others == own, np.iinfo(np.int64).max, (lengths << CITY_BITS) | others)
        keys = np.sort(np.partition(keys, width - 1, axis=1)[:, :width], axis=1)
        yield slice(start, start + len(own)), keys


def nearest_query(instance: Instance, rows: Rows, count: int) -> Callable[[Rows], Rows]:
    """A function from any rows with coordinates to the indices of the `count` nearest `rows`."""
    from scipy.spatial import KDTree

    norm = {"MAN": 1, "MAX": np.inf}.get(instance.metric[:3], 2)
    tree = KDTree(_in_space(instance, rows))
    return lambda asked: tree.query(_in_space(instance, asked), count, p=norm)[1]


def _in_space(instance: Instance, rows: Rows) -> NDArray[np.float64]:
    """Places on the globe go on the unit sphere, where a shorter chord means a shorter arc."""
    assert instance.points is not None
    points = instance.points[rows]
    if instance.metric == "GEO":
        latitude, longitude = geo_radians(points).T
        across = np.cos(latitude)
        return np.c_[across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    return geom_unit_vectors(points) if instance.metric == "GEOM" else points
