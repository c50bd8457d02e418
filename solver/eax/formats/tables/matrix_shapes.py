"""Telling a distance matrix from a table of points, and finding its header, labels and shape."""

from collections.abc import Iterator

from eax.formats.numbers import is_number
from eax.formats.tables.columns import names_axes
from eax.formats.tables.coordinates import is_coordinate
from eax.formats.tables.distance_cells import is_distance
from eax.formats.tables.matrix_grid import SAMPLE, Grid, Shape
from eax.formats.tables.rows import Row
from eax.problem.names import counts_rows, is_consecutive
from eax.problem.titles import is_summary

_MAX_PREAMBLE = 20
_MAX_LABEL_COLUMNS = 2
_WIDER_THAN_POINTS = 6
"""A square of this many columns is a matrix, whatever its diagonal."""


def find_matrix(rows: list[Row], *, certain: bool = False) -> Grid | None:
    """The matrix in `rows`, or None for points. It is `certain` if the user said EXPLICIT."""
    rows = _with_labels_first(_without_total_column(rows))
    for grid in _grids(rows):
        if shape := _triangle(grid):
            return grid._replace(shape=shape)
        if _is_square(grid) and (certain or _is_matrix(grid)):
            return grid
    return next(filter(_is_misshapen_matrix, _grids(rows)), None)


def remark_column(rows: list[Row]) -> tuple[Row, int] | None:
    """A column of text that alone keeps `rows` from being a matrix, and a row with such text."""
    for grid in _grids(rows):
        width = max(grid.widths())
        if width != len(grid.rows) + 1 or width < 4:
            continue
        for column in range(grid.offset + 1, grid.offset + width):
            filled = [row for row in grid.rows if row.cell(column)]
            if filled and not any(_is_amount(row.cell(column)) for row in filled):
                rest = [row._replace(cells=_without(row.cells, column)) for row in grid.rows]
                if _is_matrix(grid._replace(rows=rest)) and not may_be_points(grid):
                    return filled[0], column
    return None


def may_be_points(grid: Grid) -> bool:
    """Whether three rows of three numbers could as well be id, x and y."""
    firsts = [row.cells[0] for row in grid.rows]
    return len(firsts) == 3 and not grid.offset and counts_rows(firsts)


def _may_be_labels(cells: list[str]) -> bool:
    """Labels may be numbers, but then whole ones that do not repeat."""
    numbers = list(filter(is_number, cells))
    whole = all(map(str.isdecimal, numbers)) and len(set(numbers)) == len(numbers)
    return whole or is_consecutive(cells)


def _without(cells: list[str], column: int) -> list[str]:
    return cells[:column] + cells[column + 1 :]


def _without_total_column(rows: list[Row]) -> list[Row]:
    for index, header in enumerate(rows[: min(_MAX_PREAMBLE, len(rows) - 1)]):
        if len(header.cells) > 3 and is_summary(header.cells[-1]) and not names_axes(header):
            width = len(header.cells) - 1
            return rows[:index] + [Row(row.line, row.cells[:width], width) for row in rows[index:]]
    return rows


def _with_labels_first(rows: list[Row]) -> list[Row]:
    """The names of the rows may stand in any column."""
    if len(rows) < 3 or len(rows[0].cells) != len(rows) or rows[0].count_numbers():
        return rows
    for column in range(1, len(rows)):
        if sorted(row.cell(column) for row in rows) == sorted(rows[0].cells):
            return [
                row._replace(cells=[row.cell(column), *_without(row.cells, column)]) for row in rows
            ]
    return rows


def _grids(rows: list[Row]) -> Iterator[Grid]:
    """Each way to split `rows` into titles, a header, labels and distances."""
    widest = max((len(row.cells) for row in rows[:200] + rows[-1:]), default=0)
    if len(rows) > widest + _MAX_PREAMBLE:
        return
    for start in range(min(len(rows) - 1, _MAX_PREAMBLE)):
        body, above = rows[start:], rows[start - 1] if start else None
        if start > 1 and not _is_title(rows[start - 2], len(body)):
            return
        header = None if above is None or _is_title(above, len(body)) else above
        if above and len(above.cells) >= len(body) and not above.count_numbers():
            header = above
        if _numbers_the_cities(body[0], body[1:]):
            continue
        for offset in _offsets(body):
            grid = Grid(header, body, offset)
            first = body[0].cells[offset : offset + SAMPLE]
            if 2 * sum(map(_is_amount, first)) >= len(first) and _may_head(grid):
                yield grid


