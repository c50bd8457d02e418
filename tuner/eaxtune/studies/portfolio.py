"""The selector's training: every configuration of the portfolio meets every class."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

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
from eaxtune.studies.learning import Floats, Training, familiar_ranges, learn
from eaxtune.studies.selection import PHASE

_SHARE = 0.25
"""Of the allowance that is left."""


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

    def run(count: int) -> list[PairedRuns]:
        groups = [
            (portfolio.values(), shuffled_pairings(sides.train, count, PHASE, study.settings.seed))
            for sides in classes.sides.values()
        ]
        return run_paired(study, groups, PHASE, "Training the selector")

    _, paired = allowance.grow(size, _SHARE * allowance.left, run)
    made = dict(zip(classes.sides, paired, strict=True))
    training = _training(study, pace, portfolio, made, features)
    learned = learn(training, study.objective)
    trained_on = {
        label: familiar_ranges(_table(features, [member.hash for member in sides.train]))
        for label, sides in classes.sides.items()
    }
    selector = Selector(
        portfolio=portfolio,
        single_best=learned.single_best,
        rules=learned.rules,
        trained_on=trained_on if learned.rules else {},
    )
    seconds = {
        label: {own.id: fmean(run.time for run in paired.of(own)) for own in portfolio.values()}
        for label, paired in made.items()
    }
    return Trained(selector, learned.validated, len(training.costs), seconds)


def _training(
    study: Experiment,
    pace: Pace,
    portfolio: Mapping[str, Configuration],
    made: Mapping[str, PairedRuns],
    features: Mapping[str, Features],
) -> Training:
    work = {key: feature_work(study.members[key].instance) for key in features}

    def delay(run: Run) -> float:
        return study.objective.delay(run, work[run.instance_hash])

    runs = [
        [run for paired in made.values() for run in paired.of(config)]
        for config in portfolio.values()
    ]
    met = {label: len({run.instance_hash for run in made[label].runs()}) for label in made}
    costs, delays = (
        [costs_by_instance(own, price, pace.weights(met)) for own in runs]
        for price in (study.records().cost, delay)
    )
    return Training(
        names=list(portfolio),
        features=_table(features, list(costs[0])),
        costs=np.array([list(own.values()) for own in costs]).T,
        delays=np.array([list(own.values()) for own in delays]).T,
    )


def _table(features: Mapping[str, Features], hashes: Sequence[str]) -> Floats:
    return np.array([[features[key][name] for name in FEATURES] for key in hashes])
