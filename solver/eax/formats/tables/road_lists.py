"""Instances from lists of roads: one row for each pair of cities, as routing services give them."""

import re
from dataclasses import replace

import numpy as np

from eax.formats.tables.distance_cells import is_distance, parse_distances
from eax.formats.tables.rows import Row, SplitTable
from eax.formats.text import PathName, blaming, error_at, quoted, warn_about
from eax.problem.instance import Instance, instance_of_matrix
from eax.problem.limits import check_cities
from eax.problem.names import is_numbering, naming_fields
from eax.problem.titles import column_name, titles_name_axes

_PLACE = "(city|node|stop|location|address|point|place)"
_ENDS = (
    re.compile(rf"(from|origin|source|src|start|input|von){_PLACE}?(id|index|name)?|{_PLACE}1"),
    re.compile(
        rf"(to|destination|dest|dst|target|end|nach|ziel){_PLACE}?(id|index|name)?|{_PLACE}2"
    ),
)
_MAX_PREAMBLE = 20


def find_road_header(rows: list[Row]) -> tuple[int, list[int]] | None:
    """The index of a header like `from,to,distance`, and the columns of a road's two ends."""
    for index, row in enumerate(rows[:_MAX_PREAMBLE]):
        names = list(map(column_name, row.cells[:100]))
        ends = [[i for i, name in enumerate(names) if end.fullmatch(name)][:1] for end in _ENDS]
        following = rows[index + 1 :][:1]
        is_matrix = any(each.cells[0] in row.cells for each in following)
        if all(ends) and len(names) > 2 and not is_matrix and not titles_name_axes(row.cells[:100]):
            return index, ends[0] + ends[1]
    return None


def parse_roads(table: SplitTable, path: PathName, scale: float | None) -> Instance | None:
    """The instance in a table without asides, or None if it is no list of roads.

    If no pair is listed in both directions, every road goes both ways.
    """
    if (found := find_road_header(table.rows)) is None:
        return None
    index, ends = found
    header, rows = table.rows[index], table.rows[index + 1 :]
    if not rows:
        raise error_at(path, None, "There is a header but no road.")
    column = _distance_column(header, rows, ends, path)
    cells = [row.cell(column) for row in rows]
    where = f"in column {column + 1}"
    values = parse_distances(cells, path, table.decimal, lambda row: (rows[row].line, where))
    ids = list(dict.fromkeys(row.cell(end) for end in ends for row in rows))
    with blaming(path):
        check_cities(len(ids), matrix=True)
    place = {name: row for row, name in enumerate(ids)}
    matrix = np.full((len(ids), len(ids)), np.nan)
    lines: dict[tuple[int, int], int] = {}
    for row, value in zip(rows, values.tolist(), strict=True):
        pair = place[row.cell(ends[0])], place[row.cell(ends[1])]
        if "" in (ids[pair[0]], ids[pair[1]]):
            raise error_at(path, row.line, "A road needs a city at both ends.")
        value = np.inf if np.isnan(value) else value
        if pair in lines and matrix[pair] != value:
            raise error_at(path, row.line, f"Line {lines[pair]} gives this road another length.")
        matrix[pair], lines[pair] = value, row.line
    if not any(start != end and (end, start) in lines for start, end in lines):
        _refuse_one_way_column(header, path)
        matrix = np.fmin(matrix, matrix.T)
    np.fill_diagonal(matrix, 0)
    if (unlisted := np.isnan(matrix)).any():
        start, end = np.argwhere(unlisted)[0]
        warn_about(
            path,
            f"{unlisted.sum()} ways are not listed, such as from {quoted(ids[start])} to "
            f"{quoted(ids[end])}. They are read as no road.",
        )
        matrix[unlisted] = np.inf
    with blaming(path, line_of=lambda *pair: lines.get(pair) or lines[pair[1], pair[0]]):
        instance = instance_of_matrix(matrix, scale)
    return replace(instance, **naming_fields(ids, numbering=is_numbering(ids)))


def _refuse_one_way_column(header: Row, path: PathName) -> None:
    for title in header.cells[:100]:
        if column_name(title) in ("oneway", "directed", "direction"):
            cause = f"The column {quoted(title)} is not read, so every road would go both ways."
            raise error_at(path, header.line, f"{cause} Give each direction a row of its own.")


def _distance_column(header: Row, rows: list[Row], ends: list[int], path: PathName) -> int:
    sample = rows[:100]
    numeric = [
        column
        for column, title in enumerate(header.cells[:100])
        if column not in ends and column_name(title) not in ("", "id")
        if 2 * sum(is_distance(row.cell(column) or "?") for row in sample) > len(sample)
    ]
    if len(numeric) != 1:
        titles = ", ".join(quoted(header.cells[column]) for column in numeric) or "none"
        cause = f"A list of roads needs one column of distances, but it has {titles}."
        raise error_at(path, header.line, f"{cause} Keep the one that the tour should minimise.")
    return numeric[0]
