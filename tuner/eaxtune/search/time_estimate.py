"""How long a tuning will take, going by the pilot."""

import math
from dataclasses import dataclass

from eaxtune.experiment.catching_up import most_deadlines
from eaxtune.experiment.pilot import wall_time
from eaxtune.scenario.scenario import Scenario
from eaxtune.scoring.objective import OBJECTIVES
from eaxtune.search.budget import Budget
from eaxtune.search.loop import final_runs
from eaxtune.store.state import Pilot

_SEARCH_RUN_SHARE = 0.6
"""A run of the search is capped or tuned, and so shorter than one of the baseline."""


@dataclass(frozen=True)
class TimeEstimate:
    """Wall seconds. Validation includes the choice among the finalists."""

    search_seconds: float
    validation_seconds: float


def estimate(
    scenario: Scenario, pilot: Pilot, budget: Budget, seeds: int, workers: int
) -> TimeEstimate:
    """For a search under `budget`, and a test of its choice, the baseline and `auto`."""
    test_pairs = len(scenario.test) * seeds
    settings = scenario.settings
    tuned = 1 if settings.baseline.id == settings.solver.presets["auto"].id else 2
    per_run = max(wall_time(pilot, _SEARCH_RUN_SHARE, workers), 1e-6)
    search = min(budget.seconds or math.inf, per_run * (budget.runs or math.inf))
    runs = final_runs(round(search / per_run)) + tuned * test_pairs
    objective = OBJECTIVES[settings.objective]
    validation = wall_time(pilot, objective.run_share * runs + most_deadlines(objective), workers)
    return TimeEstimate(search, validation + wall_time(pilot, test_pairs, workers))
