"""PAR10: the time to the target, with a penalty for a miss. See docs/statistics.md."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eaxtune.scoring.statistics import RISK, Effect, Unseen, speedup
from eaxtune.solvers.solver import LengthCap
from eaxtune.store.record import Run

PENALTY = 10
"""A run that misses its target counts as this many cutoffs."""
_UNSEEN_MISSES = 3
"""The rule of three: so many may be expected of a sample that happens to hold none."""
_TAIL_POWER = 2
"""The share of runs beyond a time is taken to fall at least as fast as this power of it."""
_SHORTEST = 1e-9


class Par10:
    """The objective of those who want the optimum soon."""

    name = "par10"
    needs_target, has_deadline, whole_call, gap = True, False, False, 0.0
    resolution: float | None = None
    worthwhile, margin = 1.05, 0.2
    cost_key: Literal["par10", "excess"] = "par10"
    effect_key: Literal["speedup", "gain"] = "speedup"
    search_runs, run_share = 1500, 0.6

    def default_seeds(self, instances: int | None) -> int:
        return min(max(math.ceil(200 / instances), 3), 10) if instances else 2

    def cost(self, run: Run, cutoff: float | None = None) -> float:
        """For a capped run it is a lower bound."""
        if run.status in ("solved", "capped", "finished"):
            return run.time
        return PENALTY * (cutoff or run.cutoff or math.nan)

    def above_best(self, cost: float, best_length: float) -> float:
        return cost

    def published(self, cost: float) -> float:
        return cost

    def log_cost(self, mean_cost: float) -> float:
        return math.log(max(mean_cost, _SHORTEST))

    def cap(self, affordable: float, cutoff: float, again: bool) -> float:
        return min(affordable, cutoff)

    def length_caps(
        self, cap: float, cutoff: float, rivals: Sequence[Run]
    ) -> tuple[LengthCap, ...]:
        return ()

    def delay(self, run: Run, seconds: float) -> float:
        return seconds

    def unseen(self, runs: Sequence[Run]) -> float:
        return max(
            unseen_penalty(self.cost(run), run.cutoff or math.nan, len(runs)) for run in runs
        )

    def compare(
        self,
        baseline: Sequence[float],
        other: Sequence[float],
        unseen: Unseen = (0, 0),
        risk: float = RISK,
    ) -> Effect:
        """The rule of three is for 95%. A surer interval must allow for more unseen misses."""
        more = math.log(2 * risk) / math.log(2 * RISK)
        return speedup(baseline, other, (more * unseen[0], more * unseen[1]), risk)


PAR10 = Par10()


def unseen_penalty(slowest: float, cutoff: float, seeds: int) -> float:
    """What a few more misses would add to an instance's PAR10, as far as they are plausible.

    They are fully so if the `slowest` run reached the cutoff, and hardly if it stayed far below.
    """
    misses = _UNSEEN_MISSES * min(slowest / cutoff, 1.0) ** _TAIL_POWER
    return misses * PENALTY * cutoff / seeds


def penalised(times: ArrayLike, solved: ArrayLike, cutoff: ArrayLike) -> NDArray[np.float64]:
    """Each run's time, or `PENALTY` cutoffs if it missed the target."""
    missed = PENALTY * np.asarray(cutoff, dtype=float)
    return np.where(np.asarray(solved, dtype=bool), np.asarray(times, dtype=float), missed)


def par10(times: ArrayLike, solved: ArrayLike, cutoff: ArrayLike) -> float:
    """The arithmetic mean of the penalised times. Capped runs must be left out by the caller."""
    costs = penalised(times, solved, cutoff)
    if costs.size == 0:
        raise ValueError("PAR10 needs at least one run.")
    return float(costs.mean())
