"""The cities that a tour file lists, by number, name or place, matched to an instance's rows."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from eax.errors import InputError
from eax.formats.arrays import is_array, load_array
from eax.formats.files import read_bytes
from eax.formats.json_files import load_json
from eax.formats.source import Source
from eax.formats.tables.asides import without_asides
from eax.formats.tables.points import find_points
from eax.formats.tables.rows import Row, Table, split_table
from eax.formats.text import PathName, decode
from eax.formats.tours.city_names import GONE, Directory, directories
from eax.formats.tours.numbers import Listing, list_numbers, list_route, spaced
from eax.formats.tsplib.sections import Passage, looks_like_tsplib, split_document
from eax.problem.columns import points_and_metric
from eax.problem.names import counts_rows, is_consecutive
from eax.problem.titles import ID_WORDS, column_name

_NUMBERS_ONLY = re.compile(r"(?:[\d\s.+-]++|(?<=\d)[eE])*+")
_ROUTE = re.compile(r"^ *Route *#? *\d+ *:([\d \t]*)$", re.IGNORECASE | re.MULTILINE)
_BETWEEN_NAMES = tuple(map(re.compile, (r"\s", "\n", r"->|\u2192|[,;\t]", " - ")))
_TITLES = ID_WORDS | {"tour", "route", "address", "from"}
_ORDERS = ("order", "seq", "sequence", "visit", "visitorder", "rank")
_MOST_COLUMNS = 30

Names = list[tuple[int | None, str]]
"""Each with its line."""


def read_listing(path: PathName, source: Source, *, dated: bool) -> Listing:
    """The first tour in a file, without a return to its first city at the end.

    A `dated` tour may have been made for other cities than today's.
    """
    content = read_bytes(path)
    array = load_array(content).ravel().tolist() if is_array(content) else None
    text = decode(content)[0] if array is None else " ".join(map(str, array))
    best = None
    for reading in _readings(text, source, dated):
        reading = _unclosed(reading)
        best = reading if best is None else max(best, reading, key=Listing.fit)
        if best.fit() == (True, source.instance.cities):
            break
    assert best is not None
    return best


def _unclosed(listing: Listing) -> Listing:
    rows, last = listing.rows, len(listing.rows) - 1
    if last > 0 and rows[0] == rows[last] and listing.name_of(0) == listing.name_of(last):
        return listing._replace(rows=rows[:last])
    return listing


def _readings(text: str, source: Source, dated: bool) -> Iterator[Listing]:
    """Each way to read `text`. Of those that fit equally well, the first counts."""
    instance = source.instance
    if looks_like_tsplib(text):
        section = split_document(text).sections.get("TOUR_SECTION")
        if section is None:
            raise InputError("There is no TOUR_SECTION.")
        yield list_numbers(spaced(section), instance, dated=dated, bare=False)
    elif routes := _ROUTE.findall(text):
        yield list_route(routes, instance)
    elif re.match(r'\s*(\{|\[\s*")', text):
        names = _json_names(text)
        yield from (_by_names(names, directory) for directory in directories(source))
    elif _NUMBERS_ONLY.fullmatch((words := spaced(Passage(text, 1))).text):
        if instance.ids is not None:  # ids that are numbers outrank the numbers of the rows
            yield _by_names(_split(words.text, _BETWEEN_NAMES[0]), Directory(instance.ids))
        yield list_numbers(words, instance, dated=dated, bare=True)
        yield from _table_readings(text, source, bare=True)
    else:
        yield from _table_readings(text, source, bare=False)


def _table_readings(text: str, source: Source, *, bare: bool) -> Iterator[Listing]:
    """By the column of ids, by coordinates, by any column, and by whatever parts the names."""
    table, known = split_table(""), _directories(source)
    with suppress(InputError):
        table = _in_visiting_order(split_table(text), source)
    rows, ids = table.rows, source.instance.ids or ()
    if len(set(ids)) == len(ids) and (own_ids := _own_id_column(rows, source)):
        yield _by_names(own_ids, known[0])
    yield from _by_places(table, source)
    lists = [*_columns([row for row in rows if row.cells[0] or not bare])]  # pandas writes `,0`
    titles = _TITLES | set(map(column_name, source.sheet.titles if source.sheet else ()))
    for names in lists + [_split(text, mark) for mark in _BETWEEN_NAMES if not bare]:
        for directory in known:
            titled = names and column_name(names[0][1]) in titles
            yield _by_names(names[bool(titled and not directory.rows_of(names[0][1])) :], directory)


def _directories(source: Source) -> list[Directory]:
    """Cities that have only their rows may also be counted from 0, as Python does."""
    instance, known = source.instance, list(directories(source))
    if instance.ids is None and np.array_equal(instance.labels, np.arange(instance.cities) + 1):
        known.append(Directory(map(str, range(instance.cities))))
    return known


def _in_visiting_order(table: Table, source: Source) -> Table:
    """Sorted by a column such as `order`. One that the instance has too is only carried along."""
    own = source.sheet.titles if source.sheet else []
    for column, title in enumerate(table[0].cells[:_MOST_COLUMNS] if len(table) else []):
        if column_name(title) in _ORDERS and title not in own:
            places = table.columns(column + 1)[column][1:]
            if all(map(str.isdecimal, places)) and counts_rows(places):
                order = np.argsort(list(map(int, places)))
                return replace(table, spans=table.spans[[0, *order + 1]])
    return table


def _own_id_column(rows: list[Row], source: Source) -> Names:
    """The column that has the title of the instance's ids, as in a table that we wrote."""
    sheet, title = source.sheet, "id"
    if sheet is not None:
        title = "" if sheet.id is None else "".join(sheet.titles[sheet.id : sheet.id + 1])
    if not title or not rows or title not in rows[0].cells:
        return []
    column = rows[0].cells.index(title)
    return [(row.line, row.cell(column)) for row in rows[1:]]


