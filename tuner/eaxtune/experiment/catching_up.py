"""How long a deadline the baseline needs to match a configuration that beat it.

A solver may plan for its deadline, so its trace says nothing of another one: it has to run again.
"""

import math
from statistics import fmean
from typing import NamedTuple

from eaxtune.experiment.experiment import Experiment
from eaxtune.experiment.paired import PairedRuns
from eaxtune.experiment.records import Records
from eaxtune.scoring.lengths import QUALITY
from eaxtune.solvers.solver import Configuration
from eaxtune.store.record import Request, Run

CATCH_UP = "catch-up"
_FACTORS = (2, 4, 8)
_INSTANCES = 4
MOST_DEADLINES = _INSTANCES * sum(_FACTORS)
"""The most that measuring it takes."""


class CatchUp(NamedTuple):
    """The baseline needs about this many seconds, or more than these if it has not `matched`."""

    seconds: float
    matched: bool


def run_catch_up(
    experiment: Experiment, runs: PairedRuns, baseline: Configuration, better: Configuration
) -> CatchUp | None:
    """Double the baseline's deadline on a few of the instances, until it is no longer behind."""
    if experiment.objective.needs_target:
        return None
    members = {member.hash: member for member in experiment.scenario.members}
    jobs = [
        Request(baseline, members[run.instance_hash], run.seed) for run in _sample(runs, better)
    ]
    for factor in _FACTORS:
        if found := read_catch_up(experiment.records(), runs, baseline, better):
            return found
        deadline = factor * experiment.cutoff
        experiment.targeted.run(jobs, CATCH_UP, deadline, "Giving the baseline more time")
    return read_catch_up(experiment.records(), runs, baseline, better)


def read_catch_up(
    records: Records, runs: PairedRuns, baseline: Configuration, better: Configuration
) -> CatchUp | None:
    """Interpolated in log time. None if it has not been measured to the end."""
    goals = {run.instance_hash: QUALITY.cost(run) for run in _sample(runs, better)}
    ladder = [*_sample(runs, baseline), *records.phase(CATCH_UP)]
    seeds = {(run.instance_hash, run.seed) for run in _sample(runs, better)}
    made = {
        (run.instance_hash, run.deadline): run
        for run in ladder
        if run.config.id == baseline.id and (run.instance_hash, run.seed) in seeds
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


def _sample(runs: PairedRuns, config: Configuration) -> list[Run]:
    """One seed on each of a few instances, at even steps through the sizes."""
    first = {run.instance_hash: run for run in sorted(runs.of(config), key=lambda run: run.seed)}
    ranked = sorted(first.values(), key=lambda run: (run.cities, run.instance_hash))
    count = min(len(ranked), _INSTANCES)
    return [ranked[(2 * place + 1) * len(ranked) // (2 * count)] for place in range(count)]
