"""The search of `anytime`, which fits itself to the size of the instance and the time allowed.

Lin-Kernighan gives the first tour, and all there is when time is short. Otherwise passes follow:
timed EAX on the whole tour or on each of its windows, and then kicks, which mend what EAX leaves.
"""

import itertools
import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from eax.engine.improve.chained import ChainedSearch, ChainSettings
from eax.engine.improve.timed_attempt import TimedAttempt
from eax.engine.improve.windows import Window, partition, window_count
from eax.engine.prepare.promising import with_candidates_first
from eax.engine.search import Bests, Task
from eax.engine.stepwise import Steps, call
from eax.engine.strategies.anytime import AnytimeValues
from eax.engine.timeline import Allowance, Timeline
from eax.kernel.attempt import NO_TOUR
from eax.kernel.distance import Geometry
from eax.kernel.greedy import order_length
from eax.kernel.memory import Span
from eax.kernel.meter import TICKS_PER_SECOND, new_meter
from eax.problem.constraints import Rows

_SMALLEST_WINDOW = 16
MAX_TOURS_CITIES = 30_000_000
"""Limits an attempt's memory to about 1 GB."""

_MICROSECOND = TICKS_PER_SECOND // 10**6
_LOOK_TICKS = 500 * _MICROSECOND
"""The kicks are looked at this often, to see whether their turn is over."""
_FIRST_POPULATION, _GROWTH = 26, 1.602
_FLAWED_START = 0.5
"""A start tour that is longer than ours by this share is not worth mending."""
_SMALLEST_PASS = 0.3
"""A pass with less than this share of the last one's time would gain less than kicks."""
_WINDOW_TICKS_PER_CITY, _WHOLE_TICKS_PER_CITY = 30_000, 2000


class _Best(NamedTuple):
    """The order is made only when it is asked for."""

    length: int
    order: Callable[[], Rows]


