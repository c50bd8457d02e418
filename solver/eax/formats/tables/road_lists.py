"""Instances from lists of roads: one row for each pair of cities, as routing services give them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.formats.numbers import Numbers, is_amount, is_distance
from eax.formats.tables.asides import is_units
from eax.formats.tables.city_rows import names_axes
from eax.formats.tables.rows import PREAMBLE, SAMPLE_CELLS, Row, Table
from eax.formats.text import PathName, blaming, error_at, quoted
from eax.problem.instance import Instance
from eax.problem.names import is_numbering, naming_fields
from eax.problem.road_lists import instance_of_roads
from eax.problem.titles import chosen_measure, column_name, may_measure, road_ends

_CHUNK = 2**15
_ONE_WAY = dict.fromkeys(("yes", "y", "true", "t", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "f", "0", ""), False
)


class RoadTable(NamedTuple):
    """The rows of a list of roads, and the columns of their two ends."""

    header: Row | None
    body: Table
    ends: list[int]


def find_roads(table: Table, *, certain: bool = False) -> RoadTable | None:
    """A list is known by titles such as `from` and `to`, or by two columns with the same cities.

    It is `certain` if the user said that the table holds distances, and it is no matrix.
    """
    if len(table) < 2 or not 2 < max(len(table[i].cells) for i in (-1, len(table) // 2)) < 100:
        return None
    top = table.part(0, PREAMBLE).rows
    for index, row in enumerate(top[:-1]):
        if names_axes(row):
            return None
        if (ends := road_ends(row.cells)) and top[index + 1].cells[0] not in row.cells:
            return _trimmed(row, table.part(index + 1), ends)
    columns = table.part(0, _CHUNK).columns(min(SAMPLE_CELLS, len(table[len(table) // 2].cells)))
    words = [i for i, each in enumerate(columns) if not _mostly_amounts(each[-PREAMBLE:])]
    for ends in map(list, combinations(words, 2)):
        if _share_cities(*(columns[end] for end in ends)):
            return _trimmed(None, table, ends)
    for end in range(min(2, len(columns) - 2)):
        if _pair_all_cities(columns[end : end + 3], 10**9 if certain else len(table)):
            return _trimmed(None, table, [end, end + 1])
    return None


def parse_roads(
    roads: RoadTable, path: PathName, measure: str | None, scale: float | None
) -> Instance:
    """The instance in a list of roads. `measure` chooses among several columns of lengths."""
    header, body, ends = roads
    if not len(body):
        raise error_at(path, None, "There is a header but no road.")
    titles = header.cells if header else []
    with blaming(path, header.line if header else body.line(0)):
        column = _distance_column(roads, measure)
    flags = [i for i, title in enumerate(titles) if column_name(title) in ("oneway", "directed")]
    known = [defaultdict[str, int](count().__next__) for _ in ends]
    pairs, one_way = np.empty((2, len(body)), np.int32), np.empty(len(body), bool)

    def lengths() -> Iterator[list[str]]:
        for start in range(0, len(body), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            columns = body.part(start, chunk.stop).columns(max(column, *ends, *flags) + 1)
            for side, end in enumerate(ends):
                pairs[side, chunk] = list(map(known[side].__getitem__, columns[end]))
            for flag in flags:
                one_way[chunk] = _flags(columns[flag], body.part(start), path)
            yield columns[column]

    values = Numbers(path, body.line, body.decimal, distances=True).parse(lengths(), len(body))
    ids = _joined_ids(known, pairs, body, path)
    with blaming(path, line_of=lambda road, _: body.line(road)):
        instance = instance_of_roads(ids, pairs, values, one_way if flags else None, scale)
    return replace(instance, **naming_fields(ids, numbering=is_numbering(ids)))


def _mostly_amounts(cells: list[str]) -> bool:
    return 2 * sum(map(is_distance, cells)) > len(cells)


def _share_cities(starts: list[str], ends: list[str]) -> bool:
    first, second = set(starts) - {""}, set(ends) - {""}
    loops = sum(map(str.__eq__, starts, ends))
    shared = len(first & second)
    return 3 * shared >= min(len(first), len(second)) > 1 and 2 * loops <= len(starts)


def _pair_all_cities(columns: list[list[str]], rows: int) -> bool:
    """Numbers may be coordinates too, but those never give every pair, with 0 for each loop."""
    roads = [road for road in zip(*columns, strict=True) if is_amount(road[2])]
    cities = {city for road in roads for city in road[:2]}
    if len(cities) < 4 or not all(city.removesuffix(".0").isdecimal() for city in cities):
        return False
    loops = any(start == end and length.strip("0.,") for start, end, length in roads)
    distinct = len({road[:2] for road in roads}) == len(roads)
    return distinct and not loops and 2 * rows >= len(cities) * (len(cities) - 1)


def _trimmed(header: Row | None, table: Table, ends: list[int]) -> RoadTable:
    """Without the rows at the top and the bottom that have neither a length nor a known city."""
    top, bottom = table.part(0, PREAMBLE).rows, table.part(-PREAMBLE).rows[::-1]
    seen = Counter(
        row.cell(end) for row in {r.line: r for r in top + bottom}.values() for end in ends
    )

    def is_road(row: Row) -> bool:
        others = [cell for column, cell in enumerate(row.cells) if column not in ends]
        cities = [row.cell(end) for end in ends]
        known = any(city and seen[city] > 1 for city in cities) and len(set(cities)) > 1
        known = known and row.written > 2
        return (known or (all(cities) and any(map(is_amount, others)))) and not is_units(
            others or ["?"]
        )

    start, stop = (next((i for i, r in enumerate(rows) if is_road(r)), 0) for rows in (top, bottom))
    if header is None:
        above = [row for row in top[:start] if len(row.cells) >= len(top[start].cells)]
        titled = [row for row in above if not is_units(row.cells[-1:])] or above
        header = titled[-1] if titled else None
    return RoadTable(header, table.part(start, len(table) - stop), ends)


def _distance_column(roads: RoadTable, measure: str | None) -> int:
    header, body, ends = roads
    sample = body.part(0, PREAMBLE).columns(
        max(len(row.cells) for row in [header or body[0], body[0]])
    )
    titles = {
        (header and header.cell(column)) or f"column {column + 1}": column
        for column, cells in enumerate(sample)
        if column not in ends and any(map(is_amount, cells)) and _mostly_amounts(cells)
        if header is None or may_measure(header.cell(column)) or column == len(sample) - 1 == 2
    }
    if not titles:
        raise InputError("A list of roads needs a column of lengths.")
    return titles[chosen_measure(list(titles), measure)]


def _flags(cells: list[str], rows: Table, path: PathName) -> list[bool]:
    for cell in dict.fromkeys(cells):
        if cell.lower() not in _ONE_WAY:
            cause = f"{quoted(cell)} does not say whether the road is one-way. Write yes or no."
            raise error_at(path, rows.line(cells.index(cell)), cause)
    return [_ONE_WAY[cell.lower()] for cell in cells]


def _joined_ids(
    known: list[defaultdict[str, int]], pairs: NDArray[np.int32], body: Table, path: PathName
) -> list[str]:
    """The cities of both columns, which `pairs` then counts. Spacing tells no names apart."""
    ids: dict[str, int] = {}
    folded: dict[str, str] = {}
    for side, names in enumerate(known):
        places = []
        for number, cell in enumerate(names):
            name = " ".join(cell.split())
            name = name[:-2] if name.endswith(".0") and name[:-2].isdecimal() else name
            if not name or folded.setdefault(name.casefold(), name) != name:
                cause = "A road needs a city at both ends."
                if name:
                    other = quoted(folded[name.casefold()])
                    cause = f"Is {quoted(name)} the same as {other}? Spell them alike, or apart."
                raise error_at(path, body.line(int((pairs[side] == number).argmax())), cause)
            places.append(ids.setdefault(name, len(ids)))
        pairs[side] = np.array(places)[pairs[side]]
    return list(ids)
