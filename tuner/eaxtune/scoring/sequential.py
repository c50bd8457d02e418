"""When a test may look at its runs, and what it would take to conclude. See docs/statistics.md.

A test is `planned` for a number of instances, or for None if they can be drawn without end.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from eaxtune.instances.split import MIN_TEST_INSTANCES
from eaxtune.scoring.advice import Advice
from eaxtune.scoring.comparison import Performance
from eaxtune.scoring.latency import UNSEEN_EXCESS
from eaxtune.scoring.statistics import RISK, quantile

_FIRST_SIZE, _GROWTH = 20, 1.25
_LATER_TESTS = 0.01
"""The risk that all tests after the first share, in parts of 1/2, 1/6, 1/12 and so on."""
_EARLY_SHARE = 0.1
"""Of a planned test's risk, for stopping before its end."""
_PRIOR_INSTANCES = 15
"""It makes the confidence sequence tightest at about 150 instances."""
_PATHS, _MOST_INSTANCES = 400, 10**6
_ALLOWANCE_DECAY = 0.7
"""Below 1, since a larger sample has a harder instance."""
_SAFETY = 2
"""A test that looks nearly over often is not, and one that is given too much stops by itself."""
_LIKELY = 0.75
"""The chance of a conclusion that a new test of a fixed size is to have."""


@dataclass(frozen=True)
class Needs:
    """What an undecided test would probably take: `instances` in all, and `seconds` more."""

    instances: int
    seconds: float


def next_size(instances: int, planned: int | None) -> int:
    """The number of instances at the next look."""
    larger = max(math.ceil(_GROWTH * instances), _FIRST_SIZE)
    return planned if planned is not None and _GROWTH * larger > planned else larger


def risk_at(instances: int, planned: int | None, attempt: int) -> float:
    """For each end of the interval at that look, in the folder's `attempt`th test.

    Before a planned end it follows Robbins' (1970) normal mixture, a confidence sequence: the
    chance that it is ever crossed is bounded, however long the test goes on.
    """
    risk = RISK if attempt <= 1 else _LATER_TESTS / (attempt * (attempt - 1))
    if instances == planned:
        return risk
    risk *= 1 if planned is None else _EARLY_SHARE
    information = instances / _PRIOR_INSTANCES
    crossing = 2 * math.log1p(math.sqrt(1 + information) / (2 * risk))
    return float(ndtr(-math.sqrt((1 + 1 / information) * crossing)))


def needs(advice: Advice, planned: int | None, attempt: int, seconds: float) -> Needs | None:
    """None unless it is undecided. `seconds` are what the test has taken.

    A test with instances left goes on. One that has used them up needs a new, larger one.
    """
    if advice.conclusion != "undecided":
        return None
    done = advice.comparison.instances
    if done == planned:
        instances = max(_size_needed(advice, None), MIN_TEST_INSTANCES)
        return Needs(instances, seconds * instances / done)
    least = _SAFETY * next_size(done, None)
    instances = min(max(_size_needed(advice, attempt), least), planned or _MOST_INSTANCES)
    return Needs(instances, seconds * (instances - done) / done)


def _size_for_gap(side: Performance, risk: float) -> int:
    """The size at which the interval of its excess would leave out the gap, if the mean stayed."""
    (low, high), mean, done = side.excess_interval(risk), side.lengths.cost, len(side.costs)
    room = side.objective.gap - mean
    unseen = UNSEEN_EXCESS / len(side.runs) if room > 0 else 0.0
    spread = high - mean - unseen if room > 0 else mean - low

    def reach(size: int) -> float:
        return spread * math.sqrt(done / size) + unseen * done / size

    size = next_size(done, None)
    while size < _MOST_INSTANCES and reach(size) > abs(room):
        size = next_size(size, None)
    return min(size, _MOST_INSTANCES)


def _size_needed(advice: Advice, attempt: int | None) -> int:
    """By simulating the effects that the runs so far allow. Without `attempt`, for a new test."""
    comparison, effect = advice.comparison, advice.comparison.effect
    done = size = comparison.instances
    if effect.interval is None:
        return next_size(done, None)
    if open_sides := [
        side
        for side in (comparison.candidate, comparison.reference)
        if side.keeps_gap(comparison.risk) is None
    ]:
        return _size_for_gap(open_sides[0], comparison.risk)
    seen, reach = math.log(effect.ratio), quantile(done, comparison.risk) / math.sqrt(done)
    down, up = (np.abs(np.log(effect.interval) - seen) - effect.allowance) / reach
    spread, rng = max(min(down, up), 0), np.random.default_rng(0)
    truth = rng.normal(seen, spread / math.sqrt(done), _PATHS)
    total, decided = np.full(_PATHS, seen * done), np.zeros(_PATHS, dtype=bool)
    while size < _MOST_INSTANCES and decided.mean() < (0.5 if attempt else _LIKELY):
        added = next_size(size, None) - size
        size, total = size + added, total + rng.normal(truth * added, spread * math.sqrt(added))
        risk = risk_at(size, None, attempt) if attempt else RISK
        reach, mean = quantile(size, risk) / math.sqrt(size), total / size
        below, above = np.multiply(effect.allowance, (done / size) ** _ALLOWANCE_DECAY)
        low, high = mean - down * reach - below, mean + up * reach + above
        clear = (low > 0) | (high < math.log1p(advice.margin))
        decided = decided | clear if attempt else clear
    return size
