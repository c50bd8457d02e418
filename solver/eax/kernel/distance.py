"""TSPLIB's distance functions, and the neighbour lists built on them."""

import math
from typing import NamedTuple

from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, never_inline, tail

METRICS = ("EUC_2D", "EXPLICIT", "CEIL_2D", "ATT", "GEO", "EUC_3D", "MAN", "MAX")
EUC_2D, EXPLICIT, CEIL_2D, ATT, GEO, EUC_3D, MAN, MAX = range(len(METRICS))
EARTH_RADIUS = 6378.388
CITY_BITS = 20
CITY_MASK = (1 << CITY_BITS) - 1


class Geometry(NamedTuple):
    """An instance as the kernels see it. It is never written to, so runs can share it."""

    cities: int
    metric: int
    points: Span
    """Three coordinates per city; under `GEO` latitude and longitude in radians."""
    matrix: Span
    width: int
    """Neighbours per city."""
    neighbors: Span
    """Per city, the arcs to its neighbours, nearest first."""


@inline
def distance(geometry: Geometry, a: int, b: int) -> int:
    """The length of the edge between two different cities."""
    points = geometry.points
    if geometry.metric == EXPLICIT:
        return geometry.matrix[a * geometry.cities + b]
    if geometry.metric == EUC_2D:
        dx, dy = points[3 * a] - points[3 * b], points[3 * a + 1] - points[3 * b + 1]
        return int(math.sqrt(dx * dx + dy * dy) + 0.5)
    return _rare_distance(geometry.metric, tail(points, 3 * a), tail(points, 3 * b))


@kernel
def _rare_distance(metric: int, a: Span, b: Span) -> int:
    never_inline()
    dx, dy, dz = abs(a[0] - b[0]), abs(a[1] - b[1]), abs(a[2] - b[2])
    if metric == CEIL_2D:
        return math.ceil(math.sqrt(dx * dx + dy * dy))
    if metric == ATT:
        return math.ceil(math.sqrt((dx * dx + dy * dy) / 10.0))
    if metric == EUC_3D:
        return int(math.sqrt(dx * dx + dy * dy + dz * dz) + 0.5)
    if metric == MAN:
        return int(dx + dy + dz + 0.5)
    if metric == MAX:
        return int(max(dx, max(dy, dz)) + 0.5)
    q1, q2, q3 = math.cos(dy), math.cos(dx), math.cos(a[0] + b[0])
    cosine = min(1.0, max(-1.0, 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)))
    return int(EARTH_RADIUS * math.acos(cosine) + 1.0)


@inline
def arc_to(city: int, length: int) -> int:
    """An arc: an edge seen from one of its cities, in one number that sorts by length."""
    return (length << CITY_BITS) | city


@inline
def arc_city(arc: int) -> int:
    """Where an arc leads."""
    return arc & CITY_MASK


@inline
def arc_length(arc: int) -> int:
    """How long an arc is."""
    return arc >> CITY_BITS
