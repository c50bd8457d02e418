"""Instances from distance matrices as people save them: labelled or not, whole or one triangle."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from eax.formats.numbers import is_number
from eax.formats.tables.distance_cells import parse_distances
from eax.formats.tables.matrix_grid import Grid, Shape
from eax.formats.tables.matrix_shapes import find_matrix, may_be_points, remark_column
from eax.formats.tables.rows import SplitTable, is_remark
from eax.formats.text import PathName, blaming, error_at, quoted, warn_about
from eax.problem.instance import Instance, instance_of_matrix
from eax.problem.limits import check_cities
from eax.problem.matrices import close_blank_roads, mirror_triangle, warn_of_free_roads
from eax.problem.names import column_order, counts_rows, is_consecutive, is_numbering, naming_fields


def parse_matrix(
    table: SplitTable, path: PathName, scale: float | None, *, certain: bool
) -> Instance | None:
    """The instance in a table without asides, or None if it is no matrix.

    It is `certain` to be one if the user said so.
    """
    rows = [row for row in table.rows if not (is_remark(row) and not row.count_numbers())]
    if found := remark_column(rows):
        row, column = found
        cause = f"Column {column + 1} holds text, such as {quoted(row.cell(column))}"
        raise error_at(
            path, row.line, f"{cause}, in what is otherwise a matrix. Delete that column."
        )
    grid = find_matrix(rows, certain=certain)
    if grid is None:
        if certain:
            cause = f"A matrix of {len(rows)} rows needs as many numbers in each, or one triangle."
            raise error_at(path, rows[0].line if rows else None, cause)
        return None
    _check_shape(grid, path, certain=certain)
    matrix, lines = _distances(grid, path, table.decimal)
    with blaming(path, line_of=lambda row, _: lines[row]):
        ids, order = _names(grid, len(matrix))
        matrix = matrix[:, order]
        mirror_triangle(matrix)
        close_blank_roads(matrix)
        instance = instance_of_matrix(matrix, scale)
        warn_of_free_roads(matrix)
    return replace(instance, **naming_fields(ids, numbering=is_numbering(ids or [""])))


def _check_shape(grid: Grid, path: PathName, *, certain: bool) -> None:
    size, first = len(grid.rows), grid.rows[0]
    with blaming(path):
        check_cities(size, matrix=True)
    labels = grid.labels()
    if (
        grid.offset == 1
        and all(map(is_number, labels))
        and not is_consecutive(labels)
        and not counts_rows(labels)
        and not (grid.header and set(labels) <= set(grid.header.cells) and all(grid.diagonal()))
    ):
        warn_about(path, "The first column is taken for the cities' numbers, not for distances.")
    if grid.shape is not Shape.FULL:
        return
    for index, row in enumerate(grid.rows):
        least = size - (index == size - 1)  # a blank diagonal may end the last row
        filled = len(row.cells) - grid.offset
        if filled > size or max(filled, row.written - grid.offset) < least:
            cause = (
                f"A matrix of {size} rows needs {size} distances in each, but here are {filled}."
            )
            raise error_at(path, row.line, cause)
    if may_be_points(grid) and not certain:
        cause = (
            "These three rows may be a distance matrix, or the id, x and y of three points. "
            "Give --metric EXPLICIT for a matrix, or add the header 'id,x,y'."
        )
        raise error_at(path, first.line, cause)
    firsts = [row.cells[0] for row in grid.rows]
    if not grid.offset and size > 4 and firsts == first.cells and is_consecutive(firsts[1:]):
        cause = f"Line {first.line} and the first column are read as distances."
        warn_about(path, f"{cause} If they number the cities, leave their corner cell empty.")


def _distances(
    grid: Grid, path: PathName, decimal: str | None
) -> tuple[NDArray[np.float64], list[int]]:
    """The square with NaN for what the file leaves blank, and the line of each of its rows."""
    rows = [row.cells[grid.offset :] for row in grid.rows]
    lines = [row.line for row in grid.rows]
    if grid.shape is Shape.BELOW:
        rows, lines = [[], *rows], [lines[0], *lines]
    elif grid.shape in (Shape.ABOVE, Shape.ABOVE_IN_PLACE, Shape.ABOVE_SHIFTED):
        rows, lines = [*rows, []], [*lines, lines[-1]]
    size = len(rows)
    if size > len(grid.rows) and not grid.header and grid.shape is not Shape.ABOVE_IN_PLACE:
        warn_about(path, f"Read as a triangle without its diagonal, so there are {size} cities.")
    starts = [grid.shape.first_column(row) for row in range(size)]
    cells: list[str] = []
    for index, (start, row) in enumerate(zip(starts, rows, strict=True)):
        cells += [""] * start + row + [""] * (size - start - len(row))
        if not is_number(diagonal := cells[index * (size + 1)]) or not diagonal[-1].isdecimal():
            cells[index * (size + 1)] = ""

    def place(index: int) -> tuple[int, str]:
        row, column = divmod(index, size)
        return lines[row], f"in column {grid.offset + column - starts[row] + 1}"

    return parse_distances(cells, path, decimal, place).reshape(size, size), lines


def _names(grid: Grid, cities: int) -> tuple[list[str] | None, list[int]]:
    """The cities' ids, if the file has any, and the column that belongs to each row."""
    labels, order = grid.labels(), list(range(cities))
    titles = grid.header.cells[-cities:] if grid.header else []
    if len(titles) < cities or not all(titles):
        titles = []
    if len(labels) == cities and all(labels):
        if titles and grid.shape is Shape.FULL:
            names = ([row.cell(column) for row in grid.rows] for column in range(grid.offset))
            order = column_order(max(names, key=lambda each: len({*each} & {*titles})), titles)
        return labels, order
    if labels and grid.header:  # a triangle without its diagonal: one city has only a column
        alone = [title for title in grid.header.cells[1 - cities :] if title not in labels]
        if len(alone) == 1 and len(labels) == cities - 1:
            return (alone + labels if grid.shape is Shape.BELOW else labels + alone), order
    return titles or None, order
