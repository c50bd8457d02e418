"""Independent searches, one for each thread, of which the best counts."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from eax.engine.search import Bests, Search, Task
from eax.problem.constraints import Rows


class Portfolio:
    """The first thread's search is that of a run with one thread, so more are never worse."""

    def __init__(self, start: Callable[[Task], Search], task: Task) -> None:
        self._searches = [start(task)]
        if others := task.threads.count - 1:
            seeds = np.random.default_rng(task.seed).integers(2**63, size=others).tolist()
            self._searches += [start(replace(task, seed=seed)) for seed in seeds]
        self._threads, self._target = task.threads, task.target

    @property
    def ticks(self) -> int:
        """That of the search which met the target, or else of the busiest."""
        leader = self._leader()
        return leader.ticks if self._reached(leader) else max(one.ticks for one in self._searches)

    @property
    def length(self) -> int:
        return self._leader().length

    @property
    def improved(self) -> bool:
        """Whether any has a locally improved tour."""
        return any(search.improved for search in self._searches)

    @property
    def proved(self) -> bool:
        """Whether a search has shown that no tour is shorter."""
        return any(getattr(search, "proved", False) for search in self._searches)

    @property
    def generations(self) -> int:
        return sum(search.generations for search in self._searches)

    @property
    def restarts(self) -> int:
        return sum(search.restarts for search in self._searches)

    @property
    def ended(self) -> bool:
        return all(search.ended for search in self._searches)

    def order(self) -> Rows:
        return self._leader().order()

    def advance(self, until: int, deadline: float = math.inf) -> Bests:
        best, bests = self.length, []
        found: Bests = []

        def advance(search: Search) -> None:
            found.extend(search.advance(until, deadline))

        self._threads.run([partial(advance, search) for search in self._searches])
        for ticks, length in sorted(found):
            if self.length <= length < best:
                best = length
                bests.append([ticks, length])
        return bests

    def _reached(self, search: Search) -> bool:
        return self._target is not None and search.length <= self._target

    def _leader(self) -> Search:
        """The first to meet the target, or else the one with the best tour."""
        return min(
            self._searches,
            key=lambda each: (0, each.ticks) if self._reached(each) else (1, each.length),
        )
