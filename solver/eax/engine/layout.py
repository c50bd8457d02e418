"""An instance prepared for the kernels: cities renumbered along a curve, with neighbour lists."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from eax.engine.neighbors import Rows, nearest_in_chunks
from eax.kernel.distance import METRICS, Geometry
from eax.problem.instance import Instance
from eax.problem.metrics import edge_lengths, geo_radians

NEIGHBORS = 50
_LARGEST_PILE = 10
_LARGEST_GEO_TABLE = 1000
_CURVE_BITS = 16

_prepared: WeakKeyDictionary[Instance, "Layout"] = WeakKeyDictionary()


@dataclass(frozen=True)
class Layout:
    """The kernel's city c is the instance's row `rows[c]`.

    A pile of more than ten cities in one place would fill its own neighbour lists, so the kernel
    sees one of them. The others, `hidden`, follow their `hosts` and add `extra` to every tour.
    """

    rows: Rows
    hidden: Rows
    hosts: Rows
    extra: int
    geometry: Geometry | None
    """None if the layout is trivial, or if time ran out first."""

    @property
    def trivial(self) -> bool:
        """Whether all tours are equally long, so that there is nothing to search."""
        return len(self.rows) <= 3

    def tour(self, order: NDArray[np.integer] | None = None) -> Rows:
        """The instance's rows from row 0, for an order of the kernel's cities or the curve's."""
        rows = self.rows if order is None else self.rows[order]
        if len(self.hidden):
            position = np.empty(len(rows) + len(self.hidden), np.int64)
            position[rows] = np.arange(len(rows))
            rows = np.insert(rows, position[self.hosts] + 1, self.hidden)
        return np.roll(rows, -int(rows.argmin()))


def curve_of(instance: Instance) -> Layout:
    """The instance's layout so far. It is quick to make, but may still lack its geometry."""
    if instance not in _prepared:
        rows, hidden, hosts = _numbering(instance)
        extra = int(edge_lengths(instance, hidden, hosts).sum())
        _prepared[instance] = Layout(rows, hidden, hosts, extra, None)
    return _prepared[instance]


def layout_of(instance: Instance, out_of_time: Callable[[], bool] = lambda: False) -> Layout:
    """The instance's whole layout, kept for as long as the instance lives."""
    layout = curve_of(instance)
    if layout.geometry is None and not layout.trivial:
        layout = replace(layout, geometry=_geometry(instance, layout.rows, out_of_time))
        if layout.geometry is not None:
            _prepared[instance] = layout
    return layout


def _numbering(instance: Instance) -> tuple[Rows, Rows, Rows]:
    rows = np.arange(instance.cities)
    if instance.points is None:
        return rows, rows[:0], rows[:0]
    points, index = instance.points, _hilbert_index(instance.points)
    rows = np.argsort(index, kind="stable")
    if not (index[rows[_LARGEST_PILE:]] == index[rows[:-_LARGEST_PILE]]).any():
        return rows, rows[:0], rows[:0]
    rows = np.lexsort((*points.T, index))
    starts = np.flatnonzero(np.r_[True, (points[rows[1:]] != points[rows[:-1]]).any(axis=1)])
    sizes = np.diff(starts, append=len(rows))
    hosts = np.repeat(rows[starts], sizes)
    hide = np.repeat(sizes > _LARGEST_PILE, sizes) & (rows != hosts)
    return rows[~hide], rows[hide], hosts[hide]


def _hilbert_index(points: NDArray[np.float64]) -> NDArray[np.uint32]:
    plane = points[:, :2] - points[:, :2].min(axis=0)
    x, y = (plane / (plane.max() or 1.0) * (2**_CURVE_BITS - 1)).astype(np.uint16).T.copy()
    index = np.zeros(len(points), np.uint32)
    for bit in reversed(range(_CURVE_BITS)):
        right, up = (x >> bit) & 1, (y >> bit) & 1
        index = (index << 2) | ((3 * right) ^ up)
        low = up - 1  # all bits set in the lower quadrants, which are turned
        mirror, swap = low & -right, low & (x ^ y)
        x, y = x ^ mirror ^ swap, y ^ mirror ^ swap
    return index


def _geometry(instance: Instance, rows: Rows, out_of_time: Callable[[], bool]) -> Geometry | None:
    cities, width = len(rows), min(NEIGHBORS, len(rows) - 1)
    neighbors = np.empty((cities, width), np.int64)
    if out_of_time():
        return None
    for chunk, arcs in nearest_in_chunks(instance, rows, width):
        neighbors[chunk] = arcs
        if out_of_time():
            return None
    metric, matrix, points = instance.metric, instance.matrix, np.zeros((cities, 3))
    if instance.points is not None:
        plain = instance.points[rows]
        points[:, : plain.shape[1]] = geo_radians(plain) if metric == "GEO" else plain
    if metric == "GEO" and cities <= _LARGEST_GEO_TABLE:
        metric, matrix = "EXPLICIT", edge_lengths(instance, rows[:, None], rows).astype(np.int32)
    flat = np.ascontiguousarray(() if matrix is None else matrix, np.int32).reshape(-1)
    flat.setflags(write=False)
    code = METRICS.index(metric if metric in METRICS else metric[:3])
    return Geometry(cities, code, points.ravel(), flat, width, neighbors.ravel())
