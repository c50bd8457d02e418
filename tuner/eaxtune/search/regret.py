"""Costs as the search's estimates need them: positive, and in proportion to how bad a run was."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

_LEAST = 1e-9
"""Stands in for a cost of zero, which a coarse clock can report."""
_MOST_RELATIVE = 1.0
_GOOD_RUNS = 0.25


class Regret:
    """A cost that means something by itself stays as it is.

    Any other counts above the lowest known on its instance, plus a floor. Its noise is then about
    in proportion to it, as that of times is, so the same race serves both.
    """

    def __init__(self, resolution: float | None, lowest: ArrayLike) -> None:
        """`lowest` is by the instances' positions."""
        self.relative = resolution is not None
        self._resolution = self._floor = resolution or 0.0
        self._lowest = np.array(lowest, dtype=float)

    def of(self, instances: ArrayLike, costs: ArrayLike) -> NDArray[np.float64]:
        """A cost below the lowest so far counts as equal to it, until `lower` is told of it."""
        if not self.relative:
            return np.maximum(costs, _LEAST)
        lowest = np.nan_to_num(self._lowest[np.asarray(instances)])  # a crash stays the worst
        return np.clip(costs - lowest, 0, _MOST_RELATIVE) + self._floor

    def lower(self, instances: ArrayLike, costs: ArrayLike) -> None:
        """Take note of runs that may be the best on their instances."""
        np.minimum.at(self._lowest, np.asarray(instances), np.asarray(costs))

    def widen(self, instances: ArrayLike, costs: ArrayLike) -> None:
        """Add to every regret that of a good run, since the lowest known is no optimum.

        Without it, the noise of the best configurations would be out of proportion to their size.
        """
        if self.relative:
            above = self.of(instances, costs) - self._floor
            self._floor = self._resolution + float(np.quantile(above, _GOOD_RUNS, method="lower"))