def _is_title(row: Row, cities: int) -> bool:
    """Whether `row` is text, or gives the matrix's size, and is no row of it."""
    numbers = row.count_numbers()
    return numbers < 2 or set(row.cells) == {str(cities)} or numbers + 2 <= len(row.cells[:30])


def _may_head(grid: Grid) -> bool:
    """A row of numbers is no header unless it numbers the cities."""
    if grid.header is None or grid.header.count_numbers() < 2:
        return True
    titles = grid.header.cells[-len(grid.rows) :]
    corner = grid.header.cells[: -len(grid.rows)]
    if len(titles) < 4 and any(map(is_number, corner)) and not is_consecutive(grid.header.cells):
        return False
    if is_consecutive(titles) or (_is_labelled(grid) and _may_be_labels(titles)):
        return True
    distinct = len(set(titles)) == len(grid.rows) and all(map(str.isdecimal, titles))
    return distinct and "0" not in titles and len(titles) > 3 and _has_plain_diagonal(grid)


def _numbers_the_cities(row: Row, others: list[Row]) -> bool:
    """Whether `row` is a header like `,1,2,3`, and not a first row with a blank diagonal."""
    if row.count_numbers() < 2 or not is_number(others[0].cells[0]):
        return False
    labels = [other.cells[0] for other in others]
    same = sorted(row.cells[1:]) == sorted(labels) and _may_be_labels(labels)
    if is_number(row.cells[0]):
        return same and is_consecutive(labels) and _dwarfs_labels(others)
    if row.cells[0] == others[0].cell(1):
        return same and is_consecutive(labels)
    return same or is_consecutive(labels) or is_consecutive(row.cells[1:])


def _dwarfs_labels(rows: list[Row]) -> bool:
    """Whether the first column, were it distances, would make most others absurd detours."""
    cells = [cell for row in rows[:SAMPLE] for cell in row.cells[1:SAMPLE] if not _is_zero(cell)]
    digits = len(rows[-1].cells[0])
    long = [cell for cell in cells if len(cell.replace(",", ".").partition(".")[0]) > digits]
    return len(rows) > 3 and 2 * len(long) > len(cells)


def _offsets(body: list[Row]) -> list[int]:
    """How many columns may hold labels: those of text, or else perhaps one of numbers."""
    sample = body[:SAMPLE]
    for column in reversed(range(_MAX_LABEL_COLUMNS)):
        if 2 * sum(not _is_amount(row.cell(column)) for row in sample) > len(sample):
            return [column + 1]
    return [0, 1] if _may_be_labels([row.cells[0] for row in body]) else [0]


def _triangle(grid: Grid) -> Shape | None:
    size = len(grid.rows)
    if size < 3 and (not grid.offset or grid.header is None or grid.header.cells[0]):
        return None  # two points with a cell missing would look the same
    if _follows(grid, [row + 1 for row in range(size)]):
        return Shape.LOWER if _has_plain_diagonal(grid) else _if_unnumbered(grid, Shape.BELOW)
    if grid.offset and _follows(grid, list(range(size))):
        return Shape.LOWER
    if _follows(grid, [size - row for row in range(size)]):
        plain = _is_plain([grid.cell(row, 0) for row in range(size)])
        return Shape.UPPER if plain else _if_unnumbered(grid, Shape.ABOVE)
    if grid.offset and _follows(grid, [size - row - 1 for row in range(size)]):
        return Shape.AFTER_DIAGONAL
    sample = range(min(size, SAMPLE))
    if any(grid.cell(row, column) for row in sample for column in range(row)):
        return None
    if max(grid.widths()) == size + 1 and not any(grid.diagonal()):
        return Shape.ABOVE_IN_PLACE
    if max(grid.widths()) == size and not _has_plain_diagonal(grid) and not _is_labelled(grid):
        return _if_unnumbered(grid, Shape.ABOVE_SHIFTED)
    return None


def _if_unnumbered(grid: Grid, shape: Shape) -> Shape | None:
    return None if _holds_city_numbers(grid) else shape


