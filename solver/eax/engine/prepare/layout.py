"""An instance prepared for the kernels: its cities renumbered, with neighbour lists."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from eax.engine.prepare.directed import (
    directed_neighbors,
    directed_order,
    directed_points,
    priced_digraph,
)
from eax.engine.prepare.hub import hub_length_of
from eax.engine.prepare.numbering import Numbering, numbering_of
from eax.engine.prepare.proximity import with_neighbors
from eax.kernel.distance import DIRECTED, METRICS, NO_HUB, Geometry
from eax.kernel.fixed import NO_PARTNER
from eax.problem.constraints import Rows, tour_from_ring
from eax.problem.instance import Instance
from eax.problem.metrics import GEOM_RADIUS, edge_lengths, geo_radians, geom_unit_vectors

NEIGHBORS, NARROW_NEIGHBORS = 50, 10
_LARGEST_GEO_TABLE = 1000

_prepared: WeakKeyDictionary[Instance, "KernelLayout"] = WeakKeyDictionary()
_narrow: WeakKeyDictionary[Instance, "KernelLayout"] = WeakKeyDictionary()


@dataclass(frozen=True)
class KernelLayout(Numbering):
    """A numbering, with the distances that the kernels see."""

    geometry: Geometry | None = None
    """None if the layout is trivial."""
    extra: int = 0
    """Every tour is this much longer in the instance than in the geometry."""
    first_order: Rows | None = None
    """A good order of the cities, if making the geometry gave one."""


class Rings:
    """In place of a layout, for a search whose cities are the instance's rows and a path's hub."""

    geometry = Geometry(0, 0, None, None, 0, None, None)
    extra, first_order = 0, None

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def tour(self, order: Rows) -> Rows:
        return tour_from_ring(order, self._instance.path, directed=self._instance.asymmetric)

    def order_of(self, tour: Rows) -> Rows:
        return tour if self._instance.path is None else np.append(tour, len(tour))


def curve_of(instance: Instance, *, narrow: bool = False) -> KernelLayout:
    """The instance's layout so far. It is quick to make, but may still lack its geometry."""
    kept = _narrow if narrow else _prepared
    if instance not in kept:
        numbering = numbering_of(instance, largest_pile=1) if narrow else numbering_of(instance)
        kept[instance] = KernelLayout(**vars(numbering))
    return kept[instance]


def has_piles(instance: Instance) -> bool:
    """Whether some cities share a place."""
    layout = curve_of(instance, narrow=True)
    return bool((layout.partner[layout.hosts] == NO_PARTNER).any())


def layout_for(instance: Instance, short_lists: bool, target: bool) -> KernelLayout:
    """With rounded distances, a target may be met only by a tour that comes to a place twice."""
    narrow = short_lists and not curve_of(instance, narrow=True).trivial
    return layout_of(instance, narrow=narrow and not (target and has_piles(instance)))


def layout_of(instance: Instance, *, narrow: bool = False) -> KernelLayout:
    """The instance's whole layout, kept for as long as the instance lives.

    A `narrow` one has few neighbours per city, and is much quicker to make. Lest they fill the
    lists, it hides all but one of the cities in any one place.
    """
    layout = curve_of(instance, narrow=narrow)
    if layout.geometry is None and not layout.trivial:
        if layout.directed:
            layout = _directed_layout(instance, layout, narrow)
        else:
            layout = _symmetric_layout(instance, layout, narrow)
        (_narrow if narrow else _prepared)[instance] = layout
    return layout


def _symmetric_layout(instance: Instance, layout: KernelLayout, narrow: bool) -> KernelLayout:
    rows = layout.rows[layout.rows != layout.hub_row]
    bare = _without_neighbors(instance, layout, rows)
    geometry = with_neighbors(bare, NARROW_NEIGHBORS if narrow else NEIGHBORS)
    extra = _unseen_length(instance, layout, bare.hub_length)
    return replace(layout, geometry=geometry, extra=extra)


