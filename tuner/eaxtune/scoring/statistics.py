"""Whether one configuration costs less than another. See docs/statistics.md."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtr, stdtrit

from eaxtune.instances.split import MIN_TEST_INSTANCES

RISK = 0.025
"""The chance that an interval may miss the truth on each side."""
_FEW_INSTANCES = 20
_LEAST_ERROR = 1e-12
_FREEDOM_OF_TIMES, _FREEDOM_OF_LENGTHS = 0.8, 0.5
"""The shares kept, since heavy tails make a spread less certain than Student's t assumes."""
_LOG_DIGITS = 13
"""Beyond these, a difference of log lengths is only rounding."""
_SHORTEST = 1e-9
"""Stands in for a time of zero, which a coarse clock can report, so that ratios stay finite."""

Verdict = Literal["better", "no-difference", "worse"]
Unseen = tuple[float, float]
"""What misses that the runs happened not to meet could add to the baseline's sum of costs over
the instances, and to the other's."""


@dataclass(frozen=True)
class Effect:
    """How many times lower a configuration's time or length is than the baseline's."""

    ratio: float = math.nan
    """NaN where there is nothing to compare."""
    interval: tuple[float, float] | None = None
    """The confidence interval of `ratio`; a single instance gives none."""
    verdict: Verdict = "no-difference"
    p_value: float = 1.0
    """Two-sided, for a ratio of 1, by the same method as the interval."""
    median: float = math.nan
    """The median of the ratios on each instance."""
    rests_on_timeouts: int = 0
    """The timeouts of both sides, if they make the ratio or the verdict."""
    allowance: tuple[float, float] = (0.0, 0.0)
    """By how much the log of each end has been moved out, for instances that were not met."""


def speedup(
    baseline: ArrayLike, other: ArrayLike, unseen: Unseen = (0, 0), risk: float = RISK
) -> Effect:
    """Compare two costs per instance, given in the same order of instances.

    The interval is a t-interval on the log of the ratio of the means. Its standard error is
    jackknifed over instances, so it speaks of new instances as well as of new seeds. Each side's
    `unseen` cost is a second, independent error, which moves one end only.
    """
    slow, fast = _per_instance(baseline), _per_instance(other)
    if slow.shape != fast.shape:
        raise ValueError("Both configurations need one cost for each of the same instances.")
    count = len(slow)
    ratio = float(slow.sum() / fast.sum())
    median = float(np.median(slow / fast))
    if count == 1:
        return _effect(count, ratio, None, median, 1.0)
    left_out = np.log(_sums_without_each(slow) / _sums_without_each(fast))
    error = max(math.sqrt((count - 1) * left_out.var()), _LEAST_ERROR)
    freedom = _freedom(count, _FREEDOM_OF_TIMES)
    limit = quantile(count, risk)
    up, down = (
        min(math.hypot(error * limit, math.log1p(extra / costs.sum())), 100)
        for extra, costs in zip(unseen, (slow, fast), strict=True)
    )
    p_value = _p_value(freedom, limit * math.log(ratio) / (down if ratio > 1 else up))
    interval = ratio * math.exp(-down), ratio * math.exp(up)
    return _effect(count, ratio, interval, median, p_value)


def with_unmet(
    effect: Effect, baseline: ArrayLike, other: ArrayLike, unmet: int, risk: float
) -> Effect:
    """A `speedup` that allows for `unmet` more instances like its most adverse one, at each end.

    A sample that happens to lack one side's hard instances has a small spread as well, so the
    spread alone does not warn of them. A very small one lacks them more often, and gets one more.
    """
    if effect.interval is None or not unmet:
        return effect
    slow, fast = _per_instance(baseline), _per_instance(other)
    pulls, count = slow / slow.sum() - fast / fast.sum(), len(slow)
    unmet += count < _FEW_INSTANCES
    down, up = (math.log1p(unmet * max(pull, 0)) for pull in (-pulls.min(), pulls.max()))
    interval = effect.interval[0] * math.exp(-down), effect.interval[1] * math.exp(up)
    reach = max(abs(math.log(interval[effect.ratio < 1] / effect.ratio)), _LEAST_ERROR)
    t = quantile(count, risk) * math.log(effect.ratio) / reach
    p_value = _p_value(_freedom(count, _FREEDOM_OF_TIMES), t)
    found = _effect(count, effect.ratio, interval, effect.median, p_value)
    return replace(found, allowance=(down, up))


def length_ratio(baseline: ArrayLike, other: ArrayLike, risk: float = RISK) -> Effect:
    """Compare two log lengths per instance, less any amount that depends on the instance alone.

    The ratio is a geometric mean. Gains are skewed, since many instances tie and a few gain much,
    so the t-interval is extended to the side that Hall's (1992) correction for skewness says.
    """
    gains = np.round(np.subtract(baseline, other), _LOG_DIGITS)
    count, mean, median = len(gains), float(gains.mean()), math.exp(np.median(gains))
    if count == 1:
        return _effect(count, math.exp(mean), None, median, 1.0)
    spread = max(float(gains.std(ddof=1)), _LEAST_ERROR)
    bend = float(np.mean((gains - mean) ** 3)) / spread**3 / (3 * math.sqrt(count))
    freedom = _freedom(count, _FREEDOM_OF_LENGTHS)
    error, limit = spread / math.sqrt(count), quantile(count, risk, _FREEDOM_OF_LENGTHS)
    ends = [mean - error * t for end in (limit, -limit) for t in (end, _skewed(end, bend))]
    t = mean / error
    symmetric = t + bend * t**2 + bend**2 * t**3 / 3 + bend / 2
    p_value = _p_value(freedom, min(abs(t), max(symmetric * np.sign(t), 0)))
    interval = math.exp(max(min(ends), -100)), math.exp(min(max(ends), 100))
    return _effect(count, math.exp(mean), interval, median, p_value)


def _skewed(symmetric: float, bend: float) -> float:
    """The t statistic that Hall's cubic transformation takes to `symmetric`."""
    if abs(bend) < _LEAST_ERROR**0.5:
        return symmetric
    return float(np.cbrt(1 + 3 * bend * (symmetric - bend / 2)) - 1) / bend


def quantile(instances: int, risk: float, freedom: float = _FREEDOM_OF_TIMES) -> float:
    """How many standard errors an interval reaches to each side."""
    return float(-stdtrit(_freedom(instances, freedom), risk))


def share_saved(ratio: float) -> float:
    """By what share a length is shorter than one that is `ratio` times as long."""
    return 1 - 1 / ratio


def _freedom(instances: int, share: float) -> float:
    return max((instances - 1) * share, 1)


def _p_value(freedom: float, t: float) -> float:
    return float(2 * stdtr(freedom, -abs(t)))


def _effect(
    count: int, ratio: float, interval: tuple[float, float] | None, median: float, p_value: float
) -> Effect:
    verdict: Verdict = "no-difference"
    if interval is not None and count >= MIN_TEST_INSTANCES and not interval[0] <= 1 <= interval[1]:
        verdict = "better" if interval[0] > 1 else "worse"
    return Effect(ratio, interval, verdict, p_value, median)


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
