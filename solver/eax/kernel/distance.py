"""The distance functions, and the neighbour lists built on them."""

import math
from typing import NamedTuple

from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Span, never_inline, tail

METRICS = (
    "EUC_2D",
    "EXPLICIT",
    "CEIL_2D",
    "ATT",
    "GEO",
    "EUC_3D",
    "MAN",
    "MAX",
    "GEOM",
    "DIRECTED",
)
EUC_2D, EXPLICIT, CEIL_2D, ATT, GEO, EUC_3D, MAN, MAX, GEOM, DIRECTED = range(len(METRICS))
EARTH_RADIUS = 6378.388
FORBIDDEN = 1 << 41
"""Under `DIRECTED`, the distance between two arrivals or two departures. No move can pay it."""
NO_HUB = -1
CITY_BITS = 20
CITY_MASK = (1 << CITY_BITS) - 1

_SHORT_CHORD = 0.05
"""Up to here, about 320 km, five terms of its series give an arc to the last bit."""
_DOUBT = 1e-14
"""The share by which rounding may set the series and the arc tangent apart."""


class Geometry(NamedTuple):
    """An instance as the kernels see it. It is never written to, so runs can share it."""

    cities: int
    metric: int
    points: Span
    """Three coordinates per city: under `GEO` latitude and longitude in radians, under `GEOM` a
    unit vector. Under `DIRECTED` a city is the arrival at a place or the departure from it, and has
    its offset in the matrix (its column, or where its row begins), then 1 if it is a departure,
    then a price that is taken off all its edges."""
    matrix: Span
    width: int
    """Neighbours per city."""
    neighbors: Span
    """Per city, the arcs to its neighbours, nearest first."""
    partner: Span
    """Per city, the other end of its fixed edge, or -1."""
    hub: int = NO_HUB
    """The city that joins the ends of an open path. Its coordinates mean nothing, and the metric
    is not `EUC_2D`, whose fast path does not look for it."""
    hub_length: int = 0
    """The distance from the hub to any city."""
    radius: float = 0.0
    """The globe's, under `GEOM`."""


@inline
def has_coordinates(geometry: Geometry) -> bool:
    """Whether cities with similar `points` are near each other."""
    return geometry.metric != EXPLICIT and geometry.metric != DIRECTED


@inline
def distance(geometry: Geometry, a: int, b: int) -> int:
    """The length of the edge between two different cities."""
    points = geometry.points
    if geometry.metric == EXPLICIT:
        return geometry.matrix[a * geometry.cities + b]
    if geometry.metric == EUC_2D:
        dx, dy = points[3 * a] - points[3 * b], points[3 * a + 1] - points[3 * b + 1]
        return int(math.sqrt(dx * dx + dy * dy) + 0.5)
    if (geometry.metric < GEOM) & (geometry.hub == NO_HUB):
        return _rare_distance(geometry.metric, tail(points, 3 * a), tail(points, 3 * b))
    return _special_distance(geometry, a, b)


@kernel
def _special_distance(geometry: Geometry, one: int, other: int) -> int:
    """On the globe, with a direction or with a hub: kept apart so that no other metric pays."""
    never_inline()
    if (one == geometry.hub) | (other == geometry.hub):
        return geometry.hub_length
    a, b = tail(geometry.points, 3 * one), tail(geometry.points, 3 * other)
    if geometry.metric == DIRECTED:
        return FORBIDDEN if a[1] == b[1] else geometry.matrix[int(a[0] + b[0])] - int(a[2] + b[2])
    if geometry.metric == GEOM:
        return _globe_distance(a, b, geometry.radius)
    return _rare_distance(geometry.metric, a, b)


@inline
def _globe_distance(a: Span, b: Span, radius: float) -> int:
    """A series replaces the arc tangent wherever it cannot round differently."""
    x, y, z = a[0] - b[0], a[1] - b[1], a[2] - b[2]
    chord = math.sqrt(x * x + y * y + z * z)
    if chord < _SHORT_CHORD:
        square = 0.25 * chord * chord
        series = 1 / 6 + square * (3 / 40 + square * (5 / 112 + square * (35 / 1152)))
        length = radius * chord * (1 + square * series) + 1.0
        if int(length * (1 - _DOUBT)) == int(length * (1 + _DOUBT)):
            return int(length)
    x, y, z = a[0] + b[0], a[1] + b[1], a[2] + b[2]
    return int(radius * (2 * math.atan2(chord, math.sqrt(x * x + y * y + z * z))) + 1.0)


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
