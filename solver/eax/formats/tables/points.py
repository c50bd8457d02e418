"""Instances from tables with one city a row."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.formats.numbers import is_amount
from eax.formats.source import Sheet, Source
from eax.formats.tables.city_rows import columns_under, header_and_cities
from eax.formats.tables.coordinates import parse_coordinates
from eax.formats.tables.rows import Table
from eax.formats.text import at_line
from eax.problem.columns import Columns, Roles, choose_roles, points_and_metric
from eax.problem.instance import Instance
from eax.problem.limits import check_cities
from eax.problem.names import naming_fields
from eax.problem.pairs import refuse_pasted_places, split_pairs
from eax.problem.titles import titles_name_axes

_SAMPLE = 100
_ANGLES = {
    title: re.compile(rf"(?=.*[.\xb0\xba])([{sides}] ?\d[^a-zA-Z]*|\d[^a-zA-Z]*[{sides}])")
    for title, sides in (("lat", "NS"), ("lon", "EW"))
}


class PointTable(NamedTuple):
    """The cities of a table, before a metric is applied."""

    sheet: Sheet
    roles: Roles
    values: NDArray[np.float64]
    """The numbers in the columns `roles.axes`."""
    line_of: Callable[[int], int]


def parse_points(table: Table, metric: str | None, scale: float | None) -> Source:
    """The instance in a table of points without asides."""
    sheet, roles, values, line_of = find_points(table, metric)
    with at_line(lambda row, _: line_of(row)):
        instance = Instance.from_points(*points_and_metric(values, roles, metric), scale)
    ids = None if roles.id is None else sheet.columns[roles.id]
    return Source(replace(instance, **naming_fields(ids, numbering=roles.label is not None)), sheet)


def find_points(table: Table, metric: str | None) -> PointTable:
    """The cities in a table without asides. Every row below the header must be one."""
    header, cities = header_and_cities(table)
    first = header or cities[0]
    check_cities(len(cities))
    widest = max(len(row.cells) for row in [first, *cities.part(0, _SAMPLE).rows])
    own = columns_under(first, cities, min(widest, 10 * _SAMPLE))
    titles = header.cells if header else []
    if header is None and len(own) == 2 and metric is None and ", " in table.text[-100:]:
        refuse_pasted_places(*own)
    with at_line(first.line):
        names = [*titles, *[""] * (len(own) - len(titles))]
        halves = split_pairs(names, own, metric)
        names, cells = [*names, *halves], [*own, *halves.values()]
        for title, angle in () if titles_name_axes(names) else _ANGLES.items():
            for place in _mostly(angle.fullmatch, cells):
                names[place] = title
        numeric = _mostly(lambda cell: is_amount(cell) and ":" not in cell, cells)
        roles = choose_roles(Columns(names, numeric, len(cells), cells.__getitem__), metric)
    axes = [cells[axis] for axis in roles.axes]
    values = parse_coordinates(axes, cities.line, table.decimal, degrees=roles.degrees)
    sheet = Sheet(titles, own, roles.axes, roles.id, table.separator)
    return PointTable(sheet, roles, values, cities.line)


def _mostly(test: Callable[[str], object], columns: list[list[str]]) -> list[int]:
    samples = enumerate(column[:_SAMPLE] for column in columns[:_SAMPLE])
    return [i for i, cells in samples if 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)]
