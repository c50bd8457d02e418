"""A run's clocks and limits: when it stops, and how much work there is time for."""

import math
import time
from dataclasses import dataclass

from eax.kernel.attempt import NO_TOUR
from eax.kernel.meter import TICKS_PER_SECOND
from eax.result import Clock, with_restarts

_FINISH_SECONDS, _FINISH_SECONDS_PER_CITY = 0.002, 3e-7
"""What it takes to end a slice, and to number and measure the answer."""
_PRIOR_SECONDS = 0.005
_MEMORY_SHARE = 0.05
"""The pace is that of this share of the time allowed."""


@dataclass(frozen=True)
class StoppingRule:
    """The target is in solver units. The call `started` at this reading of `time.monotonic`."""

    target: int | None
    cutoff: float | None
    clock: Clock
    time_limit: float | None
    started: float

    @property
    def restarts(self) -> bool:
        """Whether the run goes on after its first attempt."""
        return with_restarts(self.target, self.cutoff)


class _Pace:
    """Recent ticks per second of another clock."""

    def __init__(self, horizon: float) -> None:
        self._memory = max(_MEMORY_SHARE * horizon, 4 * _PRIOR_SECONDS)
        self._ticks, self._seconds = _PRIOR_SECONDS * TICKS_PER_SECOND, _PRIOR_SECONDS

    def add(self, ticks: int, seconds: float) -> None:
        kept = self._memory / (self._memory + seconds)
        self._ticks, self._seconds = kept * self._ticks + ticks, kept * self._seconds + seconds

    def ticks_in(self, seconds: float) -> float:
        return seconds * self._ticks / self._seconds


class Clocks:
    """`ticks` and CPU `seconds` count only the search. Wall time counts from the call's start."""

    def __init__(self, rule: StoppingRule, cities: int) -> None:
        self._rule, self.ticks, self.seconds = rule, 0, 0.0
        cutoffs = {"cpu": math.inf, "work": math.inf, "wall": math.inf}
        cutoffs[rule.clock] = math.inf if rule.cutoff is None else rule.cutoff
        time_limit = math.inf if rule.time_limit is None else rule.time_limit
        self._finish = _FINISH_SECONDS + _FINISH_SECONDS_PER_CITY * cities
        self._cpu_cutoff = cutoffs["cpu"]
        self._last_tick = math.ceil(min(cutoffs["work"] * TICKS_PER_SECOND, NO_TOUR))
        self._wall_cutoff = rule.started + cutoffs["wall"] - self._finish
        self._time_limit = rule.started + time_limit
        self._cpu_pace = _Pace(cutoffs["cpu"])
        self._wall_pace = _Pace(min(cutoffs["wall"], time_limit))

    def add(self, ticks: int, cpu_seconds: float, wall_seconds: float) -> None:
        """Count a slice."""
        self.ticks += ticks
        self.seconds += cpu_seconds
        if math.isfinite(self._cpu_cutoff):
            self._cpu_pace.add(ticks, cpu_seconds)
        if math.isfinite(self.wall_left()):
            self._wall_pace.add(ticks, wall_seconds)

    def past_cutoff(self) -> bool:
        """On whichever clock it is."""
        past_wall = time.monotonic() >= self._wall_cutoff
        return self.ticks >= self._last_tick or self.seconds >= self._cpu_cutoff or past_wall

    def wall_left(self) -> float:
        """The seconds until the time limit, or a cutoff on the wall clock."""
        return min(self._wall_cutoff, self._time_limit) - time.monotonic()

    def seconds_left(self) -> float | None:
        """Until the nearest limit, on its own clock."""
        left = min(self._work_left() / TICKS_PER_SECOND, self._cpu_left(), self.wall_left())
        return max(left, 0.0) if math.isfinite(left) else None

    def slice_end(self, seconds: float) -> int:
        """The reading after about this much more search, or at a limit that comes first."""
        by_cpu = self._cpu_pace.ticks_in(self._cpu_left() + 1e-4)
        by_wall = self._wall_pace.ticks_in(max(self.wall_left(), 0) + 1e-4)
        return self.ticks + int(min(seconds * TICKS_PER_SECOND, self._work_left(), by_cpu, by_wall))

    def deadline(self) -> float:
        """The reading that the search plans for. With a target, limits only cut a run short.

        On the work clock a cutoff alone counts, so that the plan is the same on any machine.
        """
        if self._rule.target is not None:
            return math.inf
        if math.isfinite(self._work_left()):
            return self._last_tick
        wall_left = min(self._wall_cutoff, self._time_limit - self._finish) - time.monotonic()
        left = min(self._cpu_pace.ticks_in(self._cpu_left()), self._wall_pace.ticks_in(wall_left))
        return self.ticks + left

    def _work_left(self) -> float:
        return math.inf if self._last_tick == NO_TOUR else self._last_tick - self.ticks

    def _cpu_left(self) -> float:
        return self._cpu_cutoff - self.seconds
