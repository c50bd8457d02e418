"""The one rule of rounding: scale by a power of ten until the short edges survive, or refuse.

A gap is the typical distance from a city to a near one, in solver units once it is scaled.
"""

import math
from bisect import bisect_right
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.problem.blame import warn
from eax.problem.limits import coordinate_headroom
from eax.problem.metrics import GEOM_RADIUS, ON_THE_GLOBE, geo_radians, geom_unit_vectors

SAFE_GAP = 25
"""Whole-number points with this gap are meant to be rounded. No chosen scale gives less."""
SCALED_GAP = 100_000
"""All other points are scaled until they have this gap."""
SAFE_GLOBE_GAP = 10
"""Places with this gap keep whole metres under GEOM, and whole kilometres under GEO."""
MILLIMETRES = 1000.0
"""GEOM's scale for places that are closer."""
RUINOUS_GAP = 3
"""A scale that the user or a TSPLIB file fixes gets a warning if it leaves less."""

_SAMPLE = 33
_BLOCK_ENTRIES = 30_000
_NEIGHBORHOOD = 8
_POWERS = [float(f"1e{exponent}") for exponent in range(309)]


def is_whole(values: NDArray[np.float64]) -> bool:
    """Whether no value has a fractional part."""
    return bool((values == np.rint(values)).all())


def powers_up_to(limit: float) -> list[float]:
    """1, 10, 100 and so on. There is always the first."""
    return _POWERS[: bisect_right(_POWERS, max(limit, 1))]


def row_blocks(matrix: NDArray[Any]) -> list[NDArray[Any]]:
    """Views of so many rows at a time that temporaries stay in the cache."""
    step = _BLOCK_ENTRIES // matrix.shape[1] + 1
    return [matrix[first : first + step] for first in range(0, len(matrix), step)]


def sampled_rows(cities: int) -> NDArray[np.int64]:
    """The fixed number of rows on which a gap is measured."""
    if cities <= _SAMPLE:
        return np.arange(cities)
    return np.linspace(0, cities - 1, _SAMPLE).astype(np.int64)


