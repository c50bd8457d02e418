"""Instances from distance matrices as people save them: labelled or not, whole or one triangle."""

from collections.abc import Iterator
from dataclasses import replace

from eax.formats.numbers import Numbers
from eax.formats.tables.matrix_shapes import Grid, is_framed
from eax.formats.text import LineError, at_line, quoted
from eax.problem.instance import Instance, instance_of_matrix
from eax.problem.limits import check_cities
from eax.problem.matrices import close_blank_roads, mirror_triangle, refuse_doubtful_entries
from eax.problem.names import column_order, counts_rows, is_numbering, naming_fields
from eax.problem.titles import words_of


def parse_matrix(grid: Grid, scale: float | None, *, certain: bool) -> Instance:
    """The instance in `grid`. It is `certain` to be a matrix as it stands if the user said so."""
    rows = len(grid.body)
    lower, first = grid.triangle[:2] if grid.triangle else (False, rows - 1)
    cities = rows + first if lower else first + 1
    check_cities(cities, matrix=True)
    if not certain and not grid.triangle:
        _refuse_doubts(grid)

    def line_of(row: int) -> int:
        return grid.body.line(min(max(row - (first if lower else 0), 0), rows - 1))

    reader = Numbers(lambda i: line_of(i // cities), grid.body.decimal, distances=True)
    with at_line(grid.header.line if grid.header else None):
        ids, order = _names(grid, cities)
    matrix = reader.parse(_in_order(_rows(grid, cities), order), cities**2).reshape(cities, cities)
    with at_line(lambda row, _: line_of(row)):
        mirror_triangle(matrix)
        close_blank_roads(matrix)
        instance = instance_of_matrix(matrix, scale)
        if not certain:
            refuse_doubtful_entries(matrix)
    return replace(instance, **naming_fields(ids, numbering=is_numbering(ids or [""])))


def _refuse_doubts(grid: Grid) -> None:
    rows, first = len(grid.body), grid.head[0]
    if rows == 3 and not grid.offset and counts_rows([row.cells[0] for row in grid.head]):
        cause = "These three rows may be a distance matrix, or the id, x and y of three points."
        advice = "Give --metric EXPLICIT for a matrix, or add the header 'id,x,y'."
        raise LineError(first.line, f"{cause} {advice}")
    if rows > 4 and is_framed(grid):
        cause = "This row and the first column may be distances, or may number the cities."
        advice = "Give --metric EXPLICIT for distances, or leave the corner cell empty."
        raise LineError(first.line, f"{cause} {advice}")
    labels = {name for column in grid.label_columns[:1] for name in column}
    if len(strange := labels - {*grid.titles}) == 1 and len(grid.sample[0]) == rows - 1:
        row = grid.label_columns[0].index(name := strange.pop())
        cause = f"The matrix has a row {quoted(name)} but no such column. Delete it, or add that."
        raise LineError(grid.body.line(row), cause)


def _rows(grid: Grid, cities: int) -> Iterator[list[str]]:
    """Whole rows, with blanks for the other half of a triangle."""
    lower, first, lead, second = grid.triangle or (False, cities, 0, 0)
    blank, step = ["nan"] * cities, (1 if lower else -1) * bool(grid.triangle)
    yield from [blank] * (first if lower else 0)
    for index, row in enumerate(grid.body.raw_rows()):
        count, start = first + step * index, lead + index * (second - lead)
        cells = grid.entries(row) + [""] * (index == cities - 1)  # its blank diagonal may be cut
        cells, rest = cells[start : start + count], cells[start + count + lower :]
        if len(cells) < count or any(map(str.strip, rest)):
            cause = f"A matrix of {cities} cities needs {count} distances in this row."
            raise LineError(grid.body.line(index), cause)
        yield cells + blank[count:] if lower else blank[count:] + cells
    yield from [blank] * (0 if lower else cities - len(grid.body))


def _in_order(rows: Iterator[list[str]], order: list[int]) -> Iterator[list[str]]:
    """With the columns in the order of the rows. The diagonal may hold anything."""
    shuffled = order != sorted(order)
    for index, cells in enumerate(rows):
        cells = [cells[column] for column in order] if shuffled else cells
        cells[index] = "0"
        yield cells


def _names(grid: Grid, cities: int) -> tuple[list[str] | None, list[int]]:
    """The cities' ids, if the file has any, and the column that belongs to each row."""
    labels = grid.label_columns[0] if grid.label_columns else []
    titles, order = grid.titles[-cities:], list(range(cities))
    if len(titles) < cities or not all(titles):
        titles = []
    if len(labels) == cities:
        if titles and not grid.triangle:
            order = column_order(labels, titles)
        has_ids = grid.offset and grid.header and "id" in words_of(grid.header.cells[0])
        return grid.body.columns(1)[0] if has_ids else labels, order
    if labels and grid.triangle:  # without its diagonal, one city has only a column
        alone = [title for title in grid.titles[1 - cities :] if title not in labels]
        if len(alone) == 1:
            return (alone + labels if grid.triangle[0] else labels + alone), order
    return titles or None, order
