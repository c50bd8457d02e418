"""Computing best-known lengths: independent attempts until enough of them agree."""

import math
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from eax.config import Config
from eaxtune.errors import RunsFailed
from eaxtune.instances.member import Member
from eaxtune.instances.seeds import derive_seed
from eaxtune.optima.best_known import BestKnown
from eaxtune.runs.record import Request, Run
from eaxtune.runs.runner import Runner

PHASE = "targets"


def _attempt(population: int, offspring: int, **others: object) -> Config:
    sizes = {"offspring_stage1": offspring, "offspring_stage2": offspring}
    return Config(population=population, stagnation=20 * offspring).replace(**sizes | others)


ATTEMPTS = (
    _attempt(150, 12),
    _attempt(140, 10, filter="ratio", neighbors=15),
    _attempt(120, 18, neighbors=12),
    _attempt(170, 9, neighbors=8),
    _attempt(250, 10, filter="ratio"),
    _attempt(250, 15, neighbors=15),
    _attempt(400, 10),
    _attempt(300, 20, filter="only-complete"),
    _attempt(500, 10, filter="ratio", neighbors=15),
    _attempt(500, 20),
)
"""In the order of use. They differ, so that a target does not favour one configuration."""

_CONFIRMATIONS = 4
"""A length is settled once this many attempts have ended at it."""


def attempts_due(lengths: Sequence[float]) -> int:
    """How many more attempts are needed at least, after those that ended at `lengths`."""
    hits = lengths.count(min(lengths)) if lengths else 0
    return max(0, min(_CONFIRMATIONS - hits, len(ATTEMPTS) - len(lengths)))


@dataclass
class Effort:
    """The attempts on one instance."""

    member: Member
    enough: float | None = None
    """If set, the question is only whether this length can be reached, and all attempts may go."""
    runs: list[Run] = field(default_factory=list)
    asked: int = 0

    @property
    def best(self) -> Run | None:
        """The attempt with the shortest tour."""
        finished = [run for run in self.runs if run.tour is not None]
        return min(finished, key=_length, default=None)

    @property
    def due(self) -> int:
        """How many attempts are still needed at least; 0 when the length is settled."""
        lengths = [_length(run) for run in self.runs]
        if self.enough is None:
            return attempts_due(lengths)
        if lengths and min(lengths) <= self.enough:
            return 0
        return min(2, len(ATTEMPTS) - len(lengths))

    def next_wave(self) -> list[Request]:
        """The attempts to start now. Waves never overlap, so timing cannot change the outcome."""
        if self.asked > len(self.runs):
            return []
        first, self.asked = self.asked, self.asked + (self.due if self.runs else 1)
        return [
            Request(
                config=ATTEMPTS[index],
                member=self.member,
                seed=derive_seed(PHASE, self.member.hash, index),
                cutoff=None,
                target=None,
                phase=PHASE,
            )
            for index in range(first, self.asked)
        ]


def _length(run: Run) -> float:
    return math.inf if run.length is None else run.length


def search_targets(
    runner: Runner, efforts: Sequence[Effort], cache: BestKnown, budget: float | None = None
) -> None:
    """Fill in `efforts` within `budget` wall seconds, and offer their best tours to the cache.

    Every instance gets its first attempt before any gets its second. Attempts that the runner's
    journal holds cost nothing, so a second call goes on where the first one stopped.
    """
    by_hash = {effort.member.hash: effort for effort in efforts}
    known = {run.key for run in runner.runs(PHASE)}
    queue = deque(request for effort in efforts for request in effort.next_wave())
    deadline, done = math.inf, 0
    due = sum(effort.due for effort in efforts)

    def record(request: Request, run: Run) -> None:
        nonlocal done, due
        effort = by_hash[request.member.hash]
        due -= effort.due
        effort.runs.append(run)
        done, due = done + 1, due + effort.due
        wave = effort.next_wave()
        queue.extend(request for request in wave if request.key not in known)
        queue.extendleft(request for request in wave if request.key in known)
        if effort.best is not None and effort.best.tour is not None:
            settled = effort.asked == len(effort.runs) and effort.enough is None
            if settled or effort.best is run:
                cache.offer(effort.member.instance, effort.best.tour, settled=settled)

    try:
        while (queue or runner.pending) and time.monotonic() < deadline:
            while queue and (queue[0].key in known or runner.hungry):
                if budget is not None and deadline == math.inf and queue[0].key not in known:
                    deadline = time.monotonic() + budget  # the workers are warm by now
                runner.submit(queue.popleft())
            runner.progress("Computing targets", done, done + due)
            if finished := runner.next_finished(0.2):
                record(*finished)
    finally:
        last = runner.cancel()
    for finished in last:
        record(*finished)
    for effort in efforts:
        if effort.best is None and not effort.due:
            cause = effort.runs[0].error
            raise RunsFailed(f"Every attempt at a target for {effort.member.name} crashed: {cause}")
