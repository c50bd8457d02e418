"""The search of the strategy `iterated`. Orders are of the instance's rows and a path's hub."""

import math
from functools import cache

import numpy as np

from eax.engine.exact.dense import table_of
from eax.engine.prepare.assignment import prices_of
from eax.engine.prepare.layout import Rings, curve_of
from eax.engine.search import Bests, Task
from eax.engine.stepwise import call
from eax.engine.strategies.iterated import IteratedValues
from eax.engine.threads import Threads
from eax.kernel.attempt import NO_TOUR
from eax.kernel.iterated import STATE, Walk, iterate
from eax.kernel.memory import record
from eax.problem.constraints import Rows
from eax.problem.instance import Instance

_FIXED_BONUS = 1 << 50
"""More than any tour's length. Nothing that drops a fixed edge is ever kept."""
_PATIENCE_EXPONENT = 3


class IteratedSearch:
    """Without restarts, it ends when it has long found nothing."""

    def __init__(self, config: IteratedValues, task: Task) -> None:
        instance = task.instance
        table, fixed = table_of(instance)
        cities, self._extra = len(table), len(fixed) * _FIXED_BONUS
        if instance.asymmetric:  # what every tour pays hides the good arcs
            leaving, reaching, _ = prices_of(np.where(np.isinf(table), 0, table).astype(np.int32))
            table -= leaving[:, None] + reaching
            self._extra += int(leaving.sum() + reaching.sum())
        costs = np.minimum(table, _FIXED_BONUS).astype(np.int64)
        width = min(config.move_candidates, cities - 1)
        near = costs.argsort(axis=1, kind="stable")[:, :width]
        spacing = costs[np.arange(cities), near[:, min(2, width - 1)]].sum() / cities
        start = task.start_order
        if len(fixed):
            steps = fixed if instance.asymmetric else np.concatenate([fixed, fixed[:, ::-1]])
            costs[tuple(steps.T)] -= _FIXED_BONUS
            near = costs.argsort(axis=1, kind="stable")[:, :width]
            start = Rings(instance).order_of(curve_of(instance).tour()) if start is None else start
        order, position, skew, kept, best, spare, stack, stacked = np.ones(
            (8, cities + 1), np.int64
        )
        stack[:] = range(cities + 1)
        draw = np.random.default_rng(task.seed)
        kept[:cities] = draw.permutation(cities) if start is None else start
        self._state = state = record(STATE)
        state.kept, state.best, state.waiting = NO_TOUR, NO_TOUR, cities
        rng = draw.bit_generator.random_raw(1)
        sizes = cities, width, int(config.kick_slack * spacing)
        tours = order, position, skew, kept, best, spare, stack, stacked
        self._walk = Walk(*sizes, state, rng, costs.ravel(), near.ravel(), *tours)
        patience = config.kick_patience * (cities / 50) ** _PATIENCE_EXPONENT
        self._patience = NO_TOUR if task.restarts else math.ceil(patience) + 2 * cities
        self._target = -NO_TOUR if task.target is None else min(task.target, NO_TOUR // 2)
        self.ticks = self.generations = self.restarts = 0
        self.length, self.improved, self.ended = NO_TOUR, False, False

    def order(self) -> Rows:
        return self._walk.best[:-1].copy()

    def advance(self, until: int, deadline: float = math.inf) -> Bests:
        found: Bests = []
        while self.ticks < until and self.length > self._target and not self.ended:
            call(iterate, self._walk, until, self._patience)
            self.ticks, _, _, best, stalled, _ = self._state.item()
            self.improved, self.ended = True, stalled >= self._patience
            if best + self._extra < self.length:
                self.length = best + self._extra
                found.append([self.ticks, self.length])
        return found


@cache
def compile_iterated() -> None:
    """Compile the kernel, or load it."""
    square = Instance.from_points([(0, 0), (0, 100), (100, 100), (100, 0)])
    task = Task(
        instance=square, geometry=Rings.geometry, seed=0, threads=Threads(1), restarts=False
    )
    IteratedSearch(IteratedValues(), task).advance(1)
