"""Which columns of a table or a frame are the coordinates and the ids, with no silent guess."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.problem.degrees import from_axes, from_degrees
from eax.problem.metrics import axes_of, metric_named

_AXES = ({"x", "easting", "east"}, {"y", "northing", "north"}, {"z"})
_DEGREES = (
    {"lat", "latitude", "breite", "breitengrad", "latitud", "latitudine", "breddegrad"},
    {"lon", "lng", "long", "longitude", "l\xe4nge", "laenge", "l\xe4ngengrad", "laengengrad"}
    | {"longitud", "longitudine", "lengdegrad"},
)
_NUMBERINGS = {
    "id",
    "no",
    "nr",
    "number",
    "index",
    "node",
    "city",
    "label",
    "name",
    "point",
    "stop",
}
_ID_WORDS = _NUMBERINGS | {"code", "ref", "designator", "key", "hole", "customer", "site"}
_UNIT = re.compile(r"[(\[]([mck]?m|mil|in|ft|mi)(?:s|ch)?[)\]]")
_SUMMARIES = ("total", "totals", "grand total", "sum", "summe", "gesamt", "mean", "average")


class Columns(NamedTuple):
    """What the rules may ask of a table or a frame."""

    titles: Sequence[str]
    """Empty if there is no header."""
    numeric: Sequence[int]
    """The columns in which most cells are numbers."""
    width: int
    cells: Callable[[int], list[str]]
    """A column as text."""

    def title(self, column: int) -> str:
        """Empty if the column has none."""
        return self.titles[column] if column < len(self.titles) else ""


class Roles(NamedTuple):
    """What the columns stand for."""

    axes: list[int]
    label: int | None
    """Gives each city a whole number of its own."""
    id: int | None
    """Gives each city the name by which people know it."""
    named: bool
    """The header names the axes."""
    degrees: bool
    """It names them latitude and longitude, and `axes` has them in that order."""


def column_name(cell: str) -> str:
    """A header in one spelling: `x` for `X (km)`, `# x` or `x_coord`."""
    words = re.findall(r"[^\W_]+", re.split(r"[(\[]", cell.lower())[0])
    return re.sub(r"[ck]oord(inate)?s?|pos(ition)?|deg(rees)?$", "", "".join(words))


def titles_name_axes(titles: Sequence[str]) -> bool:
    """Whether a header names two coordinates."""
    names = set(map(column_name, titles))
    if any(names & first and names & second for first, second, *_ in (_AXES, _DEGREES)):
        return True
    return bool(_mentioning(titles, _DEGREES))


def is_summary(cell: str) -> bool:
    """Whether a cell is the title that a spreadsheet gives a row or a column of totals."""
    return cell.lower().rstrip(":") in _SUMMARIES


def choose_roles(columns: Columns, metric: str | None) -> Roles:
    """The roles of `columns`. The user's `metric` may say how many axes there are."""
    flat = metric_named(metric or "EUC")
    dimensions = axes_of(flat) if flat == metric_named(metric or "EUC", 3) else None
    if not titles_name_axes(columns.titles):
        return _unnamed_roles(columns, dimensions)
    names = list(map(column_name, columns.titles))
    planar = _find(names, _AXES)
    angles = _degree_columns(columns.titles) if flat == "GEOM" or len(planar) < 2 else []
    if set(twins := _mentioning(columns.titles, _DEGREES)) == set(planar):  # as in `x (lon)`
        angles = twins or angles
    axes = angles or planar[: dimensions or 3]
    _check_one_unit([columns.title(axis) for axis in axes])
    label = _numbering_column(columns, axes)
    return Roles(axes, label, _id_column(columns, axes, label), named=True, degrees=bool(angles))


def points_and_metric(
    values: NDArray[np.float64], roles: Roles, metric: str | None
) -> tuple[NDArray[np.float64], str | None]:
    """What to make an instance of, given the `values` in the columns `roles.axes`."""
    if roles.degrees:
        return from_degrees(values, metric)
    return from_axes(values, metric, roles.named), metric


def naming_fields(ids: Sequence[str] | None, *, numbering: bool) -> dict[str, Any]:
    """An instance's `labels` and `ids`, from the cities' ids, which may be a `numbering`."""
    if ids is None:
        return {}
    if not numbering:
        return {"ids": tuple(ids)}
    labels = list(map(int, ids))
    plain = list(ids) == list(map(str, labels))  # unlike 007
    return {"labels": np.array(labels, dtype=np.int64), "ids": None if plain else tuple(ids)}


def column_order(row_names: Sequence[str], column_names: Sequence[str]) -> list[int]:
    """Which column of a matrix belongs to each row. A pivot table may sort them differently."""
    place = {name: column for column, name in enumerate(column_names)}
    if len(place) == len(column_names) and sorted(row_names) == sorted(column_names):
        return [place[name] for name in row_names]
    for name, title in zip(row_names, column_names, strict=True):
        if name != title and name in place:
            raise InputError(
                f"The rows and the columns of the matrix name different cities: the row "
                f"{name!r:.40} stands where the column {title!r:.40} does."
            )
    return list(range(len(row_names)))


