"""Where the header of a table of points is, and which rows below it are cities."""

import re

from eax.formats.numbers import is_number
from eax.formats.tables.asides import listed_lines
from eax.formats.tables.columns import names_axes
from eax.formats.tables.coordinates import is_coordinate, is_pair
from eax.formats.tables.rows import Row, is_remark
from eax.formats.text import PathName, error_at, quoted, warn_about
from eax.problem.names import counts_rows

_MAX_PREAMBLE = 100
_UNIT = re.compile(r"[(\[]?(?:|-|[mck]?m|mi|in|ft|px|deg|degrees|\xb0|units?)[)\]]?", re.IGNORECASE)


def header_and_cities(rows: list[Row], path: PathName) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows below it. Titles above it are passed over."""
    header, start = _find_header(rows, path)
    data = [row for row in rows[start:] if not _is_header_again(row, header)]
    if header and data and all(map(_UNIT.fullmatch, data[0].cells)):
        warn_about(path, f"Line {data[0].line} is taken for a row of units, not a city.")
        data = data[1:]
    if not data:
        raise error_at(path, None, "There is a header but no city.")
    if header and header.cells[0] == "#" and len(header.cells) > len(data[0].cells):
        header = Row(header.line, header.cells[1:])
    elif header and _has_row_names(header, data):
        header = Row(header.line, ["id", *header.cells])
    _check_widths(header, data, path)
    return header, data


def _find_header(rows: list[Row], path: PathName) -> tuple[Row | None, int]:
    """The header, if there is one, and the index of the first row of data."""
    preamble = rows[:_MAX_PREAMBLE]
    for index, row in enumerate(preamble):
        following = preamble[index + 1 : index + 2]
        if _is_header(row) and not any(map(_is_header, following)):
            if above := [each for each in preamble[:index] if _is_all_numbers(each, row)]:
                warn_about(
                    path, f"Left out, since they stand above the header: {listed_lines(above)}."
                )
            return row, index + 1
    start = next((index for index, row in enumerate(preamble) if row.count_numbers() >= 2), None)
    if start is None:
        raise error_at(path, *_no_points(preamble))
    first, others = rows[start], rows[start + 1 :]
    if _numbers_the_columns(first, others[:_MAX_PREAMBLE]):
        warn_about(path, f"Line {first.line} is taken for a header of column numbers.")
        return None, start + 1
    if _gives_the_size(first, others) and (not start or len(rows[start - 1].cells) != 2):
        warn_about(path, f"Line {first.line} is taken for the numbers of cities and axes.")
        return None, start + 1
    return _plain_header(rows[:start], first, len(others) + 1, path), start


def _is_header(row: Row) -> bool:
    return names_axes(row) and not row.count_numbers()


def _is_header_again(row: Row, header: Row | None) -> bool:
    """As after two files were joined, or as in a remark below the real header."""
    return (header is not None and row.cells == header.cells) or (
        is_remark(row) and _is_header(row)
    )


def _is_all_numbers(row: Row, header: Row) -> bool:
    return len(row.cells) == len(header.cells) and row.count_numbers() >= 2


def _no_points(rows: list[Row]) -> tuple[int | None, str]:
    for row in rows:
        if pair := next(filter(is_pair, row.cells[:30]), None):
            cause = f"{quoted(pair)} has both coordinates in one cell."
            return row.line, f"{cause} Give each a column, called x and y or lat and lon."
        if sum(map(is_coordinate, row.cells[:30])) >= 2:
            cause = "Coordinates with units or in minutes need a header"
            return row.line, f"{cause} that names their columns: x and y, or lat and lon."
    cause = "This is neither a TSPLIB instance nor a table with x and y in each row."
    return rows[0].line if rows else None, cause


def _plain_header(above: list[Row], first: Row, cities: int, path: PathName) -> Row | None:
    """The header among the rows above the data. A damaged first city must not pass for one."""
    if not above or above[-1].cells == [str(cities)]:
        return None
    row = above[-1]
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


def _gives_the_size(first: Row, others: list[Row]) -> bool:
    """Whether `first` is a `52 2`: how many cities follow, and how many axes or cells each has."""
    if len(others) < 3 or len(first.cells) != 2:
        return False
    width = len(others[0].cells)
    return any(sorted(first.cells) == sorted([str(len(others)), str(n)]) for n in {2, width})


def _has_row_names(header: Row, rows: list[Row]) -> bool:
    """Whether the first column has no header, as R and pandas write it."""
    if any(len(row.cells) != len(header.cells) + 1 for row in rows):
        return False
    firsts = [row.cells[0] for row in rows]
    return firsts[-1] == str(len(rows)) or counts_rows(firsts) or not all(map(is_number, firsts))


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
