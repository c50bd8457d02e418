"""How long a tuning will take, going by the pilot."""

import math
from dataclasses import dataclass

from eaxtune.tuning.pilot import Pilot
from eaxtune.tuning.scenario import Scenario
from eaxtune.tuning.search_loop import Limits, final_runs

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


def estimate(pilot: Pilot, limits: Limits, test_pairs: int, workers: int) -> Plan:
    """For a search under `limits`, and two configurations on `test_pairs` (instance, seed)."""
    per_run = max(pilot.duration(_SEARCH_RUN_SHARE, workers), 1e-6)
    search = min(limits.budget or math.inf, per_run * (limits.max_runs or math.inf))
    validation = per_run * (final_runs(round(search / per_run)) + test_pairs)
    return Plan(search, validation + pilot.duration(test_pairs, workers))