def _holds_city_numbers(grid: Grid) -> bool:
    """Whether the first column or row of the supposed distances only counts."""
    firsts = [row.cells[0] for row in grid.rows]
    if not grid.offset and (is_consecutive(firsts) or counts_rows(firsts)):
        return True
    return grid.header is None and len(firsts) > 2 and is_consecutive(grid.rows[0].cells)


def _follows(grid: Grid, widths: list[int]) -> bool:
    """Whether the rows have these widths, but for a few that end in blanks for no road."""
    short = 0
    for row, width in zip(grid.rows, widths, strict=True):
        if not len(row.cells) <= grid.offset + width <= max(row.written, len(row.cells)):
            return False
        short += len(row.cells) < grid.offset + width
    return 4 * short <= len(widths) or _written(grid) == widths


def _written(grid: Grid) -> list[int]:
    return [row.written - grid.offset for row in grid.rows]


def _is_square(grid: Grid) -> bool:
    size = len(grid.rows)
    return max(grid.widths()) <= size and all(
        max(row.written, len(row.cells)) >= grid.offset + size - (index == size - 1)
        for index, row in enumerate(grid.rows)
    )


def _is_matrix(grid: Grid) -> bool:
    """Whether a square is more likely distances than a few points with as many columns."""
    size = len(grid.rows)
    if _is_labelled(grid):
        return True
    if size < 3 or max(grid.widths()) < size:
        return False
    plain, symmetric = _has_plain_diagonal(grid), _is_symmetric(grid)
    if _header_names_axes(grid):
        return size > 3 and plain and symmetric
    if size == 3:
        others = [
            grid.cell(row, column) for row in range(3) for column in range(3) if row != column
        ]
        return plain and not any(map(_is_zero, others))
    if _holds_city_numbers(grid):
        return symmetric or (plain and len(set(map(bool, grid.diagonal()))) == 1)
    return plain or symmetric or size >= _WIDER_THAN_POINTS


def _is_misshapen_matrix(grid: Grid) -> bool:
    """Whether the rows begin as a matrix does, though a row or a cell is missing or too many."""
    if _header_names_axes(grid):
        return False
    titles = grid.header.cells if grid.header else []
    shared = {name for name in grid.labels() if name and not is_number(name)} & set(titles)
    if len(shared) > max(2, len(grid.rows) / 2):
        return True
    if len(grid.rows) < 4 or min(grid.widths()[:4]) < 3:
        return False
    numbers = max(row.count_numbers() for row in grid.rows[:4]) - (grid.offset > 0)
    return _is_labelled(grid) or (numbers > 3 and all(map(_is_zero, grid.diagonal()[:4])))


def _header_names_axes(grid: Grid) -> bool:
    """North and East are axes, but beside South or West they are places."""
    if grid.header is None or _is_labelled(grid):
        return False
    return names_axes(grid.header) and not {"south", "west"} & {*map(str.lower, grid.header.cells)}


def _is_labelled(grid: Grid) -> bool:
    """Whether the header names the same cities as a column of labels."""
    if grid.header is None:
        return False
    titles = sorted(grid.header.cells[-len(grid.rows) :])
    labels = (sorted(row.cell(column) for row in grid.rows) for column in range(grid.offset))
    return titles in labels


def _is_symmetric(grid: Grid) -> bool:
    """Judged by its first rows."""
    size = min(len(grid.rows), SAMPLE)
    return all(grid.cell(i, j) == grid.cell(j, i) for i in range(size) for j in range(i))


def _has_plain_diagonal(grid: Grid) -> bool:
    return _is_plain(grid.diagonal())


def _is_plain(diagonal: list[str]) -> bool:
    """Whether `diagonal` is what people put there: zeros, blanks, a word or one huge number."""
    if all(not cell or _is_zero(cell) for cell in diagonal):
        return True
    if len(set(diagonal)) > 1:
        return False
    return not diagonal[0].isdecimal() or len(diagonal) > 3 or len(diagonal[0]) > 2


def _is_amount(cell: str) -> bool:
    """Whether `cell` is meant as a distance, even if it is one like `12 km` that is not read."""
    return is_distance(cell) or (cell[0].isdecimal() and is_coordinate(cell))


def _is_zero(cell: str) -> bool:
    return "0" in cell and set(cell) <= set("0.,eE+-")
