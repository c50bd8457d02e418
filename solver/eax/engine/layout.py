"""An instance prepared for the kernels: its cities renumbered, with neighbour lists."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from eax.engine.directed import directed_points, nearest_places_in_chunks, reduce_matrix
from eax.engine.hub import hub_length_of, with_hub
from eax.engine.neighbors import nearest_in_chunks
from eax.engine.numbering import Numbering, numbering_of
from eax.kernel.distance import DIRECTED, METRICS, NO_HUB, Geometry
from eax.kernel.fixed import NO_PARTNER
from eax.problem.constraints import Rows
from eax.problem.instance import Instance
from eax.problem.metrics import GEOM_RADIUS, edge_lengths, geo_radians, geom_unit_vectors

NEIGHBORS = 50
_LARGEST_GEO_TABLE = 1000

_prepared: WeakKeyDictionary[Instance, "KernelLayout"] = WeakKeyDictionary()


@dataclass(frozen=True)
class KernelLayout(Numbering):
    """A numbering, with the distances that the kernels see."""

    extra: int
    """Every tour is this much longer in the instance than in the kernels."""
    hub_length: int
    matrix: NDArray[np.int32] | None
    """A matrix's distances between the kernel's cities; reduced, between places, if directed."""
    geometry: Geometry | None = None
    """None if the layout is trivial, or if time ran out first."""


Layout = KernelLayout


def curve_of(instance: Instance) -> KernelLayout:
    """The instance's layout so far. It is quick to make, but may still lack its geometry."""
    if instance not in _prepared:
        numbering = numbering_of(instance)
        hub_length = hub_length_of(instance, numbering.rows)
        matrix = _matrix(instance, numbering, hub_length)
        extra = _unseen_length(instance, numbering, hub_length)
        if matrix is not None and numbering.directed and not numbering.trivial:
            extra += reduce_matrix(matrix)
        _prepared[instance] = KernelLayout(
            **vars(numbering), extra=extra, hub_length=hub_length, matrix=matrix
        )
    return _prepared[instance]


def layout_of(instance: Instance, out_of_time: Callable[[], bool] = lambda: False) -> KernelLayout:
    """The instance's whole layout, kept for as long as the instance lives."""
    layout = curve_of(instance)
    if layout.geometry is None and not layout.trivial and not out_of_time():
        neighbors = _neighbors(instance, layout, out_of_time)
        if neighbors is not None:
            layout = replace(layout, geometry=_geometry(instance, layout, neighbors))
            _prepared[instance] = layout
    return layout


def _unseen_length(instance: Instance, numbering: Numbering, hub_length: int) -> int:
    """The length of the chains and piles, less that of the hub's free edges."""
    piled = numbering.partner[numbering.hosts] == NO_PARTNER
    piles = edge_lengths(instance, numbering.hidden[piled], numbering.rows[numbering.hosts[piled]])
    chains = edge_lengths(instance, *instance.fixed_edges.T)
    free_ends = (instance.path or ()).count(None)
    return int(piles.sum()) + int(chains.sum()) - free_ends * hub_length


def _matrix(instance: Instance, numbering: Numbering, hub_length: int) -> NDArray[np.int32] | None:
    """The instance's own matrix if it will do, or else one copy."""
    rows = numbering.rows
    if instance.matrix is None or np.array_equal(rows, np.arange(instance.cities)):
        return instance.matrix
    starts, ends = (rows[1::2], rows[::2]) if numbering.directed else (rows, rows)
    last = instance.cities - 1
    matrix = instance.matrix[np.ix_(np.minimum(starts, last), np.minimum(ends, last))]
    matrix[starts > last] = matrix[:, ends > last] = hub_length
    return matrix


def _neighbors(
    instance: Instance, layout: KernelLayout, out_of_time: Callable[[], bool]
) -> Rows | None:
    """Per city a row of arcs, or None if time runs out."""
    rows = layout.rows if layout.directed else layout.rows[layout.rows != layout.hub_row]
    if layout.directed:
        assert layout.matrix is not None
        width = min(NEIGHBORS, len(layout.matrix) - 1)
        chunks = nearest_places_in_chunks(layout.matrix, width)
    else:
        width = min(NEIGHBORS, len(rows) - 1)
        chunks = nearest_in_chunks(instance, rows, width)
    neighbors = np.empty((len(rows), width), np.int64)
    for chunk, arcs in chunks:
        neighbors[chunk] = arcs
        if out_of_time():
            return None
    if len(rows) < len(layout.rows):
        return with_hub(neighbors, layout.hub_length, min(NEIGHBORS, len(rows)))
    return neighbors


def _geometry(instance: Instance, layout: KernelLayout, neighbors: Rows) -> Geometry:
    cities, metric, matrix = len(layout.rows), instance.metric, layout.matrix
    hub = cities - 1 if layout.rows[-1] == layout.hub_row and not layout.directed else NO_HUB
    rows = layout.rows if hub == NO_HUB else np.r_[layout.rows[:-1], layout.rows[-2]]
    if metric == "EUC_2D" and hub != NO_HUB:
        metric = "EUC_3D"
    if metric == "GEO" and cities <= _LARGEST_GEO_TABLE and hub == NO_HUB:
        metric, matrix = "EXPLICIT", edge_lengths(instance, rows[:, None], rows).astype(np.int32)
    flat = np.ascontiguousarray(() if matrix is None else matrix, np.int32).reshape(-1)
    flat.setflags(write=False)
    code = METRICS.index(metric if metric in METRICS else metric[:3])
    return Geometry(
        cities=cities,
        metric=DIRECTED if layout.directed else code,
        points=(directed_points(cities) if layout.directed else _points(instance, rows)).ravel(),
        matrix=flat,
        width=neighbors.shape[1],
        neighbors=neighbors.ravel(),
        partner=layout.partner.astype(np.int32),
        hub=hub,
        hub_length=layout.hub_length,
        radius=GEOM_RADIUS * instance.scale,
    )


def _points(instance: Instance, rows: Rows) -> NDArray[np.float64]:
    points = np.zeros((len(rows), 3))
    if instance.points is not None:
        own = instance.points[rows]
        if instance.metric in ("GEO", "GEOM"):
            own = geo_radians(own) if instance.metric == "GEO" else geom_unit_vectors(own)
        points[:, : own.shape[1]] = own
    return points
