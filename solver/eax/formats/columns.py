"""Deciding which columns of a table are the coordinates, without guessing in silence."""

from typing import NamedTuple

from eax.errors import InputError
from eax.formats.numbers import is_number
from eax.formats.tables import Row, column_name

_AXES = (
    {"x", "easting", "east"},
    {"y", "northing", "north"},
    {"z"},
)
_DEGREES = ({"lat", "latitude"}, {"lon", "lng", "long", "longitude"})
_IDS = {"id", "no", "nr", "number", "index", "node", "city", "label", "name", "point", "stop"}
_SAMPLE = 100


class Columns(NamedTuple):
    """Where the coordinates and the city numbers are."""

    axes: list[int]
    label: int | None
    degrees: bool = False
    """The axes are named latitude and longitude, in that order."""


def names_axes(row: Row) -> bool:
    """Whether `row` is a header that names two coordinates."""
    names = set(map(column_name, row.cells[:_SAMPLE]))
    return any(names & first and names & second for first, second, *_ in (_AXES, _DEGREES))


def named_columns(header: Row, rows: list[Row], axes: int | None) -> Columns:
    """The columns that `header` names. `axes` is how many the user's metric asks for."""
    names = list(map(column_name, header.cells))
    planar, spherical = _find(names, _AXES), _find(names, _DEGREES)
    found = planar[: axes or 3] if len(planar) >= 2 else spherical
    ids = (i for i, name in enumerate(names) if name.removesuffix("id") in _IDS or name == "id")
    label = next((i for i in ids if i not in found and _is_numbering(rows, i)), None)
    return Columns(found, label, degrees=len(planar) < 2)


def unnamed_columns(header: Row | None, rows: list[Row], axes: int | None) -> Columns:
    """The numeric columns, after one that numbers the cities. Refuses if that leaves a doubt."""
    sample = rows[:_SAMPLE]
    numeric = [
        column
        for column in range(min(_SAMPLE, max(len(row.cells) for row in sample)))
        if 2 * sum(is_number(row.cell(column)) for row in sample) >= len(sample)
    ]
    label = None
    if numeric:
        first = numeric[0]
        called_id = header is not None and column_name(header.cell(first)) in _IDS
        if called_id or (len(numeric) > (axes or 2) and _counts_rows(rows, first)):
            label, numeric = (first if _is_numbering(rows, first) else None), numeric[1:]
    if len(numeric) < 2:
        raise InputError("Expected two columns of coordinates, x and y.")
    if len(numeric) != (axes or 2):
        raise InputError(
            f"There are {len(numeric)} columns of numbers, and it is unclear which are the "
            "coordinates. Add a header that names them, such as 'id,x,y' or 'x,y,z'."
        )
    return Columns(numeric, label)


def _find(names: list[str], wanted: tuple[set[str], ...]) -> list[int]:
    found = []
    for spellings in wanted:
        columns = [column for column, name in enumerate(names) if name in spellings]
        if len(columns) > 1:
            raise InputError(f"Two columns are called '{names[columns[0]]}'.")
        if not columns:
            break
        found += columns
    return found


def _is_numbering(rows: list[Row], column: int) -> bool:
    """Whether a column gives each row a whole number of its own."""
    cells = [row.cell(column) for row in rows]
    whole = all(cell.isdecimal() and len(cell) < 16 for cell in cells)
    return whole and len(set(map(int, cells))) == len(cells)


def _counts_rows(rows: list[Row], column: int) -> bool:
    """Whether a column holds 1 to n or 0 to n-1, in any order and any spelling."""
    try:
        values = sorted(float(row.cell(column).replace(",", ".")) for row in rows)
    except ValueError:
        return False
    return any(values == list(range(start, start + len(rows))) for start in (0, 1))
