"""Telling a distance matrix from a table of points, and finding its header, labels and shape.

Each way to take a header and columns of labels off the table is tried on its first rows. The
first that leaves a square or a triangle with a plain diagonal counts.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from operator import gt

from eax.formats.numbers import amount, is_amount, is_distance, is_number
from eax.formats.tables.city_rows import names_axes
from eax.formats.tables.rows import SAMPLE_CELLS, Row, Table
from eax.problem.names import counts_rows, counts_up, is_consecutive
from eax.problem.summaries import is_summary
from eax.problem.titles import road_ends

_SAMPLE = 12
_MAX_PREAMBLE = 20
_WIDER_THAN_POINTS = 6
"""A square of this many columns is a matrix, whatever its diagonal."""


@dataclass(frozen=True)
class Grid:
    """Rows that may be laid out as a matrix."""

    header: Row | None
    body: Table
    head: list[Row]
    """The first rows of `body`."""
    offset: int
    """How many columns of labels come first."""
    skipped: tuple[int, ...]
    """Later columns that hold labels, notes or totals."""
    triangle: tuple[bool, int, int, int] | None = None
    """Whether it is the lower one, the first row's count of distances, and in which cell they
    begin in the first row and in the second. None for a square, which may be half blank."""

    def entries(self, cells: list[str]) -> list[str]:
        """A row's cells without its labels."""
        cells = cells[self.offset :]
        for column in reversed(self.skipped):
            del cells[column - self.offset : column - self.offset + 1]
        return cells

    @cached_property
    def sample(self) -> list[list[str]]:
        """The entries of the first rows."""
        return [self.entries(row.cells) for row in self.head]

    def at(self, row: int, column: int) -> str:
        """An entry in the first rows."""
        return "".join(self.sample[row][column : column + 1])

    @property
    def diagonal(self) -> list[str]:
        """The start of a square's diagonal."""
        return [self.at(row, row) for row in range(len(self.head))]

    @cached_property
    def titles(self) -> list[str]:
        """The header's cells, without those over the skipped columns."""
        cells = self.header.cells if self.header else []
        return [cell for column, cell in enumerate(cells) if column not in self.skipped]

    @cached_property
    def label_columns(self) -> list[list[str]]:
        """The columns that may name the rows, first the one that agrees best with the header."""
        places = [*range(self.offset), *self.skipped]
        rows = self.body.raw_rows(max(places, default=0) + 1) if places else ()
        cells = [["".join(row[place : place + 1]).strip() for place in places] for row in rows]
        named = [list(column) for column in zip(*cells, strict=True) if all(column)]
        return sorted(named, key=lambda column: -len({*column} & {*self.titles}))

    @property
    def is_labelled(self) -> bool:
        """Whether the header names the same cities as a column."""
        titles = sorted(self.titles[-len(self.body) :])
        return bool(titles) and titles in map(sorted, self.label_columns[:1])


def find_matrix(table: Table, *, certain: bool = False) -> Grid | None:
    """The matrix in `table`, or None for points. It is `certain` if the user said EXPLICIT."""
    grids = list(_grids(table))
    for grid in grids:
        if _is_square(grid) and _is_plain_square(grid, certain):
            return grid
        if triangle := _triangle(grid):
            return replace(grid, triangle=triangle)
    for grid in grids:
        if _is_square(grid) and (certain or _is_unlike_points(grid)):
            return grid
    return next(filter(_begins_as_a_matrix, grids), None)


def is_framed(grid: Grid) -> bool:
    """Whether the first row and column count 1, 2, 3 from the corner, as labels would."""
    firsts = [row.cells[0] for row in grid.head]
    alike = firsts[1:] == grid.head[0].cells[1 : len(firsts)]
    return not grid.offset and alike and is_consecutive(firsts[1:])


