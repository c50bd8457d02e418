"""An instance together with what its file said about each city."""

from typing import NamedTuple

from eax.problem.instance import Instance


class Sheet(NamedTuple):
    """A table with one row for each city, in the instance's order and the file's own words."""

    titles: list[str]
    """Empty if there is no header."""
    columns: list[list[str]]
    axes: list[int]
    id: int | None
    """The column of the cities' ids."""
    separator: str = ","
    plain_utf8: bool = True
    """False if it had a BOM or another encoding, as a spreadsheet needs for letters like ö."""


class Source(NamedTuple):
    """What was read from a file. Only a table of points has a sheet."""

    instance: Instance
    sheet: Sheet | None = None
