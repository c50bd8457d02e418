"""SMAC's model and acquisition function, behind `observe` and `rank`.

This is the only module that imports SMAC. docs/tuner.md lists where it departs from the stock
`AlgorithmConfigurationFacade`, and why.
"""

import numpy as np
from ConfigSpace import Configuration
from smac import AlgorithmConfigurationFacade, Scenario
from smac.acquisition.function import EI
from smac.model.random_forest import RandomForest

from eaxtune.scenario.space import Space, Vector
from eaxtune.search.estimates import Floats


class SmacRanking:
    """Ranks candidates by the improvement that a forest of observed costs expects of them."""

    def __init__(self, space: Space, seed: int) -> None:
        self._configspace = space.configspace
        self.model = _forest(Scenario(space.configspace, seed=seed))
        self._improvement = EI(log=True)

    def observe(self, vectors: Vector, costs: Floats) -> None:
        """Learn from positive, finite costs, in place of all earlier ones."""
        self.model.train(vectors, np.log(costs / costs.min()))
        best = self.model.predict_marginalized(vectors)[0].min()
        self._improvement.update(self.model, eta=best)

    def rank(self, candidates: Vector) -> Vector:
        """The candidates, most promising first; one prediction serves them all."""
        configurations = [Configuration(self._configspace, vector=row) for row in candidates]
        promise = self._improvement(configurations).ravel()
        return candidates[np.argsort(-promise, kind="stable")]


def _forest(scenario: Scenario) -> RandomForest:
    """The facade's forest, in one thread, without PCA and without a limit on its leaves."""
    stock = AlgorithmConfigurationFacade.get_model(scenario).meta
    return RandomForest(
        scenario.configspace,
        n_trees=stock["n_estimators"],
        max_depth=stock["max_depth"],
        min_samples_split=stock["min_samples_split"],
        min_samples_leaf=stock["min_samples_leaf"],
        bootstrapping=stock["bootstrap"],
        seed=scenario.seed,
        pca_components=None,
        max_leaf_nodes=None,
        n_jobs=1,
    )
