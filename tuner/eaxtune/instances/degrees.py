"""Latitude and longitude taken for a flat plane, as older run folders and tables have them.

Samples and splits go by that reading, so they are the same for a group on the plane and the globe.
A folder of release 0.1.0 resumes on the plane, with its targets in degrees. So that it can, a group
gets a warning where `solve` refuses `--metric GEO` as too coarse or a `--scale` as too large.
"""

import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from eax.errors import InputError, InputWarning
from eax.formats import read
from eax.problem.instance import Instance
from eax.problem.metrics import metric_named
from eax.problem.scaling import scale_for_points


def on_the_plane(instance: Instance, *, latitude_first: bool = False) -> Instance:
    """A `GEOM` instance with longitude as x and lengths in degrees; any other as it is.

    A scale that the user chose carries over.
    """
    if instance.metric != "GEOM" or instance.points is None:
        return instance
    points = instance.points if latitude_first else instance.points[:, ::-1]
    chosen = instance.scale != scale_for_points(instance.points, "GEOM")
    scale = instance.scale if chosen else scale_for_points(points, "EUC_2D")
    return replace(instance, metric="EUC_2D", scale=scale, points=(points * scale).copy(order="C"))


def read_with_earlier_degrees(path: Path, metric: str | None, scale: float | None) -> Instance:
    """`eax.read`, with a warning in place of two refusals that would strand a run folder.

    They are whole kilometres that are too coarse, and a scale that fits degrees but not metres.
    """
    try:
        return read(path, metric=metric, scale=scale)
    except InputError as refusal:
        with suppress(InputError):
            with warnings.catch_warnings(action="ignore"):
                instance, reading = _earlier_reading(path, metric, scale)
            if instance is not None:
                warnings.warn(f"{refusal} {reading}", InputWarning, stacklevel=2)
                return instance
        raise


def _earlier_reading(
    path: Path, metric: str | None, scale: float | None
) -> tuple[Instance | None, str]:
    if scale is None and metric is not None and metric_named(metric) == "GEO":
        return read(path, metric=metric, scale=1), "It is read in whole kilometres all the same."
    if scale is not None and metric is None and read(path).metric == "GEOM":
        return read(path, metric="EUC_2D", scale=scale), "It is read as a flat plane, in degrees."
    return None, ""
