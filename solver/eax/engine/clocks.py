"""A run's clocks and limits: when it stops, and how much work there is time for."""

import math
import time
from dataclasses import dataclass

from eax.engine.strategies.strategy import RunProfile
from eax.kernel.attempt import NO_TOUR
from eax.kernel.meter import TICKS_PER_SECOND
from eax.problem.instance import Instance
from eax.result import Clock, Stop, with_restarts

_SLICE_TICKS, _SHORTEST_SLICE = 0.004 * TICKS_PER_SECOND, 1e-4
_SHORTEST_TICKS = _SHORTEST_SLICE * TICKS_PER_SECOND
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

    def profile(self, instance: Instance) -> RunProfile:
        """On the work clock a cutoff alone counts, so that `auto` picks the same on any machine."""
        planned = None if self.clock == "work" and self.cutoff is not None else self.time_limit
        has_target = self.target is not None
        return RunProfile.of(instance, target=has_target, cutoff=self.cutoff, time_limit=planned)

    @property
    def wall_limit(self) -> float:
        """The nearer of the time limit and a cutoff on the wall clock."""
        limits = self.time_limit, self.cutoff if self.clock == "wall" else None
        return min((limit for limit in limits if limit is not None), default=math.inf)


class _Pace:
    """Recent ticks per second of another clock."""

    def __init__(self, horizon: float) -> None:
        prior = min(_PRIOR_SECONDS, _MEMORY_SHARE * horizon + _SHORTEST_SLICE)
        self._memory = max(_MEMORY_SHARE * horizon, 4 * prior)
        self._ticks, self._seconds = prior * TICKS_PER_SECOND, prior

    def add(self, ticks: int, seconds: float) -> None:
        kept = self._memory / (self._memory + seconds)
        self._ticks, self._seconds = kept * self._ticks + ticks, kept * self._seconds + seconds

    def ticks_in(self, seconds: float) -> float:
        return seconds * self._ticks / self._seconds


class Clocks:
    """CPU `seconds` count the search, `ticks` its set-up too, and wall time the whole call."""

    def __init__(self, rule: StoppingRule, cities: int) -> None:
        self._rule, self.ticks, self.seconds = rule, 0, 0.0
        self._cutoffs = cutoffs = {"cpu": math.inf, "work": math.inf, "wall": math.inf}
        cutoffs[rule.clock] = math.inf if rule.cutoff is None else rule.cutoff
        self._cities, self._wall_limit = cities, rule.wall_limit
        self._wall_stop: Stop = "cutoff" if cutoffs["wall"] == rule.wall_limit else "time-limit"
        finish = min(_FINISH_SECONDS, self._wall_limit / 5) + _FINISH_SECONDS_PER_CITY * cities
        self._wall_end = rule.started + self._wall_limit - finish
        self._last_tick = math.ceil(min(cutoffs["work"] * TICKS_PER_SECOND, NO_TOUR))
        self._cpu_pace, self._wall_pace = _Pace(cutoffs["cpu"]), _Pace(self._wall_limit)
        self._late_first_tour = 0.0

    @property
    def work(self) -> float:
        """The work clock in nominal seconds."""
        return self.ticks / TICKS_PER_SECOND

    def under(self, rule: StoppingRule) -> "Clocks":
        """The same readings with other limits."""
        other = Clocks(rule, self._cities)
        other.ticks, other.seconds = self.ticks, self.seconds
        return other

    def add(self, ticks: int, cpu_seconds: float, wall_seconds: float) -> None:
        """Count a slice."""
        self.ticks += ticks
        self.seconds += cpu_seconds
        if math.isfinite(self._cutoffs["cpu"]):
            self._cpu_pace.add(ticks, cpu_seconds)
        if math.isfinite(self._wall_limit):
            self._wall_pace.add(ticks, wall_seconds)

    def allow_for_loading(self) -> None:
        """Leave the search half of a limit in wall time, however much of it loading has taken."""
        if not self.seconds:
            self._wall_end = max(self._wall_end, time.monotonic() + self._wall_limit / 2)

    def note_answer(self) -> None:
        """There is a tour to return. If that took longer than the cutoff, the run is late."""
        cutoffs = self._cutoffs
        self._late_first_tour = max(self.seconds - cutoffs["cpu"], self.work - cutoffs["work"], 0.0)

    def late(self) -> float:
        """The seconds by which the answer is late, if it is given now."""
        return max(self._late_first_tour, time.monotonic() - self._rule.started - self._wall_limit)

    def limit_passed(self) -> Stop | None:
        """The limit that has come, if any."""
        if self._work_left() <= 0 or self._cpu_left() <= 0:
            return "cutoff"
        return self._wall_stop if self._wall_left() <= 0 else None

    def seconds_left(self) -> float | None:
        """Until the nearest limit, on its own clock."""
        left = min(self._work_left() / TICKS_PER_SECOND, self._cpu_left(), self._wall_left())
        return max(left, 0.0) if math.isfinite(left) else None

    def slice_end(self) -> int:
        """The reading at which to look at the clocks again.

        The pace may be misjudged, so a slice takes at most half of the time that is left. Past a
        limit, slices are as short as the work so far makes worthwhile.
        """
        if self.limit_passed():
            return self.ticks + int(min(max(self.ticks / 8, _SHORTEST_TICKS), _SLICE_TICKS))
        by_cpu = self._cpu_pace.ticks_in(self._cpu_left() / 2 + _SHORTEST_SLICE)
        by_wall = self._wall_pace.ticks_in(max(self._wall_left(), 0) / 2 + _SHORTEST_SLICE)
        return self.ticks + math.ceil(min(_SLICE_TICKS, self._work_left(), by_cpu, by_wall))

    def deadline(self) -> float:
        """The reading that the search plans for. With a target, limits only cut a run short.

        On the work clock a cutoff alone counts, so that the plan is the same on any machine.
        """
        if self._rule.target is not None:
            return math.inf
        if math.isfinite(self._work_left()):
            return self._last_tick
        wall_left = max(self._wall_left(), 0 if self.seconds else self._wall_limit / 2)
        by_wall = self._wall_pace.ticks_in(wall_left)
        return self.ticks + min(self._cpu_pace.ticks_in(self._cpu_left()), by_wall)

    def _work_left(self) -> float:
        return math.inf if self._last_tick == NO_TOUR else self._last_tick - self.ticks

    def _cpu_left(self) -> float:
        return self._cutoffs["cpu"] - self.seconds

    def _wall_left(self) -> float:
        return self._wall_end - time.monotonic()
