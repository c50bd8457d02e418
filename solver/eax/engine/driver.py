"""The loop around the search: its set-up, its trace, and the reasons to stop."""

import math
import sys
import time
from collections.abc import Callable

from eax.config import Config
from eax.engine import work_clock
from eax.engine.clocks import Clocks, StoppingRule
from eax.engine.exact.tiny import load_tiny, optimal_tour, seconds_for
from eax.engine.prepare.directed import compile_preparation
from eax.engine.prepare.layout import KernelLayout, Rings, curve_of, layout_for
from eax.engine.prepare.penalty import penalized
from eax.engine.search import Search, Task
from eax.engine.strategies import STRATEGIES
from eax.engine.threads import Threads
from eax.kernel.attempt import NO_TOUR
from eax.kernel.meter import TICKS_PER_SECOND
from eax.problem.constraints import Rows
from eax.problem.instance import Instance
from eax.problem.metrics import to_user_units
from eax.problem.roads import no_order, none_found
from eax.result import Improvement, Progress, Stop

Callback = Callable[[Progress], object]

_PATIENCE, _OVERTIME = 5 * TICKS_PER_SECOND, TICKS_PER_SECOND // 4
"""While every tour needs a missing road, a run goes on for this long: without a limit, and with."""


class Driver:
    """One run. No limit ends it before it has a locally improved tour.

    It is one search, unless roads are missing: see `_needs_another_search`.
    """

    def __init__(
        self,
        instance: Instance,
        config: Config,
        seed: int,
        rule: StoppingRule,
        threads: int = 1,
        start: Rows | None = None,
        exactly: bool = False,
    ) -> None:
        """A tiny instance may be solved `exactly`, without the configuration's search."""
        self._exactly, self.bound = exactly, -math.inf
        """No tour is shorter, in the user's units of the rounded distances."""
        self.instance, self.config, self.seed, self.rule = instance, config, seed, rule
        self.threads, self._start = threads, start
        self.stopped: Stop = "attempt"
        self.trace: list[Improvement] = []
        self.clocks = Clocks(rule, instance.cities)
        self._searched = penalized(instance, strict=False)
        self._search: Search | None = None
        self._searches = self._earlier_ticks = self._earlier_generations = self._restarts = 0
        self._length, self._tour = math.inf, start
        """The answer so far. Its tour is None while the search holds it."""
        self._is_astray = self._is_improved = self._in_overtime = False

    def run(self, callback: Callback | None) -> None:
        """Search until there is a reason to stop, and note it in `stopped`."""
        try:
            with Threads(self.threads) as threads:
                self.stopped = self._run(threads, callback)
        except KeyboardInterrupt:
            if math.isinf(self._length) or not (self._is_improved or self._start is not None):
                raise
            self.stopped = "interrupt"
            if self._tour is None:  # the search may have moved on since its last slice was noted
                self.offer(self.tour())
        self.check_tour()

    def check_tour(self) -> None:
        """Raise the error of a run that has found no tour."""
        if math.isinf(self._length):
            raise none_found(self.instance, self._own_tour(), self.clocks.seconds, self.clocks.work)

    def raise_bound(self, raw: float) -> None:
        """Take a lower bound in solver units. The run stops when its tour is that short."""
        if math.isfinite(raw):
            self.bound = max(self.bound, to_user_units(self.instance, int(raw)))

    @property
    def proved(self) -> bool:
        """Whether the best tour is known to be optimal."""
        return self._length <= self.bound

    def progress(self) -> Progress:
        """The state of the run."""
        search = self._search
        return Progress(
            length=self._length,
            seconds=self.clocks.seconds,
            work=self.clocks.work,
            generations=self._earlier_generations + (search.generations if search else 0),
            restarts=self._restarts + (search.restarts if search else 0),
            seconds_left=self.clocks.seconds_left(),
        )

    def tour(self) -> Rows:
        """The best tour so far."""
        return self._own_tour() if self._tour is None else self._tour

    def _run(self, threads: Threads, callback: Callback | None) -> Stop:
        if self._start is not None:
            self.offer(self._start)
            if self._meets_target():
                return "target"
        if self._exactly or self._has_one_order():
            self._solve_exactly()
            return "target" if self._meets_target() else self._stop_at_proof()
        search, is_called_off = self._new_search(threads), False
        while True:
            self._slice(search, threads)
            if callback is not None and search.length != NO_TOUR and callback(self.progress()):
                is_called_off = True
            if self._meets_target():
                return "target"
            if self.proved:
                return self._stop_at_proof()
            if not (search.improved or self._has_reached(search)):
                continue
            stop = self.clocks.limit_passed() or ("attempt" if search.ended else None)
            if is_called_off:
                return stop or "callback"
            if self._needs_another_search(search, stop):
                search = self._new_search(threads)
            elif stop and not (self._in_overtime and self._may_go_on(_OVERTIME)):
                return stop

    def _has_one_order(self) -> bool:
        may_matter = STRATEGIES[self.config.strategy].reads_geometry or self.instance.cities < 4
        return may_matter and curve_of(self._searched.instance).trivial

    def _stop_at_proof(self) -> Stop:
        return "proved" if self.rule.restarts else "attempt"

    def _solve_exactly(self) -> None:
        tour: Rows | None
        if self._exactly:
            load_tiny()
            wall, cpu = time.monotonic(), time.thread_time()
            tour, ticks = optimal_tour(self.instance), seconds_for(self.instance) * TICKS_PER_SECOND
            self.clocks.add(round(ticks), time.thread_time() - cpu, time.monotonic() - wall)
            self.clocks.note_answer()
        else:
            tour = curve_of(self._searched.instance).tour()
        if tour is None or math.isinf(self.offer(tour)):
            raise no_order(self.instance)
        self.bound = self._length

    def _needs_another_search(self, search: Search, stop: Stop | None) -> bool:
        """Whether to begin again, since the search's best tour needs a missing road.

        That may be so because they cost too little, because its only attempt went astray, or
        because it was planned for a time that was too short.
        """
        if not self._is_astray:
            return False
        if stop in ("cutoff", "time-limit"):
            if (self._in_overtime and not search.ended) or not self._may_go_on(_OVERTIME):
                return False
            self._in_overtime = True
            return True
        return not self._searched.strict or (search.ended and self._may_go_on(_PATIENCE))

    def _may_go_on(self, ticks: int) -> bool:
        return math.isinf(self._length) and self.clocks.ticks < ticks

    def _new_search(self, threads: Threads) -> Search:
        if (last := self._search) is not None:
            self._searched = penalized(self.instance, strict=True)
            self._earlier_generations += last.generations
            self._restarts += last.restarts + 1
        instance, rule, clocks = self._searched.instance, self.rule, self.clocks
        strategy = STRATEGIES[self.config.strategy]
        start = strategy.load()
        if instance.asymmetric:
            compile_preparation()
        clocks.allow_for_loading()
        modules = len(sys.modules)
        layout: KernelLayout | Rings = Rings(instance)
        if strategy.reads_geometry:
            layout = layout_for(instance, strategy.short_lists, rule.target is not None)
        self._layout = layout
        if len(sys.modules) > modules:
            clocks.allow_for_loading()
        assert layout.geometry is not None
        self._target = (
            None if rule.target is None else self._searched.target(rule.target) - layout.extra
        )
        given = None if self._tour is None or (last and math.isinf(self._length)) else self._tour
        first_order = None if last else layout.first_order
        task = Task(
            instance=instance,
            geometry=layout.geometry,
            seed=self.seed + (self._searches << 32),
            threads=threads,
            restarts=rule.restarts,
            target=self._target,
            start_order=first_order if given is None else layout.order_of(given),
        )
        self._search = start(self.config, task)
        self._rate = work_clock.rate(strategy.name, instance)
        clocks.ticks += round(work_clock.set_up(strategy.name, instance) * TICKS_PER_SECOND)
        self._searches, self._earlier_ticks = self._searches + 1, clocks.ticks
        self._is_astray = False
        return self._search

    def _deadline(self) -> float:
        return math.inf if self._in_overtime else self.clocks.deadline()

    def _slice(self, search: Search, threads: Threads) -> None:
        """A few milliseconds of search. New bests are dated by their share of its work."""
        clocks, wall, cpu = self.clocks, time.monotonic(), threads.cpu_seconds()
        earlier, rate = self._earlier_ticks, self._rate
        first, seconds = clocks.ticks, clocks.seconds
        had_answer = self._is_improved and math.isfinite(self._length)
        until = math.ceil((clocks.slice_end() - earlier) / rate) + 1
        found = search.advance(until, (self._deadline() - earlier) / rate)
        work, spent = earlier + round(rate * search.ticks) - first, threads.cpu_seconds() - cpu
        clocks.add(work, spent, time.monotonic() - wall)
        for ticks, raw in found if self.instance.no_road is None else found[-1:]:
            reading = earlier + round(rate * ticks)
            when = seconds + spent * (reading - first) / max(work, 1), reading / TICKS_PER_SECOND
            if self.instance.no_road is not None:  # then the search's lengths are not the true ones
                self._is_astray = math.isinf(self.offer(self._own_tour(), when))
            elif (length := to_user_units(self.instance, raw + self._layout.extra)) < self._length:
                self._length, self._tour = length, None
                self.trace.append(Improvement(*when, length))
        self._is_improved |= search.improved
        if getattr(search, "proved", False):
            if self._is_astray and self._searched.strict:
                raise no_order(self.instance)
            if not self._is_astray and self._searched.unit == 1:
                self.bound = self._length
        if not had_answer:
            clocks.note_answer()

    def offer(self, tour: Rows, when: tuple[float, float] | None = None) -> float:
        """Measure a tour, and make it the answer if it is shorter."""
        if (length := self.instance.length(tour)) < self._length:
            self._length, self._tour = length, tour
            self.trace.append(Improvement(*when or (self.clocks.seconds, self.clocks.work), length))
        return length

    def _own_tour(self) -> Rows:
        assert self._search is not None
        return self._layout.tour(self._search.order())

    def _has_reached(self, search: Search) -> bool:
        """A search goes no further than its own target, even by a tour with a missing road."""
        return self._target is not None and search.length <= min(self._target, NO_TOUR - 1)

    def _meets_target(self) -> bool:
        target = self.rule.target
        return target is not None and self._length <= to_user_units(self.instance, target)
