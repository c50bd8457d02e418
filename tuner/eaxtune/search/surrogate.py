"""SMAC's surrogate model: what similar configurations say about each other.

Runs are so noisy that a few tell little of one configuration, but hundreds of configurations have
a few runs each. A Gaussian process pools them. Its likelihood is a gamma one with a log link, so it
follows the arithmetic mean, where a fit to log costs would follow the geometric one. It learns how
much each parameter matters, so that idle ones add no noise.
"""

from typing import Self

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.linalg.lapack import dpotrs
from smac.model import AbstractModel
from threadpoolctl import ThreadpoolController

from eaxtune.scenario.space import Space, Vector
from eaxtune.search.estimates import Floats

_BUMPS = np.linspace(0, 1, 4)
_BUMP_WIDTH = 0.38
_OWN_EFFECT = 0.3
"""Prior standard deviation, in log cost, of what one parameter does alone."""
_PRIOR_EVIDENCE = 0.5
"""How many well-determined coefficients the other parameters' effects count for in one's own."""
_LEAST_EFFECT = 0.12
"""The least that is assumed of a parameter without evidence; twice this for a choice."""
_JOINT_EFFECT = 0.2
"""The same as `_OWN_EFFECT`, for what the parameters do together."""
_JOINT_WIDTH = 0.7
_BOWL = 1.7
"""Until runs say otherwise, log cost rises from the centre by this x effect x distance squared."""
_SWITCH_DISTANCE = 0.4
_ROUGHNESS = 0.05
_LARGEST_SURPRISE = 3.0
_RELEVANCE_STEPS = 4
_SCORING_STEPS = 4

_one_thread = ThreadpoolController().wrap(limits=1, user_api="blas")
"""More would spin on the workers' cores, and add up in another order."""


