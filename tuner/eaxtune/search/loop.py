"""Driving the search and the final choice with real runs, on training instances only."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from eax.problem.features import features
from eaxtune.experiment.experiment import Experiment
from eaxtune.instances.seeds import derive_seed
from eaxtune.scenario.durations import show
from eaxtune.scenario.scenario import search_space
from eaxtune.scoring.objective import Objective
from eaxtune.search.budget import Budget
from eaxtune.search.front import Point, Price, measured_points, quickest_within
from eaxtune.search.pairs import run_seed
from eaxtune.search.training import instances_for, training_instances
from eaxtune.search.trajectory import Trajectory
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Request, Run
from eaxtune.store.state import SpaceState
from eaxtune.workers.feeding import Workload

if TYPE_CHECKING:
    from eaxtune.search.search import Search

log = logging.getLogger("eaxtune")

SEARCH, FINAL = "search", "final"
_FINALISTS = 4
_RUNS_FOR_GAP = 5
"""Bounding an excess takes this many times the runs of ranking times."""
_CRASH_FACTOR = 2
_RUNS_BEFORE_STALL = 1500
_STALL_CHECKS = 500
"""Runs between two checks. Frequent ones would end a search at its first lull."""
_TICK_SECONDS = 0.25
_SEEDS_PER_GENERATION = 2**20


class Prior(NamedTuple):
    """What a search takes over from an earlier one, at no cost to its budget."""

    incumbent: Configuration | None = None
    runs: Callable[[], Sequence[Run]] = tuple
    """Those that are valid under the targets in force."""
    generation: int = 0
    """It moves the seeds of the final choice away from those that the `runs` have."""


def final_runs(search_runs: int) -> int:
    """How many runs go into the choice among the finalists."""
    return min(max(60, search_runs // 8), search_runs, 600)


class SearchLoop:
    """The search of one run folder, rebuilt from its journal.

    `weights` are by instance hash. `references` stand in for the experiment's own.
    """

    def __init__(
        self,
        experiment: Experiment[SpaceState],
        weights: Mapping[str, float] | None = None,
        references: Sequence[Run] | None = None,
        prior: Prior | None = None,
        repetition: int = 1,
    ) -> None:
        self._phase, self._seed = SEARCH, experiment.settings.seed
        if repetition > 1:
            self._phase = f"{SEARCH}-{repetition}"
            self._seed = derive_seed(self._phase, self._seed)
        self._prior = prior or Prior()
        self._experiment, self._runner = experiment, experiment.runner
        self._weights, self._given_references = weights, references
        self._members = {member.hash: member for member in training_instances(experiment)}
        self._features: dict[str, dict[str, float]] = {}
        self._trajectory = Trajectory.read(experiment.path, experiment.solver, repetition)

    @property
    def runs(self) -> list[Run]:
        """The search's runs so far."""
        return self._runner.runs(self._phase)

    @property
    def seconds(self) -> float:
        """The wall time that the search has had."""
        return self._runner.stopwatch.spent(self._phase)

    @property
    def worker_seconds(self) -> float:
        """That time, summed over the workers. What a kill left unrecorded counts as today's."""
        unrecorded = self.seconds - self._trajectory.seconds
        return self._trajectory.worker_seconds + unrecorded * self._runner.workers

    @property
    def still_gaining(self) -> bool:
        """Whether a longer search looks worth its time."""
        return self._replayed().still_gaining

    def search(self, budget: Budget) -> None:
        """Go on until the budget is spent. A change of target starts from the journal again."""
        if budget.share_used(self.seconds, len(self.runs)) >= 1:
            return
        runner = self._runner
        if (tuner := self._experiment.settings.tuner) is not None:
            self._experiment.note(tuner=tuner)
        if self._experiment.draws():
            count = instances_for(budget, self._experiment.pilot.wall_per_run, runner.workers)
            drawn = training_instances(self._experiment, count)
            self._members = {member.hash: member for member in drawn}
        runner.progress("Preparing the search", 0, None)
        trials = self._trials(budget)
        runner.pool.start(runner.progress)
        try:
            with runner.stopwatch.timing(self._phase):
                runner.feed(trials)
                while trials.outdated:
                    trials = self._trials(budget)
                    runner.feed(trials)
                trials.track()
        except KeyboardInterrupt:
            self._trajectory.write(self._experiment.path)
            raise
        self._trajectory.write(self._experiment.path)
        if trials.stalled:
            self._experiment.note(budget=self.seconds)  # so that the same command finds it spent
            log.info(f"The search ended after {show(self.seconds)}, as it had stopped gaining.")

    def choose(self, most_runs: int | None = None) -> Configuration:
        """Pick among the finalists, on fresh seeds. A change of target starts the choice again."""
        from eaxtune.search.final import FinalChoice

        experiment, targets = self._experiment, self._experiment.targets
        shift = self._prior.generation * _SEEDS_PER_GENERATION
        runs = min(final_runs(len(self.runs)), len(self.runs) if most_runs is None else most_runs)
        if experiment.objective.whole_call:
            return self._choose_within_gap(min(_RUNS_FOR_GAP * runs, len(self.runs)), shift)
        while True:
            changes = targets.changes
            choice = FinalChoice(self._replayed(), finalists=_FINALISTS, runs=runs)
            while targets.changes == changes and (trials := choice.next_round()):
                jobs = [
                    Request(t.config, self._members[t.instance], t.seed + shift) for t in trials
                ]
                for run in experiment.run(jobs, FINAL, "Choosing among the finalists"):
                    cost = _ranking_cost(run, experiment.objective)
                    choice.tell(run.config, run.instance_hash, run.seed - shift, cost)
            if targets.changes == changes:
                return choice.winner

    def _choose_within_gap(self, runs: int, shift: int) -> Configuration:
        experiment, members, best = self._experiment, [*self._members.values()], self._best_lengths

        def measure(configs: Sequence[Configuration], pairs: int) -> list[Point]:
            jobs = []
            for repeat, step in (divmod(place, len(members)) for place in range(pairs)):
                seed = run_seed(FINAL, self._seed, members[step].hash, repeat) + shift
                jobs += [Request(config, members[step], seed) for config in configs]
            made = experiment.run(jobs, FINAL, "Choosing among the finalists")
            return measured_points(made, experiment.objective, best)

        members.sort(key=lambda member: member.hash)  # a round may not reach them all
        searched = measured_points((*self._prior.runs(), *self.runs), experiment.objective, best)
        fallbacks = experiment.auto, experiment.settings.baseline
        return quickest_within(experiment.objective.gap, searched, fallbacks, measure, runs)

    @property
    def _best_lengths(self) -> dict[str, float]:
        targets = {key: self._experiment.targets.get(each) for key, each in self._members.items()}
        return {key: target.length for key, target in targets.items() if target}

    @property
    def _price(self) -> Price | None:
        objective = self._experiment.objective
        if not objective.whole_call:
            return None
        return Price(objective.gap, self._best_lengths).after(self.runs)

    def _trials(self, budget: Budget) -> "_Trials":
        search = self._replayed()
        trials = _Trials(
            self._experiment,
            search,
            budget,
            self._trajectory,
            self._references,
            self._phase,
            self._price,
        )
        for run in (*self._prior.runs(), *self.runs):
            trials.note_trace(run)
        return trials

    @property
    def _references(self) -> Sequence[Run]:
        return self._given_references or self._experiment.run_references([*self._members.values()])

    def _replayed(self) -> "Search":
        """A search that knows every run against the targets now in force, and no other."""
        from eaxtune.search.search import Search

        experiment = self._experiment
        for key in self._members.keys() - self._features.keys():
            self._features[key] = features(self._members[key].instance)
        search = Search(
            search_space(experiment.scenario),
            list(self._members),
            solver=experiment.solver,
            objective=experiment.objective,
            cutoff=experiment.cutoff,
            seed=self._seed,
            features=self._features,
            weights=self._weights,
            incumbent=self._prior.incumbent,
            tuner=experiment.settings.tuner or experiment.state.tuner,
            references={
                run.instance_hash: experiment.objective.cost(run) for run in self._references
            },
        )
        price = self._price
        for run in (*self._prior.runs(), *experiment.records().phase(self._phase)):
            _tell(search, run, experiment.objective, price)
        return search


