"""Any instance as a closed, symmetric tour through the kernel's cities, and the way back.

- An open path is closed through one more row, the hub. A fixed end is a fixed edge to the hub.
- Of a chain of fixed edges the kernel sees the two ends, as partners.
- Of a pile of more than ten cities in one place, which would fill its own neighbour lists, it
  sees one.
- Where tours have a direction, each chain or single city is a place p. City 2p is the arrival
  there, and its partner 2p + 1 the departure.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eax.engine.prepare.curve import curve_index
from eax.kernel.fixed import NO_PARTNER
from eax.problem.constraints import PathEnds, Rows, chains_with_hub, tour_from_ring
from eax.problem.instance import Instance

_LARGEST_PILE = 10
_FEW_CITIES = 150
"""So few fit the cache in any order, and are just sorted along the first axis."""


@dataclass(frozen=True)
class Numbering:
    """The kernel's city c is the instance's row `rows[c]`, or the hub."""

    rows: Rows
    partner: Rows
    """Per city, the other end of its fixed edge."""
    hidden: Rows
    """The rows that the kernel does not see, in the order in which they follow their hosts."""
    hosts: Rows
    """Per hidden row, the city at the head of its chain, or the one seen of its pile."""
    directed: bool
    path: PathEnds | None
    hub_row: int
    """The row after the instance's last."""

    @property
    def trivial(self) -> bool:
        """Whether there is only one tour, so that there is nothing to search."""
        return len(self.rows) <= (4 if self.directed else 3)

    def tour(self, order: Rows | None = None) -> Rows:
        """The instance's rows for an order of the kernel's cities, or for the curve's."""
        ring = self._ring(self.curve_order() if order is None else order)
        return tour_from_ring(ring, self.path, directed=self.directed)

    def order_of(self, tour: Rows) -> Rows:
        """The kernel's cities in the order of a tour that holds the fixed edges and ends."""
        position = np.full(self.hub_row + 1, self.hub_row)
        position[tour] = np.arange(len(tour))
        return np.argsort(position[self.rows], kind="stable")

    def curve_order(self) -> Rows:
        """The cities by their numbers, but with each partner brought to the lower one."""
        cities = np.arange(len(self.rows))
        if (self.partner == NO_PARTNER).all():
            return cities
        lower = np.where(self.partner == NO_PARTNER, cities, np.minimum(cities, self.partner))
        return np.argsort(lower, kind="stable")

    def _ring(self, order: Rows) -> Rows:
        """All rows and the hub as a closed tour, for an order of the kernel's cities."""
        if self.directed:
            arrival = int(order.argmin())
            order = order if order[(arrival + 1) % len(order)] == 1 else order[::-1]
            order = order[order % 2 == 0]
        if not len(self.hidden):
            return self.rows[order]
        position = np.zeros(len(self.rows), np.int64)
        position[order] = np.arange(len(order))
        after, rank = position[self.hosts], np.arange(len(self.hidden))
        if not self.directed:
            tails = self.partner[self.hosts]
            backward = (tails != NO_PARTNER) & (np.roll(order, -1)[after] != tails)
            after, rank = (
                np.where(backward, position[tails], after),
                np.where(backward, -rank, rank),
            )
        sequence = np.argsort(rank, kind="stable")
        return np.insert(self.rows[order], after[sequence] + 1, self.hidden[sequence])


def numbering_of(instance: Instance, largest_pile: int = _LARGEST_PILE) -> Numbering:
    """Number the cities: along a curve if they have coordinates, and the hub last."""
    hub_row, directed = instance.cities, instance.asymmetric
    chains = chains_with_hub(instance.fixed_edges, instance.path, hub_row, directed=directed)
    chained = np.zeros(hub_row + 1, bool)
    chained[[row for chain in chains for row in chain]] = True
    rows, hidden, hosts = _along_curve(instance, chained[:hub_row], largest_pile)
    if instance.path is None and not chains and not len(hidden):  # most instances, and quickly
        partner = np.arange(2 * hub_row) ^ 1 if directed else np.full(hub_row, NO_PARTNER)
        return Numbering(rows.repeat(1 + directed), partner, hidden, hosts, directed, None, hub_row)
    if instance.path is not None:
        rows = np.r_[rows, hub_row]

    inner = [chain[1:] if directed else chain[1:-1] for chain in chains]
    heads, tails = (np.array([chain[end] for chain in chains], np.int64) for end in (0, -1))
    hidden = np.r_[hidden, np.array([row for part in inner for row in part], np.int64)]
    hosts = np.r_[hosts, np.repeat(heads, [len(part) for part in inner])]
    rows = rows[~np.isin(rows, hidden)]

    city = np.zeros(hub_row + 1, np.int64)
    city[rows] = np.arange(len(rows)) * (2 if directed else 1)
    if directed:
        rows = np.repeat(rows, 2)
        rows[city[heads] + 1] = tails
        partner = np.arange(len(rows)) ^ 1
    else:
        partner = np.full(len(rows), NO_PARTNER)
        partner[city[heads]], partner[city[tails]] = city[tails], city[heads]
    return Numbering(rows, partner, hidden, city[hosts], directed, instance.path, hub_row)


def _along_curve(
    instance: Instance, chained: NDArray[np.bool_], largest_pile: int
) -> tuple[Rows, Rows, Rows]:
    """The rows that are seen, those hidden in piles, and their hosts. No chained row is piled."""
    rows = np.arange(instance.cities)
    if instance.points is None:
        return rows, rows[:0], rows[:0]
    points = instance.points
    index = curve_index(points, instance.metric) if len(rows) > _FEW_CITIES else points[:, 0]
    rows = np.argsort(index, kind="stable")
    if not (index[rows[largest_pile:]] == index[rows[:-largest_pile]]).any():
        return rows, rows[:0], rows[:0]
    rows = np.lexsort((chained, *points.T, index))
    apart = (points[rows[1:]] != points[rows[:-1]]).any(axis=1) | chained[rows[1:]]
    starts = np.flatnonzero(np.r_[True, apart])
    sizes = np.diff(starts, append=len(rows))
    hosts = np.repeat(rows[starts], sizes)
    hide = np.repeat(sizes > largest_pile, sizes) & (rows != hosts)
    return rows[~hide], rows[hide], hosts[hide]
