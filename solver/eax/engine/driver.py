"""The loop around the search: its clocks, its trace, and the reasons to stop."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from eax.config import Config
from eax.engine.layout import curve_of, layout_of
from eax.engine.restarts import EaxSearch, check_population, compiled_within
from eax.kernel.attempt import NO_TOUR
from eax.kernel.meter import TICKS_PER_SECOND
from eax.problem.constraints import Rows
from eax.problem.instance import Instance
from eax.problem.metrics import to_user_units
from eax.result import Clock, Improvement, Progress, Stop, with_restarts

_SLICE_SECONDS = 0.004
_NOT_COMPILED = (
    "The time limit passed before the solver was ready, so the tour is a rough one. "
    "eax.warmup() prepares it ahead."
)


@dataclass(frozen=True)
class StoppingRule:
    """When to stop. The target is in solver units, the deadline on `time.monotonic`."""

    target: int | None
    cutoff: float | None
    clock: Clock
    deadline: float


class Driver:
    """One run. Until the search has finished a tour, the best is the one along the curve."""

    def __init__(self, instance: Instance, config: Config, seed: int, rule: StoppingRule) -> None:
        check_population(config, instance.cities)
        self.instance, self.config, self.seed, self.rule = instance, config, seed, rule
        self.stopped: Stop = "attempt"
        self.trace: list[Improvement] = []
        self._layout = curve_of(instance)
        self._search: EaxSearch | None = None
        self._seconds = 0.0

    def run(self, callback: Callable[[Progress], object] | None) -> None:
        """Search until there is a reason to stop, and note it in `stopped`."""
        try:
            self.stopped = self._run(callback)
        except KeyboardInterrupt:
            self.stopped = "interrupt"

    def _run(self, callback: Callable[[Progress], object] | None) -> Stop:
        self._layout = layout_of(self.instance, self._past_deadline)
        geometry, target = self._layout.geometry, self.rule.target
        if geometry is None:
            if target is not None and self._curve_length <= to_user_units(self.instance, target):
                return "target"
            return "attempt" if self._layout.trivial else "time-limit"
        if not compiled_within(self.rule.deadline - time.monotonic()):
            logging.getLogger("eax").warning(_NOT_COMPILED)
            return "time-limit"
        target = None if target is None else target - self._layout.extra
        start = self._layout.first_order
        search = self._search = EaxSearch(
            geometry, self.config, self.seed, target, start_order=start
        )
        while not (stop := self._reason_to_stop(search)):
            self._slice(search)
            if callback is not None and callback(self.progress()):
                return self._reason_to_stop(search) or "callback"
        return stop

    def progress(self) -> Progress:
        """The state of the run."""
        search = self._search
        return Progress(
            length=self._length(int(search.run.state.best) if search else NO_TOUR),
            seconds=self._seconds,
            work=search.ticks / TICKS_PER_SECOND if search else 0.0,
            generations=int(search.run.state.generations) if search else 0,
            restarts=search.restarts if search else 0,
        )

    def tour(self) -> Rows:
        """The best tour so far."""
        if self._search is None or self._search.run.state.best == NO_TOUR:
            return self._layout.tour()
        return self._layout.tour(self._search.run.best_order)

    def _reason_to_stop(self, search: EaxSearch) -> Stop | None:
        rule = self.rule
        if search.run.state.best <= search.run.state.target:
            return "target"
        if rule.clock == "cpu" and rule.cutoff is not None and self._seconds >= rule.cutoff:
            return "cutoff"
        if search.ticks >= self._last_tick:
            return "cutoff"
        if search.attempt_ended and not with_restarts(rule.target, rule.cutoff):
            return "attempt"
        return "time-limit" if self._past_deadline() else None

    def _slice(self, search: EaxSearch) -> None:
        """A few milliseconds of search. New bests are dated by their share of its work."""
        began, first = time.thread_time(), search.ticks
        if search.attempt_ended:
            search.restart()
        seconds = _SLICE_SECONDS
        if self.rule.clock == "cpu" and self.rule.cutoff is not None:
            seconds = min(seconds, self.rule.cutoff - self._seconds + 1e-4)
        found = search.advance(min(first + int(seconds * TICKS_PER_SECOND), self._last_tick))
        spent = time.thread_time() - began
        pace = spent / max(search.ticks - first, 1)
        for ticks, length in found:
            at = self._seconds + (ticks - first) * pace
            self.trace.append(Improvement(at, ticks / TICKS_PER_SECOND, self._length(length)))
        self._seconds += spent

    def _past_deadline(self) -> bool:
        return time.monotonic() >= self.rule.deadline

    def _length(self, raw: int) -> float:
        if raw == NO_TOUR:
            return self._curve_length
        return to_user_units(self.instance, raw + self._layout.extra)

    @cached_property
    def _curve_length(self) -> float:
        return self.instance.length(self._layout.tour())

    @cached_property
    def _last_tick(self) -> int:
        if self.rule.clock != "work" or self.rule.cutoff is None:
            return NO_TOUR
        return math.ceil(min(self.rule.cutoff * TICKS_PER_SECOND, NO_TOUR))
