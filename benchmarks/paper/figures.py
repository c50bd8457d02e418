"""The scatter and the curves, with one column of panels for each group."""

from collections.abc import Mapping
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.paper.plan import FILTERS, OFFSPRING_COUNTS


def draw_scatter(costs: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Each instance's PAR10. Above the diagonal, ratio-based is faster."""
    figure = Figure(figsize=(4 * len(costs), 4 * len(FILTERS)), layout="constrained")
    panels = figure.subplots(len(FILTERS), len(costs), squeeze=False)
    for column, (group, table) in zip(panels.T, costs.items(), strict=True):
        limits = (table.to_numpy().min() / 1.3, table.to_numpy().max() * 1.3)
        for axes, name in zip(column, FILTERS, strict=True):
            axes.loglog(limits, limits, color="grey", linewidth=0.8)
            axes.scatter(table[name], table.vanilla, s=14)
            axes.set(xlim=limits, ylim=limits, title=f"{group}, {len(table)} instances")
            axes.set(xlabel=f"PAR10 with the {name} (s)", ylabel="PAR10 of vanilla (s)")
    _save(figure, path)


def draw_curves(costs: Mapping[str, Mapping[str, pd.DataFrame]], path: Path) -> None:
    """PAR10 over the offspring count."""
    figure = Figure(figsize=(4.5 * len(costs), 3.6), layout="constrained")
    panels = figure.subplots(1, len(costs), squeeze=False)[0]
    for axes, (group, curves) in zip(panels, costs.items(), strict=True):
        for name, table in curves.items():
            means = table[list(OFFSPRING_COUNTS)].mean()
            axes.plot(OFFSPRING_COUNTS, means, marker="o", label=f"{name}, {len(table)} instances")
        axes.set(title=group, xlabel="Offspring", ylabel="PAR10 (s)", xticks=OFFSPRING_COUNTS)
        axes.set_ylim(bottom=0)
        axes.legend()
    _save(figure, path)


def _save(figure: Figure, path: Path) -> None:
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": path.name}):
        figure.savefig(path, metadata={"Date": None})
