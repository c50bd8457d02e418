"""Instances from tables with one city a row."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.formats.source import Sheet, Source
from eax.formats.tables.asides import warn_of_unnamed_total
from eax.formats.tables.city_rows import header_and_cities
from eax.formats.tables.columns import columns_of
from eax.formats.tables.coordinates import parse_coordinates
from eax.formats.tables.rows import SplitTable
from eax.formats.text import PathName, blaming
from eax.problem.columns import Roles, choose_roles, points_and_metric
from eax.problem.instance import Instance
from eax.problem.names import naming_fields


class PointTable(NamedTuple):
    """The cities of a table, before a metric is applied."""

    sheet: Sheet
    roles: Roles
    values: NDArray[np.float64]
    """The numbers in the columns `roles.axes`."""
    lines: list[int]

    def name_cities(self, instance: Instance) -> Instance:
        """`instance` with the table's own city numbers and ids."""
        ids = None if self.roles.id is None else self.sheet.column(self.roles.id)
        return replace(instance, **naming_fields(ids, numbering=self.roles.label is not None))


def find_points(table: SplitTable, path: PathName, metric: str | None) -> PointTable:
    """The cities in a table without asides. Every row below the header must be one."""
    header, rows = header_and_cities(table.rows, path)
    with blaming(path, (header or rows[0]).line):
        roles = choose_roles(columns_of(header, rows), metric)
    values = parse_coordinates(rows, roles.axes, path, table.decimal, degrees=roles.degrees)
    warn_of_unnamed_total(values, rows[-1], path)
    titles = header.cells if header else []
    sheet = Sheet(titles, [row.cells for row in rows], roles.axes, roles.id, table.separator)
    return PointTable(sheet, roles, values, [row.line for row in rows])


def parse_points(
    table: SplitTable, path: PathName, metric: str | None, scale: float | None
) -> Source:
    """The instance in a table of points without asides."""
    found = find_points(table, path, metric)
    with blaming(path, line_of=lambda row, _: found.lines[row]):
        instance = Instance.from_points(
            *points_and_metric(found.values, found.roles, metric), scale
        )
    return Source(found.name_cities(instance), found.sheet)
