"""Which columns of a table or a frame are the coordinates and the ids, with no guess."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.problem.blame import EntryError
from eax.problem.degrees import from_axes, from_degrees
from eax.problem.metrics import axes_of, metric_named
from eax.problem.names import counts_rows, is_numbering
from eax.problem.titles import (
    AXES,
    DEGREES,
    ID_WORDS,
    NUMBERINGS,
    check_one_unit,
    column_name,
    columns_called,
    columns_mentioning,
    titles_name_axes,
    words_of,
)


class Columns(NamedTuple):
    """What the rules may ask of a table or a frame."""

    titles: Sequence[str]
    """Empty if there is no header."""
    numeric: Sequence[int]
    """The columns in which most cells are numbers."""
    width: int
    cells: Callable[[int], list[str]]
    """A column as text."""

    def title(self, column: int) -> str:
        """Empty if the column has none."""
        return self.titles[column] if column < len(self.titles) else ""


class Roles(NamedTuple):
    """What the columns stand for."""

    axes: list[int]
    label: int | None
    """Gives each city a whole number of its own."""
    id: int | None
    """Gives each city the name by which people know it."""
    named: bool
    """The header names the axes."""
    degrees: bool
    """It names them latitude and longitude, and `axes` has them in that order."""


def choose_roles(columns: Columns, metric: str | None) -> Roles:
    """The roles of `columns`. The user's `metric` may say how many axes there are."""
    flat = metric_named(metric or "EUC")
    dimensions = axes_of(flat) if flat == metric_named(metric or "EUC", 3) else None
    if not titles_name_axes(columns.titles):
        return _unnamed_roles(columns, dimensions, stated=metric is not None)
    planar = columns_called(columns.titles, AXES)
    angles = _degree_columns(columns, planar, on_the_globe=flat == "GEOM")
    axes = angles or planar[: dimensions or 3]
    check_one_unit([columns.title(axis) for axis in axes])
    label = _numbering_column(columns, axes)
    return Roles(axes, label, _id_column(columns, axes, label), named=True, degrees=bool(angles))


def points_and_metric(
    values: NDArray[np.float64], roles: Roles, metric: str | None
) -> tuple[NDArray[np.float64], str | None]:
    """What to make an instance of, given the `values` in the columns `roles.axes`."""
    if metric is None and _ends_with_a_summary(values):
        cause = "The last row is the sum or the mean of those above. Delete it if it is no city"
        raise EntryError(f"{cause}, or else give --metric.", len(values) - 1)
    if roles.degrees:
        return from_degrees(values, metric)
    return from_axes(values, metric, roles.named), metric


def _ends_with_a_summary(points: NDArray[np.float64]) -> bool:
    """The centre of a symmetric figure is its mean too, and is a city."""
    if len(points) <= 4 or not points[-1].all() or np.abs(points).max() > 1e100:
        return False
    others, last = points[:-1], points[-1]
    if np.allclose(others.sum(axis=0), last, rtol=1e-9, atol=0):
        return True
    near = 1e-4 * np.ptp(others, axis=0)
    is_centre = (np.abs((others.min(axis=0) + others.max(axis=0)) / 2 - last) <= near).any()
    return bool((np.abs(others.mean(axis=0) - last) <= near).all() and not is_centre)


def _unnamed_roles(columns: Columns, dimensions: int | None, *, stated: bool) -> Roles:
    """The numeric columns, after one that numbers the cities. Refuses if that leaves a doubt."""
    axes, label, wanted = list(columns.numeric), None, dimensions or 2
    if axes:
        first = columns.cells(axes[0])
        called_id = column_name(columns.title(axes[0])) in NUMBERINGS
        if called_id or (len(axes) > wanted and counts_rows(first)):
            label, axes = (axes[0] if is_numbering(first) else None), axes[1:]
    if len(axes) == wanted:
        _check_unnamed_axes(columns, axes, stated=stated)
        return Roles(axes, label, _id_column(columns, axes, label), named=False, degrees=False)
    all_axes = columns_mentioning(columns.titles, AXES[: dimensions or 3])
    if mentioned := all_axes or columns_mentioning(columns.titles, AXES[:wanted]):
        check_one_unit([columns.title(axis) for axis in mentioned])
        label = _numbering_column(columns, mentioned)
        return Roles(mentioned, label, _id_column(columns, mentioned, label), True, degrees=False)
    if len(axes) < 2:
        raise InputError("Expected two columns of coordinates, x and y.")
    raise InputError(_doubt(len(axes), len(columns.numeric), len(columns.cells(0))))


