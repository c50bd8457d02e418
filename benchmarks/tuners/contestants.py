"""The tuners under comparison. Each spends a meter's budget, and leaves its answers there."""

import tempfile
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from ConfigSpace import Configuration
from smac import AlgorithmConfigurationFacade, Scenario
from smac.runhistory import TrialValue

from benchmarks.tuners.synthetic import outcome, par10_search
from eax.config import PRESETS, Config
from eaxtune.scenario.space import Space
from eaxtune.scoring.par10 import PENALTY
from eaxtune.search.final import FinalChoice
from examples.irace_tuner import Values, run_irace

STARTERS = [config for name, config in PRESETS.items() if name != "auto"]
"""Every tuner starts from these. `auto` is left out, being the result of earlier tuning."""

_SEARCH_SHARE = 0.88


class Problem(Protocol):
    cutoff: float
    train: Sequence[str]

    def run(self, config: Config, instance: str, seed: int, cap: float) -> tuple[float, bool]: ...

    def held_out(self, config: Config) -> float: ...


class Meter:
    """Bills the solver's search time and the tuner's own CPU time, but neither's start-up."""

    def __init__(self, problem: Problem, budget: float) -> None:
        self.problem, self.budget = problem, budget
        self.solver = 0.0
        self.bills: list[float] = []
        """The solver's total after each run."""
        self.answers: list[tuple[float, Config]] = [(0.0, Config())]
        """What the tuner would have recommended, and from what bill on."""
        self._unbilled = time.process_time()

    @property
    def own(self) -> float:
        return time.process_time() - self._unbilled

    @property
    def spent(self) -> float:
        return self.solver + self.own

    def run(self, config: Config, instance: str, seed: int, cap: float) -> tuple[float, bool]:
        started = time.process_time()
        seconds, solved = self.problem.run(config, instance, seed, cap)
        self._unbilled += time.process_time() - started
        self.solver += seconds
        self.bills.append(self.solver)
        return seconds, solved

    def answer(self, config: Config) -> None:
        self.answers.append((self.spent, config))

    def answer_at(self, share: float) -> Config:
        """The last recommendation that this share of the budget paid for."""
        return [config for bill, config in self.answers if bill <= share * self.budget][-1]


def eaxtune_search(space: Space, meter: Meter, seed: int, *, tuner: str = "smac") -> float:
    """The search and the final choice. Like all tuners here, it returns its own CPU time."""
    cutoff = meter.problem.cutoff
    search = par10_search(
        space, meter.problem.train, cutoff=cutoff, seed=seed, starters=STARTERS, tuner=tuner
    )
    while meter.spent < _SEARCH_SHARE * meter.budget:
        trial = search.ask()
        seconds, solved = meter.run(*trial)
        search.tell(*trial[:3], *outcome(seconds, solved, trial.cap, cutoff))
        meter.answer(search.incumbent)
    affordable = 0.8 * (meter.budget - meter.spent) / search.standings(1)[0].cost
    final = FinalChoice(search, runs=int(affordable))
    while meter.spent < meter.budget and (trials := final.next_round()):
        for trial in trials:
            seconds, solved = meter.run(*trial)
            final.tell(*trial[:3], outcome(seconds, solved, trial.cap, cutoff)[0])
        meter.answer(final.winner)
    return meter.own


def stock_smac(space: Space, meter: Meter, seed: int) -> float:
    """The facade as it comes, except that it is spared saving itself after every run."""
    problem = meter.problem
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(
            space.configspace,
            instances=list(problem.train),
            instance_features={name: [index] for index, name in enumerate(problem.train)},
            n_trials=10**6,
            seed=seed,
            output_directory=Path(folder),
        )
        starters = [Configuration(space.configspace, _values(space, each)) for each in STARTERS]
        design = AlgorithmConfigurationFacade.get_initial_design(
            scenario, additional_configs=starters[1:]
        )
        smac = AlgorithmConfigurationFacade(
            scenario, initial_design=design, overwrite=True, logging_level=False
        )
        while meter.spent < meter.budget:
            trial = smac.ask()
            config = space.config(trial.config)
            seconds, solved = meter.run(config, trial.instance, trial.seed, problem.cutoff)
            cost = seconds if solved else PENALTY * problem.cutoff
            smac.tell(trial, TrialValue(cost=cost, time=seconds), save=False)
            meter.answer(space.config(smac.intensifier.get_incumbent()))
    return meter.own


def irace(space: Space, meter: Meter, seed: int, *, rscript: str = "Rscript") -> float:
    """irace with capping. Only R's CPU time is its own; passing runs to the solver is free.

    It cannot stop on the dot, so its last answer counts even if it overran the budget.
    It gets the two best starters: with three, 4.4.1 crashes if they use up its time for estimates.
    """
    problem = meter.problem

    def evaluate(values: Values, instance: int, seed: int, cap: float) -> tuple[float, bool]:
        return meter.run(space.config(values), problem.train[instance], seed, cap)

    outcome = run_irace(
        space.configspace,
        len(problem.train),
        evaluate,
        budget=1.1 * meter.budget + 15,  # it leaves about this much of `maxTime` unspent
        cutoff=problem.cutoff,
        seed=seed,
        starters=[_values(space, PRESETS[name]) for name in ("vanilla", "ratio-based")],
        rscript=rscript,
    )
    for runs, values in outcome.elites:
        bill = meter.bills[runs - 1] + outcome.own_seconds[runs - 1]
        meter.answers.append((min(bill, meter.budget), space.config(values)))
    return outcome.own_seconds[-1]


def _values(space: Space, config: Config) -> dict[str, Any]:
    active = Configuration(space.configspace, vector=space.encode(config))
    return {name: getattr(config, name) for name in active}


TUNERS = {
    "eaxtune": eaxtune_search,
    "irace": irace,
    "smac": stock_smac,
    "random": partial(eaxtune_search, tuner="random"),
}
