"""Each city's nearest others: from a k-d tree in O(n log n), or from the rows of a matrix."""

from collections.abc import Callable, Iterator

import numpy as np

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
    candidates = _tree_query(instance, rows, width + 1) if by_tree else None
    step = max(1, _CHUNK_ENTRIES // (width if by_tree else cities))
    for start in range(0, cities, step):
        own = np.arange(start, min(start + step, cities))[:, None]
        others = candidates(own[:, 0]) if candidates else np.arange(cities)[None, :]
        lengths = edge_lengths(instance, rows[own], rows[others])
        keys = np.where(others == own, np.iinfo(np.int64).max, (lengths << CITY_BITS) | others)
        keys = np.sort(np.partition(keys, width - 1, axis=1)[:, :width], axis=1)
        yield slice(start, start + len(own)), keys


def _tree_query(instance: Instance, rows: Rows, count: int) -> Callable[[Rows], Rows]:
    from scipy.spatial import KDTree

    assert instance.points is not None
    points = instance.points[rows]
    if instance.metric == "GEO":  # on the unit sphere, a shorter chord means a shorter arc
        latitude, longitude = geo_radians(points).T
        across = np.cos(latitude)
        points = np.c_[across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    elif instance.metric == "GEOM":
        points = geom_unit_vectors(points)
    norm = {"MAN": 1, "MAX": np.inf}.get(instance.metric[:3], 2)
    tree = KDTree(points)
    return lambda cities: tree.query(points[cities], count, p=norm)[1]
