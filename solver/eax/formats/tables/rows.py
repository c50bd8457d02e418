"""Splitting CSV and its relatives into rows, whatever the separator."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from eax.formats.numbers import is_number
from eax.formats.text import PathName, error_at
from eax.problem.limits import MAX_CITIES
from eax.problem.titles import titles_name_axes

_SEPARATORS = (";", "\t", "|", ",", " ")
_DECLARED = re.compile(r'"?sep=([^\n"])"?[^\w\n]*(?=\n)', re.IGNORECASE)
_NESTED_LIST = re.compile(r"\s*+[(\[](?:[-+\d\s.,eE()\[\]]++|inf(?:inity)?)*+", re.IGNORECASE)
_INNER_LIST = re.compile(r"[(\[][^()\[\]]*+[)\]]")
_RULE = re.compile(r"[-=:+| ]*+")
_REMARK = re.compile(r"#(?![A-Z/0]+[!?]$|N/[AV]$|NV$)")
_SAMPLE_ROWS = 60
_SAMPLE_CELLS = 30
_MAX_ROWS = MAX_CITIES + 1000
_TOO_LONG = f"There are more rows than the limit of {MAX_CITIES:,}."
_MAX_WORDY_ROWS = 10_000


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
        return sum(map(is_number, self.cells[:_SAMPLE_CELLS]))


class SplitTable(NamedTuple):
    """The rows of a file, titles and headers included."""

    rows: list[Row]
    separator: str

    @property
    def decimal(self) -> str | None:
        """The decimal mark that the separator suggests, if any."""
        return "," if self.separator == ";" else None


def split_table(
    text: str, path: PathName, *, numbers: int, more_separators: str = ""
) -> SplitTable:
    """Split at the separator that gives the most rows at least `numbers` numbers."""
    if text.count("\n") > 2 * _MAX_ROWS:  # every other line may be blank
        raise error_at(path, None, _TOO_LONG)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        sample = text.lstrip("\n")[: 2**18]
        candidates = (*_SEPARATORS, *more_separators)
        headed = next((mark for mark in _SEPARATORS[:-1] if _heads_points(sample, mark)), None)
        separator = headed or max(candidates, key=lambda mark: _fit(sample, mark, numbers))
        if separator == " " and _is_tabbed(sample, numbers):
            separator = "\t"
    rows: list[Row] = []
    try:
        for row in islice(_rows(text, separator), _MAX_ROWS + 1):
            rows.append(row)
            if len(rows) == _MAX_WORDY_ROWS and not any(map(Row.count_numbers, rows)):
                raise error_at(path, None, f"The first {len(rows):,} rows hold no number.")
    except csv.Error as error:
        line = rows[-1].line + 1 if rows else 1
        raise error_at(path, line, f"Not a readable table: {error}.") from None
    if len(rows) > _MAX_ROWS:
        raise error_at(path, None, _TOO_LONG)
    return SplitTable(rows, separator)


def without_brackets(text: str) -> str:
    """A table for a pasted list such as `[(0, 0), (3, 4)]`, and any other text as it is."""
    if not _NESTED_LIST.fullmatch(text):
        return text
    unwrapped, lists = _INNER_LIST.subn(lambda row: " ".join(row[0].split()), text)
    text = unwrapped if lists > 1 else text
    rows = re.sub(r"[)\]][ ,]*\n?", "\n", text)
    return re.sub(r"[(\[]", "", rows)


def without_remarks(rows: list[Row]) -> list[Row]:
    """`rows` without those that start with `#`, unless all do: then it is part of a label."""
    return [row for row in rows if not is_remark(row)] or rows


def is_remark(row: Row) -> bool:
    """Whether a row starts with `#`. A spreadsheet's error, such as `#DIV/0!`, is a value."""
    return _REMARK.match(row.cells[0]) is not None


def _rows(text: str, separator: str) -> Iterator[Row]:
    if separator == " ":
        text = text.replace("\t", " ").replace("\xa0", " ")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    for raw in reader:
        cells = [cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not _is_rule(cells):
            if line != reader.line_num and any(_swallows(cell, separator) for cell in cells):
                raise csv.Error("a quote is opened and swallows the next rows")
            yield Row(line, cells, len(raw))
        line = reader.line_num + 1


def _swallows(cell: str, separator: str) -> bool:
    """Whether the later lines of a quoted cell look like rows, as after a stray quote."""
    return any(sum(map(is_number, line.split(separator))) > 1 for line in cell.split("\n")[1:])


def _is_rule(cells: list[str]) -> bool:
    """Whether a row is only a line drawn under a header."""
    return "--" in cells[-1] and all(map(_RULE.fullmatch, cells))


def _heads_points(sample: str, separator: str) -> bool:
    """Whether the first row names the axes, over rows of its width, whatever they hold."""
    rows = _first_rows(sample, separator)
    same_width = len(rows) > 1 and len({row.written for row in rows}) == 1
    return same_width and titles_name_axes(rows[0].cells[:_SAMPLE_CELLS])


def _is_tabbed(sample: str, numbers: int) -> bool:
    """Whether tabs give rows of one width, so that spaces belong to names such as `Gate 12`."""
    rows = _first_rows(sample, "\t")
    filled = sum(row.count_numbers() >= max(numbers, 2) for row in rows)
    return len({row.written for row in rows}) == 1 and 2 * filled > len(rows)


def _fit(sample: str, separator: str, numbers: int) -> tuple[int, int]:
    """The rows that look like data, and then how few cells are left that are not numbers.

    Blanks do not count against rows of one width, as they would among tabs that only align.
    With no such row it is the rows that are split at all, so that the fault can be named.
    """
    split = [row for row in _first_rows(sample, separator) if len(row.cells) > 1]
    good = [(row, found) for row in split if (found := row.count_numbers()) >= numbers]
    if not good:
        return 0, len(split)
    words = sum(len(row.cells[:_SAMPLE_CELLS]) - found for row, found in good)
    if len({row.written for row, _ in good[:-1]}) == 1 and len(good) > 2:
        words -= sum(row.cells[:_SAMPLE_CELLS].count("") for row, _ in good)
    return len(good), -words


def _first_rows(sample: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(csv.Error):
        rows += islice(_rows(sample, separator), _SAMPLE_ROWS)
    return rows
