"""The compiled search with its restarts, driven from Python one slice at a time."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import cache, lru_cache

from eax.engine.improve.elites import Elites, enter_start, enter_tours
from eax.engine.improve.filters import cycle_filter_of
from eax.engine.population import population_size
from eax.engine.prepare.layout import example_geometry
from eax.engine.search import Bests, Task
from eax.kernel.attempt import (
    ENDED,
    NO_TOUR,
    Attempt,
    CycleFilter,
    new_attempt,
    new_run_state,
    new_workspace,
)
from eax.kernel.census import CensusTable, new_census
from eax.kernel.distance import Geometry
from eax.kernel.generation import advance
from eax.kernel.jit import compile_entry
from eax.kernel.memory import Record
from eax.kernel.meter import TICKS, TICKS_PER_SECOND
from eax.kernel.parameters import parameter_record
from eax.parameters import AttemptValues
from eax.problem.constraints import Rows

_ATTEMPT_TICKS = TICKS_PER_SECOND // 8000
"""For the work between the kernels."""

_compiling = threading.Lock()


class EaxSearch:
    """One run's state. Nothing in it is shared with another run, except the geometry.

    A `start_order` of the cities, which must hold the fixed edges, is improved by local search and
    is one more tour of the first population. Unless it is `restarting`, it ends with each attempt.
    """

    def __init__(
        self,
        geometry: Geometry,
        config: AttemptValues,
        seed: int,
        target: int | None = None,
        census: CensusTable | None = None,
        start_order: Rows | None = None,
        restarting: bool = False,
    ) -> None:
        self.geometry, self.config, self._restarting = geometry, config, restarting
        self.run = new_run_state(geometry.cities, seed, target, census or new_census())
        self.restarts = 0
        self.elites = Elites(config.elites)
        self._parameters, self._cycle_filter = _for_kernels(config)
        self._workspace = new_workspace(geometry, config.neighbors)
        self.attempt = self._new_attempt(self._size() + (start_order is not None))
        if start_order is not None:
            enter_start(self.attempt, start_order)

    @classmethod
    def of(cls, config: AttemptValues, task: Task) -> "EaxSearch":
        """The search for a task, on one thread."""
        start = task.start_order
        return cls(task.geometry, config, task.seed, task.target, None, start, task.restarts)

    @property
    def ticks(self) -> int:
        """The work clock."""
        return int(self.run.meter[TICKS])

    @property
    def length(self) -> int:
        """The best tour's, or `NO_TOUR`."""
        return int(self.run.state.best)

    @property
    def improved(self) -> bool:
        """Whether there is a tour, since each one has had its local search."""
        return self.length != NO_TOUR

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

    @property
    def ended(self) -> bool:
        return self.attempt_ended and not self._restarting

    def advance(self, until: int, deadline: float = math.inf) -> Bests:
        found: Bests = []
        while self.ticks < until and not self.reached and not self.ended:
            if self.attempt_ended:
                self.restart()
            compiled()(self.attempt, until)
            logged, self.run.state.logged = self.run.state.logged, 0
            found += self.run.log[: 2 * logged].reshape(-1, 2).tolist()
        return found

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
        self.run.meter[TICKS] += _ATTEMPT_TICKS
        shared = self.geometry, self._parameters, self._cycle_filter, self.run, self._workspace
        return new_attempt(*shared, size, self.config.selection)


@lru_cache(maxsize=16)
def _for_kernels(config: AttemptValues) -> tuple[Record, CycleFilter]:
    """Runs share them. Making them takes a tenth of a small call."""
    return parameter_record(config, AttemptValues), cycle_filter_of(config)


def compiled() -> Callable[[Attempt, int], None]:
    """The kernel's entry point, compiled or loaded on first use."""
    with _compiling:
        return _compile()


@cache
def _compile() -> Callable[[Attempt, int], None]:
    return compile_entry(advance, EaxSearch(example_geometry(), AttemptValues(), seed=0).attempt, 0)
