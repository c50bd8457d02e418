"""Costs: instance by instance, as distributions of times, and as effects with intervals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from eaxtune.report.blocks import Interval
from eaxtune.report.plots.axes import (
    BLUE,
    GREY,
    LEAST_EXCESS,
    SHORTEST,
    VERMILION,
    legend,
    line_style,
    log_scale,
    name_rows,
)
from eaxtune.report.text import short

Mark = tuple[float, float, bool]
"""An instance's cost under two configurations, and whether a run on it missed."""
Ratio = tuple[str, float, Interval | None]
"""A name, an effect and its interval."""

_VECTOR_POINTS = 1500
_CURVE_STEPS = 400


def scatter(
    axes: Axes,
    points: Sequence[Mark],
    names: tuple[str, str],
    cutoff: float | None,
    cost_title: str,
) -> None:
    """On logarithmic axes with the same range. Without a cutoff, the costs are excesses."""
    table = np.array(points, dtype=float)
    times, missed = np.maximum(table[:, :2], SHORTEST if cutoff else LEAST_EXCESS), table[:, 2] > 0
    limits = times.min() / 1.4, times.max() * 1.4
    axes.plot(limits, limits, color=GREY, linewidth=1)
    dense: dict[str, Any] = {
        "rasterized": len(points) > _VECTOR_POINTS,
        "alpha": 0.8,
        "markersize": 5,
    }
    entries: list[tuple[Artist, str]] = []
    for chosen, shape, colour, name in (
        (~missed, "o", BLUE, "all runs solved" if cutoff else "an instance"),
        (missed, "x", VERMILION, "timeout or crash"),
    ):
        if chosen.any():
            entries.append((axes.plot(*times[chosen].T, shape, color=colour, **dense)[0], name))
    if cutoff and cutoff < limits[1]:
        axes.axvline(cutoff, color=GREY, linestyle=":")
        entries.append((axes.axhline(cutoff, color=GREY, linestyle=":"), "cutoff"))
    axes.set(xlim=limits, ylim=limits, box_aspect=1)
    axes.set_xlabel(f"{short(names[0], 20)}: {cost_title}")
    axes.set_ylabel(f"{short(names[1], 20)}: {cost_title}")
    log_scale(axes, "x")
    log_scale(axes, "y")
    legend(axes, entries)


def distributions(
    axes: Axes, runs: Mapping[str, Sequence[float | None]], cutoff: float, unit: str
) -> None:
    """The share of each configuration's runs that is solved by each time. None is a miss."""
    solved = {
        name: np.sort([max(time, SHORTEST) for time in times if time is not None])
        for name, times in runs.items()
    }
    every = np.concatenate(list(solved.values()))
    missed = len(every) < sum(map(len, runs.values()))
    end = cutoff if missed else every.max() * 1.2
    start = min(every.min(initial=end), end / 2) / 1.2
    entries: list[tuple[Artist, str]] = []
    for place, (name, times) in enumerate(solved.items()):
        steps = times if len(times) <= _CURVE_STEPS else np.geomspace(start, end, _CURVE_STEPS)
        at = np.concatenate(([start], steps, [end]))
        share = np.searchsorted(times, at, side="right") / len(runs[name])
        entries.append((axes.step(at, share, where="post", **line_style(place))[0], name))
    if missed:
        entries.append((axes.axvline(cutoff, color=GREY, linestyle=":"), "cutoff"))
    axes.set(ylim=(-0.02, 1.02), xlabel=f"time to the target ({unit})", ylabel="runs solved")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    log_scale(axes, "x")
    legend(axes, entries)


def effects(
    axes: Axes, rows: Sequence[Ratio], title: str, neutral: float, joined: bool = False
) -> None:
    """Named effects with their intervals, and a line at no change. Steps of one path are `joined`.

    Ratios, whose `neutral` is 1, get a logarithmic axis.
    """
    values = [neutral, *(value for _, value, _ in rows)]
    low, high = min(values), max(values)
    reach = 3 * (high - low) or np.inf  # a wider interval says no more
    low, high = (low / 10, high * 10) if neutral else (low - reach, high + reach)
    axes.axvline(neutral, color=GREY, linewidth=1)
    for place, (_, _, interval) in enumerate(rows):
        if interval is not None:
            axes.plot(np.clip(interval, low, high), [place, place], color=BLUE, linewidth=2)
    axes.plot(values[1:], range(len(rows)), "o:" if joined else "o", color=BLUE, linewidth=1)
    name_rows(axes, [name for name, _, _ in rows])
    axes.set_xlabel(title)
    if neutral:
        log_scale(axes, "x")
