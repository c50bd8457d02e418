"""The loop around the search: its set-up, its trace, and the reasons to stop."""

import logging
import time
from collections.abc import Callable
from functools import cached_property

from eax.config import Config
from eax.engine.clocks import Clocks, StoppingRule
from eax.engine.compiling import compiled_within
from eax.engine.prepare.layout import curve_of, has_piles, layout_of
from eax.engine.search import Search, Task
from eax.engine.strategies import STRATEGIES
from eax.engine.threads import Threads
from eax.kernel.attempt import NO_TOUR
from eax.kernel.meter import TICKS_PER_SECOND
from eax.problem.constraints import Rows
from eax.problem.instance import Instance
from eax.problem.metrics import to_user_units
from eax.result import Improvement, Progress, Stop

_SLICE_SECONDS = 0.004
_NOT_COMPILED = (
    "The time limit passed before the solver was ready, so the tour is a rough one. "
    "eax.warmup() prepares it ahead."
)


class Driver:
    """One run. Its tour is the `start` until the search has a shorter one.

    Without a start it is the one along the curve, until the search has any.
    """

    def __init__(
        self,
        instance: Instance,
        config: Config,
        seed: int,
        rule: StoppingRule,
        threads: int = 1,
        start: Rows | None = None,
    ) -> None:
        self.instance, self.config, self.seed, self.rule = instance, config, seed, rule
        self.threads, self._start = threads, start
        self.stopped: Stop = "attempt"
        self.trace: list[Improvement] = []
        self._clocks = Clocks(rule, instance.cities)
        self._strategy = STRATEGIES[config.strategy]
        # with rounded distances, a target may be met only by a tour that comes to a place twice
        narrow = self._strategy.short_lists and (rule.target is None or not has_piles(instance))
        self._narrow = narrow and not curve_of(instance, narrow=True).trivial
        self._layout = curve_of(instance, narrow=self._narrow)
        self._search: Search | None = None

    def run(self, callback: Callable[[Progress], object] | None) -> None:
        """Search until there is a reason to stop, and note it in `stopped`."""
        try:
            with Threads(self.threads) as threads:
                self.stopped = self._run(threads, callback)
        except KeyboardInterrupt:
            self.stopped = "interrupt"

    def progress(self) -> Progress:
        """The state of the run."""
        search, found = self._search, self._found_length()
        return Progress(
            length=self._first_length if found is None else found,
            seconds=self._clocks.seconds,
            work=search.ticks / TICKS_PER_SECOND if search else 0.0,
            generations=search.generations if search else 0,
            restarts=search.restarts if search else 0,
            seconds_left=self._clocks.seconds_left(),
        )

    def tour(self) -> Rows:
        """The best tour so far."""
        if self._search is None or self._found_length() is None:
            return self._first_tour
        return self._layout.tour(self._search.order())

    def _run(self, threads: Threads, callback: Callable[[Progress], object] | None) -> Stop:
        if self._start is not None:
            self.trace.append(Improvement(0.0, 0.0, self._first_length))
            if self._meets_target(self._first_length):
                return "target"
        search = self._search = self._set_up(threads)
        if search is None:
            if self._meets_target(self._first_length):
                return "target"
            if self._layout.trivial:
                return "attempt"
            is_cutoff = self.rule.clock == "wall" and self._clocks.past_cutoff()
            return "cutoff" if is_cutoff else "time-limit"
        while not (stop := self._reason_to_stop(search)):
            self._slice(search, threads)
            if callback is not None and callback(self.progress()):
                return self._reason_to_stop(search) or "callback"
        return stop

    def _set_up(self, threads: Threads) -> Search | None:
        """None if there is nothing to search, or if time runs out first."""
        if self._layout.trivial or self._out_of_wall_time():
            return None
        if not compiled_within(self._strategy.load, self._clocks.wall_left()):
            logging.getLogger("eax").warning(_NOT_COMPILED)
            return None
        layout = self._layout = layout_of(
            self.instance, self._out_of_wall_time, narrow=self._narrow
        )
        if layout.geometry is None:
            return None
        task = Task(
            geometry=layout.geometry,
            seed=self.seed,
            threads=threads,
            restarts=self.rule.restarts,
            target=None if self.rule.target is None else self.rule.target - layout.extra,
            start_order=layout.first_order if self._start is None else layout.order_of(self._start),
        )
        return self._strategy.load()(self.config, task)

    def _reason_to_stop(self, search: Search) -> Stop | None:
        target = self.rule.target
        if target is not None and search.length <= min(target - self._layout.extra, NO_TOUR - 1):
            return "target"
        if self._clocks.past_cutoff():
            return "cutoff"
        if search.ended:
            return "attempt"
        return "time-limit" if self._out_of_wall_time() else None

    def _slice(self, search: Search, threads: Threads) -> None:
        """A few milliseconds of search. New bests are dated by their share of its work."""
        clocks, wall, cpu = self._clocks, time.monotonic(), threads.cpu_seconds()
        first, seconds = clocks.ticks, clocks.seconds
        found = search.advance(clocks.slice_end(_SLICE_SECONDS), clocks.deadline())
        work, spent = search.ticks - first, threads.cpu_seconds() - cpu
        for ticks, raw in found:
            if (length := self._answer_length(raw)) is not None:
                at = seconds + spent * (ticks - first) / max(work, 1)
                self.trace.append(Improvement(at, ticks / TICKS_PER_SECOND, length))
        clocks.add(work, spent, time.monotonic() - wall)

    def _out_of_wall_time(self) -> bool:
        return self._clocks.wall_left() <= 0

    def _meets_target(self, length: float) -> bool:
        target = self.rule.target
        return target is not None and length <= to_user_units(self.instance, target)

    def _found_length(self) -> float | None:
        return self._answer_length(self._search.length if self._search else NO_TOUR)

    def _answer_length(self, raw: int) -> float | None:
        """A length of the search's in the user's units, if that tour would be the answer."""
        if raw == NO_TOUR:
            return None
        length = to_user_units(self.instance, raw + self._layout.extra)
        return length if self._start is None or length < self._first_length else None

    @cached_property
    def _first_tour(self) -> Rows:
        return self._layout.tour() if self._start is None else self._start

    @cached_property
    def _first_length(self) -> float:
        return self.instance.length(self._first_tour)
