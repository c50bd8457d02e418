"""The best tours of earlier attempts, which join each new population."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eax.kernel.attempt import Attempt


class Elites:
    """At most `limit` tours, all of different lengths.

    Two attempts seldom go wrong in the same places, so crossing their results mends both.
    """

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._orders: dict[int, NDArray[np.int32]] = {}

    def collect(self, ended: Attempt) -> None:
        """Take the best of all its tours, and the best of those that began in this attempt."""
        lengths, fresh = ended.population.lengths, ended.state.elites
        for index in (lengths.argmin(), fresh + lengths[fresh:].argmin()):
            self.add(int(lengths[index]), orders_of(ended)[index].copy())

    def add(self, length: int, order: NDArray[np.int32]) -> None:
        """Keep this tour, if it is among the shortest."""
        self._orders[length] = order
        self._orders = {key: self._orders[key] for key in sorted(self._orders)[: self._limit]}

    def enter(self, attempt: Attempt) -> None:
        """Make the shortest its first tours. More than half of the population stays fresh."""
        orders = list(self._orders.values())[: (attempt.population.size - 1) // 2]
        enter_tours(attempt, orders)
        attempt.state.elites = len(orders)


def enter_start(attempt: Attempt, order: NDArray[np.integer]) -> None:
    """Make this order the first tour of an attempt that has not begun."""
    enter_tours(attempt, [order])
    attempt.state.elites = attempt.state.unpolished = 1


def enter_tours(attempt: Attempt, orders: Sequence[NDArray[np.integer]]) -> None:
    """Make these orders, as they are, the first tours of an attempt that has not begun."""
    for index, order in enumerate(orders):
        orders_of(attempt)[index] = order
    attempt.state.given = len(orders)


def orders_of(attempt: Attempt) -> NDArray[np.int32]:
    """A view of the population, with a row for each tour."""
    return attempt.population.tours.order.reshape(attempt.population.size, -1)[:, :-1]
