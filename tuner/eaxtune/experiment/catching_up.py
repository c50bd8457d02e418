"""How long a deadline the baseline needs to match a configuration that beat it.

A solver may plan for its deadline, so its trace says nothing of another one: it has to run again.
"""

import math
from statistics import fmean
from typing import NamedTuple

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.records import Records
from eaxtune.scoring.comparison import Comparison, Performance
from eaxtune.scoring.lengths import QUALITY
from eaxtune.scoring.objective import Objective
from eaxtune.store.record import Request, Run

CATCH_UP = "catch-up"
_FACTORS = (2, 4, 8)
_INSTANCES = 4


class CatchUp(NamedTuple):
    """The baseline needs about this many seconds, or more than these if it has not `matched`."""

    seconds: float
    matched: bool


def most_deadlines(objective: Objective) -> int:
    """The most that measuring it takes."""
    return _INSTANCES * sum(_FACTORS) if objective.effect_key == "gain" else 0


def run_catch_up(experiment: Experiment, comparison: Comparison) -> None:
    """Double the baseline's deadline on a few of the instances, until it is no longer behind."""
    if not _applies(comparison):
        return
    members = experiment.members
    jobs = [
        Request(run.config, members[run.instance_hash], run.seed)
        for run in _sample(comparison.reference)
    ]
    for factor in _FACTORS:
        if read_catch_up(experiment.records(), comparison):
            return
        deadline = factor * experiment.cutoff
        experiment.targeted.run(jobs, CATCH_UP, deadline, "Giving the baseline more time")


def read_catch_up(records: Records, comparison: Comparison) -> CatchUp | None:
    """Interpolated in log time. None if it has not been measured to the end."""
    if not _applies(comparison):
        return None
    baseline, better = comparison.reference, _sample(comparison.candidate)
    goals = {run.instance_hash: QUALITY.cost(run) for run in better}
    seeds = {(run.instance_hash, run.seed) for run in better}
    made = {
        (run.instance_hash, run.deadline): run
        for run in (*_sample(baseline), *records.phase(CATCH_UP))
        if run.config.id == baseline.config.id and (run.instance_hash, run.seed) in seeds
    }
    last_lag = 0.0
    for deadline in (factor * records.cutoff for factor in (1, *_FACTORS)):
        if any((key, deadline) not in made for key in goals):
            return None
        lag = fmean(QUALITY.cost(made[key, deadline]) - goal for key, goal in goals.items())
        if lag <= 0:
            early = lag / (lag - last_lag) if 0 < last_lag < math.inf else 0
            return CatchUp(deadline / 2**early, matched=True)
        last_lag = lag
    return CatchUp(deadline, matched=False)


def _applies(comparison: Comparison) -> bool:
    return most_deadlines(comparison.objective) > 0 and comparison.effect.verdict == "better"


def _sample(side: Performance) -> list[Run]:
    """One seed on each of a few instances, at even steps through the sizes."""
    first = {run.instance_hash: run for run in sorted(side.runs, key=lambda run: run.seed)}
    ranked = sorted(first.values(), key=lambda run: (run.cities, run.instance_hash))
    count = min(len(ranked), _INSTANCES)
    return [ranked[(2 * place + 1) * len(ranked) // (2 * count)] for place in range(count)]
