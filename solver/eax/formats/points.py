"""Instances from tables: one city a row, or a square distance matrix."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.formats.columns import Columns, named_columns, names_axes, unnamed_columns
from eax.formats.numbers import is_number, parse_numbers
from eax.formats.tables import Row, split_table, without_remarks
from eax.formats.text import PathName, blaming, error_at, quoted, warn_about
from eax.problem.instance import Instance
from eax.problem.matrices import EntryError
from eax.problem.metrics import axes_of, metric_named

_MAX_PREAMBLE = 100
_SUMMARIES = ("total", "totals", "grand total", "sum", "summe", "gesamt", "mean", "average")
_UNIT = re.compile(r"[(\[]?(?:|-|[mck]?m|mi|in|ft|px|deg|degrees|\xb0|units?)[)\]]?", re.IGNORECASE)


def parse_points(
    text: str, path: PathName, *, name: str, metric: str | None, scale: float | None
) -> Instance:
    """The instance in a table. Titles above it are passed over; every row in it must be a city."""
    table = split_table(text, path, numbers=2)
    header, rows = _header_and_rows(table.rows, path)
    named = header is not None and names_axes(header)
    with blaming(path):
        wanted = None if metric is None else metric_named(metric)
    if wanted == "EXPLICIT" or (wanted is None and not named and _is_matrix(rows)):
        return replace(_matrix(rows, path, table.decimal, scale), name=name)
    _check_widths(header, rows, path)
    axes = axes_of(wanted) if wanted and wanted == metric_named(metric or "", 3) else None
    with blaming(path, (header or rows[0]).line):
        if header and named:
            columns = named_columns(header, rows, axes)
        else:
            columns = unnamed_columns(header, rows, axes)
    points = _values(rows, columns.axes, path, table.decimal)
    points = _in_metric(points, columns, wanted, path)
    with blaming(path):
        instance = Instance.from_points(points, metric, scale, name)
    if columns.label is None:
        return instance
    labels = [int(row.cell(columns.label)) for row in rows]
    return replace(instance, labels=np.array(labels, dtype=np.int64))


def _header_and_rows(rows: list[Row], path: PathName) -> tuple[Row | None, list[Row]]:
    header, start = _find_header(rows, path)
    data = without_remarks(rows[start:])
    data = _without_summary(data, path)
    if header and data and all(map(_UNIT.fullmatch, data[0].cells)):
        warn_about(path, f"Line {data[0].line} is taken for a row of units, not a city.")
        data = data[1:]
    if not data:
        raise error_at(path, None, "There is a header but no city.")
    if header and header.cells[0] == "#" and len(header.cells) > len(data[0].cells):
        header = Row(header.line, header.cells[1:])
    elif header and _has_row_names(header, data):
        header = Row(header.line, ["id", *header.cells])
    return header, data


def _has_row_names(header: Row, rows: list[Row]) -> bool:
    """Whether the first column has no header, as R writes it."""
    if any(len(row.cells) != len(header.cells) + 1 for row in rows):
        return False
    return rows[-1].cells[0] == str(len(rows)) or not all(is_number(row.cells[0]) for row in rows)


def _without_summary(rows: list[Row], path: PathName) -> list[Row]:
    """`rows` without a closing EOF and without the totals that a spreadsheet puts below them."""
    end = len(rows)
    if rows and [cell.upper() for cell in rows[-1].cells] == ["EOF"]:
        end -= 1
    while end > 1 and rows[end - 1].cells[0].lower().rstrip(":") in _SUMMARIES:
        end -= 1
        warn_about(path, f"Line {rows[end].line} is taken for a summary, not a city.")
    return rows[:end]


def _find_header(rows: list[Row], path: PathName) -> tuple[Row | None, int]:
    """The header, if there is one, and the index of the first row of data."""
    preamble = rows[:_MAX_PREAMBLE]
    for index, row in enumerate(preamble):
        if names_axes(row) and not row.count_numbers():
            following = without_remarks(preamble[index + 1 :])[:1]
            if not any(map(names_axes, following)):
                return row, index + 1
    candidates = without_remarks(preamble)
    first = next((row for row in candidates if row.count_numbers() >= 2), None)
    if first is None:
        cause = "This is neither a TSPLIB instance nor a table with x and y in each row."
        raise error_at(path, rows[0].line if rows else None, cause)
    start = rows.index(first)
    if _numbers_the_columns(first, rows[start + 1 : start + _MAX_PREAMBLE]):
        warn_about(path, f"Line {first.line} is taken for a header of column numbers.")
        return None, start + 1
    above = [row for row in candidates if row.line < first.line]
    return _plain_header(above, first, len(rows) - start, path), start


def _plain_header(above: list[Row], first: Row, cities: int, path: PathName) -> Row | None:
    """The header among the rows above the data. A damaged first city must not pass for one."""
    if not above:
        return None
    row = above[-1]
    if row.cells == [str(cities)]:
        return None
    numeric = [column for column, cell in enumerate(first.cells) if is_number(cell)]
    if any(is_number(row.cell(column)) for column in numeric):
        raise error_at(path, row.line, f"Expected x and y, not {quoted(' '.join(row.cells))}.")
    return row if len(row.cells) == len(first.cells) else None


def _numbers_the_columns(first: Row, others: list[Row]) -> bool:
    """Whether `first` is the `0,1` or `,0,1` that pandas writes over unnamed columns."""
    cells = first.cells if first.cells[0] else first.cells[1:]
    if not others or cells != [str(column) for column in range(len(cells))]:
        return False
    if not first.cells[0]:
        return others[0].cells[0] == "0"
    return not any(row.cells[0].isdecimal() for row in others)


def _check_widths(header: Row | None, rows: list[Row], path: PathName) -> None:
    """A stray separator would shift the coordinates into other columns."""
    width = len((header or rows[0]).cells)
    for row in rows:
        if len(row.cells) > width and any(map(is_number, row.cells[width:])):
            cause = (
                f"This row has {len(row.cells)} cells, but line {(header or rows[0]).line} has "
                f"{width}. Put quotes around a cell that holds the separator."
            )
            raise error_at(path, row.line, cause)


def _values(
    rows: list[Row], columns: list[int], path: PathName, decimal: str | None, finite: bool = True
) -> NDArray[np.float64]:
    cells = [row.cell(column) for row in rows for column in columns]
    values = parse_numbers(
        cells, path, lambda index: rows[index // len(columns)].line, decimal=decimal, finite=finite
    )
    return values.reshape(len(rows), len(columns))


def _in_metric(
    points: NDArray[np.float64], columns: Columns, metric: str | None, path: PathName
) -> NDArray[np.float64]:
    """Decimal degrees become DDD.MM under GEO. Otherwise longitude is x, and latitude is y."""
    if not columns.degrees:
        if metric == "GEO":
            warn_about(path, "Read as TSPLIB's DDD.MM. For decimal degrees add a header 'lat,lon'.")
        return points
    if metric == "GEO":
        return np.trunc(points) + 0.6 * (points - np.trunc(points))
    if metric is None:
        warn_about(
            path,
            "Latitude and longitude are treated as a flat plane, with lengths in degrees. "
            "Give the metric GEO for whole kilometres on the globe.",
        )
    return points[:, ::-1]


def _is_matrix(rows: list[Row]) -> bool:
    """Whether the table is square with a zero diagonal, perhaps after a column of names."""
    offset = len(rows[0].cells) - len(rows)
    if len(rows) < 4 or offset not in (0, 1):
        return False
    return all(set(row.cell(i + offset)) <= set("0.,e+") for i, row in enumerate(rows))


def _matrix(rows: list[Row], path: PathName, decimal: str | None, scale: float | None) -> Instance:
    offset = int(len(rows[0].cells) == len(rows) + 1)
    for row in rows:
        if len(row.cells) != len(rows) + offset:
            cause = f"A matrix of {len(rows)} rows needs as many numbers in each."
            raise error_at(path, row.line, cause)
    values = _values(rows, list(range(offset, offset + len(rows))), path, decimal, finite=False)
    try:
        return Instance.from_matrix(values, scale)
    except InputError as error:
        line = rows[error.row].line if isinstance(error, EntryError) else None
        raise error_at(path, line, str(error)) from None
