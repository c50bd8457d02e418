"""The nine layouts of a TSPLIB EDGE_WEIGHT_SECTION."""

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError, did_you_mean
from eax.formats.text import LineError, at_line, quoted
from eax.formats.tsplib.sections import Document
from eax.problem.instance import Instance, instance_of_matrix

_LAYOUTS = {"FULL_MATRIX": "FULL_MATRIX"} | {
    f"{triangle}{diagonal}_{by}": f"{triangle if by == 'ROW' else other}{diagonal}_ROW"
    for triangle, other in (("UPPER", "LOWER"), ("LOWER", "UPPER"))
    for diagonal in ("", "_DIAG")
    for by in ("ROW", "COL")
}
"""In a symmetric matrix, one triangle by columns is the other triangle by rows."""


def read_weights(document: Document, scale: float | None) -> Instance:
    """The instance of an EXPLICIT file. The matrix is allocated once its numbers are all there."""
    cities = document.dimension()
    section = document.sections.get("EDGE_WEIGHT_SECTION")
    if section is None or cities is None:
        missing = "EDGE_WEIGHT_SECTION" if section is None else "DIMENSION"
        raise InputError(f"An EXPLICIT instance needs its {missing}.")
    if (layout := document.word("EDGE_WEIGHT_FORMAT") or "") not in _LAYOUTS:
        fault = f"cannot be {quoted(layout)}" if layout else "is missing"
        cause = f"EDGE_WEIGHT_FORMAT {fault}. {did_you_mean(layout[:40], _LAYOUTS)}"
        raise LineError(document.line("EDGE_WEIGHT_FORMAT"), cause)
    spans = [_span(_LAYOUTS[layout], row, cities) for row in range(cities)]
    values = section.numbers()
    if len(values) != (expected := sum(map(len, spans))):
        cause = (
            f"EDGE_WEIGHT_SECTION has {len(values)} numbers, but {layout} with DIMENSION "
            f"{cities} needs {expected}."
        )
        raise LineError(section.line_of(expected), cause)
    matrix = values.reshape(cities, cities) if layout == "FULL_MATRIX" else _mirrored(values, spans)
    with at_line(lambda row, column: section.line_of(_position(spans, row, column))):
        return instance_of_matrix(matrix, scale)


def _span(layout: str, row: int, cities: int) -> range:
    """The columns of `row` that the file lists."""
    diagonal = "DIAG" in layout
    if layout.startswith("UPPER"):
        return range(row + 1 - diagonal, cities)
    return range(row + diagonal if layout.startswith("LOWER") else cities)


def _mirrored(values: NDArray[np.float64], spans: list[range]) -> NDArray[np.float64]:
    matrix = np.zeros((len(spans), len(spans)))
    start = 0
    for row, span in enumerate(spans):
        columns = slice(span.start, span.stop)
        matrix[row, columns] = matrix[columns, row] = values[start : start + len(span)]
        start += len(span)
    return matrix


def _position(spans: list[range], row: int, column: int) -> int:
    """Which of the file's numbers holds an entry."""
    if column not in spans[row]:
        row, column = column, row
    return sum(map(len, spans[:row])) + spans[row].index(column)
