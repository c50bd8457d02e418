"""Something measured against the values of one parameter."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from eax.config import Value
from eaxtune.report.plots.axes import SHORTEST, legend, line_style, log_scale, marker
from eaxtune.report.text import short


class Curve(NamedTuple):
    """`low` and `high` bound a band around `y`, where they are given and not NaN."""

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

    def position(value: Value, place: int) -> float:
        aside = 0.5 * (place - (len(lines) - 1) / 2) / len(lines)
        return values.index(value) + aside if choices else float(value)

    entries: list[tuple[Artist, str]] = []
    for place, (name, line) in enumerate(lines.items()):
        x, style = [position(value, place) for value in line.x], line_style(place)
        if len(line.low):
            low, high = np.clip([line.low, line.high], *shown)
            if choices or len(x) == 1:
                axes.vlines(x, low, high, color=style["color"])
            else:
                axes.fill_between(x, low, high, color=style["color"], alpha=0.12, linewidth=0)
        style |= {"marker": marker(place), "ms": 4}
        style |= {"linestyle": "none", "ms": 6} if choices else {}
        entries.append((axes.plot(x, np.maximum(line.y, SHORTEST), **style)[0], name))
        if any(line.hollow):
            doubtful = np.array([x, line.y])[:, list(line.hollow)]
            axes.plot(*doubtful, **style | {"linestyle": "none", "mfc": "white", "ms": 6})
    if default is not None:
        at = position(default[0], 0), max(default[1], SHORTEST)
        entries.append((axes.plot(*at, "X", ms=12, mfc="white", mec="black")[0], "default"))
    if choices:
        axes.set_xticks(range(len(values)), [short(str(value), 14) for value in values])
        axes.set_xlim(-0.5, len(values) - 0.5)
    elif 0 < 12 * min(map(float, values)) < max(map(float, values)):
        log_scale(axes, "x")
    axes.set(xlabel=titles[0], ylabel=titles[1])
    log_scale(axes, "y")
    legend(axes, entries)
