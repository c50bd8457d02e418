"""A small instance as a closed tour over a full table of costs. A path is closed by a hub."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eax.problem.constraints import Rows, tour_from_ring
from eax.problem.instance import Instance
from eax.problem.metrics import edge_lengths

Floats = NDArray[np.float64]


class Table(NamedTuple):
    """The hub is the row after the instance's last."""

    costs: Floats
    """In solver units, from the row to the column. Infinite for no road, and on the diagonal."""
    fixed: Rows
    """The steps that every tour holds."""


def table_of(instance: Instance) -> Table:
    """The table, in O(n^2)."""
    cities, rows, fixed = instance.cities, np.arange(instance.cities), instance.fixed_edges
    costs = np.zeros((cities + (instance.path is not None),) * 2)
    costs[:cities, :cities] = edge_lengths(instance, rows[:, None], rows)
    if instance.no_road is not None:
        costs[costs >= instance.no_road] = np.inf
    np.fill_diagonal(costs, np.inf)
    if instance.path is not None:
        ends = (cities, instance.path.first), (instance.path.last, cities)
        to_hub = np.array([step for step in ends if None not in step], np.int64)
        fixed = np.concatenate([fixed, to_hub.reshape(-1, 2)])
    return Table(costs, fixed)


def nodes_of(instance: Instance) -> int:
    """The size of its `Graph`."""
    return (instance.cities + (instance.path is not None)) * (2 if instance.asymmetric else 1)


class Graph:
    """The table without directions.

    Where they matter, node 2r is the arrival at row r, and a fixed edge joins it to the departure.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.costs, self.fixed = costs, fixed = table_of(instance)
        if instance.asymmetric:
            stays = np.arange(2 * len(costs)).reshape(-1, 2)
            self.costs = np.full((stays.size, stays.size), np.inf)
            self.costs[1::2, ::2], self.costs[::2, 1::2] = costs, costs.T
            self.costs[stays, stays[:, ::-1]] = 0
            self.fixed = np.concatenate([stays, 2 * fixed + (1, 0)])
        self.nodes = len(self.costs)

    def edges_of(self, tour: Rows) -> Rows:
        """The edges of a tour of the instance, as rows of two nodes."""
        ring = tour if self._instance.path is None else np.r_[tour, len(tour)]
        if self._instance.asymmetric:
            ring = np.c_[2 * ring, 2 * ring + 1].ravel()
        return np.c_[ring, np.roll(ring, -1)]

    def tour_of(self, edges: Rows) -> Rows:
        """The instance's tour along edges that form one ring."""
        beside = edges[:, ::-1].ravel()[np.argsort(edges.ravel())].reshape(-1, 2).tolist()
        directed = self._instance.asymmetric
        ring = [0, 1 if directed else beside[0][0]]
        while len(ring) < self.nodes:
            ring.append(sum(beside[ring[-1]]) - ring[-2])
        rows = np.array(ring[::2]) // 2 if directed else np.array(ring)
        return tour_from_ring(rows, self._instance.path, directed=directed)
