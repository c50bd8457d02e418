"""The work clock: operations counted by kind, each weighted by what it costs.

A meter is an array of one count per kind, then their weighted sum, then the current phase, which
a profiler can sample from another thread. benchmarks/work_clock.py fits the weights.
"""

import numpy as np

from eax.kernel.jit import inline
from eax.kernel.memory import Span

TICKS_PER_SECOND = 10**11
COSTS = {
    "start_city": 2000,
    "start_look": 600,
    "start_move": 5000,
    "start_shift": 50,
    "pair": 10000,
    "pair_city": 50,
    "trace_gap": 600,
    "trace_step": 600,
    "check": 5000,
    "check_edge": 1500,
    "join": 8000,
    "join_city": 200,
    "join_neighbor": 40,
    "join_pair": 200,
    "join_price": 2500,
    "frequency": 500,
    "adopt_city": 50,
    "tabu_step": 2000,
    "tabu_cycle": 100,
}
"""Ticks per operation. Changing one changes `SEARCH_VERSION`."""
(
    START_CITY, START_LOOK, START_MOVE, START_SHIFT, PAIR, PAIR_CITY, TRACE_GAP, TRACE_STEP, CHECK,
    CHECK_EDGE, JOIN, JOIN_CITY, JOIN_NEIGHBOR, JOIN_PAIR, JOIN_PRICE, FREQUENCY, ADOPT_CITY, TABU_STEP,
    TABU_CYCLE, TICKS, PHASE,
) = range(len(COSTS) + 2)  # fmt: skip

PHASES = ("outside", "start", "tracing", "check", "repair", "selection", "block2")
OUTSIDE, STARTING, TRACING, CHECKING, REPAIRING, SELECTING, BLOCK2 = range(len(PHASES))

_WEIGHTS = np.array(list(COSTS.values()), np.int64)


def new_meter() -> Span:
    """A meter at zero."""
    return np.zeros(PHASE + 1, np.int64)


@inline
def charge(meter: Span, kind: int, count: int) -> None:
    """Count `count` operations of a kind."""
    meter[kind] += count
    meter[TICKS] += count * _WEIGHTS[kind]
