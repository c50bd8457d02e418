"""Something measured against the values of one parameter."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from eax.parameters import Value
from eaxtune.report.plots.axes import SHORTEST, legend, line_style, log_scale, marker
from eaxtune.report.text import short


class Curve(NamedTuple):
    """`low` and `high` end a bar through `y`, where they are given and not NaN."""

    x: Sequence[Value]
    y: Sequence[float]
    low: Sequence[float] = ()
    high: Sequence[float] = ()
    hollow: Sequence[bool] = ()
    """Which points are in doubt."""


def curves(
    axes: Axes,
    lines: Mapping[str, Curve],
    titles: tuple[str, str],
    default: tuple[Value, float] | None = None,
) -> None:
    """On a logarithmic y axis, with a cross at the `default`. Choices are not joined by lines."""
    values = list(dict.fromkeys(x for line in lines.values() for x in line.x))
    choices = isinstance(values[0], str)
    every = np.maximum([y for line in lines.values() for y in line.y], SHORTEST)
    shown = every.min() / 4, every.max() * 4  # a wider interval would flatten the curves

    places = list(range(len(values))) if choices else [float(value) for value in values]
    logarithmic = 0 < 12 * min(places) < max(places)
    span = np.ptp(np.log(places) if logarithmic else places)
    apart = 0.5 / len(lines) if choices else 0.015 * span * (default is not None)

    def position(value: Value, series: int) -> float:
        """Series with bars stand a little apart, so that each bar can be seen."""
        at, aside = places[values.index(value)], apart * (series - (len(lines) - 1) / 2)
        return at * np.exp(aside) if logarithmic else at + aside

    entries: list[tuple[Artist, str]] = []
    for series, (name, line) in enumerate(lines.items()):
        x, style = [position(value, series) for value in line.x], line_style(series)
        if line.low:
            bars = np.clip([line.low, line.high], *shown)
            axes.vlines(x, *bars, color=style["color"], linewidth=1, alpha=0.5)
        style |= {"marker": marker(series), "ms": 4}
        style |= {"linestyle": "none", "ms": 6} if choices else {}
        entries.append((axes.plot(x, np.maximum(line.y, SHORTEST), **style)[0], name))
        if any(line.hollow):
            style |= {"linestyle": "none", "mfc": "white", "ms": 6}
            axes.plot(*np.array([x, line.y])[:, list(line.hollow)], **style)
    if default is not None:
        at = position(default[0], 0), max(default[1], SHORTEST)
        entries.append((axes.plot(*at, "X", ms=12, mfc="white", mec="black")[0], "default"))
    if choices:
        axes.set_xticks(range(len(values)), [short(str(value), 14) for value in values])
        axes.set_xlim(-0.5, len(values) - 0.5)
    elif logarithmic:
        log_scale(axes, "x")
    elif isinstance(values[0], int):
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.set(xlabel=titles[0], ylabel=titles[1])
    log_scale(axes, "y")
    legend(axes, entries)
