"""Timed runs against the targets in force, made again whenever one of those changes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from eaxtune.errors import RunsFailed
from eaxtune.experiment.target_book import TargetBook
from eaxtune.instances.member import Member
from eaxtune.runs.runner import Runner
from eaxtune.scoring.objective import Objective
from eaxtune.store.record import Request, Run


class TargetedRunner:
    """A runner and a book of targets, kept in step."""

    def __init__(self, runner: Runner, targets: TargetBook, objective: Objective) -> None:
        self.runner, self.targets, self._objective = runner, targets, objective
        # A kill may have come between a run and what follows from it. Successes go first, so
        # that no target is doubted which a later run reached.
        for run in sorted(runner.runs(), key=lambda run: not run.solved):
            targets.review(run)

    def require_targets(self, members: Iterable[Member]) -> None:
        """Give each member a target, if the objective needs the best lengths."""
        if not self._objective.has_deadline:
            self.targets.require(members)

    def request(self, job: Request, phase: str, cutoff: float, capped: bool = False) -> Request:
        """The job under its instance's present target."""
        target = self.targets.get(job.member) if self._objective.needs_target else None
        return replace(
            job,
            cutoff=cutoff,
            target=self.targets.goal(job.member.hash) if target else None,
            phase=phase,
            capped=capped,
            whole_call=self._objective.whole_call,
            beat=target.length if target else None,
        )

    def run(self, jobs: Sequence[Request], phase: str, cutoff: float, task: str) -> list[Run]:
        """One uncapped run per job, in order, and all against the same targets."""
        self.require_targets({job.member.hash: job.member for job in jobs}.values())
        runs = None
        while runs is None:
            requests = [self.request(job, phase, cutoff) for job in jobs]
            runs = self.runner.run(requests, task, stop_after=self.targets.review)
        if runs and all(run.status == "crashed" for run in runs):
            raise RunsFailed(f"All {len(runs)} runs crashed, the first with: {runs[0].error}")
        return runs
