"""Checking a distance matrix and turning it into whole numbers.

The work goes by rows, so that there is no temporary of the matrix's size.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.problem.blame import EntryError
from eax.problem.limits import MAX_MATRIX_ENTRY
from eax.problem.roads import largest_below, least_missing
from eax.problem.scaling import (
    check_gap,
    neighborhood,
    powers_up_to,
    ranked_distances,
    row_blocks,
    sampled_rows,
    warn_of_ruinous_gap,
)

_ROUNDING_NOISE = 1e-12
_AMPLE_GAP = 10_000
"""Huge entries keep their values if the scale that this allows leaves such a gap."""
_DETOUR = 100
"""Otherwise the scale leaves room for a missing road this many times as long as any road."""


class WholeMatrix(NamedTuple):
    """A matrix in solver units. The fields are those of `Instance`."""

    matrix: NDArray[np.int32]
    scale: float
    no_road: int | None
    edge_error: float


def whole_matrix(matrix: NDArray[np.float64], scale: float | None) -> WholeMatrix:
    """`matrix` scaled and rounded. A missing road that does not fit gets the largest entry.

    The diagonal is ignored, since people put 0, 9999 or infinity there; `matrix` has it zeroed.
    """
    np.fill_diagonal(matrix, 0)
    _check_entries(matrix)
    chosen, no_road, edge_error = _rounding(matrix, least_missing(matrix), scale)
    return WholeMatrix(_all_rounded(matrix, chosen), chosen, no_road, edge_error)


def whole_roads(
    cities: int,
    starts: NDArray[np.int32],
    ends: NDArray[np.int32],
    lengths: NDArray[np.float64],
    scale: float | None,
) -> WholeMatrix:
    """Like `whole_matrix` for distinct roads sorted by their start, with no square of floats.

    The scale is chosen on rows that hold only each city's own roads, after a 0 for itself. Every
    length is a road, unless it is too large to hold and far above all others.
    """
    places = 1 + np.arange(len(starts)) - np.searchsorted(starts, np.arange(cities))[starts]
    rows = np.full((cities, min(cities, places.max(initial=0) + 2)), math.inf)
    rows[:, 0], rows[starts, places] = 0, lengths
    huge = float(lengths.min(where=lengths >= MAX_MATRIX_ENTRY, initial=math.inf))
    stands_apart = 0 < _DETOUR * largest_below(rows, huge) <= huge
    try:
        chosen, no_road, edge_error = _rounding(rows, huge if stands_apart else math.inf, scale)
    except EntryError as error:
        raise InputError(f"A road's length is {str(error).partition(' is ')[2]}") from None
    matrix = np.full((cities, cities), MAX_MATRIX_ENTRY, np.int32)
    matrix[starts, ends] = _rounded(lengths, chosen)
    np.fill_diagonal(matrix, 0)
    return WholeMatrix(matrix, chosen, no_road, edge_error)


def _rounding(
    matrix: NDArray[np.float64], missing: float, scale: float | None
) -> tuple[float, int | None, float]:
    """The scale, the entry for no road, and the error of an edge."""
    chosen = scale or _scale_for(matrix, missing)
    longest = largest_below(matrix, missing)
    if longest * chosen >= MAX_MATRIX_ENTRY + 0.5:
        row, column = divmod(int((matrix == longest).argmax()), matrix.shape[1])
        limit = f"at scale {chosen:g} it passes the limit of {MAX_MATRIX_ENTRY:,}"
        raise _bad_entry(matrix, row, column, f"but {limit}. Give a smaller scale")
    exact = _is_exact(matrix, missing, chosen)
    if not exact and scale:
        warn_of_ruinous_gap(_typical_gap(matrix, missing), "EXPLICIT", scale)
    elif not exact:
        check_gap(_typical_gap(matrix, missing), chosen, f"a distance of {longest:.10g}")
    no_road = int(_rounded(np.array(missing), chosen)) if matrix.max() >= missing else None
    return chosen, no_road, 0 if exact else 0.5 / chosen


def check_symmetric(matrix: NDArray[np.float64], advice: str) -> None:
    """Refuse a matrix in which some way back has another length."""
    if entry := _asymmetric_entry(matrix):
        back = matrix[entry[::-1]]
        raise _bad_entry(matrix, *entry, f"but the way back is {back:.15g}. {advice}")


def mirror_triangle(matrix: NDArray[np.float64]) -> None:
    """If one triangle is all blank (NaN) or all zero, copy the other one into it."""
    for view in (matrix, matrix.T):
        blank = _all_above_diagonal(view, np.isnan)
        zero = len(view) > 2 and _all_above_diagonal(view, lambda entries: entries == 0)
        if zero and _all_above_diagonal(view.T, lambda entries: entries == 0):
            return
        if blank or zero:
            for row in range(len(view)):
                view[row, row + 1 :] = view[row + 1 :, row]
            return


def close_blank_roads(matrix: NDArray[np.float64]) -> None:
    """Take the blanks (NaN) outside the diagonal for missing roads."""
    np.fill_diagonal(matrix, 0)
    for row in matrix:
        row[np.isnan(row)] = math.inf


def refuse_doubtful_entries(matrix: NDArray[np.float64]) -> None:
    """Refuse entries of a table that may be no distances.

    A last row may hold sums. A 0 joins two cities in one place; between others it may mean no road.
    """
    last = len(matrix) - 1
    if last > 3 and 0 < matrix[last, 0] < math.inf and matrix.max() < 1e100:
        sums = matrix[:last, :last].sum(axis=0)
        if np.allclose(sums, matrix[last, :last], rtol=1e-9, atol=0):
            cause = "The last row is the sum of the rows above. Delete it and its column if they"
            raise EntryError(f"{cause} are totals, or give --metric EXPLICIT.", last)
    for row in sampled_rows(len(matrix)).tolist():
        for column in np.flatnonzero(matrix[row] == 0).tolist():
            pair = np.delete(matrix[[row, column]], [row, column], axis=1)
            if 4 * (pair.max(axis=0) / 1.5 > pair.min(axis=0)).sum() > pair.shape[1]:
                cause = "though the two cities are not in one place. For no road write inf"
                advice = "For a road of no length give --metric EXPLICIT"
                raise _bad_entry(matrix, row, column, f"{cause}. {advice}")


def _check_entries(matrix: NDArray[np.float64]) -> None:
    if matrix.min() >= 0:
        return
    for row, entries in enumerate(matrix):
        bad = np.isnan(entries) | (entries < 0)
        if bad.any():
            cause = "but it must be a number that is not negative. For no road write inf"
            raise _bad_entry(matrix, row, int(bad.argmax()), cause)


def _scale_for(matrix: NDArray[np.float64], missing: float) -> float:
    """The least power of ten that makes every road whole, or else the largest that fits."""
    largest = float(matrix.max())
    if largest < MAX_MATRIX_ENTRY + 0.5 or largest < missing:
        scale = _least_exact_scale(matrix, math.inf, largest)
        if largest < missing or _is_exact(matrix, missing, scale):
            return scale
        if _typical_gap(matrix, missing) * scale >= _AMPLE_GAP:
            return scale
    longest = largest_below(matrix, missing)
    scale = _least_exact_scale(matrix, missing, _DETOUR * longest)
    if _typical_gap(matrix, missing) * scale >= _AMPLE_GAP:
        return scale
    return _least_exact_scale(matrix, missing, longest + 1)


def _least_exact_scale(matrix: NDArray[np.float64], missing: float, to_fit: float) -> float:
    allowed = powers_up_to(MAX_MATRIX_ENTRY / to_fit if to_fit else 1)
    return next((power for power in allowed if _is_exact(matrix, missing, power)), allowed[-1])


def _is_exact(matrix: NDArray[np.float64], missing: float, scale: float) -> bool:
    rows = (block[block < missing] * scale for block in row_blocks(matrix))
    return all((np.abs(row - np.rint(row)) <= 1e-13 * row).all() for row in rows)


def _typical_gap(matrix: NDArray[np.float64], missing: float) -> float:
    rank = neighborhood(len(matrix))
    rows = matrix[sampled_rows(len(matrix))]
    return sorted(ranked_distances(np.where(rows < missing, rows, 0), rank))[len(rows) // 2]


def _rounded(entries: NDArray[np.float64], scale: float) -> NDArray[np.float64]:
    return np.floor(np.minimum(entries, MAX_MATRIX_ENTRY / scale) * scale + 0.5)


def _all_rounded(matrix: NDArray[np.float64], scale: float) -> NDArray[np.int32]:
    """Noise in the last digits must not round the two directions apart."""
    whole = np.empty(matrix.shape, np.int32)
    for rounded, rows in zip(row_blocks(whole), row_blocks(matrix), strict=True):
        rounded[:] = _rounded(rows, scale)
    if _asymmetric_entry(matrix) is None and not np.array_equal(whole, whole.T):
        for row in range(len(whole)):
            whole[row:, row] = whole[row, row:]
    return whole


def _asymmetric_entry(matrix: NDArray[np.float64]) -> tuple[int, int] | None:
    """The first below the diagonal."""
    first = 0
    for rows in row_blocks(matrix):
        last = first + len(rows)
        back, there = matrix[:last, first:last].T, rows[:, :last]
        for row in np.flatnonzero((back != there).any(axis=1)).tolist():
            pair = back[row, : first + row], there[row, : first + row]
            same = np.isclose(*pair, rtol=_ROUNDING_NOISE, atol=0, equal_nan=True)
            if not same.all():
                return first + row, int(same.argmin())
        first = last
    return None


def _all_above_diagonal(
    matrix: NDArray[np.float64], test: Callable[[NDArray[np.float64]], NDArray[np.bool_]]
) -> bool:
    return all(test(entries[row + 1 :]).all() for row, entries in enumerate(matrix))


def _bad_entry(matrix: NDArray[np.float64], row: int, column: int, cause: str) -> EntryError:
    place = f"row {row + 1}, column {column + 1}"
    message = f"The distance in {place} is {matrix[row, column]:.15g}, {cause}."
    return EntryError(message, row, column)
