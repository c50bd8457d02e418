"""What similar configurations say about each other.

Run times are so noisy that a few runs tell little of one configuration, but hundreds of them have
a few runs each. A Gaussian process pools them. Its likelihood is a gamma one with a log link, so it
follows the arithmetic mean, where a fit to log times would follow the geometric one.
"""

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from threadpoolctl import ThreadpoolController

from eaxtune.scenario.space import Space, Vector
from eaxtune.search.estimates import Floats

_BUMPS = np.linspace(0, 1, 5)
_BUMP_WIDTH = 0.35
_OWN_EFFECT = 0.35
"""Prior standard deviation, in log cost, of what one parameter does alone."""
_JOINT_EFFECT = 0.2
"""The same for what the parameters do together."""
_JOINT_WIDTH = 0.7
_BOWL = 0.15
"""Until runs say otherwise, the ends of a range cost this much more than its middle."""
_RUN_VARIANCE = 0.8
_ROUGHNESS = 0.05
_LARGEST_SURPRISE = 3.0
_SCORING_STEPS = 12
_OPTIMISM = 0.8

_one_thread = ThreadpoolController().wrap(limits=1, user_api="blas")
"""More would spin on the workers' cores, and add up in another order."""


class Trend:
    """A smooth estimate of the level of any configuration."""

    @_one_thread
    def __init__(self, space: Space, vectors: Vector, levels: Floats, runs: Floats) -> None:
        """`levels` are positive means of `runs` runs each."""
        self._space = space
        self._known = self._features(vectors)
        kernel = self._kernel(self._known)
        noise = _RUN_VARIANCE / runs + _ROUGHNESS**2
        self._root = cholesky(kernel + np.diag(noise), lower=True, check_finite=False)
        levels = levels * np.exp(-self._bowl(vectors))
        goal = np.log(levels)
        self._mean = goal.mean()
        for _ in range(_SCORING_STEPS):
            self._weights = cho_solve((self._root, True), goal - self._mean, check_finite=False)
            fitted = self._mean + kernel @ self._weights
            surprise = np.minimum(levels * np.exp(-fitted) - 1, _LARGEST_SURPRISE)
            goal = (goal + fitted + surprise) / 2

    @_one_thread
    def levels(self, vectors: Vector) -> Floats:
        """The estimates, rounded so that they do not depend on how the rows were batched."""
        return np.exp(self._logs(vectors, self._kernel(self._features(vectors))).round(6))

    @_one_thread
    def lower_bounds(self, vectors: Vector) -> Floats:
        """Log levels less their uncertainty: low where it is good, or where little is known."""
        features = self._features(vectors)
        kernel = self._kernel(features)
        explained = solve_triangular(self._root, kernel.T, lower=True, check_finite=False) ** 2
        variance = (features[0] ** 2).sum(axis=1) + _JOINT_EFFECT**2 - explained.sum(axis=0)
        return (self._logs(vectors, kernel) - _OPTIMISM * np.sqrt(variance.clip(0))).round(6)

    def _logs(self, vectors: Vector, kernel: Floats) -> Floats:
        return self._mean + self._bowl(vectors) + kernel @ self._weights

    def _bowl(self, vectors: Vector) -> Floats:
        ranges = vectors[:, self._space.choices == 0]
        return _BOWL * np.nan_to_num((2 * ranges - 1) ** 2, nan=1 / 3).sum(axis=1)

    def _features(self, vectors: Vector) -> tuple[Floats, Floats]:
        """Points for the joint effect, and smooth functions of each parameter for its own."""
        space = self._space
        ordered = vectors[:, ~space.unordered] / np.maximum(space.choices - 1, 1)[~space.unordered]
        choices = [
            vectors[:, [column]] == np.arange(space.choices[column])
            for column in np.flatnonzero(space.unordered)
        ]
        bumps = np.exp(-0.5 * ((ordered[:, :, None] - _BUMPS) / _BUMP_WIDTH) ** 2)
        own = np.hstack([np.nan_to_num(bumps).reshape(len(vectors), -1), *choices])
        joint = np.hstack([np.nan_to_num(ordered, nan=0.5), *(0.5 * each for each in choices)])
        return own * _OWN_EFFECT, joint / _JOINT_WIDTH

    def _kernel(self, features: tuple[Floats, Floats]) -> Floats:
        (own, joint), (known_own, known_joint) = features, self._known
        closeness = joint @ known_joint.T
        closeness -= 0.5 * ((joint**2).sum(axis=1)[:, None] + (known_joint**2).sum(axis=1))
        return own @ known_own.T + _JOINT_EFFECT**2 * np.exp(closeness)
