"""Telling instances and list files from the other files that lie among them."""

import os
import re
import stat
from itertools import pairwise
from pathlib import Path

from eax.errors import InputError
from eax.formats.columns import names_axes
from eax.formats.numbers import is_number
from eax.formats.sections import looks_like_tsplib
from eax.formats.tables import Row, column_name, split_table, without_remarks
from eax.formats.text import INSTANCE_SUFFIXES, read_text, unpacked_name, warn_about
from eax.problem.limits import MAX_SETTINGS_BYTES
from eaxtune.instances.optima_headers import TABLE_NAMES, is_optima_header

_NOTES = ("readme", "license", "licence", "copying", "changelog", "requirements")
_SOLUTIONS = (".opt", ".tour", ".sol")
_OTHER_PROBLEMS = (".atsp", ".vrp", ".sop", ".hcp")
_LIST_SUFFIXES = (".list", ".lst")
_LIST_HEADERS = ("instance", "instances", "file", "files", "filename", "path", "name")
_TOUR = re.compile(r"^\s*TYPE\s*:?\s*TOUR\b", re.I | re.M)
_HEAD = 2**16
_FEWEST_UNNAMED_POINTS = 3


def is_instance(path: Path, *, named: bool = False) -> bool:
    """Whether `path` is meant as an instance, be it readable or not.

    A file that the user `named` is examined whatever its suffix.
    """
    plain = unpacked_name(path)
    suffix, stem = plain.suffix.lower(), plain.stem.lower()
    if path.name.startswith((".", "~$")) or _is_special(path):
        return False
    if suffix == ".tsp":
        return True
    if suffix in _SOLUTIONS or stem in (*_NOTES, *TABLE_NAMES):
        return False
    if suffix in _OTHER_PROBLEMS or suffix in (".xlsx", ".xls", ".ods"):
        warn_about(path, "Passed over: only symmetric TSPLIB instances and CSV files are read.")
        return False
    if suffix not in ("", *INSTANCE_SUFFIXES) and not named and not suffix[1:].isdecimal():
        return False
    is_table = suffix in (".csv", ".tsv", ".xy")
    try:
        # A system's pseudo-files have size 0, and reading one may never return.
        verdict = _holds_cities(read_text(path)[:_HEAD], path) if path.stat().st_size else None
    except (InputError, OSError):
        return is_table
    if verdict is None and is_table:
        warn_about(path, "Passed over: it is no table of points.")
    return bool(verdict)


def listed_names(path: Path) -> list[tuple[int, str]] | None:
    """The lines of a list file and the path on each; None if `path` is no list file."""
    suffix = path.suffix.lower()
    if suffix not in ("", ".txt", ".csv", *_LIST_SUFFIXES):
        return None
    try:
        text = read_text(path, limit=MAX_SETTINGS_BYTES)
    except InputError:
        return None
    if looks_like_tsplib(text):
        return None
    lines = enumerate(map(_path_on, text.split("\n")), 1)
    names = [(line, name) for line, name in lines if name]
    if names and column_name(names[0][1]) in _LIST_HEADERS and not _is_path(names[0][1], path):
        names = names[1:]
    sample = names[:20]
    paths = sum(_is_path(name, path) for _, name in sample)
    return names if suffix in _LIST_SUFFIXES or (paths and 2 * paths >= len(sample)) else None


def _is_special(path: Path) -> bool:
    """A pipe or a device. A broken link or a forbidden file is not: the reader reports those."""
    try:
        return not stat.S_ISREG(path.stat().st_mode)
    except OSError:
        return False


def _holds_cities(head: str, path: Path) -> bool | None:
    """False for a tour or a table about instances, and None for what is unknown."""
    if looks_like_tsplib(head):
        return not _TOUR.search(head)
    rows = split_table(head, path, numbers=2).rows[:100]
    if any(map(names_axes, rows)):
        return True
    if any(map(is_optima_header, rows)):
        return False
    rows = without_remarks(rows)
    points = sum(map(_is_point, rows))
    return True if points >= _FEWEST_UNNAMED_POINTS and 2 * points >= len(rows) else None


def _is_point(row: Row) -> bool:
    """Mostly numbers, two of them side by side, unlike a log's `run 1 took 3.2`."""
    numeric = [is_number(cell) for cell in row.cells[:30]]
    return sum(numeric) >= len(numeric) // 2 and any(map(all, pairwise(numeric)))


def _path_on(line: str) -> str:
    """Without a remark, quotes, or a spreadsheet's empty cells."""
    return re.split(r"(?:^|\s)#", line, maxsplit=1)[0].strip().rstrip(",;\t ").strip("\"'")


def _is_path(name: str, list_file: Path) -> bool:
    file = Path(name.replace("\\", "/"))
    if file.name and unpacked_name(file).suffix.lower() in INSTANCE_SUFFIXES:
        return True
    return os.path.lexists(list_file.parent / file) or ("*" in name and " " not in name)