def _grids(table: Table) -> Iterator[Grid]:
    """Each way to split `table` into titles, a header, labels and distances."""
    top = table.part(0, _MAX_PREAMBLE + _SAMPLE).rows
    if not top or len(table) > max(len(row.cells) for row in [*top, table[-1]]) + _MAX_PREAMBLE:
        return
    words = _text_columns(
        [row for row in table.part(-_SAMPLE).rows if any(map(is_amount, row.cells))]
    )
    base = next(column for column in range(len(words) + 1) if column not in words)
    for start in range(min(len(table) - 1, _MAX_PREAMBLE)):
        body, head = table.part(start), top[start : start + _SAMPLE]
        if start > 1 and not _may_stand_above(top[start - 2], head[0], len(body)):
            return
        header = top[start - 1] if start else None
        if header and _is_title(header, len(body)) and len(header.cells) < len(body):
            header = None
        totals = _total_columns(header, table)
        skipped = tuple(sorted(column for column in {*words, *totals} if column >= base))
        for offset in (base, base + 1)[: 1 + _are_ids([row.cell(base) for row in head])]:
            grid = Grid(header, body, head, offset, tuple(c for c in skipped if c >= offset))
            first = [cell for cell in grid.sample[0][:_SAMPLE] if cell]
            if 2 * sum(map(_is_entry, first)) >= len(first) and _may_head(grid):
                yield grid


def _is_entry(cell: str) -> bool:
    return is_distance(cell) or cell == "#N/A"


def _text_columns(rows: list[Row]) -> list[int]:
    """Those that hold mostly words, and an empty margin."""
    found = []
    for column in range(max((len(row.cells) for row in rows), default=0)):
        filled = [cell for row in rows if (cell := row.cell(column))]
        if 2 * sum(not _is_entry(cell) for cell in filled) > len(filled) or not (filled or column):
            found.append(column)
    return found


def _total_columns(header: Row | None, table: Table) -> list[int]:
    """Columns at the right with titles such as `Total`, that no row has."""
    titles = header.cells if header else []
    columns = range(max(len(titles) - 5, 1), len(titles))
    totals = [column for column in columns if is_summary(titles[column])]
    labels = {cell for row in table.raw_rows(2) for cell in row[:2]} if totals else set()
    return [column for column in totals if titles[column] not in set(map(str.strip, labels))]


def _is_title(row: Row, cities: int) -> bool:
    """Whether `row` is text, or gives the matrix's size, and is no row of it."""
    numbers, cells = row.count_numbers(), row.cells[:SAMPLE_CELLS]
    return numbers < 2 or set(cells) == {str(cities)} or numbers + 2 <= sum(map(bool, cells))


def _may_stand_above(row: Row, first: Row, cities: int) -> bool:
    """Titles may, but not the header or the rows of another table that ends in a square."""
    heads = len(row.cells) == len(first.cells) and (names_axes(row) or road_ends(row.cells))
    return _is_title(row, cities) and not heads and not _alike(row, first)


def _alike(row: Row, other: Row) -> bool:
    """Whether two rows have their numbers in the same cells, as the rows of one table do."""
    first, second = (list(map(is_amount, each.cells[:SAMPLE_CELLS])) for each in (row, other))
    return first == second and any(first) and len(first) > 2


def _are_ids(cells: list[str]) -> bool:
    """Labels may be numbers, but then whole ones that do not repeat."""
    whole = all(cell.removesuffix(".0").isdecimal() for cell in cells)
    return whole and len(set(cells)) == len(cells)


def _may_head(grid: Grid) -> bool:
    """A row of numbers is a header only if it numbers the cities, and its corner is no distance."""
    if grid.header is None or _is_title(grid.header, len(grid.body)):
        return grid.header is None or grid.is_labelled or not _alike(grid.header, grid.head[0])
    size = len(grid.body)
    titles, corner = grid.titles[-size:], grid.titles[:-size]
    if any(map(is_number, corner)):
        return is_consecutive(grid.titles)
    return _are_ids(titles) and (is_consecutive(titles) or grid.is_labelled or not corner)


def _is_square(grid: Grid) -> bool:
    """Blanks at the end of a row need their separators, unless it ends at the diagonal."""
    size = len(grid.body)
    ends = [(i, grid.head[i]) for i in range(len(grid.head))] + [(size - 1, grid.body[-1])]
    widths = [(i, len(grid.entries(row.cells)), row.written - grid.offset) for i, row in ends]
    full = all(filled <= size <= written + (i == size - 1) for i, filled, written in widths)
    return full and max(filled for _, filled, _ in widths) >= size - 1


def _is_plain_square(grid: Grid, certain: bool) -> bool:
    size, diagonal = len(grid.body), grid.diagonal
    if grid.is_labelled:
        return True
    if not _is_plain(diagonal, grid) or (size < 3 and not certain):
        return False
    if is_framed(grid) and not certain and (not diagonal[0] or _dwarfs_labels(grid)):
        return False
    if certain or (size > 3 and (not _header_names_axes(grid) or _is_symmetric(grid))):
        return True
    others = [grid.at(i, j) for i in range(size) for j in range(size) if i != j] * (size == 3)
    return not _header_names_axes(grid) and not any(map(_is_zero, others))