def _doubt(axes: int, numeric: int, rows: int) -> str:
    if numeric > 4 and abs(numeric - rows) <= 2 and numeric != rows:
        return (
            f"There are {rows} rows and {numeric} columns of numbers, but a distance matrix needs "
            "as many of each. If these are points, call their columns x and y."
        )
    return (
        f"There are {axes} columns of numbers, and it is unclear which are the coordinates. "
        "Add a header that names them, such as 'id,x,y' or 'x,y,z'."
        + (" For a list of roads it is 'from,to,distance'." if axes == 3 < rows else "")
        + (" For a distance matrix give --metric EXPLICIT." if numeric == rows else "")
    )


def _degree_columns(columns: Columns, planar: list[int], *, on_the_globe: bool) -> list[int]:
    """Latitude and longitude, unless the `planar` columns x and y say something else."""
    mentioned = columns_mentioning(columns.titles, DEGREES)
    if on_the_globe or len(planar) < 2:
        called = columns_called(columns.titles, DEGREES)
        return called if len(called) == 2 else mentioned
    is_copy = mentioned and sorted(map(columns.cells, mentioned)) == sorted(
        map(columns.cells, planar)
    )
    return mentioned if is_copy else []


def _check_unnamed_axes(columns: Columns, axes: list[int], *, stated: bool) -> None:
    """The only numeric columns may be `zip` and `weight`, with the places elsewhere or nowhere."""
    titles = list(map(columns.title, axes))
    if columns_mentioning(titles, AXES[: len(axes)]):
        check_one_unit(titles)
    elif not stated and not _are_placeholders(list(map(column_name, titles))):
        raise InputError(
            f"The only columns of numbers are {' and '.join(map(repr, titles)):.200}. If they are "
            "the coordinates, call them x and y or lat and lon, or give --metric EUC_2D."
        )


def _are_placeholders(names: list[str]) -> bool:
    """Titles such as `a` and `b`, `px` and `py`, or `V1` and `V2`, which claim nothing else."""
    stems = {name.rstrip("0123456789") for name in names}
    return len(stems) == 1 or all(re.fullmatch(r"[a-z]?|[xyz].|.[xyz]", name) for name in names)


def _numbering_column(columns: Columns, axes: list[int]) -> int | None:
    """Where there is a column called `id`, only that."""
    names = list(map(column_name, columns.titles))
    for column, name in enumerate(names):
        called_id = name == "id" or ("id" not in names and name.removesuffix("id") in NUMBERINGS)
        if called_id and column not in axes and is_numbering(columns.cells(column)):
            return column
    return None


def _id_column(columns: Columns, axes: list[int], label: int | None) -> int | None:
    """The city numbers; else the first column that is called an id or is text, without repeats."""
    if label is not None:
        return label
    others = [column for column in range(columns.width) if column not in axes]
    called_id = [column for column in others if words_of(columns.title(column)) & ID_WORDS]
    called_id.sort(key=lambda column: "id" not in words_of(columns.title(column)))
    text = [column for column in others if column not in columns.numeric]
    for column in (*called_id, *text):
        cells = columns.cells(column)
        if all(cells) and len(set(cells)) == len(cells):
            return column
    named = (column for column in (*called_id, 0) if column in text and all(columns.cells(column)))
    return next(named, None)
