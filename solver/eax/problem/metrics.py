"""TSPLIB's distance functions in plain numpy: the reference that the kernel is checked against.

Solver units are whole numbers. User units are solver units divided by the instance's scale.
"""

import math
from fractions import Fraction
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eax.errors import InputError, did_you_mean

METRICS = (
    "EUC_2D", "EUC_3D", "CEIL_2D", "ATT", "GEO", "GEOM",
    "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "EXPLICIT",
)  # fmt: skip
ON_THE_GLOBE = ("GEO", "GEOM")
"""Their points are latitude and longitude, which no scale multiplies."""
GEO_PI = 3.141592
"""TSPLIB's own value. The published optima depend on it."""
GEO_RADIUS = 6378.388
GEOM_RADIUS = 6378388.0
"""In metres, as in LKH and Concorde. An instance's scale multiplies it."""

_FAMILIES = {"EUCLIDEAN": "EUC", "MANHATTAN": "MAN", "CHEBYSHEV": "MAX"}


class Distances(Protocol):
    """What fixes the length of every edge. An `Instance` has it."""

    @property
    def metric(self) -> str: ...
    @property
    def scale(self) -> float: ...
    @property
    def points(self) -> NDArray[np.float64] | None: ...
    @property
    def matrix(self) -> NDArray[np.int32] | None: ...


def metric_named(name: str, axes: int = 2) -> str:
    """TSPLIB's name for a metric as people type it: `euc_2d`, `EUC2D` or `manhattan`."""
    spelling = "".join(filter(str.isalnum, str(name).upper()))
    family = _FAMILIES.get(spelling, spelling)
    for metric in METRICS:
        if metric.replace("_", "") in (spelling, f"{family}{axes}D"):
            return metric
    shown = str(name)[:40]
    raise InputError(f"The metric {shown!r} is not supported. {did_you_mean(shown, METRICS)}")


def is_metric(name: str | None, *among: str) -> bool:
    """Whether `name` spells a metric, or one of `among`, and is not the title of a column."""
    try:
        return name is not None and metric_named(name) in (among or METRICS)
    except InputError:
        return False


def axes_of(metric: str) -> int:
    """How many coordinates a city has under `metric`."""
    return 3 if metric.endswith("3D") else 2


def geo_radians(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Latitudes and longitudes in radians, from TSPLIB's DDD.MM with the degrees truncated."""
    degrees = np.trunc(points)
    return GEO_PI * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0


def geom_unit_vectors(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Decimal degrees as points of the unit sphere, which has no pole and no date line."""
    latitude, longitude = np.radians(points[..., 0]), np.radians(points[..., 1])
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], axis=-1)


def edge_lengths(instance: Distances, a: ArrayLike, b: ArrayLike) -> NDArray[np.int64]:
    """The lengths in solver units from the rows `a` to the rows `b`, which broadcast."""
    a, b = np.asarray(a), np.asarray(b)
    if instance.matrix is not None:
        return instance.matrix[a, b].astype(np.int64)
    assert instance.points is not None
    start, end = instance.points[a], instance.points[b]
    if instance.metric == "GEO":
        return np.where(a == b, 0, _geo(start, end)).astype(np.int64)
    if instance.metric == "GEOM":
        return np.where(a == b, 0, _geom(start, end, instance.scale)).astype(np.int64)
    return _rounded(instance.metric, np.abs(start - end)).astype(np.int64)


def _rounded(metric: str, delta: NDArray[np.float64]) -> NDArray[np.float64]:
    if metric.startswith("MAN"):
        return np.floor(delta.sum(axis=-1) + 0.5)
    if metric.startswith("MAX"):
        return np.floor(delta.max(axis=-1) + 0.5)
    squared = (delta * delta).sum(axis=-1)
    if metric == "ATT":
        return np.ceil(np.sqrt(squared / 10.0))
    if metric == "CEIL_2D":
        return np.ceil(np.sqrt(squared))
    return np.floor(np.sqrt(squared) + 0.5)


def _geo(start: NDArray[np.float64], end: NDArray[np.float64]) -> NDArray[np.float64]:
    start, end = geo_radians(start), geo_radians(end)
    q1 = np.cos(start[..., 1] - end[..., 1])
    q2 = np.cos(start[..., 0] - end[..., 0])
    q3 = np.cos(start[..., 0] + end[..., 0])
    cosine = np.clip(0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3), -1.0, 1.0)
    return np.floor(GEO_RADIUS * np.arccos(cosine) + 1.0)


def _geom(
    start: NDArray[np.float64], end: NDArray[np.float64], scale: float
) -> NDArray[np.float64]:
    """The arc's whole part plus 1. Two chords give its angle well, from neighbours to antipodes."""
    start, end = geom_unit_vectors(start), geom_unit_vectors(end)
    apart = np.sqrt(np.square(start - end).sum(axis=-1))
    together = np.sqrt(np.square(start + end).sum(axis=-1))
    return np.floor(GEOM_RADIUS * scale * (2.0 * np.arctan2(apart, together)) + 1.0)


def to_user_units(instance: Distances, raw: int) -> int | float:
    """A length in the units of the user's data: an `int` when nothing was scaled."""
    return int(raw) if instance.scale == 1 else int(raw) / instance.scale


def to_solver_units(instance: Distances, length: float) -> int:
    """The largest whole length that `to_user_units` maps to at most `length`."""
    if not math.isfinite(length):
        raise InputError(f"A length must be a finite number, not {length}.")
    raw = math.floor(Fraction(float(length)) * Fraction(instance.scale))
    return raw + 1 if to_user_units(instance, raw + 1) <= length else raw
