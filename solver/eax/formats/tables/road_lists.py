"""Instances from lists of roads: one row for each pair of cities, as routing services give them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations, count
from typing import NamedTuple

import numpy as np

from eax.errors import InputError
from eax.formats.numbers import Numbers, is_amount, is_distance
from eax.formats.tables.city_rows import columns_under, names_axes, with_row_names
from eax.formats.tables.rows import PREAMBLE, SAMPLE_CELLS, Row, Table, is_remark
from eax.formats.text import LineError, at_line, one_line, quoted
from eax.problem.instance import Instance
from eax.problem.road_lists import instance_of_roads
from eax.problem.titles import chosen_measure, column_name, may_measure, road_ends

_CHUNK = 2**15
_YES, _NO = ("yes", "y", "true", "t", "1"), ("no", "n", "false", "f", "0", "")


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
        row = row._replace(cells=row.cells[row.cells[0] == "#" and table.separator == " " :])
        if road_ends(row.cells) and len(row.cells) <= table[(index + len(table)) // 2].written:
            header = with_row_names(row, body := table.part(index + 1))
            return _trimmed(header, body, road_ends(header.cells))
    columns = table.part(0, _CHUNK).columns(min(SAMPLE_CELLS, len(table[len(table) // 2].cells)))
    words = [i for i, each in enumerate(columns) if not _mostly_amounts(each[-PREAMBLE:])]
    for ends in map(list, combinations(words, 2)):
        if _share_cities(*(columns[end] for end in ends)):
            return _trimmed(None, table, ends)
    for end in range(min(2, len(columns) - 2)):
        if _pair_all_cities(columns[end : end + 3], 10**9 if certain else len(table)):
            return _trimmed(None, table, [end, end + 1])
    return None


def parse_roads(roads: RoadTable, measure: str | None, scale: float | None) -> Instance:
    """The instance in a list of roads. `measure` chooses among several columns of lengths."""
    header, body, ends = roads
    first, titles = header or body[0], header.cells if header else []
    with at_line(first.line):
        column = _distance_column(roads, measure)
    first = first._replace(cells=list(map(first.cell, range(max(first.written, column + 1)))))
    flags = [i for i, title in enumerate(titles) if column_name(title) in ("oneway", "directed")]
    known = [defaultdict[str, int](count().__next__) for _ in ends]
    pairs, one_way = np.empty((2, len(body)), np.int32), np.empty(len(body), bool)

    def lengths() -> Iterator[list[str]]:
        for start in range(0, len(body), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            columns = columns_under(first, body.part(start, chunk.stop), len(first.cells))
            for side, end in enumerate(ends):
                pairs[side, chunk] = list(map(known[side].__getitem__, columns[end]))
            for flag in flags:
                one_way[chunk] = _flags(columns[flag], body.part(start))
            yield columns[column]

    values = Numbers(body.line, body.decimal, distances=True).parse(lengths(), len(body))
    with at_line(lambda road, _: body.line(road)):
        names = [list(map(one_line, each)) for each in known]
        return instance_of_roads(names, pairs, values, one_way if flags else None, scale)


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
    sample = {row.line: row for row in top + bottom}.values()
    seen = Counter(row.cell(end) for row in sample for end in ends if row.cell(end))

    def is_road(row: Row) -> bool:
        start, end = map(row.cell, ends)
        others = [cell for column, cell in enumerate(row.cells) if column not in ends]
        known = start != end and max(seen[start], seen[end]) > 1 and row.written > 2
        return known or bool(start and end and any(map(is_amount, others)))

    start, stop = (next((i for i, r in enumerate(rows) if is_road(r)), 0) for rows in (top, bottom))
    above = (row for row in top[:start][::-1] if all(map(row.cell, ends)) and not is_remark(row))
    header = header or next((row for row in above if row.written > 2), None)
    return RoadTable(header, table.part(start, len(table) - stop), ends)


def _distance_column(roads: RoadTable, measure: str | None) -> int:
    header, body, ends = roads
    sample = body.part(0, PREAMBLE).columns(max(body[0].written, len((header or body[0]).cells)))
    titles = {
        (header and header.cell(column)) or f"column {column + 1}": column
        for column, cells in enumerate(sample)
        if column not in ends and any(map(is_amount, cells)) and _mostly_amounts(cells)
        if header is None or may_measure(header.cell(column))
    }
    if not titles:
        raise InputError("A list of roads needs a column of lengths.")
    return titles[chosen_measure(list(titles), measure)]


def _flags(cells: list[str], rows: Table) -> list[bool]:
    for cell in dict.fromkeys(cells):
        if cell.lower() not in _YES + _NO:
            cause = f"{quoted(cell)} does not say whether the road is one-way. Write yes or no."
            raise LineError(rows.line(cells.index(cell)), cause)
    return [cell.lower() in _YES for cell in cells]
