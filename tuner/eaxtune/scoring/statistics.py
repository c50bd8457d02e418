"""Whether one configuration costs less than another. See docs/statistics.md."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtr, stdtrit

from eaxtune.instances.split import MIN_TEST_INSTANCES

_CONFIDENCE = 0.95
_SHORTEST = 1e-9
"""Stands in for a time of zero, which a coarse clock can report, so that ratios stay finite."""

Verdict = Literal["better", "no-difference", "worse"]


@dataclass(frozen=True)
class Speedup:
    """How many times lower a configuration's mean cost is than the baseline's."""

    ratio: float
    interval: tuple[float, float] | None
    """The confidence interval of `ratio`; a single instance gives none."""
    median: float
    """The median of the per-instance speed-ups."""
    verdict: Verdict
    underpowered: bool
    p_value: float
    """Two-sided, for a ratio of 1, from the same t statistic as the interval."""


def speedup(baseline: ArrayLike, other: ArrayLike) -> Speedup:
    """Compare two costs per instance, given in the same order of instances.

    The interval is a t-interval on the log of the ratio of the means. Its standard error is
    jackknifed over instances, so it speaks of new instances as well as of new seeds.
    """
    slow, fast = _per_instance(baseline), _per_instance(other)
    if slow.shape != fast.shape:
        raise ValueError("Both configurations need one cost for each of the same instances.")
    count = len(slow)
    ratio = float(slow.sum() / fast.sum())
    median = float(np.median(slow / fast))
    underpowered = count < MIN_TEST_INSTANCES
    if count == 1:
        return Speedup(ratio, None, median, "no-difference", underpowered, 1.0)

    left_out = np.log(_sums_without_each(slow) / _sums_without_each(fast))
    error = max(math.sqrt((count - 1) * left_out.var()), 1e-12)
    margin = math.exp(min(error * stdtrit(count - 1, (1 + _CONFIDENCE) / 2), 100))
    low, high = ratio / margin, ratio * margin
    verdict: Verdict = "no-difference"
    if not underpowered and not low <= 1 <= high:
        verdict = "better" if low > 1 else "worse"
    p_value = float(2 * stdtr(count - 1, -abs(math.log(ratio)) / error))
    return Speedup(ratio, (low, high), median, verdict, underpowered, p_value)


def _per_instance(values: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(values, dtype=float)
    if array.ndim != 1 or array.size == 0 or not np.isfinite(array).all() or (array < 0).any():
        raise ValueError("Expected one finite, non-negative cost per instance.")
    return np.maximum(array, _SHORTEST)


def _sums_without_each(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Adds up both sides, since subtracting a dominant value from the total loses the rest."""
    before = np.concatenate(([0.0], np.cumsum(values)[:-1]))
    after = np.concatenate((np.cumsum(values[::-1])[-2::-1], [0.0]))
    return before + after
