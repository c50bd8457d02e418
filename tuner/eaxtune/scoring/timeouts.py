"""Whether a speed-up rests on timeouts, and whether its verdict survives without a few of them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from eaxtune.scoring.statistics import Effect, Verdict
from eaxtune.store.record import Run

FEW_TIMEOUTS = 5
FEW_INSTANCES = 2
"""Any number of timeouts are few if they are on no more instances than this."""
_NOTABLE = 1.2
"""A speed-up rests on the timeouts if it changes by this factor without them."""


class Footing(NamedTuple):
    """What a comparison owes to its timeouts."""

    rests_on_timeouts: int
    """Their number, if they make the figure or the verdict. Otherwise 0."""
    firm_verdict: Verdict
    """The verdict, unless a few timeouts alone carry it. Advice goes by this one."""


def footing(whole: Effect, without: Effect | None, misses: Sequence[Run]) -> Footing:
    """`without` leaves out each instance and seed that has one of the `misses`, and is None if
    that leaves nothing."""
    few = len(misses) <= FEW_TIMEOUTS or len({run.instance_hash for run in misses}) <= FEW_INSTANCES
    low, high = (without and without.interval) or (0, math.inf)
    stands = {"better": low > 1, "worse": high < 1, "no-difference": True}[whole.verdict]
    moved = without is None or abs(math.log(whole.ratio / without.ratio)) > math.log(_NOTABLE)
    return Footing(
        rests_on_timeouts=len(misses) if moved or not stands else 0,
        firm_verdict=whole.verdict if stands or not few else "no-difference",
    )
