"""Telling instances from the other files that lie among them."""

import re
import stat
from itertools import pairwise
from pathlib import Path

import numpy as np

from eax.errors import InputError
from eax.formats.numbers import is_amount
from eax.formats.tables.asides import without_asides
from eax.formats.tables.city_rows import names_axes
from eax.formats.tables.matrix_shapes import find_matrix
from eax.formats.tables.road_lists import find_roads
from eax.formats.tables.rows import Row, is_remark, split_table
from eax.formats.text import INSTANCE_SUFFIXES, blaming, read_text, unpacked_name, warn_about
from eax.formats.tsplib.sections import looks_like_tsplib
from eax.problem.pairs import pair_in
from eaxtune.instances.optima_headers import TABLE_NAMES, is_optima_header

_NOTES = ("readme", "license", "licence", "copying", "changelog", "requirements")
_SOLUTIONS = (".opt", ".tour", ".sol")
_ALWAYS_INSTANCES = (".tsp", ".atsp")
_OTHER_PROBLEMS = (".vrp", ".sop", ".hcp")
_WORKBOOKS = (".xlsx", ".xls", ".ods")
_TOUR = re.compile(r"^\s*TYPE\s*:?\s*TOUR\b", re.I | re.M)
_ROUTING_TABLE = re.compile(r'"(durations|distances|distance_matrix)"\s*:\s*\[\s*\[')
_HEAD = 2**16
_FEWEST_LINES = 8
_FEWEST_UNNAMED_POINTS = 3


def is_instance(path: Path, *, named: bool = False) -> bool:
    """Whether `path` is meant as an instance, be it readable or not.

    A file that the user `named` is examined whatever its suffix.
    """
    plain = unpacked_name(path)
    suffix, stem = plain.suffix.lower(), plain.stem.lower()
    if path.name.startswith((".", "~$")) or _is_special(path):
        return False
    if suffix in _ALWAYS_INSTANCES:
        return True
    if suffix in _WORKBOOKS:
        warn_about(path, "Passed over: a workbook is not read. Save it as CSV.")
        return False
    if suffix in _SOLUTIONS or stem in (*_NOTES, *TABLE_NAMES):
        return False
    if suffix in _OTHER_PROBLEMS:
        warn_about(path, "Passed over: of TSPLIB's problems, only TSP and ATSP are read.")
        return False
    if suffix == ".npy":
        return _is_array_of_cities(path)
    if suffix not in ("", *INSTANCE_SUFFIXES) and not named and not suffix[1:].isdecimal():
        return False
    is_table = suffix in (".csv", ".tsv", ".xy")
    try:
        # A system's pseudo-files have size 0, and reading one may never return.
        with blaming(path):
            verdict = _holds_cities(read_text(path), path) if path.stat().st_size else None
    except (InputError, OSError):
        return is_table
    if verdict is None and is_table:
        warn_about(path, "Passed over: it is no table of points or distances.")
    return bool(verdict)


def _is_special(path: Path) -> bool:
    """A pipe or a device. A broken link or a forbidden file is not: the reader reports those."""
    try:
        return not stat.S_ISREG(path.stat().st_mode)
    except OSError:
        return False


def _is_array_of_cities(path: Path) -> bool:
    """By its shape, unlike a tour. The reader says what is wrong with a file that has none."""
    try:
        shape = np.load(path, mmap_mode="r", allow_pickle=False).shape
    except (OSError, ValueError, EOFError, AttributeError):
        return True
    if len(shape) < 2:
        warn_about(path, "Passed over: it is no array of points or distances.")
    return len(shape) >= 2


def _head(text: str) -> str:
    """The start of a file, with several lines even if they are the rows of a large matrix."""
    lines = re.match(rf"(?:.*\n){{0,{_FEWEST_LINES}}}", text)
    return text[: max(_HEAD, lines.end() if lines else 0)]


def _holds_cities(text: str, path: Path) -> bool | None:
    """False for a tour or a table about instances, and None for what is unknown."""
    head = _head(text)
    if head.lstrip().startswith("{") or unpacked_name(path).suffix.lower() == ".json":
        return _ROUTING_TABLE.search(text) is not None
    if looks_like_tsplib(head):
        return not _TOUR.search(head)
    rows = split_table(head).part(0, 100).rows
    if any(map(names_axes, rows)):
        return True
    if any(map(is_optima_header, rows)):
        return False
    rows = [row for row in rows if _is_point(row) or not is_remark(row)]  # a name may start with #
    points = sum(map(_is_point, rows))
    if points >= _FEWEST_UNNAMED_POINTS and 2 * points >= len(rows):
        return True
    table = without_asides(split_table(text))
    return bool(find_roads(table) or find_matrix(table)) or None


def _is_point(row: Row) -> bool:
    """Mostly numbers, two of them side by side, unlike a log's `run 1 took 3.2`."""
    numeric = list(map(is_amount, row.cells[:30]))
    side_by_side = sum(numeric) >= len(numeric) // 2 and any(map(all, pairwise(numeric)))
    return side_by_side or any(map(pair_in, row.cells[:30]))
