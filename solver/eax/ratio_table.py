"""The optimal edges that the repair gains for each one it loses, by type of AB-cycle.

A configuration holds a table as one word, such as `4/2:1.14,6/3:0.92,any/2:1.2,other:0.9`, so that
its id, a journal and an export carry the table itself and never a path.

Rare types take the pooled ratio of all rare types with as many subtours (`any/2`). Where that pool
has too few edges as well, and beyond 16 subtours, they take the pooled ratio of the rest (`other`).
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from os import PathLike, fspath
from pathlib import Path

from eax.errors import InputError
from eax.formats.configurations import SHIPPED, names_a_file
from eax.formats.paths import user_path
from eax.formats.tables.rows import split_table
from eax.formats.text import blaming, error_at, quoted, read_text
from eax.problem.titles import column_name

FILE_NAME = "ratio-table.csv"
COLUMNS = ("portals", "subtours", "repair_gained", "repair_lost")
MIN_EDGES = 200
"""A type with fewer optimal edges gained and lost is rare: its ratio is uncertain by over 14%."""

_MOST_PORTALS = 32
"""Larger types count as rare, which keeps the word to about a thousand characters."""
_RATIO = r"\d{1,12}(?:\.\d{1,20})?"
_WORD = re.compile(rf"(?:(?:\d{{1,2}}|any)/\d{{1,2}}:{_RATIO},)*other:{_RATIO}")

Type = tuple[int, int]


@dataclass(frozen=True)
class RatioTable:
    """Ratios by (portals, subtours), and pooled ones for rare types."""

    measured: Mapping[Type, float]
    by_subtours: Mapping[int, float]
    """Of all rare types with this many subtours."""
    other: float

    def ratio(self, portals: int, subtours: int) -> float:
        """The ratio of a type with several subtours."""
        return self.measured.get((portals, subtours), self.by_subtours.get(subtours, self.other))

    def __str__(self) -> str:
        ratios = {f"{p}/{s}": ratio for (p, s), ratio in sorted(self.measured.items())}
        ratios |= {f"any/{s}": ratio for s, ratio in sorted(self.by_subtours.items())}
        ratios["other"] = self.other
        return ",".join(f"{name}:{ratio:.3f}" for name, ratio in ratios.items())


def checked_table(source: object) -> str:
    """The word for a table, given as that word, as a census's CSV file or as its folder."""
    if not isinstance(source, str | PathLike) or not fspath(source):
        raise InputError(f"ratio_table must be '{SHIPPED}' or a census's file, not {source!r}.")
    if isinstance(source, str) and not names_a_file(source):
        return _normalised(source)
    path = user_path(source)
    word = str(_read(path / FILE_NAME if path.is_dir() else path))
    return _normalised(word)


@lru_cache(maxsize=64)
def table_of(word: str) -> RatioTable:
    """The table that a configuration holds."""
    if word == SHIPPED:
        return table_of(_shipped())
    if not _WORD.fullmatch(word):
        example = "4/2:1.14,6/3:0.92,any/2:1.2,other:0.9"
        raise InputError(f"ratio_table must look like {example}, not {quoted(word)}.")
    *entries, (_, other) = (entry.split(":") for entry in word.split(","))
    if len({name for name, _ in entries}) < len(entries):
        raise InputError("ratio_table gives a type twice.")
    measured, by_subtours = {}, {}
    for name, ratio in entries:
        portals, subtours = name.split("/")
        if int(subtours) < 2 or not (portals == "any" or _possible(int(portals), int(subtours))):
            raise InputError(f"ratio_table: {name} is no type of cycle that needs a repair.")
        if portals == "any":
            by_subtours[int(subtours)] = float(ratio)
        else:
            measured[int(portals), int(subtours)] = float(ratio)
    return RatioTable(measured, by_subtours, float(other))


@lru_cache(maxsize=64)
def _normalised(word: str) -> str:
    return word if word == SHIPPED else str(table_of(word))


@cache
def _shipped() -> str:
    return str(_read(Path(__file__).with_name(FILE_NAME)))


def _possible(portals: int, subtours: int) -> bool:
    return portals % 2 == 0 and 1 <= subtours <= max(1, portals // 2)


def _read(path: Path) -> RatioTable:
    gained, lost = Counter[Type](), Counter[Type]()
    for portals, subtours, more, fewer in _rows(path):
        if subtours > 1:
            gained[portals, subtours] += more
            lost[portals, subtours] += fewer
    if gained.total() + lost.total() < MIN_EDGES:
        cause = f"Its repairs gained and lost fewer than {MIN_EDGES} optimal edges in all."
        raise error_at(path, None, f"{cause} Take a census with more --seeds or instances.")

    def ratio(types: list[Type]) -> float:
        return sum(gained[t] for t in types) / max(sum(lost[t] for t in types), 1)

    def enough(types: list[Type]) -> bool:
        return sum(gained[t] + lost[t] for t in types) >= MIN_EDGES

    measured = {t: ratio([t]) for t in gained if enough([t]) and t[0] <= _MOST_PORTALS}
    rare = [t for t in gained if t not in measured]
    pools = {s: [t for t in rare if t[1] == s] for s in range(2, _MOST_PORTALS // 2 + 1)}
    by_subtours = {subtours: ratio(pool) for subtours, pool in pools.items() if enough(pool)}
    rest = [t for t in rare if t[1] not in by_subtours]
    return RatioTable(measured, by_subtours, ratio(next(filter(enough, (rest, rare, [*gained])))))


def _rows(path: Path) -> Iterator[list[int]]:
    text = read_text(path)
    with blaming(path):
        rows = split_table(text).rows
    header = [column_name(cell) for cell in rows[0].cells] if rows else []
    if missing := [name for name in COLUMNS if column_name(name) not in header]:
        cause = f"It has no column '{missing[0]}'. `eaxtune census` writes a {FILE_NAME}."
        raise error_at(path, None, cause)
    places = [header.index(column_name(name)) for name in COLUMNS]
    for row in rows[1:]:
        cells = [row.cell(place) for place in places]
        for name, cell in zip(COLUMNS, cells, strict=True):
            if not re.fullmatch(r"[0-9]{1,12}(\.0*)?", cell):
                raise error_at(path, row.line, f"{name} must be a count, not {quoted(cell)}.")
        numbers = [int(float(cell)) for cell in cells]
        if not _possible(*numbers[:2]):
            cause = f"No cycle has {numbers[0]} portals and {numbers[1]} subtours."
            raise error_at(path, row.line, cause)
        yield numbers
