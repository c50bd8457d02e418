"""An instance with one city for each place. Cities in one place would fill each other's lists."""

import numpy as np

from eax.engine.prepare.proximity import with_neighbors
from eax.engine.stepwise import call
from eax.kernel.distance import EXPLICIT, NO_HUB, Geometry
from eax.kernel.fixed import NO_PARTNER
from eax.kernel.greedy import order_length
from eax.kernel.memory import Span
from eax.kernel.meter import TICKS
from eax.problem.constraints import Rows

_FEWEST_PLACES = 16
_NEIGHBORS = 10
_TICKS_PER_CITY, _TICKS_PER_ARC = 30_000, 10_000


class Places:
    """The `geometry` of the places. A tour of all cities visits those of a place in a row.

    That tour is longer by `extra`, which is 0 unless the metric rounds up. The hub and a city with
    a fixed edge are places of their own.
    """

    def __init__(self, whole: Geometry, meter: Span) -> None:
        self.geometry, self.extra = whole, 0
        self._hosts = _hosts_of(whole)
        self._seen = np.flatnonzero(self._hosts == np.arange(whole.cities))
        self._hidden = np.flatnonzero(self._hosts != np.arange(whole.cities))
        self._number = np.searchsorted(self._seen, self._hosts).astype(np.int32)
        meter[TICKS] += _TICKS_PER_CITY * whole.cities
        if self.hides_cities:
            self.geometry = self._geometry_of_places(whole)
            meter[TICKS] += _TICKS_PER_ARC * len(self.geometry.neighbors)
            order = np.arange(len(self._seen), dtype=np.int32)
            self.extra = call(order_length, (whole, self.expanded(order)), meter)
            self.extra -= call(order_length, (self.geometry, order), meter)

    @property
    def hides_cities(self) -> bool:
        """Whether there are fewer places than cities."""
        return len(self._hidden) > 0

    def expanded(self, order: Span) -> Span:
        """The order of all cities for an order of the places."""
        if not self.hides_cities:
            return order
        after = np.argsort(order)[self._number[self._hidden]] + 1
        return np.insert(self._seen[order], after, self._hidden).astype(np.int32)

    def reduced(self, order: Span) -> Span:
        """A new order of the places for an order of all cities."""
        return self._number[order[self._hosts[order] == order]]

    def _geometry_of_places(self, whole: Geometry) -> Geometry:
        partner = whole.partner[self._seen]
        bare = whole._replace(
            cities=len(self._seen),
            points=whole.points.reshape(-1, 3)[self._seen].ravel(),
            partner=np.where(partner == NO_PARTNER, partner, self._number[partner]),
            hub=NO_HUB if whole.hub == NO_HUB else int(self._number[whole.hub]),
        )
        geometry = with_neighbors(bare, _NEIGHBORS)
        assert geometry is not None
        return geometry


def _hosts_of(whole: Geometry) -> Rows:
    """Per city, the first one in its place."""
    cities = np.arange(whole.cities)
    if whole.metric == EXPLICIT:
        return cities
    alone = np.where((whole.partner != NO_PARTNER) | (cities == whole.hub), cities, -1)
    keys = np.c_[whole.points.reshape(-1, 3), alone]
    ranked = np.lexsort(keys.T)
    begins = np.r_[True, (keys[ranked[1:]] != keys[ranked[:-1]]).any(axis=1)]
    if begins.sum() < _FEWEST_PLACES:
        return cities
    return ranked[begins][np.cumsum(begins) - 1][np.argsort(ranked)]
