"""How long a tuning will take, going by the pilot."""

import math
from dataclasses import dataclass

from eax.config import PRESETS
from eaxtune.experiment.pilot import Pilot, wall_time
from eaxtune.scenario.scenario import Scenario
from eaxtune.search.loop import Limits, final_runs

_TEST_RUNS = 200
_SEARCH_RUN_SHARE = 0.6
"""A run of the search is capped or tuned, and so shorter than one of the baseline."""


@dataclass(frozen=True)
class Plan:
    """Wall seconds. Validation includes the choice among the finalists."""

    search_seconds: float
    validation_seconds: float


def default_test_seeds(scenario: Scenario) -> int:
    """From 3 to 10 seeds: fewer when there are many test instances."""
    return min(max(math.ceil(_TEST_RUNS / max(len(scenario.test), 1)), 3), 10)


def estimate(scenario: Scenario, pilot: Pilot, limits: Limits, seeds: int, workers: int) -> Plan:
    """For a search under `limits`, and a test of its choice, the baseline and `auto`."""
    test_pairs = len(scenario.test) * seeds
    tuned = 1 if scenario.settings.baseline.id == PRESETS["auto"].id else 2
    per_run = max(wall_time(pilot, _SEARCH_RUN_SHARE, workers), 1e-6)
    search = min(limits.budget or math.inf, per_run * (limits.max_runs or math.inf))
    validation = per_run * (final_runs(round(search / per_run)) + tuned * test_pairs)
    return Plan(search, validation + wall_time(pilot, test_pairs, workers))
