"""Windows: parts of a large tour, each solved as an instance of its own.

Wherever the tour leaves a window and comes back, the window has a fixed edge. So any tour of the
window, with the stretches outside put back, is a tour of the whole, and is shorter by as much.
"""

from collections.abc import Iterator

import numpy as np

from eax.kernel.distance import (
    CITY_BITS,
    CITY_MASK,
    DIRECTED,
    EXPLICIT,
    FORBIDDEN,
    NO_HUB,
    Geometry,
)
from eax.kernel.fixed import NO_PARTNER
from eax.problem.constraints import Rows

_OUTSIDE = -1


def window_count(cities: int, largest: int) -> int:
    """How many parts `partition` makes."""
    return 1 << ((cities - 1) // largest).bit_length()


def partition(
    geometry: Geometry, order: Rows, parts: int, rng: np.random.Generator
) -> Iterator[Rows]:
    """All cities in a power of two of compact parts, with other borders each time.

    Points are halved by lines in random directions, and a matrix's cities along the tour.
    """
    if geometry.metric in (EXPLICIT, DIRECTED):
        yield from np.array_split(np.roll(order, rng.integers(len(order))), parts)
    else:
        yield from _halves(geometry.points.reshape(-1, 3), np.arange(geometry.cities), parts, rng)


def _halves(
    points: np.ndarray, cities: Rows, parts: int, rng: np.random.Generator
) -> Iterator[Rows]:
    if parts == 1:
        yield cities
        return
    sample = points[cities[:: len(cities) // 256 + 1]]
    direction = rng.normal(size=len(sample)) @ (sample - sample.mean(axis=0))  # mostly lengthwise
    half = len(cities) // 2
    ranked = cities[np.argpartition(np.einsum("ij,j", points[cities], direction), half)]
    for side in (ranked[:half], ranked[half:]):
        yield from _halves(points, side, parts // 2, rng)


class Window:
    """Those of the `cities` that have an edge which may change: to another of them, and not fixed.

    They are numbered from 0 in their old sequence. `order` is the tour through them.
    """

    def __init__(self, whole: Geometry, order: Rows, cities: Rows) -> None:
        self._whole, self._whole_order = whole, order
        inside = np.zeros(whole.cities, bool)
        inside[cities] = True
        at = np.flatnonzero(inside[order])
        following = order[(at + 1) % whole.cities]
        free = at[inside[following] & (whole.partner[order[at]] != following)]
        positions = np.union1d(free, (free + 1) % whole.cities)

        by_number = np.argsort(order[positions])
        self.cities = order[positions[by_number]]
        self.order = np.argsort(by_number)
        self._position = positions[by_number]
        self._held_ahead = ~np.isin(self._position, free)
        """Per city, whether its fixed edge stands for the stretch that follows it."""
        ahead, behind = np.roll(self.order, -1)[by_number], np.roll(self.order, 1)[by_number]
        held_behind = self._held_ahead[behind]
        self._partner = np.select([self._held_ahead, held_behind], [ahead, behind], NO_PARTNER)
        self._free_neighbor = np.where(self._held_ahead, behind, ahead)

    def geometry(self) -> Geometry:
        """The window as an instance."""
        whole, cities = self._whole, self.cities
        number = np.full(whole.cities, _OUTSIDE)
        number[cities] = np.arange(len(cities))
        matrix = whole.matrix
        if whole.metric == EXPLICIT:
            matrix = matrix.reshape(whole.cities, -1)[np.ix_(cities, cities)].ravel()
            matrix.setflags(write=False)
        has_hub = whole.hub != NO_HUB and number[whole.hub] != _OUTSIDE
        return whole._replace(
            cities=len(cities),
            points=whole.points.reshape(-1, 3)[cities].ravel(),
            matrix=matrix,
            neighbors=self._neighbors(number).ravel(),
            partner=self._partner.astype(np.int32),
            hub=int(number[whole.hub]) if has_hub else NO_HUB,
        )

    def _neighbors(self, number: Rows) -> Rows:
        """Arcs that lead outside give way to one that no move can pay, at the end of the list."""
        arcs = self._whole.neighbors.reshape(self._whole.cities, -1)[self.cities]
        others = number[arcs & CITY_MASK]
        arcs = arcs & ~CITY_MASK | others
        border = np.flatnonzero((others == _OUTSIDE).any(axis=1))
        outside = others[border] == _OUTSIDE
        unpayable = FORBIDDEN << CITY_BITS | self._free_neighbor[border, None]
        inner_first = np.argsort(outside, axis=1, kind="stable")
        arcs[border] = np.take_along_axis(
            np.where(outside, unpayable, arcs[border]), inner_first, 1
        )
        return arcs

    def spliced(self, order: Rows) -> Rows:
        """The whole tour for an order of the window's cities that holds its fixed edges."""
        total, start = self._whole.cities, self._position[order]
        step = np.where(self._held_ahead[order], 1, -1)
        leaves = self._partner[order] == np.roll(order, -1)
        sizes = np.where(leaves, step * (np.roll(start, -1) - start) % total, 1)
        origins = start - step * (np.cumsum(sizes) - sizes)
        positions = np.repeat(origins, sizes) + np.repeat(step, sizes) * np.arange(total)
        return self._whole_order.take(positions, mode="wrap")
