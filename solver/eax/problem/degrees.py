"""Latitude and longitude: whether numbers can be degrees, and what each metric makes of them."""

import numpy as np
from numpy.typing import NDArray

from eax.problem.blame import EntryError, doubt
from eax.problem.metrics import metric_named

_LIMITS = np.array([90.0, 360.0])
_REGION = 4
"""The places of one region lie this many times as far from zero as from each other."""


def off_the_globe(points: NDArray[np.float64]) -> EntryError | None:
    """The fault of the first city whose latitude or longitude no place has."""
    outside = np.abs(points) > _LIMITS
    if not outside.any():
        return None
    row, column = divmod(int(outside.argmax()), 2)
    cause = (
        f"These are no degrees: the {('latitude', 'longitude')[column]} of the city in row "
        f"{row + 1} is {points[row, column]:.15g}, outside -{_LIMITS[column]:g} to "
        f"{_LIMITS[column]:g}."
    )
    if (np.abs(points[:, ::-1]) <= _LIMITS).all():
        cause += " Are latitude and longitude swapped?"
    return EntryError(f"{cause} Points in a plane take --metric EUC_2D.", row, column)


def from_degrees(
    degrees: NDArray[np.float64], metric: str | None
) -> tuple[NDArray[np.float64], str]:
    """The points and the metric for columns that are called latitude and longitude.

    They lie on the globe unless `metric` is flat: then longitude is x, and latitude is y.
    """
    stated, metric = metric is not None, metric_named(metric or "GEOM")
    if metric == "GEO":
        return in_minutes(degrees), metric
    if metric != "GEOM":
        return degrees[:, ::-1], metric
    at_zero = np.flatnonzero(~degrees.any(axis=1))
    if not stated and 0 < len(at_zero) < len(degrees) / 2 and _is_far_from_zero(degrees):
        doubt(
            f"The city in row {at_zero[0] + 1} is at latitude 0 and longitude 0, far from the "
            "others. Is its address unknown? If it is really there, give --metric GEOM.",
            int(at_zero[0]),
        )
    return degrees, metric


def from_axes(points: NDArray[np.float64], metric: str | None, named: bool) -> NDArray[np.float64]:
    """The points for other columns, which may be `named` x and y."""
    metric = metric_named(metric or "EUC")
    if metric == "GEO" and (np.abs(np.modf(points)[0]) > 0.6).any():
        doubt("GEO takes degrees and minutes as DDD.MM. For decimals add the header 'lat,lon'.")
    if metric != "GEOM" or not named or points.shape[1] != 2:
        return points
    may_be_latitude = np.abs(points).max(axis=0) <= 90
    if may_be_latitude.all():
        doubt(
            "Column x may be the latitude, as in TSPLIB, or the longitude, as on a map. "
            "Call the columns 'lat' and 'lon' to say which is which."
        )
    return points if may_be_latitude[0] else points[:, ::-1]


def doubt_unnamed_degrees(points: NDArray[np.float64]) -> None:
    """For points that are taken to be flat only because nobody said otherwise."""
    if points.shape[1] != 2 or len(points) < 4:
        return
    least, most = np.abs(points).min(axis=0), np.abs(points).max(axis=0)
    if most.min() > 90 or most.max() > 180:
        return
    in_one_region = least.max() > _REGION * max(np.ptp(points, axis=0).max(), 1)
    in_the_west = most.max() > 100 and most.min() < 75 and points.min() < -60
    if (in_one_region or in_the_west) and (np.abs(points - points.round(3)) > 1e-5).mean() > 0.5:
        doubt(
            "These numbers look like latitude and longitude, but nothing says that they are. "
            "For places on the globe call the columns lat and lon, or give --metric GEOM with the "
            "latitude first. For a plane give --metric EUC_2D."
        )


def in_minutes(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """Decimal degrees as GEO's DDD.MM."""
    return np.trunc(degrees) + 0.6 * (degrees - np.trunc(degrees))


def _is_far_from_zero(degrees: NDArray[np.float64]) -> bool:
    others = degrees[degrees.any(axis=1)]
    return bool(np.abs(others).max(axis=1).min() > np.ptp(others, axis=0).max())
