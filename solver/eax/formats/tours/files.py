"""Tour files: written as TSPLIB's or as tables, and read in any form that `lists` knows."""

import csv
import io
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eax.errors import InputError
from eax.formats.numbers import is_number
from eax.formats.source import Sheet, Source
from eax.formats.tables.coordinates import is_value
from eax.formats.text import LineError, PathName, blaming, one_line, quoted, write_text
from eax.formats.tours.city_names import GONE
from eax.formats.tours.lists import read_listing
from eax.formats.tours.numbers import Listing
from eax.problem.instance import Instance
from eax.problem.metrics import ON_THE_GLOBE

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def read_tour(path: PathName, instance: Instance) -> NDArray[np.int64]:
    """The file's first tour as 0-based row numbers. It must visit every city once."""
    with blaming(path):
        listing = read_listing(path, Source(instance), dated=False)
        if (listed := len(listing.rows)) != instance.cities:
            cause = f"The tour has {listed} cities, but {instance.name} has {instance.cities}."
            raise LineError(listing.line_of(max(listed - 1, 0)), cause)
        if len(gone := np.flatnonzero(listing.rows == GONE)):
            cause = f"City {_city(listing, gone[0])} is not in {instance.name}."
            raise LineError(listing.line_of(gone[0]), cause)
        return _without_repeats(listing)


def read_start_tour(path: PathName, source: Source) -> NDArray[np.int64]:
    """Like `read_tour`, but cities may be missing, and those that are gone have the row -1."""
    with blaming(path):
        listing, name = read_listing(path, source, dated=True), source.instance.name
        if not len(listing.rows):
            raise InputError(f"The tour has no city of {name}.")
        if 2 * len(gone := np.flatnonzero(listing.rows == GONE)) > len(listing.rows):
            cause = f"{len(gone)} of the tour's {len(listing.rows)} cities are not in {name}"
            raise InputError(f"{cause}, such as {_city(listing, gone[0])}.")
        return _without_repeats(listing)


def write_tour(
    path: PathName, instance: Instance, tour: ArrayLike, sheet: Sheet | None = None
) -> None:
    """Write a TSPLIB tour in the instance's own city numbers, or a table if `path` is one's.

    The table has the rows of `sheet`, the instance's own file, in the order of the tour.
    """
    length = instance.length(tour)
    rows = np.asarray(tour, dtype=np.int64)
    suffix = Path(path).suffix.lower()
    if suffix in (".csv", ".tsv"):
        write_text(path, _table(sheet or _sheet_of(instance), rows, suffix))
        return
    header = [
        f"NAME : {one_line(instance.name)}.tour",
        f"COMMENT : Length = {length}{'' if instance.path is None else ', as an open path'}",
        "TYPE : TOUR",
        f"DIMENSION : {instance.cities}",
        "TOUR_SECTION",
    ]
    write_text(
        path, "\n".join([*header, *map(str, instance.labels[rows].tolist()), "-1", "EOF", ""])
    )


def _without_repeats(listing: Listing) -> NDArray[np.int64]:
    repeated = listing.rows != GONE
    repeated[np.unique(listing.rows, return_index=True)[1]] = False
    if repeated.any():
        index = int(repeated.argmax())
        raise LineError(listing.line_of(index), f"City {_city(listing, index)} appears twice.")
    return listing.rows


def _city(listing: Listing, index: int) -> str:
    name = listing.name_of(index)
    return name if is_number(name) else quoted(name)


def _sheet_of(instance: Instance) -> Sheet:
    """For an instance that came from no table: its ids, and its coordinates if it has any."""
    ids = list(map(instance.city_id, range(instance.cities)))
    if instance.points is None:
        return Sheet(["id"], [ids], [], 0)
    points = instance.points / (1 if instance.metric in ON_THE_GLOBE else instance.scale)
    titles = ["lat", "lon"] if instance.metric == "GEOM" else ["x", "y", "z"][: points.shape[1]]
    axes = [[f"{value:.15g}" for value in axis] for axis in points.T.tolist()]
    return Sheet(["id", *titles], [ids, *axes], list(range(1, len(titles) + 1)), 0)


def _table(sheet: Sheet, tour: NDArray[np.int64], suffix: str) -> str:
    separator = "\t" if suffix == ".tsv" else ";" if sheet.separator == ";" else ","
    cities = [[column[row] for column in sheet.columns] for row in tour.tolist()]
    rows = [sheet.titles] * bool(sheet.titles) + cities
    width = max(map(len, rows))
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(
        [*map(as_text, row), *[""] * (width - len(row))] for row in rows
    )
    return ("" if sheet.plain_utf8 else "\ufeff") + text.getvalue()


def as_text(cell: str) -> str:
    """A spreadsheet must not run a name as a formula."""
    return f"'{cell}" if cell.startswith(_FORMULA_STARTS) and not is_value(cell) else cell
