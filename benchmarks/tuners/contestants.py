"""The tuners under comparison. Each spends a meter's budget, and leaves its answers there."""

import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol
from unittest.mock import patch

import numpy as np
from ConfigSpace import Configuration
from smac import AlgorithmConfigurationFacade, Scenario
from smac.model.random_forest import RandomForest
from smac.runhistory import TrialValue

from eax.config import PRESETS, Config
from eaxtune.scenario.space import Space, Vector
from eaxtune.scoring.objective import Objective
from eaxtune.search.final import FinalChoice
from eaxtune.search.history import Trial
from eaxtune.search.proposers import PROPOSERS, SmacProposer
from eaxtune.search.search import Search
from eaxtune.solvers.embedded import EMBEDDED, EmbeddedEax
from examples.irace_tuner import Values, run_irace
from tests.eaxtune.search.synthetic import Told

_SEARCH_SHARE = 0.88
_IRACE_BUDGET = 120.0
"""irace rounds times, so it is told them on a scale on which the budget is this many seconds."""


class Start(NamedTuple):
    """What every tuner is given."""

    space: Space
    auto: Config | None

    @property
    def initial(self) -> list[Config]:
        """Two, since irace 4.4 crashes if more use up its time for estimates."""
        return [Config(), self.space.project(self.auto or PRESETS["ratio-based"])]


class Problem(Protocol):
    objective: Objective
    cutoff: float
    train: Sequence[str]
    features: Mapping[str, Mapping[str, float]] | None
    references: Mapping[str, float] | None

    def begin(self) -> None: ...

    def make(self, trial: Trial, incumbent: Config | None = None) -> Told: ...

    def held_out(self, config: Config, repetition: int = 0) -> float: ...


class Meter:
    """Bills the solver's search time and the tuner's own CPU time, but neither's start-up."""

    def __init__(self, problem: Problem, budget: float) -> None:
        self.problem, self.budget = problem, budget
        problem.begin()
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

    def make(self, trial: Trial, incumbent: Config | None = None) -> Told:
        started = time.process_time()
        told = self.problem.make(trial, incumbent)
        self._unbilled += time.process_time() - started
        self.solver += told.seconds
        self.bills.append(self.solver)
        return told

    def answer(self, config: Config) -> None:
        self.answers.append((self.spent, config))

    def answer_at(self, share: float) -> Config:
        """The last recommendation that this share of the budget paid for."""
        return [config for bill, config in self.answers if bill <= share * self.budget][-1]


class _Forest(RandomForest):
    def _train(self, X: Vector, Y: Vector) -> RandomForest:
        return super()._train(X, np.log(Y[:, 0]))


class _ForestProposer(SmacProposer):
    """Our search, with SMAC's forest in place of the surrogate behind the acquisition function."""

    def __iter__(self) -> Iterator[Configuration]:
        self._model = _Forest(
            self._space.configspace, pca_components=None, max_leaf_nodes=None, n_jobs=1
        )
        return super().__iter__()


def eaxtune_search(start: Start, meter: Meter, seed: int, *, tuner: str = "smac") -> float:
    """The search and the final choice. Like all tuners here, it returns its own CPU time."""
    problem = meter.problem
    search = Search(
        start.space,
        problem.train,
        solver=EmbeddedEax(auto=start.auto) if start.auto else EMBEDDED,
        objective=problem.objective,
        cutoff=problem.cutoff,
        seed=seed,
        features=problem.features,
        references=problem.references,
        initial=[start.auto] if start.auto else start.initial,
        tuner=tuner,
    )
    incumbent = search.incumbent
    while meter.spent < _SEARCH_SHARE * meter.budget:
        trial = search.ask()
        search.tell(*trial[:3], *meter.make(trial, incumbent)[1:])
        meter.answer(incumbent := search.incumbent)
    run = search.ranking(1)[0].cost if problem.objective.needs_target else problem.cutoff
    final = FinalChoice(search, runs=int(0.8 * (meter.budget - meter.spent) / run))
    while meter.spent < meter.budget and (trials := final.next_round()):
        for trial in trials:
            final.tell(*trial[:3], meter.make(trial).cost)
        meter.answer(final.winner)
    return meter.own


def forest_search(start: Start, meter: Meter, seed: int) -> float:
    """As `eaxtune_search`, with SMAC's own model."""
    with patch.dict(PROPOSERS, forest=_ForestProposer):
        return eaxtune_search(start, meter, seed, tuner="forest")


def stock_smac(start: Start, meter: Meter, seed: int) -> float:
    """The facade as it comes, except that it is spared saving itself after every run."""
    problem, space = meter.problem, start.space
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(
            space.configspace,
            instances=list(problem.train),
            instance_features={name: [index] for index, name in enumerate(problem.train)},
            n_trials=10**6,
            seed=seed,
            output_directory=Path(folder),
        )
        initial = [Configuration(space.configspace, _values(space, each)) for each in start.initial]
        design = AlgorithmConfigurationFacade.get_initial_design(
            scenario, additional_configs=initial[1:]
        )
        smac = AlgorithmConfigurationFacade(
            scenario, initial_design=design, overwrite=True, logging_level=False
        )
        while meter.spent < meter.budget:
            trial = smac.ask()
            config = space.config(trial.config)
            seconds, cost, _ = meter.make(Trial(config, trial.instance, trial.seed, problem.cutoff))
            smac.tell(trial, TrialValue(cost=cost, time=seconds), save=False)
            meter.answer(space.config(smac.intensifier.get_incumbent()))
    return meter.own


def irace(
    start: Start, meter: Meter, seed: int, *, rscript: str = "Rscript", solver_share: float = 1.0
) -> float:
    """irace, with capping under PAR10. It plans only the solver's time, so it gets that share of
    the budget, and its last answer counts even if it overran."""
    problem, space = meter.problem, start.space
    scale, deadline = (
        _IRACE_BUDGET / solver_share / meter.budget,
        not problem.objective.needs_target,
    )

    def evaluate(values: Values, instance: int, seed: int, cap: float) -> tuple[float, bool]:
        cap = problem.cutoff if deadline else min(cap / scale, problem.cutoff)
        told = meter.make(Trial(space.config(values), problem.train[instance], seed, cap))
        return told.cost if deadline else told.seconds * scale, not told.capped and told.cost <= cap

    outcome = run_irace(
        space.configspace,
        len(problem.train),
        evaluate,
        budget=_IRACE_BUDGET if deadline else 1.1 * _IRACE_BUDGET + 15,  # the excess stays unspent
        cutoff=problem.cutoff * scale,
        seed=seed,
        initial=[_values(space, config) for config in start.initial],
        rscript=rscript,
        deadline=deadline,
    )
    meter.answers.append((meter.budget, space.config(outcome.elites[-1][1])))
    return outcome.own_seconds[-1]


def _values(space: Space, config: Config) -> dict[str, Any]:
    active = Configuration(space.configspace, vector=space.encode(config))
    return {name: getattr(config, name) for name in active}


TUNERS = {
    "eaxtune": eaxtune_search,
    "forest": forest_search,
    "irace": irace,
    "smac": stock_smac,
    "random": partial(eaxtune_search, tuner="random"),
}
