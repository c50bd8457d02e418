"""Which cities are near each other, in O(n log n) from coordinates or in O(n^2) from a matrix."""

import numpy as np
from numpy.typing import NDArray

from eax.engine.prepare.hub import with_hub
from eax.engine.stepwise import Steps, call, finished, in_chunks
from eax.kernel.distance import DIRECTED, EXPLICIT, GEO, NO_HUB, Geometry
from eax.kernel.kd_tree import KdTree, new_kd_tree, split_nodes
from eax.kernel.memory import Span
from eax.kernel.meter import new_meter
from eax.kernel.proximity import (
    NO_ARC,
    NearLists,
    list_by_quadrant,
    list_by_scan,
    list_by_tree,
    new_query,
)

Points = NDArray[np.float64]

_POINTS_PER_SPLIT = 100_000
_ARCS_PER_CHUNK = 10_000
_SCANNED_PER_CHUNK = 500_000


def with_neighbors(geometry: Geometry, width: int) -> Geometry:
    """The geometry with lists of each city's nearest."""
    has_hub = geometry.hub != NO_HUB
    members = np.arange(geometry.cities - has_hub, dtype=np.int32)
    lists = finished(list_nearest(geometry, members, min(width, len(members) - 1), new_meter()))
    arcs, width = lists.arcs.reshape(len(members), -1), min(width, geometry.cities - 1)
    if has_hub:
        arcs = with_hub(arcs, geometry.hub_length, width)
    return geometry._replace(width=width, neighbors=arcs.ravel())


def list_nearest(geometry: Geometry, members: Span, width: int, meter: Span) -> Steps[NearLists]:
    """For each of the `members`, the nearest others."""
    size = len(members)
    lists = NearLists(size, width, members, np.empty(size * width, np.int64))
    if geometry.metric in (EXPLICIT, DIRECTED):
        chunk = _SCANNED_PER_CHUNK // size + 1
        yield from in_chunks(list_by_scan, (lists, geometry), meter, items=size, chunk=chunk)
        return lists
    tree = yield from build_tree(_in_space(geometry, members), meter)
    arguments = lists, tree, new_query(width, geometry.metric), geometry
    yield from in_chunks(list_by_tree, arguments, meter, items=size, chunk=_ARCS_PER_CHUNK // width)
    return lists


def with_quadrants(near: NearLists, geometry: Geometry, meter: Span) -> Steps[NearLists]:
    """The lists with the nearest member of each quadrant added. Unused places hold `NO_ARC`."""
    around = near._replace(width=4, arcs=np.empty(4 * near.size, np.int64))
    tree = yield from build_tree(sketch_of(geometry)[near.members], meter)
    arguments, chunk = (around, tree, new_query(1, geometry.metric), geometry), _ARCS_PER_CHUNK // 8
    yield from in_chunks(list_by_quadrant, arguments, meter, items=near.size, chunk=chunk)
    arcs = np.sort(np.c_[near.arcs.reshape(near.size, -1), around.arcs.reshape(-1, 4)])
    arcs[:, 1:][arcs[:, 1:] == arcs[:, :-1]] = NO_ARC
    return near._replace(width=near.width + 4, arcs=np.sort(arcs).ravel())


def build_tree(points: Points, meter: Span) -> Steps[KdTree]:
    """A k-d tree of rows of three coordinates."""
    tree, node = new_kd_tree(points), 1
    while node < 2 * tree.leaves:
        last = min(node + 1 + node * _POINTS_PER_SPLIT // len(points), 2 * tree.leaves)
        call(split_nodes, tree, meter, node, last)
        node = last
        yield
    return tree


def sketch_of(geometry: Geometry) -> Points:
    """Coordinates that show the directions between cities, the two most telling axes first."""
    if geometry.metric == DIRECTED:
        return np.zeros((geometry.cities, 3))
    if geometry.metric == EXPLICIT:
        return _fast_map(geometry.matrix.reshape(geometry.cities, -1))
    points = _in_space(geometry, slice(None))
    if not points[:, 2].any():
        return points
    widest_first = np.argsort([-np.ptp(axis) for axis in points.T], kind="stable")
    return np.ascontiguousarray(points[:, widest_first])


def _in_space(geometry: Geometry, members: Span) -> Points:
    points = geometry.points.reshape(-1, 3)[members]
    return on_sphere(points) if geometry.metric == GEO else points


def on_sphere(radians: Points) -> Points:
    """Latitudes and longitudes on the unit sphere, where a shorter chord means a shorter arc."""
    latitude, longitude = radians.T[:2]
    across = np.cos(latitude)
    return np.c_[across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]


def _fast_map(matrix: NDArray[np.int32]) -> Points:
    """Each axis runs between two cities that are still far apart (Faloutsos and Lin, 1995)."""
    points = np.zeros((len(matrix), 3))

    def unexplained(city: np.intp | int) -> Points:
        return np.square(matrix[city], dtype=float) - np.square(points - points[city]).sum(axis=1)

    for axis in range(3):
        from_one = unexplained(unexplained(0).argmax())
        if from_one.max() >= 1:
            from_other = unexplained(from_one.argmax())
            points[:, axis] = (from_one - from_other) / (2 * np.sqrt(from_one.max()))
    return points
