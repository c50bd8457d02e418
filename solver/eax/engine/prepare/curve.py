"""A Hilbert curve through the cities, so that cities with near numbers lie near each other."""

import numpy as np
from numpy.typing import NDArray

from eax.problem.metrics import geom_unit_vectors

_CURVE_BITS = 16


def curve_index(points: NDArray[np.float64], metric: str) -> NDArray[np.uint32]:
    """Each point's place along the curve."""
    plane = _map_around_centre(points) if metric == "GEOM" else points[:, :2]
    plane = plane - plane.min(axis=0)
    x, y = (plane / (plane.max() or 1.0) * (2**_CURVE_BITS - 1)).astype(np.uint16).T.copy()
    index = np.zeros(len(points), np.uint32)
    for bit in reversed(range(_CURVE_BITS)):
        right, up = (x >> bit) & 1, (y >> bit) & 1
        index = (index << 2) | ((3 * right) ^ up)
        low = up - 1  # all bits set in the lower quadrants, which are turned
        mirror, swap = low & -right, low & (x ^ y)
        x, y = x ^ mirror ^ swap, y ^ mirror ^ swap
    return index


def _map_around_centre(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """An azimuthal equidistant map: it is torn only opposite the places' centre."""
    vectors = geom_unit_vectors(degrees)
    x, y, z = vectors.sum(axis=0)
    latitude, longitude = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    axes = np.array([[latitude, longitude], [0, longitude + 90], [latitude + 90, longitude]])
    up, east, north = ((vectors * axis).sum(axis=1) for axis in geom_unit_vectors(axes))
    reach, bearing = np.arctan2(np.hypot(east, north), up), np.arctan2(north, east)
    return np.c_[reach * np.cos(bearing), reach * np.sin(bearing)]