def neighborhood(cities: int) -> int:
    """The rank of a neighbour that is near, but more than a second reading of the same place."""
    return min(_NEIGHBORHOOD, (cities + 1) // 2)


def ranked_distances(rows: NDArray[np.float64], rank: int) -> list[float]:
    """Per row, the `rank`th least finite distance above 0, or the last one, or else infinity."""
    rows = np.where(rows > 0, rows, math.inf)
    rank = min(rank, rows.shape[1])
    least = np.partition(rows, rank - 1, axis=1)[:, :rank]
    found = least.max(axis=1, where=least < math.inf, initial=0)
    return np.where(found > 0, found, math.inf).tolist()


def typical_gap(points: NDArray[np.float64], metric: str, rank: int = 1) -> float:
    """The median distance to the `rank`th nearest city elsewhere, in the metric's own unit.

    It looks at a fixed number of cities, chosen whatever the order of the rows: O(n log n).
    """
    points = _in_space(points, metric)
    unit = math.ldexp(0.5, math.frexp(float(np.abs(points).max()))[1])  # no square can overflow
    axes = np.ascontiguousarray(points[np.lexsort(points.T)].T) / unit
    rows, step = sampled_rows(len(points)), _BLOCK_ENTRIES // len(points) + 1
    gaps = []
    for first in range(0, len(rows), step):
        offsets = axes[:, None] - axes[:, rows[first : first + step], None]
        gaps += ranked_distances(np.square(offsets).sum(axis=0), rank)
    return math.sqrt(sorted(gaps)[len(gaps) // 2]) * unit


def scale_for_points(points: NDArray[np.float64], metric: str) -> float:
    """The least power of ten that spreads `points` enough, as far as the limits allow."""
    if metric == "GEO":
        return 1.0
    gap = typical_gap(points, metric)
    if metric == "GEOM":
        allowed = powers_up_to(min(MILLIMETRES, coordinate_headroom(points, metric)))
        return 1.0 if gap >= SAFE_GLOBE_GAP else allowed[-1]
    if is_whole(points) and (_adds_axes(metric) or gap >= SAFE_GAP):
        return 1.0
    allowed = powers_up_to(coordinate_headroom(points, metric))
    return next((power for power in allowed if gap * power >= SCALED_GAP), allowed[-1])


def check_short_edges(points: NDArray[np.float64], metric: str, scale: float) -> None:
    """Refuse points whose short edges even the scale of `scale_for_points` would distort."""
    if metric == "GEO":
        _check_kilometres(points)
    elif scale * 10 >= coordinate_headroom(points, metric) and edge_error(points, metric, scale):
        gap = typical_gap(points, metric, neighborhood(len(points)))
        check_gap(gap, scale, f"coordinates of up to {np.abs(points).max():.3g}")


def check_gap(gap: float, scale: float, obstacle: str) -> None:
    """Refuse a `gap` in the user's units that is too small at the largest scale that fits."""
    if gap * scale < SAFE_GAP:
        raise InputError(
            f"Rounding would distort the short edges: neighbouring cities are about {gap:.2g} "
            f"apart, and with {obstacle} the scale cannot pass {scale:g}. Look for a stray "
            "value, change the unit, or accept the rounding with --scale."
        )


def warn_of_ruinous_points(points: NDArray[np.float64], metric: str, scale: float) -> None:
    """For a scale that was not ours to choose. Whole coordinates are meant to be rounded."""
    if metric in ON_THE_GLOBE or not is_whole(points * scale):
        warn_of_ruinous_gap(typical_gap(points, metric), metric, scale)


def warn_of_ruinous_gap(gap: float, metric: str, scale: float) -> None:
    """Warn if a `gap` in the user's units is little more than the rounding at `scale`."""
    if gap * scale < (SAFE_GLOBE_GAP if metric == "GEO" else RUINOUS_GAP):
        advice = "Give a larger --scale to keep the decimals."
        if metric == "GEO":
            advice = "Decimal degrees with --metric GEOM give metres."
        warn(
            f"Neighbouring cities are about {gap:.2g} apart, and {metric} rounds every distance "
            f"to a multiple of {1 / scale:g}. {advice}"
        )


def rounds_to_nothing(points: NDArray[np.float64], metric: str) -> bool:
    """Whether whole distances would hardly tell a city's neighbours apart."""
    if metric not in ON_THE_GLOBE and is_whole(points):
        return False
    if 0 < math.hypot(*np.ptp(_in_space(points, metric) / 2, axis=0)) < 0.75:  # the unit square
        return True
    if typical_gap(points, metric) >= 0.5:
        return False
    return typical_gap(points, metric, neighborhood(len(points))) < RUINOUS_GAP


def edge_error(points: NDArray[np.float64], metric: str, scale: float) -> float:
    """The most by which rounding changes an edge, in the user's units."""
    if _adds_axes(metric) and is_whole(points * scale):
        return 0.0
    rounds_up = metric in (*ON_THE_GLOBE, "CEIL_2D", "ATT")
    return (1.0 if rounds_up else 0.5) / scale


def _adds_axes(metric: str) -> bool:
    return metric.startswith(("MAN", "MAX"))


def _in_space(points: NDArray[np.float64], metric: str) -> NDArray[np.float64]:
    """Points between which a short straight line is as long as the edge, without rounding."""
    if metric == "GEOM":
        return np.round(geom_unit_vectors(points) * GEOM_RADIUS, 6)  # a pole is one place
    if metric == "GEO":
        return _in_space(np.degrees(geo_radians(points)), "GEOM") / 1000
    return points


def _check_kilometres(points: NDArray[np.float64]) -> None:
    if (gap := typical_gap(points, "GEO")) >= SAFE_GLOBE_GAP:
        return
    cause = (
        f"GEO rounds every distance up to whole kilometres, but neighbouring cities are about "
        f"{gap:.2g} km apart. Use --metric GEOM, which takes decimal degrees and gives metres"
    )
    if typical_gap(points, "GEO", neighborhood(len(points))) < SAFE_GLOBE_GAP:
        raise InputError(f"{cause}, or accept the rounding with --scale 1.")
    warn(f"{cause}.")
