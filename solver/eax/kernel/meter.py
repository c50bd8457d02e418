"""The work clock: operations counted by kind, each weighted by what it costs.

A meter is an array of one count per kind, then their weighted sum, then the current phase, which
a profiler can sample from another thread. `engine.work_clock` turns the sum into nominal seconds.
"""

import numpy as np

from eax.kernel.jit import inline
from eax.kernel.memory import Span

TICKS_PER_SECOND = 10**11
COSTS = {
    "start_city": 350,
    "start_look": 1670,
    "start_move": 4000,
    "start_shift": 78,
    "pair": 5000,
    "pair_city": 72,
    "trace_gap": 1710,
    "trace_step": 1230,
    "check": 6500,
    "check_edge": 1270,
    "join": 24400,
    "join_city": 280,
    "join_neighbor": 65,
    "join_pair": 150,
    "join_price": 1870,
    "frequency": 1710,
    "adopt_city": 75,
    "tabu_step": 3700,
    "tabu_cycle": 60,
    "nearest_city": 3500,
    "nearest_look": 200,
    "queue_look": 1900,
    "queue_flip": 10000,
    "split_city": 650,
    "near_look": 250,
    "graph_edge": 1000,
    "greedy_edge": 9200,
    "span_edge": 300,
    "span_part": 880,
    "rank_edge": 8700,
    "match_look": 1180,
    "port_city": 150,
    "lk_step": 4000,
    "lk_look": 790,
    "lk_replay": 105,
    "exchange": 11800,
    "exchange_shift": 21,
    "kick_step": 400,
    "directed_place": 150,
    "directed_arc": 600,
    "directed_look": 300,
    "directed_child": 3000,
    "assign_arc": 50,
    "rank_arc": 200,
}
"""Ticks per operation. Changing one changes `SEARCH_VERSION`."""
(
    START_CITY, START_LOOK, START_MOVE, START_SHIFT, PAIR, PAIR_CITY, TRACE_GAP, TRACE_STEP, CHECK,
    CHECK_EDGE, JOIN, JOIN_CITY, JOIN_NEIGHBOR, JOIN_PAIR, JOIN_PRICE, FREQUENCY, ADOPT_CITY,
    TABU_STEP, TABU_CYCLE, NEAREST_CITY, NEAREST_LOOK, QUEUE_LOOK, QUEUE_FLIP,
    SPLIT_CITY, NEAR_LOOK, GRAPH_EDGE, GREEDY_EDGE, SPAN_EDGE, SPAN_PART, RANK_EDGE,
    MATCH_LOOK, PORT_CITY, LK_STEP, LK_LOOK, LK_REPLAY, EXCHANGE, EXCHANGE_SHIFT, KICK_STEP,
    DIRECTED_PLACE, DIRECTED_ARC, DIRECTED_LOOK, DIRECTED_CHILD, ASSIGN_ARC, RANK_ARC,
    TICKS, PHASE,
) = range(len(COSTS) + 2)  # fmt: skip

PHASES = ("outside", "start", "tracing", "check", "repair", "selection", "block2")
OUTSIDE, STARTING, TRACING, CHECKING, REPAIRING, SELECTING, BLOCK2 = range(len(PHASES))

_WEIGHTS = np.array(list(COSTS.values()), np.int64)


def new_meter() -> Span:
    """A meter at zero."""
    return np.zeros(PHASE + 1, np.int64)


def add_work(meter: Span, kind: int, count: int) -> None:
    """Count `count` operations of a kind."""
    meter[kind] += count
    meter[TICKS] += count * _WEIGHTS[kind]


charge = inline(add_work)
"""The same, for kernels."""
