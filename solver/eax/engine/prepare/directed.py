"""An asymmetric matrix for the kernels: lengths less prices, and neighbours in both directions.

The matrix is between places. City 2p is the arrival at place p, and city 2p + 1 the departure.
Without the prices, the few places that are cheap to reach would be the neighbours of all.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from eax.engine.prepare.assignment import Prices
from eax.kernel.distance import CITY_BITS, CITY_MASK
from eax.problem.constraints import Rows

_CHUNK_ENTRIES = 200_000


def directed_order(places: Rows) -> Rows:
    """The cities for an order of the places."""
    return np.c_[2 * places, 2 * places + 1].ravel()


def directed_points(prices: Prices) -> NDArray[np.float64]:
    """What the kernels take for coordinates: see `Geometry.points`."""
    places = len(prices.leaving)
    place, departure = np.divmod(np.arange(2 * places), 2)
    offset = np.where(departure, place * places, place)
    return np.c_[offset, departure, np.c_[prices.reaching, prices.leaving].ravel()].astype(float)


def nearest_places_in_chunks(
    matrix: NDArray[np.int32], prices: Prices, width: int
) -> Iterator[tuple[slice, Rows]]:
    """For a few cities at a time, the arcs to the `width` nearest of the other kind.

    Ties go to the places that are numbered next, so that no place wins them all, and an edge that
    wins at one end tends to win at the other.
    """
    places = len(matrix)
    step = max(1, _CHUNK_ENTRIES // places)
    sides = (matrix.T, prices.reaching, prices.leaving), (matrix, prices.leaving, prices.reaching)
    for departure, (lengths, own_prices, other_prices) in enumerate(sides):
        way = 1 if departure else -1
        for start in range(0, places, step):
            own = np.arange(start, min(start + step, places))[:, None]
            ahead = way * (np.arange(places) - own) % places
            reduced = lengths[start : start + step] - own_prices[own] - other_prices
            keys = np.where(ahead == 0, np.iinfo(np.int64).max, reduced << CITY_BITS | ahead)
            keys = np.sort(np.partition(keys, width - 1, axis=1)[:, :width], axis=1)
            others = 2 * ((own + way * (keys & CITY_MASK)) % places) + 1 - departure
            yield slice(2 * start + departure, 2 * (start + step), 2), keys & ~CITY_MASK | others
