"""Puts configurations that ran on different instances on one scale.

A run is expected to cost the configuration's mean cost times the instance's hardness. The former
is a ratio of sums, so it estimates the arithmetic mean, in which rare long runs count in full.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_SWEEPS = 5
_PRIOR_RUNS = 1.0
_PESSIMISM = 1.1
_PROVEN = 4
"""The incumbent has at least one in this many of the runs of the best known configuration."""
_UNEXPLAINED = 0.115
"""A configuration's own runs outweigh the surrogate once their relative error is below this."""
_TYPICAL_VARIANCE, _TYPICAL_RUNS = 0.8, 4.0
_LARGEST_RESIDUAL = 5.0
_FEATURE_RIDGE = 20.0


@dataclass(frozen=True)
class InstanceFactors:
    """How long each instance takes, relative to their weighted mean."""

    factor: Floats
    seen: NDArray[np.bool_]


def fit_hardness(
    runs: NDArray[np.void], weights: Floats, features: Floats, cutoff: float
) -> InstanceFactors:
    """Fit mean costs and hardness in turn. Good configurations with many runs have the most say.

    An instance with few runs is taken to be as hard as its features suggest.
    """
    instance, candidate, instances = runs["instance"].copy(), runs["candidate"].copy(), len(weights)
    factor = np.ones(instances)
    seen = np.bincount(instance, minlength=instances) > 0
    if not seen.any():
        return InstanceFactors(factor, seen)
    cost = np.minimum(runs["cost"], cutoff) * np.where(runs["capped"], 1.5, 1.0)
    count = np.bincount(candidate)[candidate]
    spent = np.bincount(candidate, cost)[candidate]
    for _ in range(_SWEEPS):
        mean = spent / np.bincount(candidate, factor[instance])[candidate]
        say = (count - 0.9) / (count + 1) * np.minimum(np.median(mean) / mean, 1)
        evidence = np.bincount(instance, say, instances)[seen]
        logs = np.log(np.bincount(instance, say * cost / mean, instances)[seen] / evidence)
        logs -= np.average(logs, weights=evidence)
        trust = evidence / (evidence + _PRIOR_RUNS)
        suggested = features @ _ridge(features[seen], logs, trust)
        factor = np.exp(suggested.clip(logs.min(), logs.max()))
        factor[seen] = np.exp(trust * logs) * factor[seen] ** (1 - trust)
    return InstanceFactors(factor / np.average(factor, weights=weights), seen)


def _ridge(rows: Floats, goal: Floats, weights: Floats) -> Floats:
    gram = np.einsum("i,ij,ik->jk", weights, rows, rows) + _FEATURE_RIDGE * np.eye(rows.shape[1])
    return np.linalg.solve(gram, (weights * goal) @ rows)


class Totals:
    """Each configuration's sums over its runs, weighted by instance."""

    def __init__(self, runs: NDArray[np.void], factor: Floats, weights: Floats) -> None:
        candidate, instance = runs["candidate"].copy(), runs["instance"].copy()
        exposure = (weights * factor)[instance]
        self.runs = np.bincount(candidate)
        self.spent = np.bincount(candidate, weights[instance] * runs["cost"]).astype(float)
        self.exposure = np.bincount(candidate, exposure).astype(float)
        """The summed hardness of its runs: what it would have spent at a mean cost of 1."""
        self.capped_exposure = np.bincount(candidate, exposure * runs["capped"]).astype(float)
        self.expected = np.zeros(len(self.runs))
        """The mean cost that the surrogate gives it, or 0 if there is no surrogate."""
        self.variance = _TYPICAL_VARIANCE
        """Of one run's cost, as a share of its squared mean."""

    def extend(self, expected: Floats) -> None:
        """Add configurations without runs."""
        self.expected = np.concatenate((self.expected, expected))
        for name in ("runs", "spent", "exposure", "capped_exposure"):
            sums = getattr(self, name)
            setattr(self, name, np.concatenate((sums, np.zeros(len(expected), sums.dtype))))

    def reference(self) -> float:
        """The incumbent's mean cost; 0 before its first run."""
        if not self.runs.any():
            return 0.0
        index = self.incumbent()
        return float(self.spent[index] / self.exposure[index]) if self.runs[index] else 0.0

    def mean_costs(self, reference: float) -> Floats:
        """Each mean cost by the configuration's own runs; infinite before the first.

        A capped run counts as its cap plus what the `reference` mean cost predicts on that
        instance: with restarts, the time still to go hardly depends on the time gone.
        """
        return self._blend(reference, 0.0)

    def scores(self, reference: float) -> Floats:
        """The mean costs, drawn towards the surrogate: the more, the fewer runs they rest on."""
        return self._blend(reference, self.variance / _UNEXPLAINED**2 * self.expected.any())

    def errors(self) -> Floats:
        """The relative standard error of each mean cost."""
        return np.sqrt(self.variance / np.maximum(self.runs, 1))

    def cautious_scores(self, reference: float) -> Floats:
        """Scores raised by their uncertainty, so that a few lucky runs do not lead."""
        return self.scores(reference) * np.exp(_PESSIMISM * self.errors())

    def incumbent(self) -> int:
        """The best configuration that has no capped runs, among those with many runs."""
        finished = np.where(self.capped_exposure > 0, 0, self.runs)
        proven = _PROVEN * finished >= max(finished.max(), 1)
        return int(np.where(proven, self.cautious_scores(0.0), np.inf).argmin())

    def _blend(self, reference: float, surrogate_runs: float) -> Floats:
        cost = self.spent + reference * self.capped_exposure + surrogate_runs * self.expected
        unknown = np.full(len(cost), np.inf)
        return np.divide(cost, self.exposure + surrogate_runs, unknown, where=self.runs > 0)


def run_variance(runs: NDArray[np.void], totals: Totals, factor: Floats, weights: Floats) -> float:
    """How runs scatter about their configuration's mean, among those that have no capped one."""
    candidate, instance = runs["candidate"], runs["instance"]
    count = totals.runs[candidate]
    usable = (count > 1) & (totals.capped_exposure[candidate] == 0)
    expected = totals.mean_costs(0.0)[candidate] * factor[instance]
    exposure = (weights * factor)[instance]
    residuals = np.minimum(runs["cost"] / expected - 1, _LARGEST_RESIDUAL) * exposure
    scatter = (residuals[usable] ** 2).sum() + _TYPICAL_RUNS * _TYPICAL_VARIANCE
    return float(scatter / ((exposure * (1 - 1 / count))[usable].sum() + _TYPICAL_RUNS))
