"""Latitude and longitude taken for a flat plane, as older run folders and tables have them.

Samples and splits go by that reading, so they are the same for a group on the plane and the globe.
"""

from dataclasses import replace

from eax.problem.instance import Instance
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
