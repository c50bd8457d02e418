"""The assignment problem of an asymmetric matrix: each place gets a successor, subtours allowed.

Its prices show which edges good tours use far better than their lengths do, and its subtours can
be patched into a good first tour.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.problem.constraints import Rows

_FEWEST_PLACES, _MOST_PLACES = 60, 2000
"""Fewer are solved sooner than scipy is imported; for more, O(n^3) is too long a wait."""
_NO_LOOP = 1 << 40


class Prices(NamedTuple):
    """What it costs at least to leave and to reach each place.

    No edge is shorter than its two prices, and every tour pays all prices once.
    """

    leaving: Rows
    reaching: Rows


def prices_and_tour(matrix: NDArray[np.int32]) -> tuple[Prices, Rows | None]:
    """The assignment's prices and patched tour, or for other sizes the row and column minima."""
    minima = _minima(matrix)
    if not _FEWEST_PLACES <= len(matrix) <= _MOST_PLACES:
        return minima, None
    from scipy.optimize import linear_sum_assignment

    costs = matrix - minima.leaving[:, None] - minima.reaching
    np.fill_diagonal(costs, _NO_LOOP)
    places, successor = linear_sum_assignment(costs)
    predecessor, assigned = np.argsort(successor), costs[places, successor]
    highest = assigned - _column_prices(costs, successor)[successor]
    lowest = _column_prices(costs.T, predecessor)
    leaving = (highest + lowest) // 2  # between the extremes, fewer edges tie at no cost
    prices = Prices(minima.leaving + leaving, minima.reaching + (assigned - leaving)[predecessor])
    return prices, _patched(costs, successor)


def _minima(matrix: NDArray[np.int32]) -> Prices:
    leaving, reaching = np.empty(len(matrix), np.int64), np.full(len(matrix), _NO_LOOP)
    for place, row in enumerate(matrix):
        lengths = row.astype(np.int64)
        lengths[place] = _NO_LOOP
        leaving[place] = lengths.min()
        np.minimum(reaching, lengths - leaving[place], out=reaching)
    return Prices(leaving, reaching)


def _column_prices(costs: Rows, column_of: Rows) -> Rows:
    """The highest column prices up to 0 that prove an assignment optimal, by Bellman and Ford."""
    prices, row_of = np.zeros(len(costs), np.int64), np.argsort(column_of)
    rows = np.arange(len(costs))
    while len(rows):
        row_prices = costs[rows, column_of[rows]] - prices[column_of[rows]]
        offers = (costs[rows] - row_prices[:, None]).min(axis=0)
        rows, prices = row_of[offers < prices], np.minimum(prices, offers)
    return prices


def _patched(costs: Rows, successor: Rows) -> Rows:
    """Karp's patching: join the smallest subtour to another by the cheapest swap, repeatedly."""
    successor, subtour = successor.copy(), np.full(len(costs), -1)
    for place in range(len(costs)):
        if subtour[place] < 0:
            subtour[_round_from(place, successor)] = place
    while (sizes := np.bincount(subtour)[subtour]).min() < len(costs):
        smallest = subtour == subtour[sizes.argmin()]
        inside, outside = np.flatnonzero(smallest)[:, None], np.flatnonzero(~smallest)
        added = costs[inside, successor[outside]] + costs[outside, successor[inside]]
        removed = costs[inside, successor[inside]] + costs[outside, successor[outside]]
        row, column = divmod(int((added - removed).argmin()), len(outside))
        one, other = inside[row, 0], outside[column]
        successor[one], successor[other] = successor[other], successor[one]
        subtour[smallest] = subtour[other]
    return np.array(_round_from(0, successor))


def _round_from(start: int, successor: Rows) -> list[int]:
    places = [start]
    while (place := int(successor[places[-1]])) != start:
        places.append(place)
    return places
