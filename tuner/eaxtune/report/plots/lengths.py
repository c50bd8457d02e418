"""Tour lengths as they fall over time."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from eaxtune.report.plots.axes import LEAST_EXCESS, legend, line_style, log_scale


def excess_over_time(
    axes: Axes, times: Sequence[float], excesses: Mapping[str, Sequence[float]], unit: str
) -> None:
    """Each configuration's mean excess in percent at these times, on logarithmic axes."""
    entries: list[tuple[Artist, str]] = [
        (axes.plot(times, np.maximum(values, LEAST_EXCESS), **line_style(place))[0], name)
        for place, (name, values) in enumerate(excesses.items())
    ]
    axes.set(xlabel=f"time ({unit})", ylabel="mean excess (%)", xlim=(times[0], times[-1]))
    log_scale(axes, "x")
    log_scale(axes, "y")
    legend(axes, entries)
