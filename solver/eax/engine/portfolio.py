"""Independent searches, one for each thread, of which the best counts."""

from functools import partial

import numpy as np

from eax.config import Config
from eax.engine.improve.attempts import EaxSearch
from eax.engine.strategies.archive_search import ArchiveSearch
from eax.engine.threads import Threads
from eax.kernel.distance import Geometry
from eax.problem.constraints import Rows

_Search = EaxSearch | ArchiveSearch


class Portfolio:
    """The first thread's search is that of a run with one thread, so more are never worse."""

    def __init__(
        self,
        geometry: Geometry,
        config: Config,
        seed: int,
        threads: Threads,
        *,
        restarts: bool,
        target: int | None = None,
        start_order: Rows | None = None,
    ) -> None:
        seeds = [
            seed,
            *np.random.default_rng(seed).integers(2**63, size=threads.count - 1).tolist(),
        ]
        kind = ArchiveSearch if config.archive == "on" else EaxSearch
        self._searches: list[_Search] = [
            kind(geometry, config, each, target, start_order=start_order) for each in seeds
        ]
        self._threads, self._restarting = threads, restarts

    @property
    def ticks(self) -> int:
        """The work clock: that of the search which met the target, or else of the busiest."""
        leader = self._leader()
        return leader.ticks if leader.reached else max(each.ticks for each in self._searches)

    @property
    def length(self) -> int:
        """The best tour's, or `NO_TOUR`."""
        return self._leader().length

    @property
    def generations(self) -> int:
        """Of all searches."""
        return sum(search.generations for search in self._searches)

    @property
    def restarts(self) -> int:
        """Of all searches."""
        return sum(search.restarts for search in self._searches)

    @property
    def ended(self) -> bool:
        """Whether each has made the one attempt that was asked for."""
        return not self._restarting and all(
            isinstance(search, EaxSearch) and search.attempt_ended for search in self._searches
        )

    def order(self) -> Rows:
        """The best tour, once there is a `length`."""
        return self._leader().order()

    def advance(self, until: int, deadline: float) -> list[list[int]]:
        """Search until about this many ticks; returns each new best as [ticks, length]."""
        best, bests = self.length, []
        found: list[list[int]] = []
        self._threads.run([partial(self._advance, each, until, found) for each in self._searches])
        for ticks, length in sorted(found):
            if self.length <= length < best:
                best = length
                bests.append([ticks, length])
        return bests

    def _advance(self, search: _Search, until: int, found: list[list[int]]) -> None:
        while search.ticks < until and not search.reached:
            if isinstance(search, EaxSearch) and search.attempt_ended:
                if not self._restarting:
                    return
                search.restart()
            found += search.advance(until)

    def _leader(self) -> _Search:
        """The first to meet the target, or else the one with the best tour."""
        return min(
            self._searches,
            key=lambda each: (0, each.ticks) if each.reached else (1, each.length),
        )
