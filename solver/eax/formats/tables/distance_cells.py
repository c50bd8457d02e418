"""The cells of a table of distances: numbers, blanks, and words for no road."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from eax.formats.numbers import is_number, parse_numbers
from eax.formats.text import PathName, error_at, quoted

_BLANKS = ("", "-", "--", "---", "\u2013", "\u2014")
_NO_ROAD = ("inf", "+inf", "infinity", "\u221e", "no road", "no route")
_WORDS = dict.fromkeys(_BLANKS, np.nan) | {
    spelling: np.inf
    for word in _NO_ROAD
    for spelling in (word, word.upper(), word.title(), word.capitalize())
}


def is_distance(cell: str) -> bool:
    """Whether `cell` is a number, a blank, or a word for no road."""
    return cell in _WORDS or is_number(cell)


def parse_distances(
    cells: Sequence[str],
    path: PathName,
    decimal: str | None,
    place: Callable[[int], tuple[int, str]],
) -> NDArray[np.float64]:
    """The values of `cells`: NaN for a blank, and infinity for no road.

    `place(index)` gives a cell's line, and words for where in the line it is.
    """
    values = np.array([_WORDS.get(cell, 0.0) for cell in cells])
    spelled = np.flatnonzero(values == 0)
    numbers = [cells[index] for index in spelled.tolist()]
    try:
        values[spelled] = parse_numbers(
            numbers, path, lambda index: place(spelled[index])[0], decimal=decimal
        )
    except ValueError:
        for index, cell in zip(spelled, numbers, strict=True):
            if not is_number(cell) or cell.lower() == "nan":
                line, where = place(int(index))
                cause = f"{quoted(cell)} {where} is not a distance."
                raise error_at(path, line, f"{cause} For no road, write inf or nothing.") from None
        raise
    return values
