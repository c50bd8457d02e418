"""Where the header of a table of points is, and which rows below it are cities."""

import re

from eax.errors import InputError
from eax.formats.numbers import is_number
from eax.formats.tables.asides import is_units
from eax.formats.tables.coordinates import is_coordinate
from eax.formats.tables.rows import PREAMBLE, SAMPLE_CELLS, Row, Table
from eax.formats.text import LineError, quoted
from eax.problem.names import counts_rows
from eax.problem.pairs import pair_in
from eax.problem.titles import titles_name_axes


def names_axes(row: Row) -> bool:
    """Whether `row` is a header that names two coordinates."""
    return titles_name_axes(row.cells[:100]) and not row.count_numbers()


def header_and_cities(table: Table) -> tuple[Row | None, Table]:
    """The header, if there is one, and the rows below it. Titles above it are passed over."""
    header, start = _find_header(table)
    cities = table.part(start)
    if header is None:
        return None, cities
    if len(cities) and is_units(cities[0]):
        cities = cities.part(1)
    again = cities.find(rf'\n[# "]*{re.escape(header.cells[0][:100])}(?![-\d])')  # files joined
    cities = cities.without(index for index in again if _repeats(cities[index], header))
    if not len(cities):
        raise InputError("There is a header but no city.")
    if header.cells[0] == "#" and len(header.cells) > len(cities[0].cells):
        header = Row(header.line, header.cells[1:])
    return with_row_names(header, cities, words=True), cities


def with_row_names(header: Row, body: Table, *, words: bool = False) -> Row:
    """R and pandas may write no title over a first column of row numbers, or perhaps `words`."""
    if any(len(row.cells) != len(header.cells) + 1 for row in body.part(0, PREAMBLE).rows):
        return header
    firsts = body.columns(1)[0]
    named = words and not all(map(is_number, firsts))
    if named or firsts[-1] == str(len(body)) or counts_rows(firsts):
        return Row(header.line, ["id", *header.cells], header.written + 1)
    return header


def columns_under(first: Row, body: Table, width: int) -> list[list[str]]:
    """The first `width` columns. A number past the end of `first` shows a stray separator."""
    columns = body.columns(width + 1)
    for column in columns[len(first.cells) :]:
        if stray := next(filter(is_number, filter(None, column)), None):
            row = body[column.index(stray)]
            cause = f"This row has {len(row.cells)} cells, but line {first.line} has"
            advice = "Put quotes around a cell that holds the separator."
            raise LineError(row.line, f"{cause} {len(first.cells)}. {advice}")
    return columns if any(columns[-1]) else columns[:-1]


def _repeats(row: Row, header: Row) -> bool:
    return row.cells == header.cells or (row.cells[0][:1] == "#" and names_axes(row))


def _is_city(row: Row) -> bool:
    cells = row.cells[:SAMPLE_CELLS]
    return sum(map(is_coordinate, cells)) >= 2 or any(map(pair_in, cells))


def _find_header(table: Table) -> tuple[Row | None, int]:
    """The header, if there is one, and the index of the first row of data."""
    rows = table.part(0, PREAMBLE).rows
    for index, row in enumerate(rows):
        if names_axes(row) and not any(map(names_axes, rows[index + 1 : index + 2])):
            for each in rows[:index]:
                if len(each.cells) == len(row.cells) and each.count_numbers() >= 2:
                    cause = "This row looks like a city, but it stands above the header."
                    raise LineError(each.line, f"{cause} Move it or delete it.")
            return row, index + 1
    start = next((index for index, row in enumerate(rows) if _is_city(row)), None)
    if start is None:
        cause = "This is neither a TSPLIB instance nor a table of points or distances."
        raise LineError(rows[0].line if rows else None, cause)
    if _is_header_of_numbers(table.part(start)):
        return None, start + 1
    above = rows[:start]
    if len(above) > 1 and is_units(above[-1]):
        return above[-2], start
    if not above or above[-1].cells == [str(len(table) - start)]:
        return None, start
    numeric = [column for column, cell in enumerate(rows[start].cells) if is_number(cell)]
    if any(is_number(above[-1].cell(column)) for column in numeric):  # a damaged first city
        cause = f"Expected x and y, not {quoted(' '.join(above[-1].cells))}."
        raise LineError(above[-1].line, cause)
    return (above[-1] if len(above[-1].cells) == len(rows[start].cells) else None), start


def _is_header_of_numbers(table: Table) -> bool:
    """pandas writes `0,1` over unnamed columns, and `52 2` says how many cities and axes follow.

    Such a row is a header if no other row is written like it.
    """
    first, others = table[0], table.part(1, PREAMBLE).rows
    if len(others) < 2:
        return False
    numbers = first.cells[not first.cells[0] :]
    sizes = [sorted([str(len(table) - 1), str(n)]) for n in (2, len(others[0].cells))]
    if numbers != list(map(str, range(len(numbers)))) and sorted(numbers) not in sizes:
        return False
    if not first.cells[0] or len(first.cells) != len(others[0].cells):
        return True
    if not any(row.cell(1).lstrip("-").isdecimal() for row in others):
        return True
    if len(numbers) > 2 or all(len(cell) < 2 for row in others for cell in row.cells):
        return False
    cause = "This row may be a city or a header. Delete it, or put a header such as 'x,y' above it."
    raise LineError(first.line, cause)
