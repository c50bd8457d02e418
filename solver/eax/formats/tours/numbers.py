"""Tours as lists of numbers: TSPLIB's, Concorde's, VRPLIB's, or bare."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.errors import InputError
from eax.formats.tours.city_names import GONE
from eax.formats.tsplib.form import path_from_tsplib_form
from eax.formats.tsplib.sections import Passage
from eax.problem.instance import Instance

_BETWEEN_NUMBERS = re.compile(r"[,;\[\]()]|->|\u2192|\A[ \t]*Tour:|#(?!\d)[^\n]*", re.IGNORECASE)


class Listing(NamedTuple):
    """A row or `GONE` for each city that a file lists, and how a message finds it there."""

    rows: NDArray[np.int64]
    name_of: Callable[[int], str]
    line_of: Callable[[int], int | None]

    def fit(self) -> tuple[bool, int]:
        """For choosing among readings: the cities found, less the entries that find none."""
        found = len(np.unique(self.rows[self.rows != GONE]))
        return found > 0, 2 * found - len(self.rows)


def spaced(entry: Passage) -> Passage:
    """`entry` with spaces for whatever people put between numbers."""
    return Passage(_BETWEEN_NUMBERS.sub(" ", entry.text).rstrip().removesuffix("EOF"), entry.line)


def list_numbers(words: Passage, instance: Instance, *, dated: bool, bare: bool) -> Listing:
    """The instance's own city numbers, or its rows counted from 0 or 1, perhaps after their count.

    A `dated` tour may have been made for other cities than today's. Only in a `bare` list is
    a count told from a city if cities are missing.
    """
    numbers = words.numbers()
    if len(ends := np.flatnonzero(numbers == -1)):
        numbers = numbers[: ends[0]]
    skip, rows = _complete(numbers, instance, dated) or _incomplete(numbers, instance, bare)
    return Listing(rows, lambda i: f"{numbers[i + skip]:.15g}", lambda i: words.line_of(i + skip))


def list_route(routes: list[str], instance: Instance) -> Listing:
    """A VRPLIB solution leaves out the depot, the first row, and counts the others from 1."""
    routes = list(filter(str.strip, routes))
    if len(routes) != 1:
        raise InputError(f"This solution has {len(routes)} routes, but a tour is one.")
    numbers = np.array([0, *(number for number in map(float, routes[0].split()) if number)])
    rows = _rows_of(numbers, np.arange(instance.cities))
    return Listing(rows, lambda index: f"{numbers[index]:.15g}", lambda _: None)


def _complete(
    numbers: NDArray[np.float64], instance: Instance, dated: bool
) -> tuple[int, NDArray[np.int64]] | None:
    """How many numbers come before the tour, and its rows, if it has each city once."""
    cities, labels = instance.cities, instance.labels
    readings = [(0, numbers)]
    if len(numbers) == cities + 1:
        closed, counted = numbers[0] == numbers[-1], numbers[0] == cities
        readings = [(0, numbers[:-1])] * int(closed) + [(1, numbers[1:])] * int(counted)
    if len(numbers) == 3 * cities + 2 and (numbers[:2] == cities).all():
        readings = [(2, numbers[2::3])]  # linkern's edges, each with its length
    numberings = [labels, np.arange(cities), np.arange(1, cities + 1)]
    if dated and np.ptp(labels) >= cities and 2 * np.isin(numbers, labels).sum() > len(numbers):
        del numberings[1:]  # yesterday's 1 to n, before cities came and went
    for skip, tour in readings:
        for numbering in numberings:
            if np.array_equal(np.sort(tour), np.sort(numbering)):
                return skip, _rows_of(tour, numbering)
    if (
        instance.path is not None
        and not dated
        and np.array_equal(np.sort(numbers), np.arange(1, cities + 2))
    ):
        return 0, path_from_tsplib_form(instance, numbers.astype(np.int64) - 1)
    return None


def _incomplete(
    numbers: NDArray[np.float64], instance: Instance, bare: bool
) -> tuple[int, NDArray[np.int64]]:
    rest, rows = numbers[1:], np.arange(instance.cities)
    counts = bare and len(rest) > 1 and numbers[0] == len(rest) != rest[-1]
    skip = int(counts and (numbers[0] in rest or 0 in rest))  # then it can be no city
    tour, numbering = numbers[skip:], instance.labels
    if np.array_equal(numbering, rows + 1) and 0 in tour:
        numbering = rows
    return skip, _rows_of(tour, numbering)


def _rows_of(tour: NDArray[np.float64], numbering: NDArray[np.int64]) -> NDArray[np.int64]:
    ranking = np.argsort(numbering)
    rows = ranking[np.minimum(np.searchsorted(numbering, tour, sorter=ranking), len(ranking) - 1)]
    return np.where(numbering[rows] == tour, rows, GONE).astype(np.int64)
