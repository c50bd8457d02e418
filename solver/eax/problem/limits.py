"""The largest inputs, checked before memory is taken for them."""

import math

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.problem.metrics import GEOM_RADIUS

MAX_CITIES = 1_000_000
MAX_MATRIX_CITIES = 20_000
MAX_ROWS = 30_000_000
"""Enough for every road among 5,000 cities, in both directions."""
MAX_MATRIX_ENTRY = 2**31 - 1
MAX_EDGE = 10**12
MAX_TOUR = 2**53
"""Every whole number up to here is exact in a float, and so in JSON and in a table."""
MAX_COORDINATE = 10**15

MAX_FILE_BYTES = 4 * 2**30
"""Enough for the largest matrix written out in full."""
MAX_SETTINGS_BYTES = 32 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
FREELY_UNPACKED_BYTES = 16 * 2**20
MAX_UNPACKED_RATIO = 50
"""Past `FREELY_UNPACKED_BYTES`, only a bomb grows by more than this."""


def check_cities(cities: int, *, matrix: bool = False) -> None:
    """Refuse an instance with no city or too many."""
    limit = MAX_MATRIX_CITIES if matrix else MAX_CITIES
    if cities < 1:
        raise InputError("An instance needs at least one city.")
    if cities > limit:
        kind = " for a distance matrix" if matrix else ""
        raise InputError(f"{cities} cities are too many: the limit{kind} is {limit:,}.")


def coordinate_headroom(points: NDArray[np.float64], metric: str) -> float:
    """The factor by which distances can still grow; below 1 `points` are past a limit.

    No edge is longer than the way across the bounding box, and rounding adds less than 1 to it.
    """
    longest_edge = min(MAX_EDGE, MAX_TOUR // len(points) - 1)
    if metric == "GEOM":
        return longest_edge / (math.pi * GEOM_RADIUS)
    largest = float(np.abs(points).max())
    if largest == 0:
        return math.inf
    sides = np.ptp(points / largest, axis=0).tolist()
    across = sum(sides) if metric.startswith("MAN") else math.hypot(*sides)
    return min(MAX_COORDINATE, longest_edge / across if across else math.inf) / largest


def check_coordinates(points: NDArray[np.float64], metric: str, scale: float) -> None:
    """Refuse points whose edges or tours, once scaled, would not be exact."""
    if scale > coordinate_headroom(points, metric):
        raise InputError(
            f"The coordinates are too large at scale {scale:g}: the limits are "
            f"{MAX_COORDINATE:.0e} for a coordinate, {MAX_EDGE:.0e} for an edge and 2^53 for "
            "the longest possible tour. Give a smaller scale."
        )
