"""Two parents inside the real kernels, and plain-Python oracles for what they should give."""

from collections import Counter

import numba
import numpy as np

import eax
from eax.engine.improve.attempts import EaxSearch
from eax.engine.prepare.layout import layout_of
from eax.kernel.attempt import START
from eax.kernel.block2 import apply_set, find_contacts, search_set
from eax.kernel.check import find_subtours
from eax.kernel.child import lay, lift
from eax.kernel.cycles import begin_tracing, trace_cycle
from eax.kernel.entropy import count_edge, diversity_loss
from eax.kernel.memory import borrow
from eax.kernel.repair import UNLIMITED, repair_child
from eax.kernel.tours import index_tour, tour_of
from eax.problem.metrics import edge_lengths


@numba.njit
def _trace(arrays):
    attempt = borrow(arrays)
    run, space, population = attempt.run, attempt.workspace, attempt.population
    for index in range(population.size):
        tour = tour_of(population, index)
        index_tour(tour, attempt.geometry)
        for edge in range(population.cities):
            count_edge(attempt.frequencies, tour.order[edge], tour.order[edge + 1], 1)
    begin_tracing(space.cycles, tour_of(population, 0), tour_of(population, 1), run.rng, run.meter)
    while trace_cycle(space.cycles, run.rng, run.meter):
        pass
    find_contacts(space.block2, space.cycles, space.child, run.meter)


@numba.njit
def _make_child(arrays, repairing, allowance, mates):
    attempt = borrow(arrays)
    cycles, child, subtours, repair, block2, _ = attempt.workspace
    a, meter = tour_of(attempt.population, 0), attempt.run.meter
    apply_set(child, cycles, block2.best)
    count = find_subtours(subtours, child, meter)
    gain, cost, loss = lay(child, a, attempt.geometry), 0, 0.0
    if repairing:
        geometry = attempt.geometry
        cost = repair_child(repair, subtours, child, a, geometry, meter, allowance, geometry.cities)
        loss = diversity_loss(attempt.frequencies, child, a) if allowance == UNLIMITED else 0.0
    for end in range(len(mates)):
        mates[end] = child.mate[end]
    lift(child, a)
    return count, subtours.state.portals, gain, cost, loss


@numba.njit
def _search_set(arrays, patience, guided):
    attempt = borrow(arrays)
    cycles, child, subtours, _, block2, _ = attempt.workspace
    run = attempt.run
    search_set(block2, cycles, child, subtours, run.rng, run.meter, patience, guided)


def edges_of(order):
    return Counter(edge(a, b) for a, b in zip(order, [*order[1:], order[0]], strict=True))


def edge(a, b):
    return (int(min(a, b)), int(max(a, b)))


def components(edges):
    """The sets of cities that the edges connect."""
    group = {city: {city} for pair in edges for city in pair}
    for a, b in edges:
        if group[a] is not group[b]:
            group[a] |= group[b]
            group.update(dict.fromkeys(group[b], group[a]))
    return list({id(cities): cities for cities in group.values()}.values())


def relatives(rng, cities, count=2):
    """Tours that share some paths: each is the one before with a few pieces turned around."""
    orders = [rng.permutation(cities)]
    for _ in range(count - 1):
        order = np.roll(orders[-1], rng.integers(cities))
        for _ in range(rng.integers(1, cities)):
            low, high = sorted(rng.integers(cities + 1, size=2))
            order[low:high] = order[low:high][::-1]
        orders.append(order)
    return orders


def random_instance(rng, cities, kind="plane"):
    if kind == "matrix":
        weights = np.triu(rng.integers(10**9, size=(cities, cities)), 1)
        return eax.Instance.from_matrix(weights + weights.T)
    points = rng.random((cities, 2))
    if kind == "clusters":
        points = points / 50 + rng.random((4, 2))[rng.integers(4, size=cities)]
    return eax.Instance.from_points(points, scale=1e11)


class Parents:
    """A population of the given orders, with all cycles between the first two traced."""

    def __init__(self, instance, orders, seed=0, **config):
        layout = layout_of(instance)
        config = eax.Config(population=len(orders), **config)
        self.attempt = EaxSearch(layout.geometry, config, seed).attempt
        self.attempt.population.tours.order.reshape(len(orders), -1)[:, :-1] = orders
        self.orders = [list(map(int, order)) for order in orders]
        self.lengths = edge_lengths(instance, layout.rows[:, None], layout.rows).tolist()
        _trace(self.attempt)

    def _city(self, end):
        return self.orders[0][(end + 1) // 2 % len(self.orders[0])]

    def cycles(self):
        """Each cycle as its A-edges and its B-edges."""
        cycles, found = self.attempt.workspace.cycles, []
        for c in range(cycles.state.count):
            ends = cycles.entries[cycles.first[c] : cycles.first[c + 1]].tolist()
            cut = Counter(edge(self._city(e), self._city(e ^ 1)) for e in ends)
            added = Counter(
                edge(self._city(ends[i - 1] ^ 1), self._city(e)) for i, e in enumerate(ends)
            )
            found.append((cut, added))
        return found

    def applied(self, chosen):
        """A's edges after really applying some cycles."""
        edges, cycles = edges_of(self.orders[0]), self.cycles()
        for c in chosen:
            edges.subtract(cycles[c][0])
            edges.update(cycles[c][1])
        return +edges

    def child(self, chosen, repairing=False, allowance=UNLIMITED):
        """What the kernels make of an E-set."""
        flags = self.attempt.workspace.block2.best
        flags[:] = 0
        flags[list(chosen)] = 1
        mates = np.empty(2 * len(self.orders[0]), np.int64)
        numbers = _make_child(self.attempt, repairing, allowance, mates)
        edges = Counter(edge(self._city(e), self._city(m)) for e, m in enumerate(mates) if e < m)
        names = ("subtours", "portals", "gain", "cost", "loss")
        return dict(zip(names, numbers, strict=True), edges=edges)

    def next_set(self, patience, guided=False):
        """The E-set that stage II picks for its next child."""
        _search_set(self.attempt, patience, guided)
        space = self.attempt.workspace
        return np.flatnonzero(space.block2.best[: space.cycles.state.count]).tolist()

    def length(self, edges):
        return sum(self.lengths[a][b] * count for (a, b), count in edges.items())


def finish_first_tours(search):
    """The population just before its first generation. Only the last tour needs small steps."""
    state, population = search.attempt.state, search.attempt.population
    while state.stage == START:
        search.advance(search.ticks + (10**6 if state.index < len(population.lengths) - 2 else 1))
    return population
