"""The objectives of those who have a deadline. See docs/statistics.md.

A cost is the log of a length, so that the difference of two needs no optimum.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from eaxtune.scoring.statistics import RISK, Effect, Unseen, length_ratio
from eaxtune.solvers.solver import LengthCap
from eaxtune.store.record import Run

ANYTIME_SPAN = 100
"""`anytime` averages from the deadline divided by this."""
_WITHOUT_TOUR = 1.25
"""Before its first tour a run counts as this much longer than that, like a space-filling curve."""
_CRASH = math.log(1000)
"""Above the best. A random order of a million cities is 730 times as long as the optimum."""
_SHORTEST = 1e-300
_FIRST_CAP = 0.25
_CAP_LAG = 3.0
"""A challenger may be as long as the incumbent was in this fraction of the time."""


class Quality:
    """The length at the deadline."""

    name = "quality"
    needs_target, has_deadline, whole_call, gap = False, True, False, 0.0
    resolution: float | None = 1e-5
    worthwhile, margin = 1.0001, 0.0002
    cost_key: Literal["par10", "excess"] = "excess"
    effect_key: Literal["speedup", "gain"] = "gain"
    search_runs, run_share = 500, 1.0

    def default_seeds(self, instances: int | None) -> int:
        """Lengths are less noisy than times."""
        return min(math.ceil(60 / instances), 4) if instances else 1

    def cost(self, run: Run, cutoff: float | None = None) -> float:
        """A capped run keeps the length that it was stopped at."""
        return math.inf if run.length is None else _log(run.length)

    def above_best(self, cost: float, best_length: float) -> float:
        return _CRASH if math.isinf(cost) else min(max(cost - _log(best_length), 0.0), _CRASH)

    def published(self, cost: float) -> float:
        return math.expm1(min(cost, _CRASH))

    def log_cost(self, mean_cost: float) -> float:
        return mean_cost

    def cap(self, affordable: float, cutoff: float, again: bool) -> float:
        return cutoff if again else _FIRST_CAP * cutoff

    def length_caps(
        self, cap: float, cutoff: float, rivals: Sequence[Run]
    ) -> tuple[LengthCap, ...]:
        """The envelope of the rivals' traces, delayed: a plan may pay off only near its end."""
        length_caps = (
            LengthCap(
                time, max((run.length_at(time / _CAP_LAG) for run in rivals), default=math.inf)
            )
            for time in (cap, 2 * cap)
        )
        return tuple(each for each in length_caps if each.time < cutoff and each.length < math.inf)

    def delay(self, run: Run, seconds: float) -> float:
        """A second is priced at what the run's second half gained by one."""
        if not run.length or not run.deadline:
            return 0.0
        half = run.deadline / 2
        return seconds / half * math.log(max(length_so_far(run, half) / run.length, 1))

    def unseen(self, runs: Sequence[Run]) -> float:
        return 0.0

    def compare(
        self,
        baseline: Sequence[float],
        other: Sequence[float],
        unseen: Unseen = (0, 0),
        risk: float = RISK,
    ) -> Effect:
        return length_ratio(baseline, other, risk)


class Anytime(Quality):
    """The length, averaged over log time up to the deadline."""

    name = "anytime"

    def cost(self, run: Run, cutoff: float | None = None) -> float:
        if run.length is None or run.deadline is None:
            return super().cost(run)
        first, last = run.deadline / ANYTIME_SPAN, run.deadline
        changes = [first, *(at for at, _ in run.trace if first < at < last), last]
        area = sum(
            _log(length_so_far(run, start)) * math.log(end / start)
            for start, end in pairwise(changes)
        )
        return area / math.log(ANYTIME_SPAN)


def length_so_far(run: Run, time: float) -> float:
    """What a user who stopped the run at `time` would have had."""
    assert run.length is not None
    if not run.trace:
        return run.length
    return min(run.length_at(time), _WITHOUT_TOUR * run.trace[0][1])


def _log(length: float) -> float:
    return math.log(max(length, _SHORTEST))


QUALITY, ANYTIME = Quality(), Anytime()