def _is_unlike_points(grid: Grid) -> bool:
    """For a square whose diagonal tells nothing."""
    firsts = [row.cell(grid.offset) for row in grid.head]
    if len(grid.body) < 4 or _header_names_axes(grid) or is_framed(grid):
        return False
    wide = len(grid.body) >= _WIDER_THAN_POINTS and not counts_rows(firsts)
    return _is_symmetric(grid) or (wide and not is_consecutive(firsts))


def _triangle(grid: Grid) -> tuple[bool, int, int, int] | None:
    """Each row has one filled cell more than the last, or one fewer."""
    size = len(grid.body)
    if size < 3 and not (grid.offset and grid.header and not grid.header.cells[0]):
        return None  # two points with a cell missing would look the same
    rows = [*grid.sample, grid.entries(grid.body[-1].cells)]
    padded = [row.written > len(row.cells) for row in [*grid.head, grid.body[-1]]]
    places = [*range(len(grid.sample)), size - 1]
    leads = [next((i for i, cell in enumerate(row) if cell), len(row)) for row in rows]
    for lower, first in ((True, 0), (True, 1), (False, size - 1), (False, size)):
        counts = [first + place if lower else first - place for place in places]
        widths = [len(row) - (0 if lower else lead) for row, lead in zip(rows, leads, strict=True)]
        short = [width != count for width, count in zip(widths, counts, strict=True)]
        if (
            any(map(gt, widths, counts))
            or any(map(gt, short, padded))
            or 4 * sum(short) > len(rows)
        ):
            continue
        whole = (each for each, cut in zip(rows, short, strict=True) if any(each) and not cut)
        edge = [row[-1] if lower else next(filter(None, row)) for row in whole]
        has_diagonal = first in (1, size) and _is_plain(edge, grid)
        firsts = [row.cell(grid.offset) for row in grid.head]
        if not has_diagonal and (counts_up(firsts) or counts_up(rows[0][leads[0] :][:_SAMPLE])):
            return None
        if lower:
            return True, first - has_diagonal, 0, 0
        second = leads[1] if rows[1] else leads[0]
        return False, first - has_diagonal, leads[0] + has_diagonal, second + has_diagonal
    return None


def _begins_as_a_matrix(grid: Grid) -> bool:
    """Whether only a row or a cell is missing or too many, so that the fault can be named."""
    labels = [name for column in grid.label_columns[:1] for name in column if not is_number(name)]
    if len({*labels} & {*grid.titles}) > max(2, len(grid.body) / 2):
        return True
    if _header_names_axes(grid) or len(grid.head) < 4:
        return False
    return max(map(len, grid.sample)) > 3 and all(map(_is_zero, grid.diagonal[:4]))


def _header_names_axes(grid: Grid) -> bool:
    """North and East are axes, but beside South or West they are places."""
    places = {"south", "west"} & {*map(str.lower, grid.titles)}
    return grid.header is not None and names_axes(grid.header) and not places


def _dwarfs_labels(grid: Grid) -> bool:
    """Whether the first column, were it distances, would make most others absurd detours."""
    cells = [cell for row in grid.sample[1:] for cell in row[1:_SAMPLE] if not _is_zero(cell)]
    long = [cell for cell in cells if _size(cell) > 2 * len(grid.head)]
    return len(grid.body) > 4 and 2 * len(long) > len(cells)


def _is_symmetric(grid: Grid) -> bool:
    return all(grid.at(i, j) == grid.at(j, i) for i in range(len(grid.head)) for j in range(i))


def _is_plain(diagonal: list[str], grid: Grid) -> bool:
    """Whether `diagonal` is what people put there: zeros, blanks, a word, or one huge number."""
    if all(map(_is_zero, diagonal)):
        return True
    if len(set(diagonal)) > 1:
        return False
    others = {cell for row in grid.sample for cell in row[:_SAMPLE]} - {diagonal[0]}
    largest = max((size for size in map(_size, others) if size < float("inf")), default=0)
    return not 0 < _size(diagonal[0]) <= largest


def _size(cell: str) -> float:
    return amount(cell, "," if "," in cell else ".") or 0


def _is_zero(cell: str) -> bool:
    return is_amount(cell) and not _size(cell)
