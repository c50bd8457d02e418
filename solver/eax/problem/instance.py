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
from eax.problem.constraints import (
    PathEnds,
    check_feasible,
    check_held,
    distinct_edges,
    no_edges,
    rows_named,
)
from eax.problem.limits import check_cities, check_coordinates
from eax.problem.matrices import whole_matrix
from eax.problem.metrics import axes_of, edge_lengths, metric_named, to_user_units
from eax.problem.scaling import scale_for_points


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
    """Coordinates times `scale`; DDD.MM under `GEO`; None under `EXPLICIT`."""
    matrix: NDArray[np.int32] | None = field(default=None, repr=False)
    """Distances times `scale`, from the row's city to the column's, under `EXPLICIT`."""
    display: NDArray[np.float64] | None = field(default=None, repr=False)
    """Where to draw the cities of a matrix, if its file says."""
    fixed_edges: NDArray[np.int64] = field(default_factory=no_edges, repr=False)
    """Pairs of rows that every tour joins; from and to, if the instance is asymmetric."""
    path: PathEnds | None = field(default=None, repr=False)
    """The ends of an open path; None if tours are closed."""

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

        Distances are rounded to whole numbers after multiplying by `scale`, which by default is
        a power of ten that makes the rounding harmless. `scale=1` gives TSPLIB's lengths.
        `fixed_edges` are pairs of 0-based rows that every tour must join.
        """
        array = _table(points, "points", matrix=False)
        metric = _checked_metric(array, metric)
        if not np.isfinite(array).all():
            row = int(np.isfinite(array).all(axis=1).argmin())
            raise InputError(f"points[{row}] is {array[row].tolist()}: coordinates must be finite.")
        scale = _checked_scale(scale) or scale_for_points(array, metric)
        if metric == "GEO" and scale != 1:
            raise InputError("GEO distances are whole kilometres and cannot be scaled.")
        check_coordinates(array, metric, scale)
        return cls(
            name=str(name),
            cities=len(array),
            metric=metric,
            scale=scale,
            labels=np.arange(1, len(array) + 1, dtype=np.int64),
            points=array * (1 if metric == "GEOM" else scale) + 0.0,  # -0.0 would hash differently
        ).with_fixed_edges(fixed_edges)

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

        Fractions are scaled by a power of ten. `fixed_edges` are pairs of 0-based rows that every
        tour must join, in that direction if the matrix is asymmetric.
        """
        array = _table(matrix, "matrix", matrix=True)
        if array.shape[0] != array.shape[1]:
            raise InputError(f"A distance matrix must be square, not of shape {array.shape}.")
        whole, scale = whole_matrix(array, _checked_scale(scale))
        return cls(
            name=str(name),
            cities=len(whole),
            metric="EXPLICIT",
            scale=scale,
            labels=np.arange(1, len(whole) + 1, dtype=np.int64),
            matrix=whole,
        ).with_fixed_edges(fixed_edges)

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
        lacks a fixed edge or has the wrong ends is refused.
        """
        rows = self._checked_tour(tour)
        steps = edge_lengths(self, rows, np.roll(rows, -1))
        return to_user_units(self, int((steps if self.path is None else steps[:-1]).sum()))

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


def _checked_scale(scale: float | None) -> float | None:
    if scale is None:
        return None
    try:
        if 1e-290 <= float(scale) < math.inf:  # a smaller one overflows when it is divided out
            return float(scale)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"The scale must be a positive number, not {scale!r}.")
