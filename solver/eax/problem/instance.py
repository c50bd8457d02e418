"""A TSP instance: checked, scaled, and never changed again."""

import hashlib
import math
from collections.abc import Sized
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eax.errors import InputError
from eax.problem import scaling
from eax.problem.blame import doubt
from eax.problem.constraints import (
    PathEnds,
    check_feasible,
    check_held,
    distinct_edges,
    no_edges,
    rows_named,
)
from eax.problem.degrees import doubt_unnamed_degrees, off_the_globe
from eax.problem.frames import frame_matrix, frame_points, is_frame
from eax.problem.limits import check_cities, check_coordinates
from eax.problem.matrices import WholeMatrix, mirror_triangle, whole_matrix
from eax.problem.metrics import ON_THE_GLOBE, axes_of, edge_lengths, metric_named, to_user_units


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """Cities and their distances. Make one with `eax.read`, `from_points` or `from_matrix`."""

    name: str
    cities: int
    metric: str
    """A TSPLIB edge weight type, such as `EUC_2D`."""
    scale: float
    """The solver's whole-number distances are the user's times this."""
    labels: NDArray[np.int64] = field(repr=False)
    """The file's own number for the city in each row; 1 to n when it has none."""
    points: NDArray[np.float64] | None = field(default=None, repr=False)
    """Coordinates times `scale`; DDD.MM under `GEO`; degrees under `GEOM`; None for a matrix."""
    matrix: NDArray[np.int32] | None = field(default=None, repr=False)
    """Distances times `scale`, from the row's city to the column's, under `EXPLICIT`."""
    display: NDArray[np.float64] | None = field(default=None, repr=False)
    """Where to draw the cities of a matrix, if its file says."""
    fixed_edges: NDArray[np.int64] = field(default_factory=no_edges, repr=False)
    """Pairs of rows that every tour joins; from and to, if the instance is asymmetric."""
    path: PathEnds | None = field(default=None, repr=False)
    """The ends of an open path; None if tours are closed."""
    ids: tuple[str, ...] | None = field(default=None, repr=False)
    """The data's own text for the city in each row, such as `H001`, if `labels` cannot hold it."""
    no_road: int | None = field(default=None, repr=False)
    """Entries of `matrix` from this value up stand for missing roads; None if there is none."""
    edge_error: float = field(default=0.0, repr=False)
    """The most by which rounding changes an edge, in the user's units."""

    def __post_init__(self) -> None:
        for array in (self.labels, self.points, self.matrix, self.display, self.fixed_edges):
            if array is not None:
                array.setflags(write=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling forgets that arrays were read-only."""
        self.__dict__.update({"fixed_edges": no_edges(), **state})
        self.__post_init__()

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        metric: str | None = None,
        scale: float | None = None,
        name: str = "points",
        *,
        fixed_edges: ArrayLike | None = None,
    ) -> "Instance":
        """An instance from n rows of 2 or 3 coordinates, Euclidean unless `metric` says otherwise.

        A DataFrame follows the column rules of a CSV file. Distances are rounded to whole numbers
        after multiplying by `scale`, which by default is a power of ten that makes the rounding
        harmless. `scale=1` gives TSPLIB's lengths. `fixed_edges` are pairs of 0-based rows that
        every tour must join.
        """
        names: dict[str, Any] = {}
        if is_frame(points):
            points, metric, names = frame_points(points, metric)
        array = _table(points, "points", matrix=False)
        metric, assumed = _checked_metric(array, metric), metric is None
        if not np.isfinite(array).all():
            row = int(np.isfinite(array).all(axis=1).argmin())
            raise InputError(f"points[{row}] is {array[row].tolist()}: coordinates must be finite.")
        if metric == "GEOM" and (fault := off_the_globe(array)):
            raise fault
        if assumed:
            doubt_unnamed_degrees(array)
            _doubt_counting_axis(array)
        instance = instance_of_points(array, metric, scale)
        return replace(instance, name=str(name), **names).with_fixed_edges(fixed_edges)

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        scale: float | None = None,
        name: str = "matrix",
        *,
        fixed_edges: ArrayLike | None = None,
    ) -> "Instance":
        """An instance from n x n distances, each from its row's city to its column's.

        One triangle is enough. Infinity or a huge number means no road, and so does a blank in a
        DataFrame. Fractions are scaled by a power of ten. `fixed_edges` are pairs of 0-based rows
        that every tour must join, in that direction if the matrix is asymmetric.
        """
        names: dict[str, Any] = {}
        if is_frame(matrix):
            matrix, names = frame_matrix(matrix)
        array = _table(matrix, "matrix", matrix=True)
        if array.shape[0] != array.shape[1]:
            raise InputError(f"A distance matrix must be square, not of shape {array.shape}.")
        mirror_triangle(array)
        instance = instance_of_matrix(array, scale)
        return replace(instance, name=str(name), **names).with_fixed_edges(fixed_edges)

    def with_fixed_edges(self, edges: ArrayLike | None, *, by_label: bool = False) -> "Instance":
        """A copy whose fixed edges are these pairs of 0-based rows, or of the file's `labels`."""
        if edges is None and not len(self.fixed_edges):
            return self
        names, directed = self._names(by_label), self.asymmetric
        rows = distinct_edges(() if edges is None else edges, names, directed=directed)
        check_feasible(rows, self.path, names, directed=directed)
        return replace(self, fixed_edges=rows)

    def as_path(
        self, first: int | None = None, last: int | None = None, *, by_label: bool = False
    ) -> "Instance":
        """A copy whose tours are open paths, with no way back from the last city to the first.

        `first` and `last` are 0-based rows, or the file's `labels`. An end not given is free.
        """
        names = self._names(by_label)
        path = PathEnds(_end(first, names, "The first city"), _end(last, names, "The last city"))
        check_feasible(self.fixed_edges, path, names, directed=self.asymmetric)
        return replace(self, path=path)

    @cached_property
    def asymmetric(self) -> bool:
        """Whether some way back has another length, so that a tour has a direction."""
        return self.matrix is not None and not np.array_equal(self.matrix, self.matrix.T)

    @cached_property
    def hash(self) -> str:
        """The instance's identity on every platform: the problem that it poses, not its name."""
        data = self.points if self.matrix is None else self.matrix
        assert data is not None
        digest = hashlib.sha256(f"{self.metric} {self.cities} {self.scale!r}\n".encode())
        digest.update(np.ascontiguousarray(data, data.dtype.newbyteorder("<")).data)
        if len(self.fixed_edges):
            digest.update(b"\nfixed " + self.fixed_edges.astype("<i8").tobytes())
        if self.path is not None:
            digest.update(f"\npath {self.path.first} {self.path.last}".encode())
        return digest.hexdigest()[:20]

    def length(self, tour: ArrayLike) -> int | float:
        """The length in the user's units of a tour, given as 0-based row numbers.

        It includes the way back to the first city, unless the instance is a path. A tour that
        lacks a fixed edge or has the wrong ends is refused. One that needs a missing road has the
        length infinity.
        """
        rows = self._checked_tour(tour)
        steps = edge_lengths(self, rows, np.concatenate([rows[1:], rows[:1]]))
        steps = steps if self.path is None else steps[:-1]
        if self.no_road is not None and steps.max(initial=0) >= self.no_road:
            return math.inf
        return to_user_units(self, int(steps.sum()))

    @property
    def length_error(self) -> float:
        """The most by which a tour's `length` differs from its length without rounding."""
        return self.edge_error * (self.cities if self.path is None else self.cities - 1)

    def city_id(self, row: int) -> str:
        """What the data calls the city in `row`: its id, or else its number."""
        return str(self.labels[row]) if self.ids is None else self.ids[row]

    def _names(self, by_label: bool) -> NDArray[np.int64]:
        return self.labels if by_label else np.arange(self.cities)

    def _checked_tour(self, tour: ArrayLike) -> NDArray[np.int64]:
        rows = np.asarray(tour)
        if rows.dtype.kind not in "iuf" or rows.shape != (self.cities,):
            raise InputError(
                f"A tour of {self.name} is a list of {self.cities} row numbers, "
                f"not {rows.dtype} values of shape {rows.shape}."
            )
        if not np.array_equal(np.sort(rows), np.arange(self.cities)):
            missing = np.setdiff1d(np.arange(self.cities), rows)[0]
            raise InputError(
                f"A tour must visit each row from 0 to {self.cities - 1} once, "
                f"but row {missing} is missing."
            )
        rows = rows.astype(np.int64)
        if len(self.fixed_edges) or self.path is not None:
            names = self._names(by_label=False)
            check_held(rows, self.fixed_edges, self.path, names, directed=self.asymmetric)
        return rows


def instance_of_points(points: NDArray[np.float64], metric: str, scale: float | None) -> Instance:
    """The instance of finite `points` that suit `metric`, by the rule of `scaling`."""
    given = checked_scale(scale)
    scale = given or scaling.scale_for_points(points, metric)
    if metric == "GEO" and scale != 1:
        raise InputError("GEO distances are whole kilometres and cannot be scaled. GEOM's can.")
    check_coordinates(points, metric, scale)
    if metric in ON_THE_GLOBE and (fault := off_the_globe(points)):
        doubt(str(fault))
    elif given:
        scaling.warn_of_ruinous_points(points, metric, scale)
    else:
        scaling.check_short_edges(points, metric, scale)
    return Instance(
        name="points",
        cities=len(points),
        metric=metric,
        scale=scale,
        labels=np.arange(1, len(points) + 1, dtype=np.int64),
        points=points * (1 if metric == "GEOM" else scale) + 0.0,  # -0.0 would hash differently
        edge_error=scaling.edge_error(points, metric, scale),
    )


def instance_of_matrix(matrix: NDArray[np.float64], scale: float | None) -> Instance:
    """The instance of a full square `matrix`, whose diagonal is overwritten."""
    return instance_of_whole(whole_matrix(matrix, checked_scale(scale)))


def instance_of_whole(whole: WholeMatrix) -> Instance:
    """The instance of a matrix in solver units."""
    cities = len(whole.matrix)
    labels = np.arange(1, cities + 1, dtype=np.int64)
    return Instance(
        name="matrix", cities=cities, metric="EXPLICIT", labels=labels, **whole._asdict()
    )


def _end(city: int | None, names: NDArray[np.int64], what: str) -> int | None:
    if city is None:
        return None
    if np.ndim(city):
        raise InputError(f"{what} must be one city, not {city!r:.60}.")
    return int(rows_named(city, names, what))


def _table(values: Any, what: str, *, matrix: bool) -> NDArray[np.float64]:
    """A private two-dimensional copy of `values`, made only after its size has been checked."""
    if isinstance(values, Sized) and getattr(values, "ndim", 1) != 0:
        check_cities(len(values), matrix=matrix)
    try:
        array = np.asarray(values)
        if array.ndim != 2 or array.dtype.kind in "cmM":
            raise ValueError(f"got {array.dtype} values of shape {array.shape}")
        return np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The {what} must be one row of numbers per city: {error}") from None


def _checked_metric(points: NDArray[np.float64], metric: str | None) -> str:
    axes = points.shape[1]
    if axes not in (2, 3):
        raise InputError(f"Points need one row per city and 2 or 3 columns, not {points.shape}.")
    metric = metric_named("EUC" if metric is None else metric, axes)
    if metric == "EXPLICIT":
        raise InputError("The metric EXPLICIT needs a distance matrix, not points.")
    if axes != axes_of(metric):
        raise InputError(f"{metric} needs {axes_of(metric)} coordinates per city, not {axes}.")
    return metric


def _doubt_counting_axis(points: NDArray[np.float64]) -> None:
    first, cities = points[:, 0], len(points)
    if points.shape[1] == 3 and cities > 3 and first[0] in (0, 1) and (np.diff(first) == 1).all():
        doubt(
            "The first of the three coordinates counts the rows. If it numbers the cities, leave "
            "it out. If it is an axis, give --metric EUC_3D."
        )


def checked_scale(scale: float | None) -> float | None:
    """The scale that the user gave, if any."""
    if scale is None:
        return None
    try:
        if 1e-290 <= float(scale) < math.inf:  # a smaller one overflows when it is divided out
            return float(scale)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"The scale must be a positive number, not {scale!r}.")
