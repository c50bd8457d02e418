"""What the tuners under comparison tune: a real solver in this process, or a simulated one."""

import tempfile
from collections import defaultdict
from dataclasses import replace
from statistics import fmean

import eax
import eaxtune
from eaxtune.runs.solving import blank_run, measure
from eaxtune.scenario.scenario import search_space
from eaxtune.scenario.space import load_space
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.search.history import Trial
from eaxtune.solvers.embedded import EMBEDDED
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Request, Run
from tests.eaxtune.search.synthetic import Synthetic, Told


class Simulation(Synthetic):
    """Its runs take a tenth of a second or more of the budget, and no real time."""

    solver = EMBEDDED
    space = load_space("benchmarks/classic.yaml", EMBEDDED.default)


class Real:
    """A scenario with a cutoff."""

    def __init__(self, group: str, test_seeds: int) -> None:
        with tempfile.TemporaryDirectory() as out:
            eaxtune.targets(group, out=out, jobs=1)
        scenario = eaxtune.Scenario(group)
        self.solver, self.space = scenario.settings.solver, search_space(scenario)
        self._scenario, self._test_seeds = scenario, test_seeds
        self._members = {member.name: member for member in scenario.members}
        self._finished: dict[tuple[str, str], list[Run]] = defaultdict(list)
        self.objective, self.cutoff = OBJECTIVES[scenario.settings.objective], scenario.cutoff
        self.train = [member.name for member in scenario.train]
        self.features = {member.name: eax.features(member.instance) for member in scenario.train}
        self.solver.prepare()
        auto = self.solver.presets["auto"]
        deadline = () if self.objective.needs_target else self.train
        self._references = {key: self._run(Trial(auto, key, 0, self.cutoff)) for key in deadline}
        self.references = {key: self.objective.cost(run) for key, run in self._references.items()}

    def begin(self) -> None:
        self._finished.clear()

    def make(self, trial: Trial, incumbent: Configuration | None = None) -> Told:
        """At a deadline, length caps come from the incumbent's runs, as in `tune`."""
        run = self._run(trial, incumbent)
        if run.status == "finished":
            self._finished[trial.config.id, trial.instance].append(run)
        return Told(run.time, self.objective.cost(run, self.cutoff), run.status == "capped")

    def held_out(self, config: Configuration, repetition: int = 0) -> float:
        """PAR10 in seconds, or the mean excess over the targets. Each repetition has its seeds."""
        seeds = range(repetition * self._test_seeds, (repetition + 1) * self._test_seeds)
        return fmean(
            self.objective.above_best(
                self.objective.cost(self._run(Trial(config, member.name, seed, self.cutoff))),
                member.target.length,
            )
            for member in self._scenario.test
            for seed in seeds
        )

    def _run(self, trial: Trial, incumbent: Configuration | None = None) -> Run:
        member, settings = self._members[trial.instance], self._scenario.settings
        request = Request(
            config=trial.config,
            member=member,
            seed=trial.seed,
            cutoff=trial.cap,
            target=member.target.length if self.objective.needs_target else None,
            phase="search",
            capped=trial.cap < self.cutoff,
        )
        if request.capped and request.target is None:
            rivals = self._finished[incumbent.id, trial.instance] or [self._references[member.name]]
            length_caps = self.objective.length_caps(trial.cap, self.cutoff, rivals)
            request = replace(request, deadline=self.cutoff, length_caps=length_caps)
        blank = blank_run(request, settings.solver, settings.clock, 1)
        return measure(member.instance, blank, None, settings.solver)
