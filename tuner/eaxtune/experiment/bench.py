"""Timed runs against the targets in force, made again whenever one of those changes."""

from collections import deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from eax.config import Config
from eaxtune.errors import RunsFailed
from eaxtune.experiment.target_book import TargetBook
from eaxtune.instances.member import Member
from eaxtune.runs.record import Request, Run
from eaxtune.runs.runner import Runner


class Job(NamedTuple):
    """A run to make, whatever the target then is."""

    config: Config
    member: Member
    seed: int


class Bench:
    """A runner and a book of targets, kept in step."""

    def __init__(self, runner: Runner, targets: TargetBook) -> None:
        self.runner, self.targets = runner, targets
        runs = runner.runs()
        # A kill may have come between a run and what follows from it. Successes go first, so
        # that no target is doubted which a later run reached.
        self.review(sorted(runs, key=lambda run: not run.solved))

    def request(self, job: Job, phase: str, cutoff: float, capped: bool = False) -> Request:
        """The job under its instance's present target."""
        target = self.targets.get(job.member)
        assert target is not None
        return Request(
            config=job.config,
            member=job.member,
            seed=job.seed,
            cutoff=cutoff,
            target=self.targets.goal(job.member.hash),
            phase=phase,
            capped=capped,
            beat=target.length,
        )

    def review(self, runs: Iterable[Run]) -> bool:
        """Show runs to the book of targets, and say whether any target has changed."""
        changes = [self.targets.review(run) for run in runs]
        return any(changes)

    def cancel(self) -> bool:
        """Drop the unfinished runs, and say whether one of the others changed a target."""
        return self.review(run for _, run in self.runner.cancel())

    def run(self, jobs: Sequence[Job], phase: str, cutoff: float, task: str) -> list[Run]:
        """One uncapped run per job, in order, and all against the same targets."""
        self.targets.require({job.member.hash: job.member for job in jobs}.values())
        while True:
            requests = [self.request(job, phase, cutoff) for job in jobs]
            if self._make(requests, phase, task):
                break
        runs = self.runner.run(requests, task)
        if runs and all(run.status == "crashed" for run in runs):
            raise RunsFailed(f"All {len(runs)} runs crashed, the first with: {runs[0].error}")
        return runs

    def _make(self, requests: Sequence[Request], phase: str, task: str) -> bool:
        """Make the runs that the journal lacks. False if a change of target cut that short."""
        runner = self.runner
        known = {run.key for run in runner.runs(phase)}
        queue = deque(request for request in requests if request.key not in known)
        while queue or runner.pending:
            while queue and runner.hungry:
                runner.submit(queue.popleft())
            runner.progress(task, len(requests) - len(queue) - runner.pending, len(requests))
            finished = runner.next_finished()
            if finished is not None and self.targets.review(finished[1]):
                self.cancel()
                return False
        return True