class AnytimeSearch:
    """With `restarts` it never ends; without, it ends after one pass, sized for its `effort`.

    A `start_order`, which must hold the fixed edges, competes with the first tour.
    """

    def __init__(self, config: AnytimeValues, task: Task) -> None:
        self._geometry, self._config, self._threads = task.geometry, config, task.threads
        self._rng, self._target = np.random.default_rng(task.seed), task.target
        self._timeline = Timeline()
        self._end = (
            math.inf if task.restarts else config.effort * _MICROSECOND * task.geometry.cities
        )
        self._chain: ChainedSearch | None = None
        self._best = _Best(NO_TOUR, lambda: np.arange(task.geometry.cities))
        self._attempt: TimedAttempt | None = None
        self._earlier_generations = self.restarts = 0
        self._found: Bests = []
        self._noted = NO_TOUR
        self._steps = self._search(task.seed, task.restarts, task.start_order)
        self.improved = self.ended = False

    @property
    def ticks(self) -> int:
        """The work clock."""
        return self._timeline.ticks

    @property
    def length(self) -> int:
        """The best tour's, or `NO_TOUR`."""
        return min(self._best.length, self._chain.length if self._chain else NO_TOUR)

    @property
    def generations(self) -> int:
        """Of all attempts."""
        return self._earlier_generations + (self._attempt.generations if self._attempt else 0)

    def order(self) -> Rows:
        """The best tour, once there is a `length`."""
        if self._chain and self._chain.length <= self._best.length:
            return self._chain.order()
        return self._best.order()

    def advance(self, until: int, deadline: float = math.inf) -> Bests:
        self._timeline.until, self._timeline.deadline, self._found = (
            until,
            min(deadline, self._end),
            [],
        )
        while self.ticks < until and not self.ended and not self._reached:
            self.ended = next(self._steps, True) is True
        return self._found

    @property
    def _reached(self) -> bool:
        return self._target is not None and self.length <= self._target

    def _search(self, seed: int, restarts: bool, start_order: Rows | None) -> Steps[None]:
        config, timeline = self._config, self._timeline
        chain = yield from self._first_tour(seed, start_order)
        self.improved = True
        if self._has_time_for_eax():
            assert chain.candidates is not None
            geometry = yield from with_candidates_first(self._geometry, chain.candidates, timeline)
            polish_share = config.polish_share / math.sqrt(self._threads.count)
            for self.restarts in itertools.count():
                whole_pass = Allowance(timeline, 1)
                yield from self._evolve(geometry, self._most_tours(restarts), 1 - polish_share)
                yield from self._polish(chain, polish_share / (1 - polish_share) * whole_pass.spent)
                if not restarts:
                    return
                if (
                    not self._has_time_for_eax()
                    or timeline.left < _SMALLEST_PASS * whole_pass.spent
                ):
                    break
        yield from self._kick(chain, lambda: not restarts and timeline.left <= 0)

    def _first_tour(self, seed: int, start_order: Rows | None) -> Steps[ChainedSearch]:
        config, left = self._config, self._timeline.left
        settings = ChainSettings(
            config.lk_candidates,
            config.lk_depth,
            config.lk_patience,
            config.kick_reach,
            config.ascent,
        )
        planned = None if math.isinf(left) else int(left)
        chain = ChainedSearch(self._geometry, settings, seed, None, self._target, planned)
        self._chain = chain
        yield from self._kick(chain, lambda: chain.descended)
        if start_order is not None:
            yield from self._try_start(chain, start_order.astype(np.int32))
        return chain

    def _try_start(self, chain: ChainedSearch, start: Span) -> Steps[None]:
        """A start tour with a few flaws may be longer than ours, and shorter once mended."""
        length = call(order_length, (self._geometry, start), new_meter())
        if length - chain.length < _FLAWED_START * abs(chain.length):
            own = chain.order()
            self._best = _Best(chain.length, lambda: own)
            chain.go_on_from(start)
            self._note(self.ticks, length)
            yield from self._kick(chain, lambda: chain.descended)
            yield from self._polish(chain, 0)

    def _note(self, ticks: int, length: int) -> None:
        if length < self._noted:
            self._noted = length
            self._found.append([ticks, length])

    def _has_time_for_eax(self) -> bool:
        least = self._config.eax_from * _MICROSECOND * self._geometry.cities
        return self._timeline.left * self._threads.count > least

    def _most_tours(self, restarts: bool) -> int:
        """With neither a deadline nor an end, populations grow as they do in plain restarts."""
        config = self._config
        if not restarts or math.isfinite(self._timeline.deadline):
            return config.largest_population
        growth = min(self.restarts * math.log(_GROWTH), math.log(config.largest_population))
        return min(round(_FIRST_POPULATION * math.exp(growth)), config.largest_population)

    def _evolve(self, geometry: Geometry, most_tours: int, share: float) -> Steps[None]:
        """One attempt in each window, in this share of the time that is left."""
        timeline, parts = self._timeline, window_count(geometry.cities, self._config.window)
        if parts == 1:
            allowance = Allowance(timeline, share)
            yield from self._attempt_on(geometry, self.order(), np.asarray, most_tours, allowance)
            return
        for done, cities in enumerate(partition(geometry, self.order(), parts, self._rng)):
            yield
            allowance = Allowance(timeline, share / (parts - done * share))
            window = Window(geometry, self.order(), cities)
            timeline.ticks += _WHOLE_TICKS_PER_CITY * geometry.cities
            timeline.ticks += _WINDOW_TICKS_PER_CITY * len(cities)
            if len(window.order) >= _SMALLEST_WINDOW:
                yield
                part = window.geometry()
                yield from self._attempt_on(
                    part, window.order, window.spliced, most_tours, allowance
                )

    def _attempt_on(
        self,
        geometry: Geometry,
        order: Rows,
        to_whole: Callable[[Rows], Rows],
        most_tours: int,
        allowance: Allowance,
    ) -> Steps[None]:
        length = self.length

        def report(gain: int, shorter: Rows) -> None:
            self._best = _Best(length - gain, cache(lambda: to_whole(shorter)))
            self._note(self.ticks, length - gain)

        yield
        most_tours = min(most_tours, MAX_TOURS_CITIES // geometry.cities)
        ample = self._config.variants_below * _MICROSECOND * geometry.cities
        is_short = allowance.total * self._threads.count < ample and not self.restarts
        is_whole = geometry.cities == self._geometry.cities
        graph = self._chain.graph if self._chain and is_short and is_whole else None
        tools = self._rng, self._threads, self._timeline, report
        self._attempt = TimedAttempt(geometry, order, self._config, most_tours, *tools, graph)
        yield from self._attempt.steps(allowance)
        self._earlier_generations, self._attempt = self.generations, None

    def _polish(self, chain: ChainedSearch, ticks: float) -> Steps[None]:
        yield
        if self._best.length < chain.length:
            chain.go_on_from(self._best.order())
        timeline, end = self._timeline, self.ticks + ticks
        yield from self._kick(chain, lambda: timeline.ticks >= min(end, timeline.deadline))

    def _kick(self, chain: ChainedSearch, is_over: Callable[[], bool]) -> Steps[None]:
        timeline = self._timeline
        while not is_over():
            offset, look = timeline.ticks - chain.ticks, chain.ticks + _LOOK_TICKS
            while chain.ticks < look:
                yield
                for ticks, length in chain.advance(min(look, timeline.until - offset)):
                    self._note(ticks + offset, length)
                timeline.ticks = chain.ticks + offset
