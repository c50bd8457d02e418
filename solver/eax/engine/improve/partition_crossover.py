"""Partition crossover (GPX), with the exact check of Heins, Whitley and Kerschke.

Without the edges that two tours share, their union falls into components. A child takes each
component whole from one parent. A portal is a city from which a shared path leads to another
component. So every child has the same outer connections, and the inner connections that it takes
decide whether it is one tour. Following both in turn checks that in O(portals).
"""

import heapq
from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from eax.problem.constraints import Rows

_MOST_CHECKS = 64


class Partition:
    """The components of two orders of the same cities, numbered from 0 to `count` - 1.

    `a_steps` and `b_steps` have the length of the edge from each city to the next in that parent.
    `gains` has, for each component, how much shorter B's edges are than A's.
    """

    def __init__(self, a: Rows, b: Rows, a_steps: Rows, b_steps: Rows) -> None:
        self._a, self._b = a, b
        a_only, b_only = _edges_not_in(a, b), _edges_not_in(b, a)
        self.count, self._component = _components(np.c_[a_only, b_only], len(a))
        self.gains = np.zeros(self.count, np.int64)
        np.add.at(self.gains, self._component[a_only[0]], a_steps[a_only[0]])
        np.subtract.at(self.gains, self._component[b_only[0]], b_steps[b_only[0]])

        # Portals are numbered along A, so that A's inner connections join 2i and 2i + 1.
        along_a, along_b = self._portals_along(a), self._portals_along(b)
        number = np.zeros(len(a), np.int64)
        number[along_a] = np.arange(len(along_a))
        inner_b = np.zeros(len(along_a), np.int64)
        inner_b[number[along_b]] = number[along_b][np.arange(len(along_b)) ^ 1]
        self._portals, self._inner_b = along_a, inner_b.tolist()
        self._owner = self._component[along_a].tolist()

    def has_two_portals(self) -> NDArray[np.bool_]:
        """Per component, whether it passes the first GPX's test. A lone one, with none, does."""
        return np.bincount(self._component[self._portals], minlength=self.count) <= 2

    def connects_alike(self) -> NDArray[np.bool_]:
        """Per component, GPX2's test: both parents have the same inner connections."""
        differs = np.array(self._inner_b, np.int64) != np.arange(len(self._portals)) ^ 1
        return np.bincount(self._component[self._portals[differs]], minlength=self.count) == 0

    def is_tour(self, from_b: Collection[int]) -> bool:
        """The exact check: whether A with these components of B is one tour."""
        return sum(1 for _ in self._passes(from_b)) == len(self._owner) // 2

    def best_choice(self, most_checks: int = _MOST_CHECKS) -> set[int]:
        """The components that the shortest child takes from B.

        Those that connect alike are free to choose. Sets of the others are checked in the order of
        their gain. If `most_checks` find no tour, they are tried one by one instead.
        """
        alike = self.connects_alike()
        gains = {int(each): int(self.gains[each]) for each in np.flatnonzero(~alike)}
        chosen = next(filter(self.is_tour, islice(_sets_by_gain(gains), most_checks)), None)
        if chosen is None:
            chosen = set()
            for each in sorted(gains, key=gains.__getitem__, reverse=True):
                if gains[each] > 0 and self.is_tour(chosen | {each}):
                    chosen.add(each)
        return chosen | set(np.flatnonzero(alike & (self.gains > 0)).tolist())

    def child(self, from_b: Collection[int]) -> Rows:
        """The order of A with these components of B, which must pass the check."""
        if not self._owner:
            return self._b if from_b else self._a
        cities, pieces = len(self._a), []
        parents = [(order, np.argsort(order)) for order in (self._a, self._b)]
        entries, exits = np.array(list(self._passes(from_b))).T
        for entry, exit_, following in zip(entries, exits, np.roll(entries, -1), strict=True):
            inner = parents[self._owner[entry] in from_b]
            pieces.append(self._inner_path(*inner, entry, exit_))
            order, position = parents[0]
            start, end = position[self._portals[[exit_, following]]]
            step = 1 if exit_ & 1 else -1
            between = start + step * np.arange(1, step * (end - start) % cities)
            pieces.append(order.take(between, mode="wrap"))
        return np.concatenate(pieces)

    def _inner_path(self, order: Rows, position: Rows, entry: int, exit_: int) -> Rows:
        """The cities from one portal to the other, the way that meets no other component."""
        (start, end), cities = position[self._portals[[entry, exit_]]], len(order)
        ahead = order.take(np.arange(start, start + (end - start) % cities + 1), mode="wrap")
        if np.isin(self._component[ahead], (-1, self._owner[entry])).all():
            return ahead
        return order.take(start - np.arange((start - end) % cities + 1), mode="wrap")

    def _passes(self, from_b: Collection[int]) -> Iterator[tuple[int, int]]:
        """The portals at which the subtour through the first one enters and leaves components."""
        portals, entry = len(self._owner), 0
        while portals:
            exit_ = self._inner_b[entry] if self._owner[entry] in from_b else entry ^ 1
            yield entry, exit_
            entry = (exit_ + (1 if exit_ & 1 else -1)) % portals
            if entry == 0:
                return

    def _portals_along(self, order: Rows) -> Rows:
        """In turn, a city where the tour enters a component and the one where it leaves."""
        cities = order[self._component[order] >= 0]
        labels = self._component[cities]
        entries = np.flatnonzero(labels != np.roll(labels, 1))
        return np.c_[cities[entries], cities[np.roll(entries, -1) - 1]].ravel()


def _edges_not_in(order: Rows, other: Rows) -> Rows:
    """Two rows: the ends of the edges that only the first tour has."""
    after, following = np.empty_like(other), np.roll(order, -1)
    after[other] = np.roll(other, -1)
    alone = (after[order] != following) & (after[following] != order)
    return np.array([order[alone], following[alone]])


def _components(edges: Rows, cities: int) -> tuple[int, Rows]:
    """How many the edges form, and per city its own, or -1 if it has none of the edges."""
    leader = {city: city for city in edges.ravel().tolist()}

    def root(city: int) -> int:
        while leader[city] != city:
            leader[city] = city = leader[leader[city]]
        return city

    for one, other in edges.T.tolist():
        leader[root(one)] = root(other)
    component = np.full(cities, -1)
    used, component[list(leader)] = np.unique([root(city) for city in leader], return_inverse=True)
    return len(used), component


def _sets_by_gain(gains: dict[int, int]) -> Iterator[set[int]]:
    """All sets of the keys, from the largest sum of gains down."""
    keys = sorted(gains, key=lambda key: abs(gains[key]))
    losses = [abs(gains[key]) for key in keys]
    best = {key for key in keys if gains[key] > 0}
    waiting: list[tuple[int, tuple[int, ...]]] = [(0, ())]
    while waiting:
        loss, flipped = heapq.heappop(waiting)
        yield best ^ {keys[index] for index in flipped}
        if (index := flipped[-1] + 1 if flipped else 0) < len(keys):
            heapq.heappush(waiting, (loss + losses[index], (*flipped, index)))
            if flipped:
                moved = loss + losses[index] - losses[index - 1]
                heapq.heappush(waiting, (moved, (*flipped[:-1], index)))
