"""The picture of `eaxtune solve --plot`."""

from pathlib import Path

import numpy as np

from eax import Instance, Result
from eax.errors import InputError

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check(path: Path, instance: Instance) -> None:
    """Refuse, before the run, a picture that `draw` could not make."""
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"Cannot draw {path}: end its name with one of {', '.join(_SUFFIXES)}.")
    if instance.points is None and instance.display is None:
        raise InputError(f"Cannot draw {instance.name}: it has distances, but no coordinates.")


def draw(path: Path, instance: Instance, result: Result) -> None:
    """The closed tour over the first two coordinates, with north up for GEO."""
    from matplotlib.figure import Figure

    if instance.points is None:
        assert instance.display is not None
        points = instance.display[:, :2]
    elif instance.metric == "GEO":
        points = instance.points[:, ::-1]
    else:
        points = instance.points[:, :2] / instance.scale
    x, y = points[np.append(result.tour, result.tour[0])].T
    width = float(np.clip(30 / np.sqrt(instance.cities), 0.15, 1.5))
    figure = Figure(figsize=(8, 8), layout="constrained")
    axes = figure.subplots()
    axes.plot(x, y, "o-", color="#0072b2", linewidth=width, markersize=2.5 * width, mew=0, mfc="k")
    axes.set_aspect("equal", adjustable="datalim")
    title = f"{instance.name}: {instance.cities} cities, length {result.length}"
    axes.set_title(title, parse_math=False)
    figure.savefig(path, dpi=150)
