"""Splitting CSV and its relatives into rows, whatever the separator.

A table keeps its text whole and splits a row when asked, since cells take ten times the memory.
"""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, repeat, zip_longest
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.formats.numbers import is_number
from eax.formats.tables.coordinates import is_value
from eax.formats.text import LineError
from eax.problem.limits import MAX_ROWS

PREAMBLE = 100
"""How many rows of titles and metadata may stand above a table."""
SAMPLE_CELLS = 30

_DECLARED = re.compile(r'"?sep=([^\n"])"?[^\w\n]*(?=\n)', re.IGNORECASE)
_NESTED_LIST = re.compile(r"\s*+[(\[](?:[-+\d\s.,eE()\[\]]++|inf(?:inity)?)*+", re.IGNORECASE)
_INNER_LIST = re.compile(r"[(\[][^()\[\]]*+[)\]]")
_REMARK = re.compile(r"#(?![A-Z/0]+[!?]$|N/[AV]$|NV$)")
_UNSPLIT = re.compile(r"[;\t|,]|^[-+\d.]+ +[-+\d. ]+$")


class Row(NamedTuple):
    """A row that is not blank. Cells are stripped, and empty ones at its end are dropped."""

    line: int
    cells: list[str]
    written: int = 0
    """How many cells the file has here, with the empty ones at the end."""

    def cell(self, column: int) -> str:
        """The cell in `column`; empty past the row's end."""
        return self.cells[column] if column < len(self.cells) else ""

    def count_numbers(self) -> int:
        """How many of the first cells are numbers."""
        return sum(map(is_number, self.cells[:SAMPLE_CELLS]))


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of a file, titles and headers included."""

    text: str
    """It begins and ends with a line break."""
    separator: str
    spans: NDArray[np.int64]
    """For each row: where it starts and ends in `text`, and its line."""

    def __len__(self) -> int:
        return len(self.spans)

    def __getitem__(self, index: int) -> Row:
        start, end, line = self.spans[index].tolist()
        raw = _cells(self.text[start:end], self.separator)
        cells = list(map(str.strip, raw))
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        return Row(line, cells, len(raw))

    @property
    def rows(self) -> list[Row]:
        """All rows, split."""
        return [self[index] for index in range(len(self))]

    @property
    def decimal(self) -> str | None:
        """The decimal mark that the separator suggests, if any."""
        return "," if self.separator == ";" else None

    def line(self, index: int) -> int:
        """The line on which a row begins."""
        return int(self.spans[index, 2])

    def part(self, start: int | None, end: int | None = None) -> "Table":
        """A slice of the rows."""
        return replace(self, spans=self.spans[start:end])

    def without(self, indexes: Iterable[int]) -> "Table":
        """The other rows."""
        gone = list(indexes)
        return replace(self, spans=np.delete(self.spans, gone, axis=0)) if gone else self

    def find(self, pattern: str) -> list[int]:
        """The rows in which a match of `pattern` ends. Searching is far quicker than splitting."""
        ends = np.fromiter((match.end() for match in re.finditer(pattern, self.text)), np.int64)
        order = np.argsort(self.spans[:, 0], kind="stable") if len(ends) else ends
        places = np.searchsorted(self.spans[order, 0], ends, side="right") - 1
        ends, rows = ends[places >= 0], order[places[places >= 0]]
        return list(dict.fromkeys(rows[ends <= self.spans[rows, 1]].tolist()))

    def raw_rows(self, width: int = -1) -> Iterator[list[str]]:
        """Each row's cells, not stripped. With a `width`, the rest of a row stays unsplit."""
        return (_cells(text, self.separator, width) for text in self._texts())

    def columns(self, width: int) -> list[list[str]]:
        """The cells of the first `width` columns."""
        texts = list(self._texts())
        counts = set(map(str.count, texts, repeat(self.separator)))
        alike = len(counts) == 1 and max(counts) < width and self.separator != " "
        columns: Iterable[Iterable[str]]
        if alike and '"' not in (joined := self.separator.join(texts)):
            cells, step = joined.split(self.separator), max(counts) + 1
            columns = (cells[column::step] for column in range(step))
        else:
            columns = zip_longest(*(row[:width] for row in self.raw_rows(width)), fillvalue="")
        filled = [list(map(str.strip, column)) for column in columns]
        return filled + [[""] * len(self)] * (width - len(filled))

    def _texts(self) -> Iterator[str]:
        return map(self.text.__getitem__, map(slice, *self.spans[:, :2].T.tolist()))


