"""Data with named columns: a DataFrame of any library, a structured array, or a dict of columns.

Frames are known by what they can do, so that none of their libraries is imported.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.problem.columns import Columns, choose_roles, points_and_metric
from eax.problem.limits import check_cities
from eax.problem.matrices import check_symmetric, close_blank_roads, mirror_triangle
from eax.problem.names import column_order, counts_rows, is_numbering, naming_fields
from eax.problem.pairs import split_pairs
from eax.problem.summaries import is_summary, summarises, surely_summary
from eax.problem.titles import titles_name_axes

_SAMPLE = 100


class _Frame(NamedTuple):
    titles: list[str]
    columns: list[NDArray[Any]]
    row_names: list[str] | None
    """The rows' names, unless they are only numbers."""


def is_frame(data: Any) -> bool:
    """Whether `data` has named columns."""
    return _keys(data) is not None


def frame_points(
    data: Any, metric: str | None
) -> tuple[NDArray[np.float64], str | None, dict[str, Any]]:
    """The points of a frame, their metric, and the instance's fields that name them."""
    frame = _without_summary(_frame(data, matrix=False))
    is_dict_of_pairs = isinstance(data, Mapping) and len(frame.columns[0]) == 2
    if is_dict_of_pairs and not titles_name_axes(frame.titles):
        raise InputError("A dict must hold columns such as x and y, not one pair for each city.")
    halves = split_pairs(frame.titles, frame.columns, metric)
    more = [np.array(half) for half in halves.values()]
    frame = _Frame([*frame.titles, *halves], frame.columns + more, frame.row_names)
    numeric = [place for place, column in enumerate(frame.columns) if _is_numeric(column)]
    columns = Columns(frame.titles, numeric, len(frame.titles), lambda i: _text(frame.columns[i]))
    if frame.titles == ["0", "1", "2"] and len(numeric) == 3 and not counts_rows(columns.cells(0)):
        columns = columns._replace(titles=["x", "y", "z"])  # an array in a frame's clothes
    only_axes = len(frame.titles) == 2 and not titles_name_axes(frame.titles)
    roles = choose_roles(columns._replace(titles=[]) if only_axes else columns, metric)
    titles = [columns.titles[axis] for axis in roles.axes]
    if all(_number(title) is not None for title in titles) and not counts_rows(frame.titles):
        raise InputError(
            f"The columns are called {' and '.join(titles)}, so a city may have been taken for the "
            "header. Read the file with header=None, or call the columns x and y."
        )
    values = np.column_stack([_numbers(frame, axis) for axis in roles.axes])
    if not np.isfinite(values).all():
        row, axis = np.argwhere(~np.isfinite(values))[0]
        raise InputError(f"Row {row} of the frame has no finite number in column {titles[axis]!r}.")
    ids = frame.row_names if roles.id is None else columns.cells(roles.id)
    names = naming_fields(ids, numbering=roles.label is not None)
    return *points_and_metric(values, roles, metric), names


def frame_matrix(data: Any) -> tuple[NDArray[np.float64], dict[str, Any]]:
    """The distances in a frame, and the instance's fields that name the cities."""
    frame = _frame(data, matrix=True)
    cities = len(frame.columns[0])
    first = int(len(frame.columns) == cities + 1)
    if len(frame.columns) != cities + first:
        shape = (cities, len(frame.columns))
        advice = " A list of roads must be pivoted first." * (shape[1] == 3 < cities)
        raise InputError(f"A distance matrix must be square, not of shape {shape}.{advice}")
    titles = frame.titles[first:]
    ids = _text(frame.columns[0]) if first else frame.row_names
    if ids is None and hasattr(data, "index") and set(_text(np.asarray(data.index))) == set(titles):
        ids = _text(np.asarray(data.index))
    matrix = np.column_stack([_numbers(frame, first + i) for i in range(cities)])
    if ids is not None:
        matrix = matrix[:, column_order(ids, titles)]
    mirror_triangle(matrix)
    close_blank_roads(matrix)
    if isinstance(data, Mapping) and not first:
        check_symmetric(matrix, "A dict may hold rows or columns. Give a list of rows instead")
    ids = ids or titles
    if ids == list(map(str, range(cities))):
        return matrix, {}
    return matrix, naming_fields(ids, numbering=is_numbering(ids))


def _keys(data: Any) -> list[Any] | None:
    if isinstance(data, Mapping):
        return list(data)
    if isinstance(data, np.ndarray):
        return None if data.dtype.names is None else list(data.dtype.names)
    keys = getattr(data, "column_names" if hasattr(type(data), "column_names") else "columns", None)
    return None if keys is None else list(keys)


def _frame(data: Any, *, matrix: bool) -> _Frame:
    keys = _keys(data) or []
    if hasattr(data, "iloc"):  # by place, since titles may repeat
        columns = [np.asarray(data.iloc[:, place]) for place in range(len(keys))]
    else:
        columns = [np.asarray(data[key]) for key in keys]
    if len({column.shape for column in columns}) != 1 or columns[0].ndim != 1:
        raise InputError("A frame needs columns of one length, with one value for each city.")
    check_cities(len(columns[0]), matrix=matrix)
    index = np.asarray(getattr(data, "index", 0))
    has_names = index.ndim == 1 and not _is_numeric(index)
    return _Frame(list(map(str, keys)), columns, _text(index) if has_names else None)


def _without_summary(frame: _Frame) -> _Frame:
    """Only last rows go, so that a tour's rows remain the frame's."""
    firsts = frame.row_names or frame.columns[0]
    end = len(firsts)
    if not is_summary(str(firsts[-1])):
        return frame
    values = np.array([list(map(_number, column.tolist())) for column in frame.columns], float).T
    tops = [top for top in range(max(end - 10, 1), end) if is_summary(str(firsts[top]))]
    while any(
        summarises(str(firsts[end - 1]), values[end - 1], values[:t]) for t in tops if t < end
    ):
        end -= 1
    if surely_summary(label := str(firsts[end - 1])):
        raise InputError(f"The row {label!r} may be a city or a summary. Drop or rename it.")
    index = frame.row_names and frame.row_names[:end]
    return _Frame(frame.titles, [column[:end] for column in frame.columns], index)


def _is_numeric(column: NDArray[Any]) -> bool:
    sample = column[:_SAMPLE].tolist() if column.dtype.kind in "iufOUS" else [None]
    numbers = [_number(cell) for cell in sample]
    return 2 * sum(number is not None and number == number for number in numbers) >= len(sample)


def _number(cell: Any) -> float | None:
    """NaN for a blank, and None for text."""
    if _is_blank(cell):
        return np.nan
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return None


def _is_blank(cell: Any) -> bool:
    return str(cell).strip() in ("", "nan", "None", "<NA>")


def _numbers(frame: _Frame, place: int) -> NDArray[np.float64]:
    column = frame.columns[place]
    if column.dtype.kind in "biuf":
        return column.astype(np.float64)
    numbers = [None if column.dtype.kind in "mM" else _number(cell) for cell in column.tolist()]
    if None in numbers:
        row = numbers.index(None)
        raise InputError(
            f"Row {row} of the frame has {str(column[row])!r:.40} in column "
            f"{frame.titles[place]!r}, which is not a number."
        )
    return np.array(numbers, dtype=np.float64)


def _text(column: NDArray[Any]) -> list[str]:
    """As a file would have it: a whole number has no decimals, though a frame may store a float."""
    cells = ("" if _is_blank(cell) else str(cell).strip() for cell in column.tolist())
    return [cell.removesuffix(".0") for cell in cells] if column.dtype.kind == "f" else list(cells)