def _columns(rows: list[Row]) -> Iterator[Names]:
    """But for one that only counts the stops."""
    width = max((len(row.cells) for row in rows), default=0)
    for column in range(min(width, _MOST_COLUMNS) if len(rows) > 1 else 0):
        cells = [row.cell(column) for row in rows]
        if width == 1 or not is_consecutive(cells[1:]):
            yield [(row.line, cell) for row, cell in zip(rows, cells, strict=True)]


def _split(text: str, mark: re.Pattern[str]) -> Names:
    lines = enumerate(text.split("\n"), 1)
    pieces = ((line, piece.strip(" \"'[]")) for line, each in lines for piece in mark.split(each))
    return [(line, name) for line, name in pieces if name]


def _json_names(text: str) -> Names:
    """From a list, or from the output of `eaxtune solve --json`."""
    document = load_json(text)
    if isinstance(document, dict):
        document = document.get("tour_ids") or document.get("tour")
    if not isinstance(document, list):
        raise InputError("There is no list of cities under the key 'tour'.")
    return [(None, str(city)) for city in document]


def _by_names(names: Names, directory: Directory) -> Listing:
    rows = np.array(directory.tour_of(name for _, name in names), dtype=np.int64)
    return Listing(rows, lambda i: names[i][1], lambda i: names[i][0] if names else None)


def _by_places(table: Table, source: Source) -> Iterator[Listing]:
    """A table of points has the instance's cities at their coordinates."""
    instance = source.instance
    if instance.points is None:
        return
    try:
        found = find_points(without_asides(table), instance.metric)
        points = points_and_metric(found.values, found.roles, instance.metric)[0]
    except InputError:
        return
    unit = 1 if instance.metric == "GEOM" else instance.scale
    places = Directory(map(_place, (instance.points / unit).tolist()))
    names: Names = [(found.line_of(i), _place(point)) for i, point in enumerate(points.tolist())]
    listing = _by_names(names, places)
    if (listing.rows != GONE).any():
        yield listing


def _place(point: list[float]) -> str:
    """To the digits that a spreadsheet keeps."""
    return f"({', '.join(f'{value + 0.0:.13g}' for value in point)})"
