"""The compiled search with its restarts, driven from Python one slice at a time."""

import threading
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from eax.config import Config, scaled_population
from eax.engine.improve.elites import Elites, enter_start, enter_tours
from eax.engine.improve.filters import cycle_filter_of
from eax.engine.prepare.layout import example_geometry
from eax.errors import InputError
from eax.kernel.attempt import (
    ENDED,
    Attempt,
    new_attempt,
    new_run_state,
    new_workspace,
)
from eax.kernel.census import CensusTable, new_census
from eax.kernel.distance import Geometry
from eax.kernel.generation import advance
from eax.kernel.jit import compile_entry
from eax.kernel.meter import TICKS
from eax.kernel.parameters import parameter_record
from eax.problem.constraints import Rows

MAX_POPULATION = 10_000
MAX_POPULATION_CITIES = 100_000_000

_compiling = threading.Lock()


def check_population(config: Config, cities: int) -> None:
    """Refuse a first population that is too large. Growth just ends at the same limit."""
    if (first := _first_population(config, cities)) * cities > MAX_POPULATION_CITIES:
        raise InputError(
            f"A population of {first} tours of {cities} cities is too large: the limit on "
            f"population x cities is {MAX_POPULATION_CITIES:,}. Lower `population`."
        )


def population_size(config: Config, cities: int, restarts: int = 0) -> int:
    """The tours of an attempt."""
    ceiling = min(MAX_POPULATION, MAX_POPULATION_CITIES // cities)
    growth = np.exp(min(restarts * np.log(config.restart_growth), np.log(ceiling)))
    return min(round(_first_population(config, cities) * float(growth)), ceiling)


def _first_population(config: Config, cities: int) -> int:
    return min(max(round(scaled_population(config, cities)), 2), MAX_POPULATION)


class EaxSearch:
    """One run's state. Nothing in it is shared with another run, except the geometry.

    A `start_order` of the cities, which must hold the fixed edges, is improved by local search and
    is one more tour of the first population.
    """

    def __init__(
        self,
        geometry: Geometry,
        config: Config,
        seed: int,
        target: int | None = None,
        census: CensusTable | None = None,
        start_order: Rows | None = None,
    ) -> None:
        self.geometry, self.config = geometry, config
        self.run = new_run_state(geometry.cities, seed, target, census or new_census())
        self.restarts = 0
        self.elites = Elites(config.elites)
        self._parameters = parameter_record(config.to_dict())
        self._cycle_filter = cycle_filter_of(config)
        self._workspace = new_workspace(geometry, config.neighbors)
        self.attempt = self._new_attempt(self._size() + (start_order is not None))
        if start_order is not None:
            enter_start(self.attempt, start_order)

    @property
    def ticks(self) -> int:
        """The work clock."""
        return int(self.run.meter[TICKS])

    @property
    def length(self) -> int:
        """The best tour's, or `NO_TOUR`."""
        return int(self.run.state.best)

    @property
    def reached(self) -> bool:
        """Whether the best tour meets the target."""
        return bool(self.run.state.best <= self.run.state.target)

    @property
    def generations(self) -> int:
        """Of all attempts."""
        return int(self.run.state.generations)

    def order(self) -> Rows:
        """The best tour, once there is a `length`. A later one overwrites it."""
        return self.run.best_order

    @property
    def attempt_ended(self) -> bool:
        """Whether only a restart can find more."""
        return bool(self.attempt.state.stage == ENDED)

    def advance(self, until: int) -> list[list[int]]:
        """Search until about this many ticks; returns each new best as [ticks, length]."""
        compiled()(self.attempt, until)
        logged, self.run.state.logged = self.run.state.logged, 0
        return self.run.log[: 2 * logged].reshape(-1, 2).tolist()

    def restart(self) -> None:
        """Begin again from a population that is fresh but for its elites."""
        self.restarts += 1
        self.elites.collect(self.attempt)
        self.attempt = self._new_attempt(self._size())
        self.elites.enter(self.attempt)

    def restart_from(self, orders: Sequence[Rows], size: int) -> None:
        """Begin again from these tours, and from as many fresh ones as make up the `size`."""
        self.attempt = self._new_attempt(size)
        enter_tours(self.attempt, orders)

    def _size(self) -> int:
        return population_size(self.config, self.geometry.cities, self.restarts)

    def _new_attempt(self, size: int) -> Attempt:
        shared = self.geometry, self._parameters, self._cycle_filter, self.run, self._workspace
        return new_attempt(*shared, size, self.config.selection)


def compiled() -> Callable[[Attempt, int], None]:
    """The kernel's entry point, compiled or loaded on first use."""
    with _compiling:
        return _compile()


@cache
def _compile() -> Callable[[Attempt, int], None]:
    return compile_entry(advance, EaxSearch(example_geometry(), Config(), seed=0).attempt, 0)
