"""An instance with one city for each place. Cities in one place would fill each other's lists."""

import numpy as np

from eax.engine.prepare.layout import curve_of, has_piles, layout_of
from eax.kernel.memory import Span
from eax.problem.instance import Instance

_FEWEST_PLACES = 16


class Places:
    """The `geometry` of the places, and the way between its orders and those of all cities.

    A tour of all cities visits those of a place in a row. It is longer by `extra`, which is 0
    unless the metric rounds up.
    """

    def __init__(self, instance: Instance) -> None:
        places = len(curve_of(instance, narrow=True).rows)
        self.hides_cities = has_piles(instance) and places >= _FEWEST_PLACES
        self._all, self._own = layout_of(instance), layout_of(instance, narrow=self.hides_cities)
        assert self._own.geometry is not None
        self.geometry, self.extra = self._own.geometry, self._own.extra - self._all.extra

    def expanded(self, order: Span) -> Span:
        """The order of all cities for an order of the places."""
        if not self.hides_cities:
            return order
        return self._all.order_of(self._own.tour(order)).astype(np.int32)

    def reduced(self, order: Span) -> Span:
        """A new order of the places for an order of all cities."""
        if not self.hides_cities:
            return order.astype(np.int32)
        return self._own.order_of(self._all.tour(order)).astype(np.int32)