class _Trials(Workload[Request, Run]):
    """The runs that a search asks for, until its budget is spent, it stalls or it is outdated.

    That is when a target changes, or the price of excess.
    """

    def __init__(
        self,
        experiment: Experiment,
        search: "Search",
        budget: Budget,
        trajectory: Trajectory,
        references: Sequence[Run],
        phase: str,
        price: Price | None,
    ) -> None:
        self._phase = phase
        self.outdated = self.stalled = False
        self._price = price
        self._experiment, self._search = experiment, search
        self._budget, self._trajectory = budget, trajectory
        self._made = {run.key for run in experiment.runner.runs(phase)}
        self._references = {run.instance_hash: [run] for run in references}
        self._finished: dict[tuple[str, str], list[Run]] = defaultdict(list)
        self._pending = 0
        self._next_tick = 0.0

    def next_item(self) -> Request | None:
        if self.stalled or len(self._made) + self._pending >= (self._budget.runs or math.inf):
            return None
        trial, experiment = self._search.ask(), self._experiment
        self._pending += 1
        job = Request(trial.config, experiment.members[trial.instance], trial.seed)
        cutoff, capped = experiment.cutoff, trial.cap < experiment.cutoff
        request = experiment.targeted.request(job, self._phase, trial.cap, capped)
        if not capped or request.target is not None:
            return request
        rivals = self._finished[self._search.incumbent.id, trial.instance]
        length_caps = experiment.objective.length_caps(
            trial.cap, cutoff, rivals or self._references.get(trial.instance, ())
        )
        return replace(request, deadline=cutoff, length_caps=length_caps)

    def record(self, result: Run) -> None:
        self._pending -= 1
        self._made.add(result.key)
        self.note_trace(result)
        self.outdated |= self._experiment.targets.review(result)
        self.outdated |= self._price is not None and len(self._made) >= self._price.runs
        if not self.outdated:
            _tell(self._search, result, self._experiment.objective, self._price)
        made = len(self._made)
        if self._budget.until_stalled and made >= _RUNS_BEFORE_STALL and made % _STALL_CHECKS == 0:
            self.stalled |= not self._search.still_gaining

    def show_progress(self) -> None:
        if self._seconds >= self._next_tick:
            self._next_tick = self._seconds + _TICK_SECONDS
            used = self._budget.share_used(self._seconds, len(self._made))
            self._experiment.runner.progress("Searching", 100 * used, 100)
            self.track()

    def seconds_left(self) -> float:
        return 0.0 if self.outdated else (self._budget.seconds or math.inf) - self._seconds

    def track(self) -> None:
        """Bring the trajectory up to date."""
        incumbent = self._search.ranking(1)[0] if self._search.configs_tried else None
        workers = self._experiment.runner.workers
        self._trajectory.advance(self._seconds, len(self._made), workers, incumbent)
        self._trajectory.write_now_and_then(self._experiment.path)

    def note_trace(self, run: Run) -> None:
        """A finished run may set the length caps of others."""
        if run.status == "finished":
            self._finished[run.config.id, run.instance_hash].append(run)

    @property
    def _seconds(self) -> float:
        return self._experiment.runner.stopwatch.spent(self._phase)


def _ranking_cost(run: Run, objective: Objective, cutoff: float | None = None) -> float:
    """An objective may score a crash like a miss, but a miss still leaves the user a tour."""
    return objective.cost(run, cutoff) * (_CRASH_FACTOR if run.status == "crashed" else 1)


def _tell(search: "Search", run: Run, objective: Objective, price: Price | None) -> None:
    cost = _ranking_cost(run, objective, search.cutoff) * (price.factor(run) if price else 1)
    search.tell(run.config, run.instance_hash, run.seed, cost, run.status == "capped")
