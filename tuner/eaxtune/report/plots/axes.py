"""Colours, axes and legends that all figures share."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from eaxtune.report.text import short

PALETTE = ("#000000", "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9")
"""Okabe and Ito's colours, which readers with any common colour blindness can tell apart."""
BLUE, VERMILION = PALETTE[1:3]
GREY = "#8a9097"
SHORTEST = 1e-6
"""Where a time of zero goes on a logarithmic axis."""
LEAST_EXCESS = 1e-4
"""Likewise an excess of zero, in percent."""

_DASHES = ("--", "-", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_MARKERS = "osD^vP"


def line_style(place: int) -> dict[str, Any]:
    """For the series at this place. Colour is never the only difference."""
    return {"color": PALETTE[place % len(PALETTE)], "linestyle": _DASHES[place % len(_DASHES)]}


def marker(place: int) -> str:
    """For the series at this place."""
    return _MARKERS[place % len(_MARKERS)]


def log_scale(axes: Axes, which: str) -> None:
    """Make "x" or "y" logarithmic, with plain numbers. Call it when the data are drawn."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axes.get_xlim() if which == "x" else axes.get_ylim())
    decades = math.log10(high / low)
    if decades < 0.8:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    else:
        steps = (1, 2, 5) if decades < 2 else (1, 3) if decades < 3 else (1,)
        axis.set_major_locator(LogLocator(subs=steps, numticks=7))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def legend(axes: Axes, entries: Sequence[tuple[Artist, str]]) -> None:
    """Above the plot, where it hides nothing."""
    names = [short(name, 44) for _, name in entries]
    longest = max(map(len, names))
    axes.figure.legend(
        [artist for artist, _ in entries],
        names,
        loc="outside upper center",
        ncols=3 if longest <= 11 else 2 if longest <= 21 else 1,
        columnspacing=1.2,
        handletextpad=0.5,
    )


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """One named row for each, from the top down."""
    axes.set_yticks(range(len(names)), [short(name, 28) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")


def rows_size(rows: int) -> tuple[float, float]:
    """The size of a figure with this many named rows."""
    return 4.2, 0.9 + 0.26 * rows
