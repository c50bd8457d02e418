"""Puts configurations that ran on different instances on one scale.

A run is expected to cost (the configuration's level) x (the instance's hardness). A level is a
ratio of sums, so it estimates the arithmetic mean, in which rare long runs count in full.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_SWEEPS = 5
_PRIOR_RUNS = 1.0
_PESSIMISM = 1.5


@dataclass(frozen=True)
class Hardness:
    """How long each instance takes, relative to the others."""

    factor: Floats
    seen: NDArray[np.bool_]


def fit_hardness(runs: NDArray[np.void], instances: int, cutoff: float) -> Hardness:
    """Fit levels and hardness in turn. Good configurations with many runs have the most say."""
    instance, entrant = runs["instance"].copy(), runs["entrant"].copy()
    factor = np.ones(instances)
    seen = np.bincount(instance, minlength=instances) > 0
    if not seen.any():
        return Hardness(factor, seen)
    cost = np.minimum(runs["cost"], cutoff) * np.where(runs["capped"], 1.5, 1.0)
    count = np.bincount(entrant)[entrant]
    spent = np.bincount(entrant, cost)[entrant]
    for _ in range(_SWEEPS):
        level = spent / np.bincount(entrant, factor[instance])[entrant]
        say = (count - 0.9) / (count + 1) * np.minimum(np.median(level) / level, 1)
        evidence = np.bincount(instance, say, instances)[seen]
        logs = np.log(np.bincount(instance, say * cost / level, instances)[seen] / evidence)
        centre = np.average(logs, weights=evidence)
        factor[seen] = np.exp((logs - centre) * evidence / (evidence + _PRIOR_RUNS))
    return Hardness(factor, seen)


class Totals:
    """Each configuration's sums over its runs, weighted by instance."""

    def __init__(self, runs: NDArray[np.void], size: int, factor: Floats, weights: Floats) -> None:
        entrant, instance = runs["entrant"].copy(), runs["instance"].copy()
        exposure = (weights * factor)[instance]
        self.runs = np.bincount(entrant, minlength=size)
        self.spent = np.bincount(entrant, weights[instance] * runs["cost"], size).astype(float)
        self.exposure = np.bincount(entrant, exposure, size).astype(float)
        self.capped_exposure = np.bincount(entrant, exposure * runs["capped"], size).astype(float)

    def levels(self, reference: float) -> Floats:
        """Each level; infinite before a first run.

        A capped run counts as its cap plus what a configuration at the `reference` level takes on
        that instance: with restarts, the time still to go hardly depends on the time gone.
        """
        cost = self.spent + reference * self.capped_exposure
        return np.divide(cost, self.exposure, np.full(len(cost), np.inf), where=self.runs > 0)

    def cautious_levels(self, reference: float) -> Floats:
        """Levels raised by their uncertainty, so that a few lucky runs do not lead."""
        return self.levels(reference) * np.exp(_PESSIMISM / np.sqrt(np.maximum(self.runs, 1)))

    def leader(self) -> int:
        """The best configuration that has no capped runs, among those with many runs."""
        finished = np.where(self.capped_exposure > 0, 0, self.runs)
        proven = 4 * finished >= max(finished.max(), 1)
        return int(np.where(proven, self.cautious_levels(0.0), np.inf).argmin())

    def level(self, index: int) -> float:
        """One level, taking capped runs at their caps; 0 before a first run."""
        return float(self.spent[index] / self.exposure[index]) if self.runs[index] else 0.0
