"""The search of the strategy `directed`. Lengths are reduced, and orders are of places."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from eax.engine.population import MAX_POPULATION, MAX_POPULATION_CITIES, population_size
from eax.engine.prepare.directed import (
    compile_preparation,
    digraph_of,
    directed_order,
    example_digraph,
    with_candidates,
)
from eax.engine.search import Bests, Task
from eax.engine.stepwise import Steps, call
from eax.engine.strategies.directed import DirectedValues
from eax.kernel.assignment import assign
from eax.kernel.attempt import NO_TOUR
from eax.kernel.branching import grow, new_tree
from eax.kernel.directed_generation import Rules, evolve, new_population
from eax.kernel.meter import DIRECTED_PLACE, TICKS, TICKS_PER_SECOND, add_work, new_meter
from eax.kernel.patching import UNLIMITED
from eax.kernel.rng import new_rng
from eax.problem.constraints import Rows

_MOST_NODES, _MOST_NODE_PLACES = 10_000, 20_000_000
"""A node of the tree takes 12 bytes per place."""
_SIZE_EXPONENT = 1.2
"""The work of an attempt grows as this power of its tours."""
_UNIT_TICKS = 6e-9 * TICKS_PER_SECOND
"""Its factor per matrix entry, until an attempt has been measured."""
_FEWEST_TOURS = 4
_ATTEMPT_PLACES = 40_000
"""Making an attempt's arrays and calling its kernel cost as much as passing so many places."""
_DEADLINE_SHARE = 0.85
"""The last attempt is sized to this share of the time left, so that it can converge."""


class DirectedSearch:
    """A first tour, then branch and bound, then attempts of EAX whose results are crossed again."""

    def __init__(self, config: DirectedValues, task: Task) -> None:
        self._config, self._task, self._graph = config, task, digraph_of(task.geometry)
        self._rules = Rules(*(getattr(config, name) for name in Rules._fields))
        self._rng, self._meter = new_rng(task.seed), new_meter()
        self.length, self.bound = NO_TOUR, 0
        """No tour is shorter than the bound."""
        self.generations = self.restarts = 0
        self.ended = False
        self._order: Rows = np.arange(self._graph.places)
        self._until, self._deadline = 0, math.inf
        self._found: Bests = []
        self._steps = self._search()

    @property
    def ticks(self) -> int:
        return int(self._meter[TICKS])

    @property
    def improved(self) -> bool:
        return self.length != NO_TOUR

    @property
    def proved(self) -> bool:
        """Whether no tour is shorter than the best one."""
        return self.length <= self.bound

    def order(self) -> Rows:
        return directed_order(self._order)

    def advance(self, until: int, deadline: float = math.inf) -> Bests:
        self._until, self._deadline, self._found = until, deadline, []
        target = -1 if self._task.target is None else min(self._task.target, NO_TOUR - 1)
        while self.ticks < until and self.length > target and not self.ended:
            self.ended = next(self._steps, True) is not None or self.proved
        return self._found

    def _search(self) -> Steps[None]:
        config, start = self._config, self._task.start_order
        self._graph = yield from with_candidates(
            self._graph, config.neighbors, config.family_share, self._meter
        )
        yield from self._attempt(1, [] if start is None else [start[start % 2 == 0] // 2])
        yield from self._branch()
        elites: dict[int, Rows] = {}
        given, unit = [self._order], _UNIT_TICKS * self._graph.places**2
        while True:
            size, began = self._size(unit), self.ticks
            length, order = yield from self._attempt(size, given)
            if not self._task.restarts:
                return
            given, unit = [], (self.ticks - began) / size**_SIZE_EXPONENT
            elites = dict(sorted((elites | {length: order}).items())[: config.elites])
            if len(elites) > 1:
                length, order = yield from self._attempt(2 * len(elites), 2 * [*elites.values()])
                elites[length] = order
            self.restarts += 1

    def _size(self, unit: float) -> int:
        """An attempt takes all the time left if no larger one would fit after it."""
        places, growth = self._graph.places, self._config.restart_growth
        size = population_size(self._config, places, self.restarts)
        left = _DEADLINE_SHARE * max(self._deadline - self.ticks, 0)
        fitting = (left / unit) ** (1 / _SIZE_EXPONENT)
        if fitting < size or (self.restarts and fitting < size * (1 + growth)):
            most = min(MAX_POPULATION, MAX_POPULATION_CITIES // places)
            return min(max(int(fitting), min(size, _FEWEST_TOURS)), most)
        return size

    def _attempt(self, size: int, given: Sequence[Rows]) -> Steps[tuple[int, Rows]]:
        population = new_population(self._graph, self._rules, size, self._rng, self._meter)
        add_work(self._meter, DIRECTED_PLACE, _ATTEMPT_PLACES + 4 * size * self._graph.places)
        state, orders = population.state, population.orders.reshape(size, -1)
        state.given, generations = len(given), self.generations
        for tour, order in enumerate(given):
            orders[tour] = order
        while not state.ended:
            call(evolve, population, self._until, min(self.length, UNLIMITED))
            self.generations = generations + (int(state.generations) if size > 1 else 0)
            self._offer(int(population.lengths[state.best]), orders[state.best])
            yield
        return int(population.lengths[state.best]), orders[state.best].copy()

    def _branch(self) -> Steps[None]:
        """It takes no more than half of the time that is left."""
        config, places = self._config, self._graph.places
        allowed = 1e-9 * TICKS_PER_SECOND * config.branch_work * places**2
        end = self.ticks + int(min(allowed, (self._deadline - self.ticks) / 2))
        nodes = min(_MOST_NODES, _MOST_NODE_PLACES // places)
        tree, assigned = new_tree(self._graph, nodes, config.branch_subtours, self._meter), 0
        tree.state.length = self.length
        while self.ticks < end and not tree.state.ended:
            until = min(self._until, end)
            if assigned < places:
                assigned = call(assign, tree.assignment, assigned, until, tree.meter)
            else:
                call(grow, tree, until)
                self.bound = int(tree.state.bound)
                self._offer(int(tree.state.length), tree.order)
            yield

    def _offer(self, length: int, order: Rows) -> None:
        if length < min(self.length, UNLIMITED):
            self.length, self._order = length, order.copy()
            self._found.append([self.ticks, length])


@cache
def compile_directed() -> None:
    """Compile the kernels, or load them."""
    compile_preparation()
    rules = Rules(*(getattr(DirectedValues, name) for name in Rules._fields))
    call(evolve, new_population(example_digraph(), rules, 1, new_rng(0), new_meter()), 0, 0)
