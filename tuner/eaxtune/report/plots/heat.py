"""Heat maps. Every scale is safe for colour-blind readers, and cells carry their numbers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm, Normalize
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, NullLocator
from numpy.typing import ArrayLike

from eaxtune.report.text import short

_FACET_COLUMNS = 4


@dataclass(frozen=True)
class Scale:
    """How values become colours, and how they are written."""

    colours: str
    norm: Normalize
    text: Callable[[float], str]
    ticks: Sequence[float] | None = None

    @classmethod
    def ratios(cls, values: ArrayLike, most: float) -> Self:
        """Blue above 1 and red below, equally strong for x and 1/x, up to `most`."""
        known = np.clip(_known(values), 1 / most, most)
        end = max(known.max(initial=1.25), 1 / known.min(initial=1))
        norm = LogNorm(end**-1.4, end**1.4, clip=True)  # the scale's ends are too dark for a frame
        return cls("RdBu", norm, "{:.2f}".format, (1 / end, 1, end))

    @classmethod
    def differences(cls, values: ArrayLike) -> Self:
        """Blue above 0 and red below."""
        end = np.abs(_known(values)).max(initial=1e-4)
        return cls("RdBu", Normalize(-1.4 * end, 1.4 * end), "{:.2g}".format, (-end, 0, end))

    @classmethod
    def shares(cls, values: ArrayLike) -> Self:
        """From none to the largest."""
        largest = _known(values).max(initial=0.01)
        written = "{:.1%}" if largest < 0.0995 else "{:.0%}"
        return cls("Blues", Normalize(0, largest), written.format)

    @classmethod
    def counts(cls, values: ArrayLike) -> Self:
        """Logarithmic."""
        return cls("Blues", LogNorm(1, _known(values).max(initial=10)), _brief)


def heat_map(
    axes: Axes, values: pd.DataFrame, scale: Scale, texts: pd.DataFrame, font_size: float = 8.5
) -> None:
    """Rows from the top down, with the frame's labels and titles. A NaN is left blank."""
    mesh = _mesh(axes, values, scale)
    for (row, column), value in np.ndenumerate(values.to_numpy(dtype=float)):
        if not np.isnan(value):
            red, green, blue, _ = mesh.cmap(scale.norm(value or 1e-9))
            ink = "black" if 0.3 * red + 0.59 * green + 0.11 * blue > 0.5 else "white"
            text = str(texts.iat[row, column])
            written = axes.text(column, row, text, ha="center", va="center", color=ink)
            written.set(fontsize=font_size, in_layout=False)
    axes.set(xlabel=values.columns.name, ylabel=values.index.name)
    if any(len(str(label)) > 3 for label in values.columns):
        for label in axes.get_xticklabels():
            label.set(rotation=30, ha="right", rotation_mode="anchor")


def outline(axes: Axes, values: pd.DataFrame, cells: Sequence[tuple[str, str]]) -> None:
    """A frame around each of a heat map's `cells`, given as (row, column)."""
    for row, column in cells:
        corner = list(values.columns).index(column) - 0.5, list(values.index).index(row) - 0.5
        axes.add_patch(Rectangle(corner, 1, 1, fill=False, linewidth=2, clip_on=False))


def facets(axes: Axes, panels: Mapping[str, pd.DataFrame], scale: Scale) -> None:
    """Small heat maps in place of `axes`, with one colour bar in place of numbers."""
    figure, (rows, columns) = axes.figure, _facet_grid(len(panels))
    axes.remove()
    cells = list(figure.subplots(rows, columns, squeeze=False).flat)
    for cell, (title, values) in zip(cells, panels.items(), strict=False):
        mesh = _mesh(cell, values, scale, every=3)
        cell.set_title(short(title, 20))
    for spare in cells[len(panels) :]:
        spare.set_axis_off()
    figure.supxlabel(str(values.columns.name), fontsize="medium")
    figure.supylabel(str(values.index.name), fontsize="medium")
    written = FuncFormatter(lambda value, _: scale.text(value))
    bar = figure.colorbar(
        mesh, ax=cells, location="top", aspect=40, ticks=scale.ticks, format=written
    )
    bar.ax.xaxis.set_minor_locator(NullLocator())


def facets_size(panels: int) -> tuple[float, float]:
    """The size of a figure with this many facets."""
    rows, columns = _facet_grid(panels)
    return 2.1 * columns, 0.9 + 1.7 * rows


def _facet_grid(panels: int) -> tuple[int, int]:
    columns = 2 if panels <= 6 else _FACET_COLUMNS
    return -(-panels // columns), columns


def _mesh(axes: Axes, values: pd.DataFrame, scale: Scale, every: int = 1) -> QuadMesh:
    rows, columns = values.shape
    least = 1e-9 if isinstance(scale.norm, LogNorm) else -np.inf
    cells = np.ma.masked_invalid(np.maximum(values.to_numpy(dtype=float), least))
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    mesh = axes.pcolormesh(*edges, cells, cmap=scale.colours, norm=scale.norm, ec="white", lw=0.5)
    for axis, labels in ((axes.xaxis, values.columns), (axes.yaxis, values.index)):
        axis.set_ticks(range(0, len(labels), every), [short(str(x)) for x in labels[::every]])
    axes.invert_yaxis()
    axes.grid(False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return mesh


def _known(values: ArrayLike) -> np.ndarray:
    array = np.asarray(values, dtype=float)
    return array[np.isfinite(array)]


def _brief(count: float) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if count >= size:
            return f"{count / size:.{0 if count >= 9.95 * size else 1}f}{letter}"
    return f"{count:.0f}"
