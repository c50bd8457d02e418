"""The instances that a search trains on. Where they can be drawn, a longer search gets more."""

import math

from eaxtune.experiment.experiment import Experiment
from eaxtune.instances.member import Member
from eaxtune.search.budget import Budget

_RUNS_PER_INSTANCE = 10
"""Of the baseline. A target costs about two of these, so the targets add a fifth to the search."""
_MOST_INSTANCES = 500


def instances_for(budget: Budget, wall_per_run: float, workers: int) -> int:
    """How many to draw for a search of this length."""
    affordable = (budget.seconds or math.inf) * workers / max(wall_per_run, 1e-9)
    return int(min(min(affordable, budget.runs or math.inf) / _RUNS_PER_INSTANCE, _MOST_INSTANCES))


def training_instances(experiment: Experiment, least: int = 0) -> list[Member]:
    """With their targets. A folder never gives up one that it has drawn."""
    members = list(experiment.scenario.train)
    if experiment.draws():
        members = experiment.draw("train", max(least, len(experiment.state.hashes("train"))))
    experiment.require_targets(members)
    return members
