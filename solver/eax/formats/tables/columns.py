"""The rows of a file as the column rules see them."""

from eax.formats.numbers import is_number
from eax.formats.tables.rows import Row
from eax.problem.columns import Columns
from eax.problem.titles import titles_name_axes

_SAMPLE = 100


def names_axes(row: Row) -> bool:
    """Whether `row` is a header that names two coordinates."""
    return titles_name_axes(row.cells[:_SAMPLE])


def columns_of(header: Row | None, rows: list[Row]) -> Columns:
    """The columns of `rows`, under the titles in `header`."""
    sample = rows[:_SAMPLE]
    width = min(_SAMPLE, max(len(row.cells) for row in sample))
    numeric = [
        column
        for column in range(width)
        if 2 * sum(is_number(row.cell(column)) for row in sample) >= len(sample)
    ]
    titles = header.cells if header else []
    return Columns(titles, numeric, width, lambda column: [row.cell(column) for row in rows])
