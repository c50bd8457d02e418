"""Checking a distance matrix and turning it into whole numbers."""

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.problem.limits import MAX_MATRIX_ENTRY
from eax.problem.scaling import scale_for_matrix

_ROUNDING_NOISE = 1e-12


class EntryError(InputError):
    """A bad entry, with its place, so that a reader can name the line."""

    row = 0
    column = 0


def whole_matrix(
    matrix: NDArray[np.float64], scale: float | None
) -> tuple[NDArray[np.int32], float]:
    """The scaled and rounded matrix, and its scale.

    The diagonal is ignored, since people put 0, 9999 or infinity there; `matrix` has it zeroed.
    The work goes row by row, so that there is no temporary of the matrix's size.
    """
    np.fill_diagonal(matrix, 0)
    for row in range(len(matrix)):
        _check_row(matrix, row)
    scale = scale or scale_for_matrix(matrix)
    if float(matrix.max()) * scale >= MAX_MATRIX_ENTRY + 0.5:
        row, column = divmod(int(matrix.argmax()), len(matrix))
        limit = f"at scale {scale:g} it passes the limit of {MAX_MATRIX_ENTRY:,}"
        raise _bad_entry(matrix, row, column, f"but {limit}. Give a smaller scale")
    whole = np.empty(matrix.shape, np.int32)
    for row in range(len(matrix)):
        whole[row, row:] = whole[row:, row] = np.floor(matrix[row, row:] * scale + 0.5)
    return whole, scale


def _check_row(matrix: NDArray[np.float64], row: int) -> None:
    bad = ~np.isfinite(matrix[row]) | (matrix[row] < 0)
    if bad.any():
        raise _bad_entry(matrix, row, int(bad.argmax()), "but it must be finite and not negative")
    there, back = matrix[row, :row], matrix[:row, row]
    bad = np.abs(there - back) > _ROUNDING_NOISE * there
    if bad.any():
        column = int(bad.argmax())
        cause = f"but the way back is {back[column]:.15g}. Asymmetric instances are not supported"
        raise _bad_entry(matrix, row, column, cause)


def _bad_entry(matrix: NDArray[np.float64], row: int, column: int, cause: str) -> EntryError:
    place = f"row {row + 1}, column {column + 1}"
    error = EntryError(f"The distance in {place} is {matrix[row, column]:.15g}, {cause}.")
    error.row, error.column = row, column
    return error
