"""From features and costs to a selector's rules, if cross-validation shows that they gain.

A regression tree on each configuration's regret finds the splits, so a mistake counts by what it
costs. Each leaf takes its cheapest configuration, if that is clearly cheaper than the first one.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from eax.formats.configurations.selectors import Ranges, Rule
from eax.problem.features import FEATURES, QUICK_FEATURES
from eax.selector import Features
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
_CLEAR_LEAD = 2.0
"""In standard errors."""
_DIGITS = 6
_MARGINS = {"log_cities": math.log10(2), "asymmetric": 0.0}
_LEAST_MARGINS = {"nearest_skew": 1.0, "tree_skew": 1.0, "log_clusters": 0.5}
_LEAST_MARGIN = 0.05


@dataclass(frozen=True)
class Training:
    """One row an instance, class by class. Costs are weighted, with one column a configuration."""

    names: Sequence[str]
    features: Floats
    costs: Floats
    delays: Floats
    """What the time for features adds to each cost."""
    scales: Floats
    """Rules are fitted to each row's costs times this, so that they suit the quick classes too."""
    feature_names: Sequence[str] = FEATURES

    @property
    def scaled(self) -> Floats:
        return self.costs * self.scales[:, None]

    def columns(self) -> dict[str, Floats]:
        """Each feature's values."""
        return dict(zip(self.feature_names, self.features.T, strict=True))

    def quick(self) -> Self:
        """With the quick features alone, which delay nothing."""
        features = np.column_stack([self.columns()[name] for name in QUICK_FEATURES])
        return replace(
            self, features=features, feature_names=QUICK_FEATURES, delays=np.zeros_like(self.delays)
        )

    def part(self, rows: NDArray[np.bool_]) -> Self:
        tables = ("features", "costs", "delays", "scales")
        return replace(self, **{name: getattr(self, name)[rows] for name in tables})


class Learned(NamedTuple):
    """`validated` is the best tree's gain over the single best, on instances left out."""

    single_best: str
    rules: tuple[Rule, ...]
    validated: Effect | None
    features: Sequence[str] = FEATURES
    """Those that the tree could read."""


def learn(training: Training, objective: Objective) -> Learned:
    """Rules must be shown to gain over the single best, and slow features over the quick ones."""
    best = int(training.costs.sum(axis=0).argmin())
    if len(training.names) == 1 or len(training.costs) < MIN_TEST_INSTANCES:
        return Learned(training.names[best], (), None)

    def best_tree(own: Training) -> tuple[Training, int, list[float]]:
        held_out = {leaves: _cross_validated(own, leaves, best) for leaves in _LEAVES}
        leaves = min(held_out, key=lambda each: held_out[each] @ own.scales)
        return own, leaves, held_out[leaves].tolist()

    def is_shown(gain: Effect) -> bool:
        return gain.ratio >= objective.worthwhile and gain.p_value / 2 < ALPHA

    quick, slow = best_tree(training.quick()), best_tree(training)
    own, leaves, costs = slow if is_shown(objective.compare(quick[2], slow[2])) else quick
    gain = objective.compare(training.costs[:, best].tolist(), costs)
    rules = _rules(own, leaves, best) if is_shown(gain) else ()
    return Learned(training.names[best], rules, gain, own.feature_names)


def familiar_ranges(instances: Sequence[Features], names: Sequence[str]) -> Ranges:
    """Those of one class's instances, widened by their own width on each side."""
    ranges = {}
    for name in names:
        values = [features[name] for features in instances]
        least = _LEAST_MARGINS.get(name, _LEAST_MARGIN)
        margin = _MARGINS.get(name, max(max(values) - min(values), least))
        ranges[name] = _rounded(min(values) - margin), _rounded(max(values) + margin)
    return ranges


def _cross_validated(training: Training, leaves: int, best: int) -> Floats:
    costs, folds = np.empty(len(training.costs)), np.arange(len(training.costs)) % _FOLDS
    charged = training.costs + training.delays
    for fold in range(_FOLDS):
        rules = _rules(training.part(folds != fold), leaves, best)
        for row in np.flatnonzero(folds == fold):
            features = dict(zip(training.feature_names, training.features[row], strict=True))
            uses = (training.names.index(rule.use) for rule in rules if rule.holds(features))
            costs[row] = charged[row, next(uses, best)]
    return costs


def _rules(training: Training, leaves: int, best: int) -> tuple[Rule, ...]:
    """Disjoint, and only for where another than the single best is chosen."""
    from sklearn.tree import DecisionTreeRegressor

    regrets = training.scaled - training.scaled.min(axis=1, keepdims=True)
    if not regrets.any():
        return ()
    regrets = np.minimum(regrets / np.quantile(regrets[regrets > 0], _REGRET_KEPT), 1)
    tree = DecisionTreeRegressor(
        max_leaf_nodes=leaves, min_samples_leaf=_LEAST_IN_LEAF, random_state=0
    ).fit(training.features, regrets - regrets.mean(axis=1, keepdims=True))
    found = _leaves(tree.tree_, 0, training, {}, {})
    return tuple(rule for rule in found if rule.use != training.names[best])


def _leaves(
    tree: Any,
    node: int,
    training: Training,
    above: Mapping[str, float],
    at_most: Mapping[str, float],
) -> list[Rule]:
    """A split whose sides choose alike is dropped."""
    if tree.children_left[node] < 0:
        return [Rule(training.names[_leaf_choice(training.scaled)], above, at_most)]
    left, right = tree.children_left[node], tree.children_right[node]
    goes_left = training.features[:, tree.feature[node]].astype(np.float32) <= tree.threshold[node]
    name, bound, low = _widest_cut(training, goes_left)
    if (low != goes_left).all():
        left, right = right, left
    rules = _leaves(tree, left, training.part(low), above, {**at_most, name: bound})
    rules += _leaves(tree, right, training.part(~low), {**above, name: bound}, at_most)
    alike = len({rule.use for rule in rules}) == 1
    return [Rule(rules[0].use, above, at_most)] if alike else rules


def _leaf_choice(costs: Floats) -> int:
    cheapest = int(costs.sum(axis=0).argmin())
    gains = costs[:, 0] - costs[:, cheapest]
    return cheapest if gains.sum() > _CLEAR_LEAD * gains.std() * math.sqrt(len(gains)) else 0


def _widest_cut(
    training: Training, side: NDArray[np.bool_]
) -> tuple[str, float, NDArray[np.bool_]]:
    """Of the features that part the instances so, the one with most room for a new instance.

    Returns its name and bound, and the instances below that.
    """
    cuts = [
        ((values[~low].min() - values[low].max()) / np.ptp(values), name, values, low)
        for name, values in training.columns().items()
        if np.ptp(values)
        for low in (side, ~side)
    ]
    _, name, values, low = max(cuts, key=lambda cut: cut[0])
    return name, _rounded((values[low].max() + values[~low].min()) / 2), low


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
