"""Remarks and totals in a table. A row that could be a city is never left out in silence."""

import math
import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from eax.formats.tables.columns import names_axes
from eax.formats.tables.coordinates import is_coordinate
from eax.formats.tables.rows import Row, is_remark
from eax.formats.text import PathName, warn_about
from eax.problem.titles import is_summary

_SAMPLE = 100
_NUMBERED_NAME = re.compile(r"# ?\d")


def without_asides(rows: list[Row], path: PathName) -> list[Row]:
    """`rows` without remarks, totals and a closing EOF. A header in a remark stays."""
    return _without_summary(_without_remarks(rows, path), path)


def warn_of_unnamed_total(points: NDArray[np.float64], last: Row, path: PathName) -> None:
    """A spreadsheet's row of sums looks like a far city if nothing calls it `Total`."""
    if len(points) > 4 and points[-1].all() and np.abs(points).max() < 1e100:
        sums = points[:-1].sum(axis=0)
        if all(map(math.isclose, sums, points[-1])):
            cause = f"Line {last.line} is read as a city, but it is the sum of the lines above"
            warn_about(path, f"{cause}. Delete it if it is a total.")


def _without_remarks(rows: list[Row], path: PathName) -> list[Row]:
    """A row that starts with `#` is a city if it has a name there, and numbers as the others do."""
    remarks = [row for row in rows if is_remark(row) and not names_axes(row)]
    if not remarks:
        return rows
    plain = [row for row in rows[: len(remarks) + _SAMPLE] if not is_remark(row)]
    usual = _usual_numbers(plain) or _usual_numbers(remarks)
    shaped = [row for row in remarks if _has_numbers_in(row, usual)]
    cities = [] if 0 in usual else [row for row in shaped if _starts_with_a_name(row)]
    kept = {row.line for row in cities}
    if doubtful := [row for row in cities if not _NUMBERED_NAME.match(row.cells[0])]:
        warn_about(path, f"Read as cities, though they start with #: {listed_lines(doubtful)}.")
    if dropped := [row for row in shaped if row.line not in kept]:
        warn_about(path, f"Left out, since they start with #: {listed_lines(dropped)}.")
    gone = {row.line for row in remarks} - kept
    return [row for row in rows if row.line not in gone]


def _usual_numbers(rows: list[Row]) -> tuple[int, ...]:
    """The columns in which a city has numbers."""
    patterns = Counter(
        tuple(column for column, cell in enumerate(row.cells[:30]) if is_coordinate(cell))
        for row in rows[:_SAMPLE]
    )
    return next((pattern for pattern, _ in patterns.most_common() if len(pattern) > 1), ())


def _has_numbers_in(row: Row, columns: tuple[int, ...]) -> bool:
    cells = [row.cells[0].lstrip("# "), *row.cells[1:]]
    shifts = (0,) if cells[0] else (0, 1)  # a space after # may be the separator
    shifted = (Row(row.line, cells[shift:]) for shift in shifts)
    return any(sum(is_coordinate(each.cell(column)) for column in columns) > 1 for each in shifted)


def _starts_with_a_name(row: Row) -> bool:
    """`#1 North Gate` and `#HQ` do. `# Mill` is how a city is struck out."""
    return bool(_NUMBERED_NAME.match(row.cells[0]) or row.cells[0][1:2].strip())


def listed_lines(rows: list[Row]) -> str:
    """The lines of the first few `rows`, for a message."""
    more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
    return f"line{'s' * (len(rows) > 1)} {', '.join(str(row.line) for row in rows[:5])}{more}"


def _without_summary(rows: list[Row], path: PathName) -> list[Row]:
    end = len(rows)
    if rows and [cell.upper() for cell in rows[-1].cells] == ["EOF"]:
        end -= 1
    while end > 1 and is_summary(next(filter(None, rows[end - 1].cells))):
        end -= 1
        warn_about(path, f"Line {rows[end].line} is taken for a summary, not a city.")
    return rows[:end]
