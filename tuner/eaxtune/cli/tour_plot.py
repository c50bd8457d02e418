"""The picture of `eaxtune solve --plot`."""

import io
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eax import Instance, Result
from eax.errors import InputError
from eax.formats.files import write_bytes
from eax.problem.metrics import ON_THE_GLOBE, geo_radians

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_MOST_STRETCH = 10


def check(path: Path, instance: Instance) -> None:
    """Refuse, before the run, a picture that `draw` could not make."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"Cannot draw {path}: end its name with one of {', '.join(_SUFFIXES)}.")
    if instance.points is None and instance.display is None:
        raise InputError(f"Cannot draw {instance.name}: it has distances, but no coordinates.")


def draw(path: Path, instance: Instance, result: Result) -> None:
    """The tour over the first two coordinates, or on a map with north up."""
    from matplotlib.figure import Figure

    places = places_of(instance)
    x, y = line_of(instance, places, result.tour).T
    width = float(np.clip(30 / np.sqrt(instance.cities), 0.15, 1.5))
    figure = Figure(figsize=(8, 8), layout="constrained")
    axes = figure.subplots()
    axes.plot(*places.T, "o", markersize=2.5 * width, mew=0, mfc="k", zorder=3)
    axes.plot(x, y, color="#0072b2", linewidth=width, scalex=False, scaley=False)
    for start, end in instance.fixed_edges:
        step = _short_way(places[[start, end]], instance)
        axes.plot(*step.T, color="#d55e00", linewidth=2 * width, scalex=False, scaley=False)
    if instance.path is not None or instance.asymmetric:
        for index, marker, name in ((0, "^", "first"), (-1, "s", "last")):
            axes.plot(*places[result.tour[index]], marker, markersize=9, label=name, zorder=4)
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
    aspect = 1.0
    if instance.metric in ON_THE_GLOBE:
        latitude = np.radians((places[:, 1].min() + places[:, 1].max()) / 2)
        aspect = 1 / max(float(np.cos(latitude)), 1 / _MOST_STRETCH)
        axes.set(xlabel="longitude", ylabel="latitude")
        axes.xaxis.set_major_formatter(lambda degrees, _: f"{(degrees + 180) % 360 - 180:.8g}")
        axes.ticklabel_format(axis="y", useOffset=False)
    is_world = instance.metric in ON_THE_GLOBE and np.ptp(places[:, 0]) > 90
    axes.set_aspect(aspect, adjustable="box" if is_world else "datalim")
    unit = {"GEO": " km", "GEOM": " m"}.get(instance.metric, "")
    title = f"{instance.name}: {instance.cities} cities, length {result.length}{unit}"
    axes.set_title(title, parse_math=False)
    figure.savefig(picture := io.BytesIO(), format=path.suffix[1:].lower(), dpi=150)
    write_bytes(path, picture.getvalue())


def places_of(instance: Instance) -> NDArray[np.float64]:
    """Where each city is drawn. A map is cut where it has no city, not at the date line."""
    if instance.points is None:
        assert instance.display is not None
        return instance.display[:, :2]
    if instance.metric not in ON_THE_GLOBE:
        return instance.points[:, :2] / instance.scale
    is_decimal = instance.metric == "GEOM"
    latitude, longitude = (
        instance.points if is_decimal else np.degrees(geo_radians(instance.points))
    ).T
    around = np.sort(longitude % 360)
    west = around[np.diff(around, prepend=around[-1] - 360).argmax()]
    return np.column_stack([(west + 180) % 360 - 180 + (longitude % 360 - west) % 360, latitude])


def line_of(
    instance: Instance, places: NDArray[np.float64], tour: NDArray[np.int64]
) -> NDArray[np.float64]:
    """The corners of the line to draw, which is closed unless the instance is a path."""
    return _short_way(places[tour if instance.path else np.append(tour, tour[0])], instance)


def _short_way(line: NDArray[np.float64], instance: Instance) -> NDArray[np.float64]:
    """A step around the back of the globe leaves the map on one side and enters on the other."""
    if instance.metric not in ON_THE_GLOBE:
        return line
    for step in np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180)[::-1]:
        start, end = line[step], line[step + 1]
        turn = np.array([np.sign(end[0] - start[0]) * 360, 0])
        line = np.insert(line, step + 1, [end - turn, [np.nan, np.nan], start + turn], axis=0)
    return line