def _without_neighbors(instance: Instance, layout: KernelLayout, rows: Rows) -> Geometry:
    metric, hub, hub_length = instance.metric, NO_HUB, hub_length_of(instance, rows)
    matrix = None if instance.matrix is None else _submatrix(instance.matrix, layout, hub_length)
    if len(rows) < len(layout.rows):
        hub, rows = len(rows), np.r_[rows, rows[-1]]
        metric = "EUC_3D" if metric == "EUC_2D" else metric
    elif metric == "GEO" and len(rows) <= _LARGEST_GEO_TABLE:
        metric, matrix = "EXPLICIT", edge_lengths(instance, rows[:, None], rows).astype(np.int32)
    code = METRICS.index(metric if metric in METRICS else metric[:3])
    no_arcs = np.empty((len(rows), 0), np.int64)
    geometry = _geometry(layout, code, _points(instance, rows), matrix, no_arcs)
    return geometry._replace(hub=hub, hub_length=hub_length, radius=GEOM_RADIUS * instance.scale)


def _directed_layout(instance: Instance, layout: KernelLayout, narrow: bool) -> KernelLayout:
    assert instance.matrix is not None
    hub_length = hub_length_of(instance, layout.rows)
    matrix = _submatrix(instance.matrix, layout, hub_length)
    graph, patched = priced_digraph(matrix, NARROW_NEIGHBORS if narrow else NEIGHBORS)
    points, neighbors = directed_points(graph), directed_neighbors(graph)
    prices = int(graph.leaving.sum() + graph.reaching.sum())
    return replace(
        layout,
        geometry=_geometry(layout, DIRECTED, points, graph.matrix, neighbors),
        extra=_unseen_length(instance, layout, hub_length) + prices,
        first_order=None if patched is None else directed_order(patched),
    )


def example_geometry() -> Geometry:
    """A geometry to compile for: all have the same types."""
    geometry = layout_of(Instance.from_points([(0, 0), (0, 1), (1, 1), (1, 0)])).geometry
    assert geometry is not None
    return geometry


def _unseen_length(instance: Instance, numbering: Numbering, hub_length: int) -> int:
    """The length of the chains and piles, less that of the hub's free edges."""
    piled = numbering.partner[numbering.hosts] == NO_PARTNER
    piles = edge_lengths(instance, numbering.hidden[piled], numbering.rows[numbering.hosts[piled]])
    chains = edge_lengths(instance, *instance.fixed_edges.T)
    free_ends = (instance.path or ()).count(None)
    return int(piles.sum()) + int(chains.sum()) - free_ends * hub_length


def _submatrix(
    matrix: NDArray[np.int32], numbering: Numbering, hub_length: int
) -> NDArray[np.int32]:
    """The distances between the kernel's cities or places: the same array, if it will do."""
    rows, last = numbering.rows, len(matrix) - 1
    if numbering.path is None and not len(numbering.hidden):
        return matrix
    starts, ends = (rows[1::2], rows[::2]) if numbering.directed else (rows, rows)
    part = matrix[np.ix_(np.minimum(starts, last), np.minimum(ends, last))]
    part[starts > last] = part[:, ends > last] = hub_length
    return part


def _geometry(
    numbering: Numbering,
    metric: int,
    points: NDArray[np.float64],
    matrix: NDArray[np.int32] | None,
    neighbors: Rows,
) -> Geometry:
    flat = np.ascontiguousarray(() if matrix is None else matrix, np.int32).reshape(-1)
    flat.setflags(write=False)
    (cities, width), partner = neighbors.shape, numbering.partner.astype(np.int32)
    return Geometry(cities, metric, points.ravel(), flat, width, neighbors.ravel(), partner)


def _points(instance: Instance, rows: Rows) -> NDArray[np.float64]:
    points = np.zeros((len(rows), 3))
    if instance.points is not None:
        own = instance.points[rows]
        if instance.metric in ("GEO", "GEOM"):
            own = geo_radians(own) if instance.metric == "GEO" else geom_unit_vectors(own)
        points[:, : own.shape[1]] = own
    return points
