"""From features and costs to a selector's rules, if cross-validation shows that they gain.

A regression tree on each configuration's regret finds the splits, so a mistake counts by what it
costs. Each leaf takes the configuration with the lowest total cost there.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from eax.formats.configurations.selectors import Ranges, Rule
from eax.problem.features import FEATURES, QUICK_FEATURES
from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.scoring.corrections import ALPHA
from eaxtune.scoring.objective import Objective
from eaxtune.scoring.statistics import Effect

Floats = NDArray[np.float64]

_LEAVES = (2, 3, 5, 8, 13)
_LEAST_IN_LEAF = 4
_FOLDS = 5
_REGRET_KEPT = 0.95
"""Regrets are cut at this quantile when splits are sought, so that one timeout buys none."""
_DIGITS = 6
_MARGINS = {"log_cities": math.log10(2), "asymmetric": 0.0}
_LEAST_MARGINS = {"nearest_skew": 1.0, "tree_skew": 1.0, "log_clusters": 0.5}
_LEAST_MARGIN = 0.05


@dataclass(frozen=True)
class Training:
    """One row an instance, class by class. Costs are weighted, with one column a configuration."""

    names: Sequence[str]
    features: Floats
    """With one column for each of `FEATURES`, or for the quick ones, which come first."""
    costs: Floats
    delays: Floats
    """What the time for features adds to each cost."""

    def quick(self) -> Self:
        """With the quick features alone, which delay nothing."""
        features = self.features[:, : len(QUICK_FEATURES)]
        return replace(self, features=features, delays=np.zeros_like(self.delays))

    def part(self, rows: NDArray[np.bool_]) -> Self:
        return replace(
            self, features=self.features[rows], costs=self.costs[rows], delays=self.delays[rows]
        )


class Learned(NamedTuple):
    """`validated` is the best tree's gain over the single best, on instances left out."""

    single_best: str
    rules: tuple[Rule, ...]
    validated: Effect | None
    features: int = len(FEATURES)
    """The rules read only so many of the first."""


def learn(training: Training, objective: Objective) -> Learned:
    """No rules, unless their gain is worthwhile and significant (one-sided)."""
    best = int(training.costs.sum(axis=0).argmin())
    if len(training.names) == 1 or len(training.costs) < MIN_TEST_INSTANCES:
        return Learned(training.names[best], (), None)
    trees = [(own, leaves) for own in (training.quick(), training) for leaves in _LEAVES]
    held_out = [_cross_validated(*tree, best) for tree in trees]
    place = int(np.sum(held_out, axis=1).argmin())
    gain = objective.compare(training.costs[:, best].tolist(), held_out[place].tolist())
    shown = gain.ratio >= objective.worthwhile and gain.p_value / 2 < ALPHA
    rules = _rules(*trees[place], best) if shown else ()
    return Learned(training.names[best], rules, gain, trees[place][0].features.shape[1])


def familiar_ranges(features: Floats) -> Ranges:
    """Those of one class's instances, widened by their own width on each side."""
    ranges = {}
    for name, values in zip(FEATURES, features.T, strict=False):
        least = _LEAST_MARGINS.get(name, _LEAST_MARGIN)
        margin = _MARGINS.get(name, max(float(np.ptp(values)), least))
        ranges[name] = _rounded(values.min() - margin), _rounded(values.max() + margin)
    return ranges


def _cross_validated(training: Training, leaves: int, best: int) -> Floats:
    costs, folds = np.empty(len(training.costs)), np.arange(len(training.costs)) % _FOLDS
    charged = training.costs + training.delays
    for fold in range(_FOLDS):
        rules = _rules(training.part(folds != fold), leaves, best)
        for row in np.flatnonzero(folds == fold):
            features = dict(zip(FEATURES, training.features[row], strict=False))
            uses = (training.names.index(rule.use) for rule in rules if rule.holds(features))
            costs[row] = charged[row, next(uses, best)]
    return costs


def _rules(training: Training, leaves: int, best: int) -> tuple[Rule, ...]:
    """Disjoint, and only for where another than the single best is chosen."""
    from sklearn.tree import DecisionTreeRegressor

    regrets = training.costs - training.costs.min(axis=1, keepdims=True)
    if not regrets.any():
        return ()
    regrets = np.minimum(regrets / np.quantile(regrets[regrets > 0], _REGRET_KEPT), 1)
    tree = DecisionTreeRegressor(
        max_leaf_nodes=leaves, min_samples_leaf=_LEAST_IN_LEAF, random_state=0
    ).fit(training.features, regrets - regrets.mean(axis=1, keepdims=True))
    found = _leaves(tree.tree_, 0, training, best, {}, {})
    return tuple(rule for rule in found if rule.use != training.names[best])


def _leaves(
    tree: Any,
    node: int,
    training: Training,
    best: int,
    above: Mapping[str, float],
    at_most: Mapping[str, float],
) -> list[Rule]:
    """A split whose sides choose alike is dropped."""
    if tree.children_left[node] < 0:
        totals = training.costs.sum(axis=0)
        cheapest = best if totals[best] <= totals.min() else int(totals.argmin())
        return [Rule(training.names[cheapest], above, at_most)]
    left, right = tree.children_left[node], tree.children_right[node]
    goes_left = training.features[:, tree.feature[node]].astype(np.float32) <= tree.threshold[node]
    name, bound, low = _widest_cut(training.features, goes_left)
    if (low != goes_left).all():
        left, right = right, left
    rules = _leaves(tree, left, training.part(low), best, above, {**at_most, name: bound})
    rules += _leaves(tree, right, training.part(~low), best, {**above, name: bound}, at_most)
    alike = len({rule.use for rule in rules}) == 1
    return [Rule(rules[0].use, above, at_most)] if alike else rules


def _widest_cut(features: Floats, side: NDArray[np.bool_]) -> tuple[str, float, NDArray[np.bool_]]:
    """Of the features that part the instances so, the one with most room for a new instance.

    Returns its name and bound, and the instances below that.
    """
    cuts = [
        ((values[~low].min() - values[low].max()) / np.ptp(values), name, values, low)
        for name, values in zip(FEATURES, features.T, strict=False)
        if np.ptp(values)
        for low in (side, ~side)
    ]
    _, name, values, low = max(cuts, key=lambda cut: cut[0])
    return name, _rounded((values[low].max() + values[~low].min()) / 2), low


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
