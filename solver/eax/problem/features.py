"""Cheap numbers that describe an instance, unchanged by scaling, shifting and reordering it.

Points are measured by Euclidean distance whatever their metric. Places on the globe are first drawn
on a map. Two cities of an asymmetric matrix are as far apart as the mean of the two ways. Of a
large instance only a patch in the middle is measured, which one pass over the data finds.
"""

import math
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.problem.instance import Instance
from eax.problem.metrics import geom_unit_vectors

Floats = NDArray[np.float64]

QUICK_FEATURES = ("log_cities", "asymmetric", "asymmetry", "scatter", "nearest_share")
"""They take next to no time at any size."""
FEATURES = (
    *QUICK_FEATURES,
    *("duplicate_share", "tied_share"),
    *("nearest_cv", "nearest_skew", "nearest_median", "nearest_to_second", "density_cv"),
    *("tree_length", "tree_cv", "tree_skew", "tree_longest", "nearest_to_tree"),
    *("log_clusters", "cluster_gap_share", "assignment_cycles"),
)
_PATCH_POINTS, _PATCH_ROWS, _ASSIGNED_ROWS = 10_000, 2_000, 300
_NEIGHBORS = 8
_SAMPLED_ROWS, _SAMPLED_CITIES = 8, 40
_TIED = 1e-6
_CLUSTER_GAP = 4.321
"""Tree edges this many times the mean part clusters. Not round, so that no grid sits on it."""


class _Shape(NamedTuple):
    nearest: Floats
    """For each distinct place, the distances to its nearest others, ascending."""
    tree: Floats
    """The edge lengths of a minimum spanning tree."""
    spread: float
    """The root mean square distance between two places."""


