"""A symmetric TSP instance: checked, scaled, and never changed again."""

import hashlib
import math
from collections.abc import Sized
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eax.errors import InputError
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
    """Distances times `scale`, under `EXPLICIT`."""
    display: NDArray[np.float64] | None = field(default=None, repr=False)
    """Where to draw the cities of a matrix, if its file says."""

    def __post_init__(self) -> None:
        for array in (self.labels, self.points, self.matrix, self.display):
            if array is not None:
                array.setflags(write=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling forgets that arrays were read-only."""
        self.__dict__.update(state)
        self.__post_init__()

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        metric: str | None = None,
        scale: float | None = None,
        name: str = "points",
    ) -> "Instance":
        """An instance from n rows of 2 or 3 coordinates, Euclidean unless `metric` says otherwise.

        Distances are rounded to whole numbers after multiplying by `scale`, which by default is
        a power of ten that makes the rounding harmless. `scale=1` gives TSPLIB's lengths.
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
            points=array * scale + 0.0,  # -0.0 would hash differently from 0.0
        )

    @classmethod
    def from_matrix(
        cls, matrix: ArrayLike, scale: float | None = None, name: str = "matrix"
    ) -> "Instance":
        """An instance from a symmetric n x n matrix. Fractions are scaled by a power of ten."""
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
        )

    @cached_property
    def hash(self) -> str:
        """The instance's identity on every platform: its data, metric and scale, not its name."""
        data = self.points if self.matrix is None else self.matrix
        assert data is not None
        digest = hashlib.sha256(f"{self.metric} {self.cities} {self.scale!r}\n".encode())
        digest.update(np.ascontiguousarray(data, data.dtype.newbyteorder("<")).data)
        return digest.hexdigest()[:20]

    def length(self, tour: ArrayLike) -> int | float:
        """The length in the user's units of a closed tour, given as 0-based row numbers."""
        rows = self._checked_tour(tour)
        return to_user_units(self, int(edge_lengths(self, rows, np.roll(rows, -1)).sum()))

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
        return rows.astype(np.int64)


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
