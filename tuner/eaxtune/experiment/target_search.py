"""The one loop of attempts at a target: independent runs, until enough of them agree."""

import math
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from eax.errors import NoTourError
from eaxtune.errors import RunsFailed
from eaxtune.instances.member import Member
from eaxtune.instances.seeds import derive_seed
from eaxtune.optima.attempts import CONFIRMATIONS, attempts_due
from eaxtune.optima.best_known import BestKnown
from eaxtune.runs.runner import Runner
from eaxtune.solvers.solver import Solver
from eaxtune.store.record import Request, Run
from eaxtune.workers.feeding import Workload

PHASE = "targets"


@dataclass
class Attempts:
    """Those on one instance."""

    member: Member
    enough: float | None = None
    """If set, the question is only whether this length can be reached, and all attempts may go."""
    purpose: str = PHASE
    """Seeds the attempts."""
    confirmations: int = CONFIRMATIONS
    runs: list[Run] = field(default_factory=list)
    """In the order in which they were asked for."""
    seeds: list[int] = field(default_factory=list)
    """Of all that were asked for."""

    @property
    def best(self) -> Run | None:
        """The first attempt with the shortest tour."""
        finished = [run for run in self.runs if run.tour is not None]
        return min(finished, key=_length, default=None)

    @property
    def due(self) -> int:
        """How many attempts are still needed at least; 0 when the length is settled."""
        return attempts_due([_length(run) for run in self.runs], self.enough, self.confirmations)

    def add(self, run: Run) -> None:
        """Take note of an attempt that has ended."""
        self.runs.append(run)
        self.runs.sort(key=lambda each: self.seeds.index(each.seed))

    def next_wave(self, solver: Solver) -> list[Request]:
        """The attempts to start now. Waves never overlap, so timing cannot change the outcome."""
        first = len(self.seeds)
        if first > len(self.runs):
            return []
        wave = range(first, first + (self.due if self.runs else 1))
        self.seeds += [derive_seed(self.purpose, self.member.hash, index) for index in wave]
        return [
            Request(
                config=solver.target_attempts(self.member.instance)[index],
                member=self.member,
                seed=self.seeds[index],
                cutoff=None,
                target=None,
                phase=PHASE,
            )
            for index in wave
        ]


def _length(run: Run) -> float:
    return math.inf if run.length is None else run.length


def search_targets(
    runner: Runner, wanted: Sequence[Attempts], cache: BestKnown, budget: float | None = None
) -> None:
    """Make attempts within `budget` wall seconds, and offer their best tours to the cache.

    Every instance gets its first attempt before any gets its second. Attempts that the runner's
    journal holds cost nothing, so a second call goes on where the first one stopped.
    """
    runner.feed(_TargetSearch(runner, wanted, cache, budget))
    for attempts in wanted:
        if attempts.best is None and not attempts.due:
            name, errors = attempts.member.name, [run.error for run in attempts.runs]
            if all(errors):
                raise RunsFailed(f"Every attempt at a target for {name} crashed: {errors[0]}")
            raise NoTourError(
                f"{name} gets no target: {len(errors)} attempts found no tour that keeps to its "
                "roads. Add roads, or leave it out with --exclude.",
                proved=False,
            )


class _TargetSearch(Workload[Request, Run]):
    def __init__(
        self, runner: Runner, wanted: Sequence[Attempts], cache: BestKnown, budget: float | None
    ) -> None:
        self._runner, self._cache, self._budget = runner, cache, budget
        self._by_hash = {attempts.member.hash: attempts for attempts in wanted}
        self._queue: deque[Request] = deque()
        self._deadline, self._done = math.inf, 0
        self._due = sum(attempts.due for attempts in wanted)
        for attempts in wanted:
            self._advance(attempts)

    def next_item(self) -> Request | None:
        if self._queue and self._budget is not None and self._deadline == math.inf:
            self._runner.pool.start(self._runner.progress)
            self._deadline = time.monotonic() + self._budget
        return self._queue.popleft() if self._queue else None

    def record(self, result: Run) -> None:
        attempts = self._by_hash[result.instance_hash]
        self._add(attempts, result)
        self._advance(attempts)

    def show_progress(self) -> None:
        self._runner.progress("Computing targets", self._done, self._done + self._due)

    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def _advance(self, attempts: Attempts) -> None:
        """Queue the next wave, after passing through all that the journal holds."""
        while wave := attempts.next_wave(self._runner.solver):
            for request in wave:
                if (run := self._runner.recorded(request)) is None:
                    self._queue.append(request)
                else:
                    self._add(attempts, run)

    def _add(self, attempts: Attempts, run: Run) -> None:
        due = attempts.due
        attempts.add(run)
        self._done, self._due = self._done + 1, self._due + attempts.due - due
        if (best := attempts.best) is not None and best.tour is not None:
            thorough = attempts.enough is None and attempts.confirmations == CONFIRMATIONS
            settled = thorough and not attempts.due
            if settled or best is run:
                self._cache.offer(attempts.member.instance, best.tour, settled=settled)