def features(instance: Instance) -> dict[str, float]:
    """A finite value for each of `FEATURES`; docs/scenarios.md defines them.

    Cities in one place count once, except in `log_cities` and `duplicate_share`. Fixed edges and
    open ends change nothing, and a missing road counts as the longest one there is.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"features needs an Instance, not {type(instance).__name__}.")
    if instance.points is not None:
        points = _on_a_map(instance.points) if instance.metric == "GEOM" else instance.points
        shape = _shape_of_points(_patch_of_points(points))
    else:
        shape = _shape_of_matrix(instance)
    values = dict.fromkeys(FEATURES, 0.0) | quick_features(instance)
    values["duplicate_share"] = 1 - (len(shape.nearest) if shape else 1) / _measured(instance)
    if shape:
        values |= _of_neighbors(shape.nearest) | _of_tree(shape)
    if instance.asymmetric:
        values["assignment_cycles"] = _assignment_cycles(instance)
    return {name: float(value) for name, value in values.items()}


def quick_features(instance: Instance) -> dict[str, float]:
    """A value for each of `QUICK_FEATURES`, from a few evenly spaced rows of a matrix."""
    values = dict.fromkeys(QUICK_FEATURES, 0.0) | {"log_cities": math.log10(instance.cities)}
    if instance.matrix is not None:
        values |= _of_rows(instance.matrix)
    if instance.asymmetric:
        values |= {"asymmetric": 1.0, "asymmetry": _asymmetry(instance)}
    return values


def feature_work(instance: Instance) -> float:
    """What `features` costs on the work clock. benchmarks/solver/feature_clock.py checks it."""
    cities, measured = instance.cities, _measured(instance)
    if instance.points is not None:
        return 1e-3 + 1e-5 * measured + 1.3e-7 * cities
    assignment = 4e-8 * min(cities, _ASSIGNED_ROWS) ** 2 * instance.asymmetric
    return assignment + 5e-4 + 6e-5 * measured + 2e-8 * measured**2 + 7e-10 * cities**2


def import_libraries() -> None:
    """Before `features` is timed. They are slow to import, so `import eax` leaves them out."""
    import scipy.optimize
    import scipy.sparse.csgraph
    import scipy.spatial  # noqa: F401


def _measured(instance: Instance) -> int:
    return min(instance.cities, _PATCH_ROWS if instance.points is None else _PATCH_POINTS)


def _patch_of_points(points: Floats) -> Floats:
    if len(points) <= _PATCH_POINTS:
        return points
    remoteness = np.square(points - points.mean(axis=0)).sum(axis=1)
    return points[np.argpartition(remoteness, _PATCH_POINTS)[:_PATCH_POINTS]]


def _patch_of_matrix(matrix: NDArray[np.int32], rows: int) -> NDArray[np.int32]:
    if len(matrix) <= rows:
        return matrix
    middle = matrix.sum(axis=1, dtype=np.int64).argmin()
    nearest = np.argpartition(matrix[middle], rows)[:rows]
    return matrix[np.ix_(nearest, nearest)]


def _of_neighbors(nearest: Floats) -> dict[str, float]:
    first = nearest[:, 0]
    tied = np.diff(nearest, axis=1) <= _TIED * nearest[:, 1:]
    return {
        "tied_share": tied.sum() / max(tied.size, 1),
        "nearest_cv": first.std() / first.mean(),
        "nearest_skew": _skew(first),
        "nearest_median": np.median(first) / first.mean(),
        "nearest_to_second": first.mean() / nearest[:, :2][:, -1].mean(),
        "density_cv": nearest[:, -1].std() / nearest[:, -1].mean(),
    }


def _of_tree(shape: _Shape) -> dict[str, float]:
    tree = shape.tree
    gaps = tree[tree > _CLUSTER_GAP * tree.mean()]
    return {
        "tree_length": tree.sum() / (shape.spread * math.sqrt(len(shape.nearest))),
        "tree_cv": tree.std() / tree.mean(),
        "tree_skew": _skew(tree),
        "tree_longest": tree.max() / tree.sum(),
        "nearest_to_tree": shape.nearest[:, 0].mean() / tree.mean(),
        "log_clusters": math.log10(1 + len(gaps)),
        "cluster_gap_share": gaps.sum() / tree.sum(),
    }


def _entries(instance: Instance, part: NDArray[np.int32]) -> Floats:
    """A missing road counts as the longest one in this part of the matrix."""
    if instance.no_road is None:
        return part.astype(float)
    return np.minimum(part, float(part.max(where=part < instance.no_road, initial=1)))


def _asymmetry(instance: Instance) -> float:
    assert instance.matrix is not None
    step = math.ceil(instance.cities / _SAMPLED_CITIES)
    matrix = _entries(instance, instance.matrix[::step, ::step])
    return float(np.abs(matrix - matrix.T).sum() / max(2 * matrix.sum(), 1))


def _of_rows(matrix: NDArray[np.int32]) -> dict[str, float]:
    """`scatter` is how differently two nearest cities see the others: 0.6 at random."""
    rows = np.arange(0, len(matrix), math.ceil(len(matrix) / _SAMPLED_ROWS))
    own = matrix[rows].astype(float)
    own[np.arange(len(rows)), rows] = own.max()
    apart, typical = np.abs(own - matrix[own.argmin(axis=1)]), max(_middle(own), 1)
    return {
        "scatter": _middle(apart) / typical,
        "nearest_share": _middle(own.min(axis=1)) / typical,
    }


def _middle(values: Floats) -> float:
    """A median that costs a small call less than NumPy's does."""
    return float(np.partition(values, values.size // 2, axis=None)[values.size // 2])


def _assignment_cycles(instance: Instance) -> float:
    from scipy.optimize import linear_sum_assignment
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    assert instance.matrix is not None
    matrix = _entries(instance, _patch_of_matrix(instance.matrix, _ASSIGNED_ROWS))
    np.fill_diagonal(matrix, np.inf)
    arcs = coo_array((np.ones(len(matrix)), linear_sum_assignment(matrix)))
    return float(connected_components(arcs)[0] / len(matrix))


def _skew(values: Floats) -> float:
    if values.std() <= _TIED * values.mean():
        return 0.0
    return float(np.mean(((values - values.mean()) / values.std()) ** 3))


def _on_a_map(degrees: Floats) -> Floats:
    """Lambert's equal-area map around the places' middle: poles and date line are no edge."""
    vectors = geom_unit_vectors(degrees).round(14)  # every longitude of a pole is one place
    middle, *across = np.linalg.svd(vectors.mean(axis=0, keepdims=True))[2]
    height = (vectors * middle).sum(axis=1)
    height *= 1 if height.sum() >= 0 else -1
    stretch = np.sqrt(2 / np.maximum(1 + height, _TIED))
    return np.column_stack([(vectors * axis).sum(axis=1) * stretch for axis in across])


def _shape_of_points(points: Floats) -> _Shape | None:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial import KDTree

    sides = np.ptp(points, axis=0)
    if not sides.any():
        return None
    places = np.unique(((points - points.min(axis=0)) / sides.max())[:, sides > 0], axis=0)
    distances, neighbors = KDTree(places).query(places, min(_NEIGHBORS + 1, len(places)))
    start, end = _candidate_edges(places, neighbors)
    lengths = np.linalg.norm(places[start] - places[end], axis=1)
    tree = minimum_spanning_tree(coo_array((lengths, (start, end)), shape=(len(places),) * 2))
    return _Shape(distances[:, 1:], tree.data, math.sqrt(2 * places.var(axis=0).sum()))


def _candidate_edges(places: Floats, neighbors: NDArray[np.intp]) -> tuple[NDArray[np.int32], ...]:
    """Delaunay's edges hold the tree. The others stand in where points are collinear or flat."""
    from scipy.spatial import Delaunay, QhullError

    count = len(places)
    chain = np.argsort(places[:, np.ptp(places, axis=0).argmax()], kind="stable")
    pairs = [(chain[:-1], chain[1:])]
    pairs += [(np.arange(count), column) for column in neighbors.T[1:]]
    if places.shape[1] > 1:
        with suppress(QhullError):
            pairs += combinations(Delaunay(places).simplices.T, 2)
    start, end = np.sort(np.concatenate(pairs, axis=1, dtype=np.int64), axis=0)
    codes = np.unique((start * count + end)[end < count])
    return tuple(side.astype(np.int32) for side in np.divmod(codes, count))


def _shape_of_matrix(instance: Instance) -> _Shape | None:
    """Row by row, by Prim's algorithm."""
    assert instance.matrix is not None
    matrix, longest = _patch_of_matrix(instance.matrix, _PATCH_ROWS), math.inf
    if instance.no_road is not None:
        longest = max(row.max(where=row < instance.no_road, initial=1) for row in matrix)

    def distances(city: int) -> Floats:
        ways = (matrix[city], matrix[:, city]) if instance.asymmetric else (matrix[city],)
        return np.minimum(ways, float(longest)).mean(axis=0)

    places = [city for city in range(len(matrix)) if distances(city)[:city].all()]
    count, columns = len(places), np.array(places)
    if count < 2:
        return None
    nearest, tree, squares = [], [], 0.0
    reach, outside, place = np.full(count, np.inf), np.ones(count, dtype=bool), 0
    for _ in range(count):
        row = distances(places[place])[columns]
        kept = min(_NEIGHBORS, count - 1)
        nearest.append(np.sort(np.partition(row, kept)[: kept + 1])[1:])
        squares += np.square(row).sum()
        outside[place] = False
        reach = np.where(outside, np.minimum(reach, row), np.inf)
        place = int(reach.argmin())
        tree.append(reach[place])
    return _Shape(np.array(nearest), np.array(tree[:-1]), math.sqrt(squares) / count)
