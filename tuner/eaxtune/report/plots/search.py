"""The course of a search, and where its runs went."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from eaxtune.report.plots.axes import (
    BLUE,
    GREY,
    SHORTEST,
    legend,
    line_style,
    log_scale,
    marker,
    name_rows,
)


def trajectories(
    axes: Axes,
    searches: Mapping[str, Sequence[tuple[float, float]]],
    tested: Mapping[str, float],
    cost_title: str,
) -> None:
    """Each search's (wall seconds, incumbent's cost), and a level for each `tested` cost."""
    longest = max(points[-1][0] for points in searches.values())
    per, name = (1, "s") if longest < 300 else (60, "min") if longest < 18000 else (3600, "h")
    entries: list[tuple[Artist, str]] = []
    for place, (label, points) in enumerate(searches.items(), start=1):
        seconds, costs = np.array(points).T
        style = line_style(place)
        style |= {"marker": marker(place - 1), "markevery": [-1], "ms": 4}
        line = axes.step(seconds / per, np.maximum(costs, SHORTEST), where="post", **style)[0]
        entries.append((line, label))
    for place, (label, cost) in enumerate(tested.items()):
        level = axes.axhline(max(cost, SHORTEST), linewidth=1, **line_style(place and place + 1))
        entries.append((level, label))
    axes.set_xlim(left=0)
    axes.set(xlabel=f"wall time of the search ({name})", ylabel=cost_title)
    log_scale(axes, "y")
    legend(axes, entries)


def coverage(axes: Axes, counts: Sequence[tuple[int, int]], chosen: str) -> None:
    """For each training instance: the runs of all configurations, and of the `chosen` one."""
    every, own = np.array(sorted(counts, reverse=True)).T
    edges = np.arange(len(counts) + 1) + 0.5
    entries: list[tuple[Artist, str]] = [
        (axes.stairs(every, edges, fill=True, color=GREY, alpha=0.45), "all configurations"),
        (axes.stairs(own, edges, fill=True, color=BLUE), chosen),
    ]
    axes.set(xlim=(edges[0], edges[-1]), xlabel="training instances, by their runs", ylabel="runs")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
    axes.grid(False, axis="x")
    legend(axes, entries)


def shares(axes: Axes, by_name: Mapping[str, float]) -> None:
    """Named shares of a whole, as bars."""
    bars = axes.barh(range(len(by_name)), list(by_name.values()), height=0.65, color=BLUE)
    axes.bar_label(bars, fmt="{:.0%}", padding=3, fontsize=8)
    name_rows(axes, list(by_name))
    axes.margins(x=0.15)
    axes.set_xlabel("importance")
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
