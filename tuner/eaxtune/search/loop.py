"""Driving the search and the final choice with real runs, on training instances only."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from eax.config import Config
from eaxtune.experiment.bench import Job
from eaxtune.experiment.experiment import Experiment
from eaxtune.instances.features import features
from eaxtune.runs.record import Run
from eaxtune.scenario.scenario import search_space
from eaxtune.search.trajectory import Trajectory

if TYPE_CHECKING:
    from eaxtune.search.search import Search

SEARCH, FINAL = "search", "final"
_FINALISTS = 4
_TICK_SECONDS = 0.25


@dataclass(frozen=True)
class Limits:
    """The search ends at whichever comes first. Both count all sittings in the folder."""

    budget: float | None
    max_runs: int | None

    def share_used(self, seconds: float, runs: int) -> float:
        """1 or more when the search is over."""
        return max(seconds / (self.budget or math.inf), runs / (self.max_runs or math.inf))


def given_limits(experiment: Experiment) -> Limits | None:
    """Those asked for, or else those of the folder's last sitting, if there was one."""
    settings, stored = experiment.settings, experiment.stored
    if settings.budget or settings.max_runs:
        return Limits(settings.budget, settings.max_runs)
    if "budget" in stored or "max_runs" in stored:
        return Limits(stored.get("budget"), stored.get("max_runs"))
    return None


def final_runs(search_runs: int) -> int:
    """How many runs go into the choice among the finalists."""
    return min(max(60, search_runs // 8), search_runs, 600)


class SearchLoop:
    """The search of one run folder, rebuilt from its journal. `weights` are by instance hash."""

    def __init__(self, experiment: Experiment, weights: Mapping[str, float] | None = None) -> None:
        self._experiment, self._runner, self._bench = (
            experiment,
            experiment.runner,
            experiment.bench,
        )
        self._weights = weights
        self._members = {member.hash: member for member in experiment.scenario.train}
        self._trajectory = Trajectory.read(experiment.path)

    @property
    def runs(self) -> list[Run]:
        """The search's runs so far."""
        return self._runner.runs(SEARCH)

    @property
    def seconds(self) -> float:
        """The wall time that the search has had."""
        return self._runner.spent(SEARCH)

    @property
    def worker_seconds(self) -> float:
        """That time, summed over the workers. What a kill left unrecorded counts as today's."""
        unrecorded = self.seconds - self._trajectory.seconds
        return self._trajectory.worker_seconds + unrecorded * self._runner.workers

    def search(self, limits: Limits) -> None:
        """Go on until a limit is reached."""
        if limits.share_used(self.seconds, len(self.runs)) >= 1:
            return
        self._runner.progress("Preparing the search", 0, None)
        search = self._replayed()
        try:
            with self._runner.stopwatch(SEARCH):
                while not self._race(search, limits):
                    search = self._replayed()
        except KeyboardInterrupt:
            self._trajectory.write(self._experiment.path)
            raise
        self._trajectory.write(self._experiment.path)

    def choose(self) -> Config:
        """Pick among the finalists, on fresh seeds. A change of target starts the choice again."""
        from eaxtune.search.final import FinalChoice

        findings = self._experiment.targets.findings
        while True:
            known = len(findings)
            choice = FinalChoice(
                self._replayed(), finalists=_FINALISTS, runs=final_runs(len(self.runs))
            )
            while len(findings) == known and (trials := choice.next_round()):
                jobs = [Job(t.config, self._members[t.instance], t.seed) for t in trials]
                for run in self._experiment.run(jobs, FINAL, "Choosing among the finalists"):
                    choice.tell(run.config, run.instance_hash, run.seed, run.time, run.status)
            if len(findings) == known:
                return choice.winner

    @cached_property
    def _features(self) -> dict[str, dict[str, float]]:
        return {key: features(member.instance) for key, member in self._members.items()}

    def _replayed(self) -> "Search":
        """A search that knows every run against the targets now in force, and no other."""
        from eaxtune.search.search import Search

        experiment = self._experiment
        search = Search(
            search_space(experiment.scenario),
            list(self._members),
            cutoff=experiment.cutoff,
            seed=experiment.settings.seed,
            features=self._features,
            weights=self._weights,
        )
        for run in filter(experiment.targets.is_current, self.runs):
            _tell(search, run)
        return search

    def _race(self, search: "Search", limits: Limits) -> bool:
        """Feed the workers until a limit is reached. False if a target changed before that."""
        runner, bench, cutoff = self._runner, self._bench, self._experiment.cutoff
        known = {run.key for run in self.runs}
        next_tick = 0.0
        while (used := limits.share_used(self.seconds, len(known))) < 1:
            while runner.hungry and len(known) + runner.pending < (limits.max_runs or math.inf):
                trial = search.ask()
                job = Job(trial.config, self._members[trial.instance], trial.seed)
                runner.submit(bench.request(job, SEARCH, trial.cap, capped=trial.cap < cutoff))
            if self.seconds >= next_tick:
                next_tick = self.seconds + _TICK_SECONDS
                runner.progress("Searching", 100 * used, 100)
                self._track(search, len(known))
            left = (limits.budget or math.inf) - self.seconds
            if finished := runner.next_finished(min(left, _TICK_SECONDS)):
                run = finished[1]
                known.add(run.key)
                if bench.targets.review(run):
                    bench.cancel()
                    return False
                _tell(search, run)
        last = [run for _, run in runner.cancel()]
        if bench.review(last):
            return False
        for run in last:
            _tell(search, run)
        self._track(search, len(known) + len(last))
        return True

    def _track(self, search: "Search", runs: int) -> None:
        leader = search.standings(1)[0] if search.configs_tried else None
        self._trajectory.advance(self.seconds, runs, self._runner.workers, leader)
        self._trajectory.write_now_and_then(self._experiment.path)


def _tell(search: "Search", run: Run) -> None:
    search.tell(run.config, run.instance_hash, run.seed, run.time, run.status)