def split_table(text: str, *, more_separators: str = "") -> Table:
    """Split at the separator that sets numbers apart best. Names get one spelling in Unicode."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"There are more lines than the limit of {MAX_ROWS:,}.")
    if not text.isascii():
        text = re.sub("[\xa0\u202f\u2009]", " ", unicodedata.normalize("NFC", text))
        text = text.replace("\u200b", "")
    if declared := _DECLARED.match(text):
        return _table(text[declared.end() :], declared[1])
    lines = islice(re.finditer(r"([^\n]{1,2000})[^\n]*", text), PREAMBLE + 50)
    sample = [line[1] for line in lines]
    fits = {mark: _fit(sample, mark) for mark in (*";\t|,", *more_separators, " ")}
    most = max(fit[0] for fit in fits.values())
    return _table(text, max(fits, key=lambda m: (2 * fits[m][0] > most, *fits[m][1:])))


def without_brackets(text: str) -> str:
    """A table for a pasted list such as `[(0, 0), (3, 4)]`, and any other text as it is."""
    if not _NESTED_LIST.fullmatch(text):
        return text
    unwrapped, lists = _INNER_LIST.subn(lambda row: " ".join(row[0].split()), text)
    text = unwrapped if lists > 1 else text
    rows = re.sub(r"[)\]][ ,]*\n?", "\n", text)
    return re.sub(r"[(\[]", "", rows)


def is_remark(row: Row) -> bool:
    """Whether a row starts with `#`. A spreadsheet's error, such as `#DIV/0!`, is a value."""
    return _REMARK.match(row.cells[0]) is not None


def _cells(text: str, separator: str, splits: int = -1) -> list[str]:
    if '"' not in text:
        return text.split(None if separator == " " else separator, splits) or [""]
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell of over 128 kB
        return [text]


def _fit(lines: list[str], separator: str) -> tuple[int, float, bool]:
    """How many rows have a value, how few of their cells hide a separator, and if they align."""
    tab = " " if separator == " " else "\t"
    rows = [_cells(line.replace("\t", tab), separator) for line in lines]
    rows = [list(map(str.strip, row[:SAMPLE_CELLS])) for row in rows if len(row) > 1]
    data = [row for row in rows if any(map(is_value, row))]
    unsplit = sum(
        cell.endswith(",") or (bool(_UNSPLIT.search(cell)) and not is_value(cell))
        for row in data or rows
        for cell in row
    )
    aligned = len(set(map(len, rows[-len(data) - 1 :]))) == 1  # with the header
    return len(data), -unsplit / max(len(data), 1), aligned


def _table(text: str, separator: str) -> Table:
    """Without blank rows, and without lines drawn under a header."""
    text = f"\n{text}\n".replace("\t", " " if separator == " " else "\t")
    breaks = _places(text, "\n")
    spans = np.column_stack([breaks[:-1] + 1, breaks[1:], np.arange(1, len(breaks))])
    table = Table(text, separator, spans)
    if '"' in text:
        quotes = np.diff(np.searchsorted(_places(text, '"'), breaks))
        table = _with_quoted_breaks(table, quotes)
    blank = rf'(?:[{re.escape(separator)}]|""|[^\S\n])*+'
    return table.without(table.find(rf"\n(?:{blank}|(?=[^\n]*--)[-=:+| ]++)(?=\n)"))


def _places(text: str, letter: str) -> NDArray[Any]:
    step = 2**22
    pieces = (text[at : at + step].encode("ascii", "replace") for at in range(0, len(text), step))
    found = (np.flatnonzero(np.frombuffer(piece, np.uint8) == ord(letter)) for piece in pieces)
    return np.concatenate([places + index * step for index, places in enumerate(found)])


def _with_quoted_breaks(table: Table, quotes: NDArray[Any]) -> Table:
    """Join the lines of a quoted cell. `quotes` says how many each line has."""
    mark = re.escape(table.separator)
    quoted_cell = r'"(?:[^"]++|"")*+"'
    row = re.compile(rf'(?: *+(?:{quoted_cell}|(?!"))[^{mark}\n]*+(?:{mark}|(?=\n)))*?(?=\n)')
    joined: list[int] = []
    for index in np.flatnonzero(quotes % 2).tolist():
        if joined and index <= joined[-1]:
            continue
        match = row.match(table.text, table.spans[index, 0])
        later = match[0].split("\n")[1:] if match else []
        if not match or any(sum(map(is_number, x.split(table.separator))) > 1 for x in later[:-1]):
            raise LineError(index + 1, "A quote is opened and swallows the next rows.")
        table.spans[index, 1] = match.end()
        joined += range(index + 1, index + 1 + len(later))
    return table.without(joined)
