"""An asymmetric matrix for the kernels: reduced costs, and neighbours in both directions.

The matrix is between places. City 2p is the arrival at place p, and city 2p + 1 the departure.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from eax.kernel.distance import CITY_BITS, CITY_MASK
from eax.problem.constraints import Rows
from eax.problem.limits import MAX_MATRIX_ENTRY

_CHUNK_ENTRIES = 500_000


def reduce_matrix(matrix: NDArray[np.int32]) -> int:
    """Take from each row and column its least entry, and return what that takes from every tour.

    Otherwise the few places that are cheap to reach would be the neighbours of all.
    """
    taken = 0
    for axis in (1, 0):
        np.fill_diagonal(matrix, MAX_MATRIX_ENTRY)
        least = matrix.min(axis=axis, keepdims=True)
        matrix -= least
        taken += int(least.sum(dtype=np.int64))
    np.fill_diagonal(matrix, 0)
    return taken


def directed_points(cities: int) -> NDArray[np.float64]:
    """What the kernels take for coordinates: see `Geometry.points`."""
    place, departure = np.divmod(np.arange(cities), 2)
    offset = np.where(departure, place * (cities // 2), place)
    return np.c_[offset, departure, np.zeros(cities)]


def nearest_places_in_chunks(matrix: NDArray[np.int32], width: int) -> Iterator[tuple[slice, Rows]]:
    """For a few cities at a time, the arcs to the `width` nearest of the other kind.

    Ties go to the places that follow a city's own, so that no place wins them all.
    """
    places = len(matrix)
    step = max(1, _CHUNK_ENTRIES // places)
    for departure, lengths in enumerate((matrix.T, matrix)):
        for start in range(0, places, step):
            own = np.arange(start, min(start + step, places))[:, None]
            way = 1 if departure else -1
            ahead = way * (np.arange(places) - own) % places
            keys = lengths[start : start + step].astype(np.int64) << CITY_BITS | ahead
            keys[ahead == 0] = np.iinfo(np.int64).max
            keys = np.sort(np.partition(keys, width - 1, axis=1)[:, :width], axis=1)
            others = 2 * ((own + way * (keys & CITY_MASK)) % places) + 1 - departure
            yield slice(2 * start + departure, 2 * (start + step), 2), keys & ~CITY_MASK | others
