"""Instances from tables with one city a row."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.formats.numbers import is_amount, is_number
from eax.formats.source import Sheet, Source
from eax.formats.tables.city_rows import header_and_cities
from eax.formats.tables.coordinates import is_coordinate, pair_in, parse_coordinates
from eax.formats.tables.rows import Table
from eax.formats.text import PathName, blaming, error_at, quoted
from eax.problem.columns import Columns, Roles, choose_roles, points_and_metric
from eax.problem.instance import Instance
from eax.problem.limits import check_cities
from eax.problem.metrics import ON_THE_GLOBE, metric_named
from eax.problem.names import naming_fields
from eax.problem.titles import titles_name_axes

_SAMPLE = 100


class PointTable(NamedTuple):
    """The cities of a table, before a metric is applied."""

    sheet: Sheet
    roles: Roles
    values: NDArray[np.float64]
    """The numbers in the columns `roles.axes`."""
    line_of: Callable[[int], int]


def parse_points(table: Table, path: PathName, metric: str | None, scale: float | None) -> Source:
    """The instance in a table of points without asides."""
    sheet, roles, values, line_of = find_points(table, path, metric)
    if metric is None and _ends_with_a_sum(values):
        cause = "This row is the sum of the rows above. Delete it if it is a total"
        raise error_at(path, line_of(-1), f"{cause}, or give --metric if it is a city.")
    with blaming(path, line_of=lambda row, _: line_of(row)):
        instance = Instance.from_points(*points_and_metric(values, roles, metric), scale)
    ids = None if roles.id is None else sheet.columns[roles.id]
    return Source(replace(instance, **naming_fields(ids, numbering=roles.label is not None)), sheet)


def find_points(table: Table, path: PathName, metric: str | None) -> PointTable:
    """The cities in a table without asides. Every row below the header must be one."""
    header, cities = header_and_cities(table, path)
    first = header or cities[0]
    with blaming(path):
        check_cities(len(cities))
    widest = max(len(row.cells) for row in [first, *cities.part(0, _SAMPLE)])
    cells = cities.columns(min(widest, 10 * _SAMPLE) + 1)
    for column in cells[len(first.cells) :]:  # a stray separator shifts the coordinates
        if stray := next(filter(is_number, filter(None, column)), None):
            row = cities[column.index(stray)]
            cause = f"This row has {len(row.cells)} cells, but line {first.line} has"
            advice = "Put quotes around a cell that holds the separator."
            raise error_at(path, row.line, f"{cause} {len(first.cells)}. {advice}")
    titles = header.cells if header else []
    own = cells if any(cells[-1]) else cells[:-1]
    with blaming(path, first.line, line_of=lambda row, _: cities.line(row)):
        names, cells = _with_axes([*titles, *[""] * (len(own) - len(titles))], own, metric)
        numeric = _mostly(is_amount if titles_name_axes(names) else _is_length, cells)
        roles = choose_roles(Columns(names, numeric, len(cells), cells.__getitem__), metric)
    axes = [cells[axis] for axis in roles.axes]
    values = parse_coordinates(axes, path, cities.line, table.decimal, degrees=roles.degrees)
    sheet = Sheet(titles, own, roles.axes, roles.id, table.separator)
    return PointTable(sheet, roles, values, cities.line)


def _ends_with_a_sum(points: NDArray[np.float64]) -> bool:
    possible = len(points) > 4 and points[-1].all() and np.abs(points).max() < 1e100
    return bool(possible and np.allclose(points[:-1].sum(axis=0), points[-1], rtol=1e-9, atol=0))


def _is_length(cell: str) -> bool:
    return is_amount(cell) and ":" not in cell


def _mostly(test: Callable[[str], object], columns: list[list[str]]) -> list[int]:
    samples = enumerate(column[:_SAMPLE] for column in columns[:_SAMPLE])
    return [i for i, cells in samples if 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)]


def _with_axes(
    titles: list[str], columns: list[list[str]], metric: str | None
) -> tuple[list[str], list[list[str]]]:
    """Where no title names the axes the cells may: they hold both coordinates, or N and E."""
    if titles_name_axes(titles):
        return titles, columns
    if len(paired := _mostly(pair_in, columns)) > 1:
        raise InputError("Several columns hold a pair of coordinates. Keep only one of them.")
    if paired:
        cells = columns[paired[0]]
        halves = zip(*(pair_in(cell) or (cell, "") for cell in cells), strict=True)
        first, second = map(list, halves)
        axes = _pair_titles(f"{titles[paired[0]]} {cells[0]}", first, second, metric)
        return [*titles, *axes], [*columns, first, second]
    titles = list(titles)
    for title, sides in (("lat", "NS"), ("lon", "EW")):
        angle = re.compile(rf"(?=.*[.\xb0\xba])(?:[{sides}].*|.*[{sides}])")
        for column in _mostly(lambda c: angle.fullmatch(c) and is_coordinate(c), columns):  # noqa: B023
            titles[column] = title
    return titles, columns


def _pair_titles(words: str, first: list[str], second: list[str], metric: str | None) -> list[str]:
    """Maps give the latitude first, with many decimals. `words` are the title and a cell."""
    said = re.findall(r"lat|lon|lng|point *\(|\d[^a-z]*[ns]\b", words.lower())
    degrees = ["lon", "lat"] if said and said[0][:2] in ("lo", "ln", "po") else ["lat", "lon"]
    if said and said[0][:2] != "po":
        return degrees
    if metric is not None:
        return degrees if metric_named(metric) in ON_THE_GLOBE else ["x", "y"]
    cells = [cell for half in (first, second) for cell in half[:_SAMPLE]]
    wholes = [int(whole[0]) for cell in cells if (whole := re.search(r"\d{1,9}", cell))]
    if not 1 <= max(wholes) <= 180:
        return ["x", "y"]
    if 2 * sum(bool(re.search(r"\.\d{3}", cell)) for cell in cells) >= len(cells):
        return degrees
    raise InputError(
        f"{quoted(f'{first[0]}, {second[0]}')} may be a place on the globe or a point in a plane. "
        "Give --metric GEOM or --metric EUC_2D."
    )