class SurrogateModel(AbstractModel):  # type: ignore[misc]
    """A smooth estimate of the log mean cost of any configuration.

    A row of `Y` is a configuration's mean cost, and the variance of that as a share of its square.
    """

    def __init__(self, space: Space, start: Vector | None = None) -> None:
        """The `start` is known to be good. Without one, the middle of each range is the guess."""
        super().__init__(space.configspace, pca_components=None)
        self._space = space
        self._spans = np.where(space.unordered, 1, np.maximum(space.choices - 1, 1))
        middle = np.where(space.choices > 0, np.nan, 0.5)
        self._centre = middle if start is None else np.where(np.isnan(start), middle, start)
        ordered, unordered = np.flatnonzero(~space.unordered), np.flatnonzero(space.unordered)
        self._choice_of = np.repeat(unordered, space.choices[unordered])
        self._choice = np.array([c for each in unordered for c in range(space.choices[each])])
        self._owner = np.concatenate((np.repeat(ordered, len(_BUMPS)), self._choice_of))
        """The parameter behind each column of `_own`."""
        self._trained_on: Floats | None = None
        self.effects = np.full(len(space.parameters), _OWN_EFFECT)
        """How much each parameter matters, in log cost."""

    @_one_thread
    def _train(self, X: Vector, Y: Floats) -> Self:
        if Y is self._trained_on:  # the race has asked before SMAC
            return self
        self._trained_on = Y
        means, noise = Y[:, 0], Y[:, 1] + _ROUGHNESS**2
        own, goal = self._own(X), np.log(means)
        self.effects = np.full(len(self.effects), _OWN_EFFECT)
        for step in range(_RELEVANCE_STEPS + 1):
            if step:
                self._weigh_parameters(own)
            self._known = self._features(X, own)
            kernel, bowl = self._kernel(self._known), self._bowl(X)
            self._root = cholesky(kernel + np.diag(noise), lower=True, check_finite=False)
            self._mean = np.mean(goal - bowl)
            for _ in range(_SCORING_STEPS):
                rest = goal - bowl - self._mean
                self._weights = dpotrs(self._root, rest, lower=True)[0]
                fitted = self._mean + bowl + kernel @ self._weights
                surprise = np.minimum(means * np.exp(-fitted) - 1, _LARGEST_SURPRISE)
                goal = (goal + fitted + surprise) / 2
        return self

    @_one_thread
    def _predict(self, X: Vector, covariance_type: str | None = None) -> tuple[Floats, Floats]:
        features = self._features(X, self._own(X))
        kernel = self._kernel(features)
        explained = solve_triangular(self._root, kernel.T, lower=True, check_finite=False) ** 2
        variance = (features[0] ** 2).sum(axis=1) + _JOINT_EFFECT**2 - explained.sum(axis=0)
        return self._logs(X, kernel), variance.clip(0).round(8)

    @_one_thread
    def mean_costs(self, vectors: Vector) -> Floats:
        """The estimates, on the scale of the costs."""
        return np.exp(
            self._logs(vectors, self._kernel(self._features(vectors, self._own(vectors))))
        )

    def _logs(self, vectors: Vector, kernel: Floats) -> Floats:
        """Rounded, so that they do not depend on how the rows were batched."""
        return (self._mean + self._bowl(vectors) + kernel @ self._weights).round(6)

    def _weigh_parameters(self, own: Floats) -> None:
        """One step of MacKay's evidence update, with each effect drawn to that of all."""
        prior = self.effects[self._owner] ** 2
        whitened = solve_triangular(self._root, own, lower=True, check_finite=False)
        size = np.bincount(self._owner, (prior * (self._weights @ own)) ** 2)
        evidence = np.bincount(self._owner, prior * (whitened**2).sum(axis=0))
        typical = (np.sqrt(size * evidence).sum() + _OWN_EFFECT) / (evidence.sum() + 1)
        typical = np.maximum(typical, _LEAST_EFFECT * (1 + self._space.unordered))
        self.effects = np.sqrt((size + _PRIOR_EVIDENCE * typical**2) / (evidence + _PRIOR_EVIDENCE))

    def _bowl(self, vectors: Vector) -> Floats:
        offset = (vectors - self._centre) / self._spans
        distance = np.where(self._space.unordered, _SWITCH_DISTANCE * np.sign(offset), offset)
        return _BOWL * np.fmax(distance**2, 0) @ self.effects

    def _own(self, vectors: Vector) -> Floats:
        """Smooth functions of each ordered parameter, and an indicator of each choice."""
        ordered = (vectors / self._spans)[:, ~self._space.unordered]
        bumps = np.exp(-0.5 * ((ordered[:, :, None] - _BUMPS) / _BUMP_WIDTH) ** 2)
        chosen = vectors[:, self._choice_of] == self._choice
        return np.hstack((np.fmax(bumps, 0).reshape(len(vectors), -1), chosen))

    def _features(self, vectors: Vector, own: Floats) -> tuple[Floats, Floats]:
        """Those of the linear kernel, and the points for the joint effect."""
        ordered, reach = ~self._space.unordered, np.minimum(self.effects / _OWN_EFFECT, 1.5)
        points = np.where(np.isnan(vectors), 0.5, vectors / self._spans) * reach
        chosen = own[:, own.shape[1] - len(self._choice) :] * 0.5 * reach[self._choice_of]
        steepness = 0.5 * self._bowl(vectors)[:, None]
        linear = np.hstack((own * self.effects[self._owner], steepness))
        return linear, np.hstack((points[:, ordered], chosen)) / _JOINT_WIDTH

    def _kernel(self, features: tuple[Floats, Floats]) -> Floats:
        (own, joint), (known_own, known_joint) = features, self._known
        closeness = joint @ known_joint.T
        closeness -= 0.5 * ((joint**2).sum(axis=1)[:, None] + (known_joint**2).sum(axis=1))
        return own @ known_own.T + _JOINT_EFFECT**2 * np.exp(closeness)
