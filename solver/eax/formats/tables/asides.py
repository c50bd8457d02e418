"""The rows of a table that are not data: remarks, units, totals and closing notes.

A row goes only if it cannot be a city. One that could be either is refused.
"""

import re

import numpy as np

from eax.formats.numbers import UNITS, amount, is_amount
from eax.formats.tables.coordinates import is_value
from eax.formats.tables.rows import PREAMBLE, SAMPLE_CELLS, Row, Table, is_remark
from eax.formats.text import LineError, quoted
from eax.problem.summaries import is_summary, summarises, surely_summary
from eax.problem.titles import road_ends, titles_name_axes

_EDGE = 10
"""Totals and notes stand within this many rows of a table's start or end; subtotals anywhere."""
_UNIT = re.compile(rf"{UNITS}|deg|degrees|\xb0|units?|[(\[<][^\d]*[)\]>]", re.IGNORECASE)


def without_asides(table: Table) -> Table:
    """`table` with only its data, and what stands above it. A header in a remark stays."""
    return _without_summaries(_without_notes(_without_remarks(table)))


def is_units(row: Row) -> bool:
    """Whether `row` has only units below the titles. It may begin with a word such as `Unit`."""
    cells = [cell for cell in row.cells[1:] if cell.strip("-")]
    return all(map(_UNIT.fullmatch, cells)) if cells else not row.cells[0].strip("-")


def _has_values(row: Row, start: int = 0) -> bool:
    return any(map(is_value, row.cells[start:SAMPLE_CELLS]))


def _without_remarks(table: Table) -> Table:
    """`#1 North Gate` is a name. `# Mill` and `#9,9` are struck out, and `#HQ` may be either."""
    marked = [index for index in table.find(r"\n[ \t]*#") if is_remark(table[index])]
    if not marked:
        return table
    plain = [row for row in table.without(marked).part(-_EDGE).rows if _has_values(row)]
    named = not plain or not all(is_value(row.cells[0]) for row in plain)
    narrowest = min((len(row.cells) for row in plain), default=0)
    gone = []
    for index in marked:
        row = table[index]
        first, titles = row.cells[0], row.cells[:SAMPLE_CELLS]
        if not _has_values(row, 1):
            is_corner = first == "#" and table.separator != " "
            if not (is_corner or titles_name_axes(titles) or road_ends(titles)):
                gone.append(index)
        elif not named or len(row.cells) < narrowest or re.match(r"#( \D|$)", first):
            gone.append(index)
        elif plain and not re.match(r"# ?\d", first):
            cause = f"{quoted(first)} may be a city or a remark. Put a city's name in quotes"
            raise LineError(row.line, f"{cause}, and a space after a remark's #.")
    return table.without(gone)


def _without_notes(table: Table) -> Table:
    """A closing note has no value, and is EOF, has a colon, or follows the one blank line."""
    end = len(table)
    for index in range(end - 1, max(end - _EDGE, 1), -1):
        if _has_values(row := table[index]):
            break
        before, above = table.line(index - 2), table.line(index - 1)
        if row.line - above > above - before or re.match(r"EOF$|[^:]*:( |$)", row.cells[0]):
            end = index
    return table.part(0, end) if end and _has_values(table[end - 1]) else table


def _without_summaries(table: Table) -> Table:
    """A row called `Total` or `Max` is a summary if its numbers are that of the other rows."""
    edges = {*range(min(_EDGE, len(table))), *range(max(len(table) - _EDGE, 0), len(table))}
    suspects = sorted(edges.union(table.find("otal")[: PREAMBLE**2]))
    labels = {index: label for index in suspects if (label := _summary_label(table[index]))}
    if not labels:
        return table
    width = min(SAMPLE_CELLS, max(len(table[index].cells) for index in labels))
    columns, gone = table.columns(width), set()
    for mark in ".,":
        values = np.array([[amount(cell, mark) for cell in each] for each in columns], float).T
        others, start = values.copy(), 0
        others[list(labels)] = np.nan
        for index, label in labels.items():
            groups = (others[start:index], others, others[1:])  # a header may be of numbers
            if any(summarises(label, values[index], group) for group in groups):
                gone.add(index)
            start = index + 1
        if len(gone) == len(labels):
            break
    last = max(edges - gone, default=0)
    if surely_summary(labels.get(last, "")) and labels[last] not in table[0].cells:
        cause = f"{quoted(labels[last])} may be a city or a summary. Delete or rename it."
        raise LineError(table.line(last), cause)
    return table.without(gone)


def _summary_label(row: Row) -> str | None:
    words = [cell for cell in row.cells[:SAMPLE_CELLS] if cell and not is_amount(cell)]
    return words[0] if len(words) == 1 and is_summary(words[0]) else None
