"""Choosing the power of ten that makes rounding to whole distances harmless."""

import math

import numpy as np
from numpy.typing import NDArray

from eax.problem.limits import MAX_MATRIX_ENTRY, coordinate_headroom

WHOLE_POINTS_GAP = 25
"""Whole-number points at least this far from their neighbours are meant to be rounded."""
SCALED_GAP = 100_000
"""All other points are scaled until neighbours are this far apart."""

_SAMPLE = 33
_POWERS = [float(f"1e{exponent}") for exponent in range(301)]


def is_whole(values: NDArray[np.float64]) -> bool:
    """Whether no value has a fractional part."""
    return bool((values == np.rint(values)).all())


def typical_gap(points: NDArray[np.float64]) -> float:
    """The median distance to the nearest other place, or infinity when there is only one place.

    It looks at a fixed number of cities, chosen whatever the order of the rows: O(n log n).
    """
    unit = math.ldexp(0.5, math.frexp(float(np.abs(points).max()))[1])  # no square can overflow
    axes = np.ascontiguousarray(points[np.lexsort(points.T)].T) / unit
    gaps = []
    for row in np.linspace(0, len(points) - 1, min(_SAMPLE, len(points))).astype(int):
        squared = np.square(axes - axes[:, row, None]).sum(axis=0)
        gaps.append(squared.min(where=squared > 0, initial=math.inf))
    return math.sqrt(sorted(gaps)[len(gaps) // 2]) * unit


def scale_for_points(points: NDArray[np.float64], metric: str) -> float:
    """The least power of ten that spreads `points` enough, as far as the limits allow."""
    gap = typical_gap(points)
    exact = metric.startswith(("MAN", "MAX"))
    if metric.startswith("GEO") or (is_whole(points) and (exact or gap >= WHOLE_POINTS_GAP)):
        return 1.0
    allowed = _powers_up_to(coordinate_headroom(points, metric))
    return next((power for power in allowed if gap * power >= SCALED_GAP), allowed[-1])


def scale_for_matrix(matrix: NDArray[np.float64]) -> float:
    """The least power of ten that makes every entry whole, or else the largest that fits."""
    largest = float(matrix.max())
    allowed = _powers_up_to(MAX_MATRIX_ENTRY / largest if largest else 1)
    for power in allowed:
        if all(_nearly_whole(row * power) for row in matrix):
            return power
    return allowed[-1]


def _nearly_whole(values: NDArray[np.float64]) -> bool:
    return bool((np.abs(values - np.rint(values)) <= 1e-13 * values).all())


def _powers_up_to(limit: float) -> list[float]:
    return [power for power in _POWERS if power <= max(limit, 1)]