def is_numbering(cells: Sequence[str]) -> bool:
    """Whether `cells` give each row a whole number of its own."""
    whole = all(cell.isdecimal() and len(cell) < 16 for cell in cells)
    return whole and len(set(map(int, cells))) == len(cells)


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether `cells` hold 1 to n or 0 to n-1, in any order and any spelling."""
    try:
        values = sorted(float(cell.replace(",", ".")) for cell in cells)
    except ValueError:
        return False
    return any(values == list(range(start, start + len(cells))) for start in (0, 1))


def _unnamed_roles(columns: Columns, dimensions: int | None) -> Roles:
    """The numeric columns, after one that numbers the cities. Refuses if that leaves a doubt."""
    axes, label, wanted = list(columns.numeric), None, dimensions or 2
    if axes:
        first = columns.cells(axes[0])
        called_id = column_name(columns.title(axes[0])) in _NUMBERINGS
        if called_id or (len(axes) > wanted and counts_rows(first)):
            label, axes = (axes[0] if is_numbering(first) else None), axes[1:]
    if len(axes) == wanted:
        return Roles(axes, label, _id_column(columns, axes, label), named=False, degrees=False)
    if len(mentioned := _mentioning(columns.titles, _AXES[:wanted])) == wanted:
        label = _numbering_column(columns, mentioned)
        return Roles(mentioned, label, _id_column(columns, mentioned, label), True, degrees=False)
    if len(axes) < 2:
        raise InputError("Expected two columns of coordinates, x and y.")
    raise InputError(_doubt(len(axes), len(columns.numeric), len(columns.cells(0))))


def _doubt(axes: int, numeric: int, rows: int) -> str:
    if numeric > 4 and abs(numeric - rows) <= 2 and numeric != rows:
        return (
            f"There are {rows} rows and {numeric} columns of numbers, but a distance matrix needs "
            "as many of each. If these are points, call their columns x and y."
        )
    return (
        f"There are {axes} columns of numbers, and it is unclear which are the coordinates. "
        "Add a header that names them, such as 'id,x,y' or 'x,y,z'."
        + (" For a distance matrix give --metric EXPLICIT." if numeric == rows else "")
    )


def _check_one_unit(titles: list[str]) -> None:
    units = {unit for title in titles for unit in _UNIT.findall(title.lower())}
    if len(units) > 1:
        raise InputError(f"The columns {' and '.join(titles):.200} have different units.")


def _words(title: str) -> set[str]:
    """`stop` and `lat` for `stop_lat`, `Stop Lat` or `stopLat`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=^gps)|(?<=^geo))", " ", title[:100])
    return set(re.findall(r"[^\W\d_]+", spaced.lower()))


def _find(names: list[str], wanted: Sequence[set[str]]) -> list[int]:
    found = []
    for spellings in wanted:
        columns = [column for column, name in enumerate(names) if name in spellings]
        if len(columns) > 1:
            raise InputError(f"Two columns are called '{names[columns[0]]}'.")
        if not columns:
            break
        found += columns
    return found


def _mentioning(titles: Sequence[str], wanted: Sequence[set[str]]) -> list[int]:
    """For each axis the one column whose title has its word, as in `Mid X`; else nothing."""
    found = [[i for i, title in enumerate(titles) if _words(title) & each] for each in wanted]
    columns = [matches[0] for matches in found if len(matches) == 1]
    return columns if len(set(columns)) == len(wanted) else []


def _degree_columns(titles: Sequence[str]) -> list[int]:
    exact = _find(list(map(column_name, titles)), _DEGREES)
    return exact if len(exact) == 2 else _mentioning(titles, _DEGREES)


def _numbering_column(columns: Columns, axes: list[int]) -> int | None:
    for column, name in enumerate(map(column_name, columns.titles)):
        called_id = name == "id" or name.removesuffix("id") in _NUMBERINGS
        if called_id and column not in axes and is_numbering(columns.cells(column)):
            return column
    return None


def _id_column(columns: Columns, axes: list[int], label: int | None) -> int | None:
    """The city numbers; else the first column that is called an id or is text, without repeats."""
    if label is not None:
        return label
    others = [column for column in range(columns.width) if column not in axes]
    called_id = [column for column in others if _words(columns.title(column)) & _ID_WORDS]
    text = [column for column in others if column not in columns.numeric]
    for column in (*called_id, *text):
        cells = columns.cells(column)
        if all(cells) and len(set(cells)) == len(cells):
            return column
    named = (column for column in (*called_id, 0) if column in text and all(columns.cells(column)))
    return next(named, None)
