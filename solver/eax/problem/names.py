"""The cities' numbers and ids in a table or a frame."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from eax.errors import InputError


def naming_fields(ids: Sequence[str] | None, *, numbering: bool) -> dict[str, Any]:
    """An instance's `labels` and `ids`, from the cities' ids, which may be a `numbering`."""
    if ids is None:
        return {}
    if not numbering:
        return {"ids": tuple(ids)}
    labels = list(map(int, ids))
    plain = list(ids) == list(map(str, labels))  # unlike 007
    return {"labels": np.array(labels, dtype=np.int64), "ids": None if plain else tuple(ids)}


def column_order(row_names: Sequence[str], column_names: Sequence[str]) -> list[int]:
    """Which column of a matrix belongs to each row. A pivot table may sort them differently."""
    if sorted(row_names) != sorted(column_names):  # then case and spacing do not count
        row_names, column_names = (list(map(_folded, each)) for each in (row_names, column_names))
    place = {name: column for column, name in enumerate(column_names)}
    if len(place) == len(column_names) and sorted(row_names) == sorted(column_names):
        return [place[name] for name in row_names]
    for name, title in zip(row_names, column_names, strict=True):
        if name != title and name in place:
            raise InputError(
                f"The rows and the columns of the matrix name different cities: the row "
                f"{name!r:.40} stands where the column {title!r:.40} does."
            )
    return list(range(len(row_names)))


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def is_numbering(cells: Sequence[str]) -> bool:
    """Whether `cells` give each row a whole number of its own."""
    whole = all(cell.isdecimal() and len(cell) < 16 for cell in cells)
    return whole and len(set(map(int, cells))) == len(cells)


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether `cells` hold 1 to n or 0 to n-1, in any order and any spelling."""
    try:
        values = sorted(float(cell.replace(",", ".")) for cell in cells)
    except ValueError:
        return False
    return any(values == list(range(start, start + len(cells))) for start in (0, 1))


def counts_up(cells: list[str]) -> bool:
    """Whether at least three `cells` count up from 0 or 1."""
    return len(cells) > 2 and is_consecutive(cells) and cells[0] in ("0", "1")


def is_consecutive(cells: list[str]) -> bool:
    """Whether `cells` are whole numbers that count up, as the numbers of cities do."""
    try:
        numbers = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    steps = [after - before for before, after in pairwise(numbers)]
    return set(steps) == {1} and numbers[0].is_integer()
