"""The selector's training: every configuration of the portfolio meets every class."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from eax.problem.features import FEATURES, feature_work
from eax.selector import Features, Selector
from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.paired import PairedRuns, run_paired, shuffled_pairings
from eaxtune.scoring.comparison import costs_by_instance
from eaxtune.scoring.statistics import Effect
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Run
from eaxtune.studies.allowance import Allowance, Size
from eaxtune.studies.classes import Classes, Pace
from eaxtune.studies.learning import Training, familiar_ranges, learn
from eaxtune.studies.selection import PHASE

_SHARE = 0.25
"""Of the allowance that is left."""
_TRIAL_RUNS, _HOPELESS = 6, 5
"""After so many runs on a class, one that typically takes so many times as long makes no more."""


@dataclass(frozen=True)
class Trained:
    """A selector, and what it was learned from."""

    selector: Selector[Configuration]
    validated: Effect | None
    """The best rules against the single best, in cross-validation."""
    instances: int
    seconds: dict[str, dict[str, float]]
    """The mean time of a run, by class and then by the configuration's id."""


def train_selector(
    study: Experiment,
    classes: Classes,
    pace: Pace,
    configs: Mapping[str, Configuration],
    features: Mapping[str, Features],
    allowance: Allowance,
    size: Size,
) -> Trained:
    """On the instances and seeds of the selection, whose runs it shares.

    Equal configurations go by the first of their names, which also wins a tie.
    """
    first = {config.id: name for name, config in reversed(list(configs.items()))}
    portfolio = {name: config for name, config in configs.items() if first[config.id] == name}

    everyone = list(portfolio.values())
    fields = dict.fromkeys(classes.sides, everyone)

    def run(count: int) -> list[PairedRuns]:
        groups = [
            (fields[label], shuffled_pairings(sides.train, count, PHASE, study.settings.seed))
            for label, sides in classes.sides.items()
        ]
        return run_paired(study, groups, PHASE, "Training the selector")

    trials = dict(zip(classes.sides, run(min(size.least, _TRIAL_RUNS)), strict=True))
    allowance.pay(each for paired in trials.values() for each in paired.runs())
    if not study.objective.has_deadline:  # where one that quits early is no better for it
        fields = {label: _hopeful(everyone, paired) for label, paired in trials.items()}
    _, paired = allowance.grow(size, _SHARE * allowance.left, run)
    made = {
        label: {own.id: more.of(own) if own in fields[label] else first.of(own) for own in everyone}
        for (label, first), more in zip(trials.items(), paired, strict=True)
    }
    training = _training(study, pace, portfolio, made, features)
    learned = learn(training, study.objective)
    trained_on = {
        label: familiar_ranges([features[each.hash] for each in sides.train], learned.features)
        for label, sides in classes.sides.items()
    }
    selector = Selector(
        portfolio=portfolio,
        single_best=learned.single_best,
        rules=learned.rules,
        trained_on=trained_on if learned.rules else {},
    )
    seconds = {
        label: {key: fmean(run.time for run in runs) for key, runs in own.items()}
        for label, own in made.items()
    }
    return Trained(selector, learned.validated, len(training.costs), seconds)


def _hopeful(configs: Sequence[Configuration], trial: PairedRuns) -> list[Configuration]:
    """Those that a class's first runs do not show to be far behind. The others would only stall."""

    def typical(config: Configuration) -> float:
        runs = trial.of(config)
        return median(math.inf if run.status == "crashed" else run.time for run in runs)

    limit = _HOPELESS * min(map(typical, configs))
    return [config for config in configs if typical(config) <= limit]


def _training(
    study: Experiment,
    pace: Pace,
    portfolio: Mapping[str, Configuration],
    made: Mapping[str, Mapping[str, Sequence[Run]]],
    features: Mapping[str, Features],
) -> Training:
    """On an instance that it has not met, a configuration costs its mean in that class."""
    work = {key: feature_work(study.members[key].instance) for key in features}
    met = {
        label: list(dict.fromkeys(run.instance_hash for run in max(own.values(), key=len)))
        for label, own in made.items()
    }
    weights = pace.weights({label: len(hashes) for label, hashes in met.items()})

    def delay(run: Run) -> float:
        return study.objective.delay(run, work[run.instance_hash])

    def column(config: Configuration, price: Callable[[Run], float]) -> list[float]:
        known = {key: costs_by_instance(made[key][config.id], price, weights) for key in made}
        means = {label: fmean(own.values()) for label, own in known.items()}
        return [known[label].get(key, means[label]) for label in met for key in met[label]]

    costs, delays = (
        np.array([column(config, price) for config in portfolio.values()]).T
        for price in (study.records().cost, delay)
    )
    hashes = [key for own in met.values() for key in own]
    table = np.array([[features[key][name] for name in FEATURES] for key in hashes])
    scales = np.ones(len(hashes))
    if not study.objective.has_deadline:  # where the least excess may well be 0
        labels = np.array([label for label, own in met.items() for _ in own])
        for rows in (labels == label for label in met):
            scales[rows] = 1 / max(costs[rows].sum(axis=0).min(), 1e-9)
    return Training(list(portfolio), table, costs, delays, scales)
