"""The tuners under comparison. Each spends a meter's budget, and leaves its answer there."""

import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Any, Protocol
from unittest.mock import patch

import ConfigSpace
import numpy as np
from smac import AlgorithmConfigurationFacade as StockFacade
from smac import Scenario
from smac.model.random_forest import RandomForest
from smac.runhistory import RunHistory, TrialValue

from eaxtune.scenario.space import Space, Vector
from eaxtune.scoring.objective import Objective
from eaxtune.search import facade
from eaxtune.search.final import FinalChoice
from eaxtune.search.history import Trial
from eaxtune.search.proposers import PROPOSERS, SmacProposer
from eaxtune.search.search import Search
from eaxtune.solvers.solver import Configuration, Solver
from examples.irace_tuner import Values, run_irace
from tests.eaxtune.search.synthetic import Told

_SEARCH_SHARE = 0.88
_IRACE_BUDGET = 120.0
"""irace rounds times, so it is told them on a scale on which the budget is this many seconds."""


class Problem(Protocol):
    solver: Solver
    space: Space
    objective: Objective
    cutoff: float
    train: Sequence[str]
    features: Mapping[str, Mapping[str, float]] | None
    references: Mapping[str, float] | None

    def begin(self) -> None: ...

    def make(self, trial: Trial, incumbent: Configuration | None = None) -> Told: ...

    def held_out(self, config: Configuration, repetition: int = 0) -> float: ...


class Meter:
    """Bills the solver's search time and the tuner's own CPU time, but neither's start-up."""

    def __init__(self, problem: Problem, budget: float, *, from_auto: bool) -> None:
        self.problem, self.budget = problem, budget
        problem.begin()
        self.given = [problem.solver.presets["auto"]] if from_auto else []
        """What every tuner starts from, besides the baseline."""
        self.solver, self.runs = 0.0, 0
        self.answer = problem.space.baseline
        self._unbilled = time.process_time()

    @property
    def own(self) -> float:
        return time.process_time() - self._unbilled

    @property
    def spent(self) -> float:
        return self.solver + self.own

    def make(self, trial: Trial, incumbent: Configuration | None = None) -> Told:
        started = time.process_time()
        told = self.problem.make(trial, incumbent)
        self._unbilled += time.process_time() - started
        self.solver += told.seconds
        self.runs += 1
        return told

    def recommend(self, config: Configuration) -> None:
        """It counts only if the budget paid for it."""
        if self.spent <= self.budget:
            self.answer = config


def eaxtune_search(meter: Meter, seed: int, *, tuner: str = "smac") -> float:
    """The search and the final choice. Like all tuners here, it returns its own CPU time."""
    problem = meter.problem
    search = Search(
        problem.space,
        problem.train,
        solver=problem.solver,
        objective=problem.objective,
        cutoff=problem.cutoff,
        seed=seed,
        features=problem.features,
        references=problem.references,
        initial=meter.given,
        tuner=tuner,
    )
    incumbent = search.incumbent
    while meter.spent < _SEARCH_SHARE * meter.budget:
        trial = search.ask()
        search.tell(*trial[:3], *meter.make(trial, incumbent)[1:])
        meter.recommend(incumbent := search.incumbent)
    run = search.ranking(1)[0].cost if problem.objective.needs_target else problem.cutoff
    final = FinalChoice(search, runs=int(0.8 * (meter.budget - meter.spent) / run))
    while meter.spent < meter.budget and (trials := final.next_round()):
        for trial in trials:
            final.tell(*trial[:3], meter.make(trial).cost)
        meter.recommend(final.winner)
    return meter.own


class _Forest(RandomForest):
    def _train(self, X: Vector, Y: Vector) -> RandomForest:
        return super()._train(X, np.log(Y[:, 0]))


class _ForestProposer(SmacProposer):
    def __iter__(self) -> Iterator[ConfigSpace.Configuration]:
        self._model = _Forest(
            self._space.configspace, pca_components=None, max_leaf_nodes=None, n_jobs=1
        )
        return super().__iter__()


_STOCK_PARTS = {
    "maximiser": {"BlendingSearch": lambda of, *_: StockFacade.get_acquisition_maximizer(of)},
    "history": {"DeferringRunHistory": RunHistory},
}


def with_stock_part(part: str, meter: Meter, seed: int) -> float:
    """As `eaxtune_search`, with one of SMAC's own parts in place of ours."""
    if part == "model":
        swap = patch.dict(PROPOSERS, smac=_ForestProposer)
    else:
        swap = patch.multiple(facade, **_STOCK_PARTS[part])
    with swap:
        return eaxtune_search(meter, seed)


def stock_smac(meter: Meter, seed: int) -> float:
    """The facade as it comes, except that it is spared saving itself after every run."""
    problem, space = meter.problem, meter.problem.space
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(
            deepcopy(space.configspace),
            instances=list(problem.train),
            instance_features={name: [index] for index, name in enumerate(problem.train)},
            n_trials=10**6,
            seed=seed,
            output_directory=Path(folder),
        )
        given = [_point(space, each) for each in meter.given]
        design = StockFacade.get_initial_design(scenario, additional_configs=given)
        smac = StockFacade(scenario, initial_design=design, overwrite=True, logging_level=False)
        while meter.spent < meter.budget:
            trial = smac.ask()
            config = space.config(trial.config)
            seconds, cost, _ = meter.make(Trial(config, trial.instance, trial.seed, problem.cutoff))
            smac.tell(trial, TrialValue(cost=cost, time=seconds), save=False)
            meter.recommend(space.config(smac.intensifier.get_incumbent()))
    return meter.own


def irace(meter: Meter, seed: int, *, rscript: str = "Rscript", solver_share: float = 1.0) -> float:
    """irace, with capping under PAR10. It plans only the solver's time, so it gets that share of
    the budget, and its last answer counts even if it overran."""
    problem, space = meter.problem, meter.problem.space
    scale = _IRACE_BUDGET / solver_share / meter.budget
    deadline = not problem.objective.needs_target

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
        initial=[dict(_point(space, each)) for each in (space.baseline, *meter.given)],
        rscript=rscript,
        deadline=deadline,
    )
    meter.answer = space.config(outcome.elites[-1][1])
    return outcome.own_seconds[-1]


def _point(space: Space, config: Configuration) -> ConfigSpace.Configuration:
    vector = space.encode(space.project(config) or config)
    return ConfigSpace.Configuration(space.configspace, vector=vector)


TUNERS: dict[str, Any] = {
    "eaxtune": eaxtune_search,
    "random": partial(eaxtune_search, tuner="random"),
    "irace": irace,
    "smac": stock_smac,
    **{f"stock-{part}": partial(with_stock_part, part) for part in ("model", *_STOCK_PARTS)},
}
