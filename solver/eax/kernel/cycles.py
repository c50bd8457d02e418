"""AB-cycles: a random walk over the union of two tours, alternating A's edges and B's.

The walk sees only the cities where the tours differ. Between two consecutive edges of A that B
lacks lies a gap: one city, or a path of L edges that both tours have. A walk along such a path
turns back at each inner city with probability 1/2, which leaves only two-edge cycles. So the path
is kept with probability 2^(1-L) and is then crossed in one step; otherwise it is left out.

Gap j has the vertices 2j and 2j + 1, its first and last city; a one-city gap uses only 2j. Vertex
v has the half-edges 4v + 2t + k, where t is 0 for A and 1 for B, and k = 1 is the shared path
or, in a one-city gap, the second edge.
"""

from typing import NamedTuple

from eax.kernel.distance import arc_city, arc_length
from eax.kernel.fixed import FIXED_LENGTH
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import (
    Record,
    Span,
    choose,
    integers,
    keep_loops_plain,
    lowest_bit,
    record,
    record_type,
    tail,
)
from eax.kernel.meter import PAIR_CITY, TRACE_GAP, TRACE_STEP, charge
from eax.kernel.ranking import Ranking, new_ranking, sort_edges
from eax.kernel.rng import random_below, random_bits
from eax.kernel.tours import Tour, wrapped

_STATE = record_type("count gaps starts steps leaving in_order")


class Cycles(NamedTuple):
    """The cycles found so far, and the walk that finds more.

    Cycle c is `entries[first[c]:first[c + 1]]`: for each of its A-edges in turn, the end by which
    the cycle enters it. A B-edge leads from that edge's other end to the next entry.
    """

    cities: int
    ranking: Ranking
    state: Record
    """`count` of cycles; `starts` untried; the route has `steps` and goes on by `leaving`.
    With `in_order`, walks start along A and not at random, which suits the cache."""
    entries: Span
    first: Span
    differing: Span
    """The edges of A that B lacks, ascending; gap j follows the j-th."""
    opposite: Span
    """Per half-edge, the one at the far end; -1 if it was walked or left out."""
    exit: Span
    """Per vertex and tour (2v + t), the half-edge to leave by: a coin's choice, then the other."""
    route: Span
    departure: Span
    """Per vertex and tour (2v + t), the step of the route that left by it, or -1."""
    starts: Span
    half_at: Span
    """Per arc of B that A lacks, its half-edge."""
    b_arcs: Span
    """Two per gap: the indices of those arcs."""


def new_cycles(cities: int) -> Cycles:
    """Room for all cycles of any pair of tours."""
    per_city = {"entries": 1, "first": 1, "differing": 1, "opposite": 8, "exit": 4, "route": 4}
    per_city |= {"departure": 4, "starts": 1, "half_at": 2, "b_arcs": 2}
    arrays = {name: integers(size * cities + 2) for name, size in per_city.items()}
    return Cycles(cities, new_ranking(cities), record(_STATE), **arrays)


@kernel
def _find_differences(cycles: Cycles, a: Tour, b: Tour) -> int:
    """List in `route` the edges of A that B lacks. The inner loop compiles to vector code."""
    cities, found = cycles.cities, 0
    for first in range(0, cities, 64):
        ours, theirs, word = tail(a.arcs, 2 * first), tail(b.arcs, 2 * first), 0
        for i in range(min(64, cities - first)):
            arc = ours[2 * i + 1]
            word |= int((arc != theirs[2 * i]) & (arc != theirs[2 * i + 1])) << i
        while word:
            cycles.route[found] = a.position[first + lowest_bit(word)]
            word, found = word & (word - 1), found + 1
    return found


@inline
def _open_gap(cycles: Cycles, gap: int, shared: int, coins: int) -> None:
    """Keep or leave out a gap's path of `shared` edges, and toss the coins of its vertices."""
    head = 8 * gap
    flip = 2 * (~shared & 1)  # a path of even length is entered on one tour and left on the other
    turns = (coins >> 4) & (((1 << min(shared, 58)) - 1) >> 1)
    absent = (-turns | (shared - 1)) >> 63  # -1 if a walk would turn back, or there is no path
    for k in (1, 3, 5, 7):
        cycles.opposite[head + k] = ((head + k) ^ 4 ^ flip) | absent
    coins = choose(turns == 0, coins, 0)
    for t in range(4):
        cycles.exit[4 * gap + t] = head + 2 * t + ((coins >> t) & 1)
        cycles.departure[4 * gap + t] = -1


@kernel
def begin_tracing(cycles: Cycles, a: Tour, b: Tour, rng: Span, meter: Span) -> None:
    """Build the graph of a new pair, in O(n)."""
    keep_loops_plain()
    cities, opposite, state = cycles.cities, cycles.opposite, cycles.state
    gaps = _find_differences(cycles, a, b)
    sort_edges(cycles.ranking, cycles.route, gaps, cycles.differing, cycles.starts)
    cycles.differing[gaps] = cycles.differing[0] + cities
    behind = 8 * gaps  # a spare half-edge, until the last gap is known
    for gap in range(gaps):
        low, high = cycles.differing[gap] + 1, cycles.differing[gap + 1]
        shared, head = high - low, 8 * gap
        _open_gap(cycles, gap, shared, random_bits(rng))
        foot = head + choose(shared == 0, 1, 4)
        opposite[head], opposite[behind] = behind, head
        behind, cycles.starts[gap] = foot, 2 * gap

        first, last = a.order[low], a.order[wrapped(high, cities)]
        backward = b.arcs[2 * first] == a.arcs[2 * first + 1]
        head_arc, foot_arc = 2 * first + backward, 2 * last + 1 - backward
        cycles.half_at[head_arc], cycles.half_at[foot_arc] = head + 2, foot + 2
        cycles.b_arcs[2 * gap], cycles.b_arcs[2 * gap + 1] = head_arc, foot_arc
    opposite[0], opposite[behind] = behind, 0
    for vertex in range(2 * gaps):
        arc = cycles.b_arcs[vertex]
        opposite[cycles.half_at[arc]] = cycles.half_at[2 * arc_city(b.arcs[arc]) + (~arc & 1)]
    state.count = state.steps = state.leaving = 0
    state.gaps = state.starts = gaps
    charge(meter, PAIR_CITY, cities)
    charge(meter, TRACE_GAP, gaps)


@kernel
def leave_out_fixed_paths(cycles: Cycles, a: Tour) -> None:
    """Take the shared paths with a fixed edge out of a new graph, so that no cycle cuts one."""
    keep_loops_plain()
    for gap in range(cycles.state.gaps):
        if cycles.opposite[8 * gap + 1] < 0:
            continue
        for edge in range(cycles.differing[gap] + 1, cycles.differing[gap + 1]):
            city = a.order[wrapped(edge, cycles.cities)]
            if arc_length(a.arcs[2 * city + 1]) == FIXED_LENGTH:
                for t in range(4):
                    cycles.opposite[8 * gap + 2 * t + 1] = -1
                    cycles.exit[4 * gap + t] = 8 * gap + 2 * t
                break


@inline
def _record_cycle(cycles: Cycles, begin: int, end: int) -> None:
    """Turn steps of the route into a cycle."""
    cities, entries, count = cycles.cities, cycles.entries, cycles.state.count
    filled = cycles.first[count]
    for step in range(begin, end):
        half = cycles.route[step]
        before, after = cycles.differing[half >> 3], cycles.differing[(half >> 3) + 1]
        shared, on_b = after - before - 1, (half >> 1) & 1
        if (half & 1) & (shared > 1):
            backward = (half >> 2) & 1
            for i in range(on_b, shared, 2):
                edge = choose(backward == 1, after - 1 - i, before + 1 + i)
                entries[filled] = 2 * wrapped(edge, cities) + backward
                filled += 1
        else:  # one edge: an A-edge is entered, a B-edge needs no entry
            inward = half & shared & 1
            at_head = (half ^ inward) & 5 == 0
            entry = choose(at_head, 2 * before + 1 + inward, 2 * after - inward)
            entries[filled] = wrapped(entry, 2 * cities)
            filled += 1 - on_b
    cycles.first[count + 1] = filled
    cycles.state.count = count + 1


@inline
def _is_open(cycles: Cycles, leaving: int) -> bool:
    return cycles.opposite[cycles.exit[leaving]] >= 0


@inline
def _next_start(cycles: Cycles, rng: Span) -> int:
    """The first vertex of a random gap that has edges left, or -1."""
    state, starts = cycles.state, cycles.starts
    while state.starts:
        drawn = state.starts - 1 if state.in_order else random_below(rng, state.starts)
        vertex = starts[drawn]
        state.starts -= 1
        starts[drawn] = starts[state.starts]
        if _is_open(cycles, 2 * vertex + 1):
            return vertex
    return -1


@kernel
def trace_cycle(cycles: Cycles, rng: Span, meter: Span) -> bool:
    """Walk on until one more cycle is found. False when none is left."""
    keep_loops_plain()
    state, opposite = cycles.state, cycles.opposite
    route, departure = cycles.route, cycles.departure
    steps, leaving, walked = state.steps, state.leaving, 0
    while state.gaps:
        if steps == 0 and (leaving == 0 or not _is_open(cycles, leaving)):
            leaving = 2 * _next_start(cycles, rng) + 1
            if leaving < 0:
                break
        closed = -1
        while closed < 0:
            half = cycles.exit[leaving]
            arrival = opposite[half]
            route[steps], departure[leaving] = half, steps
            cycles.exit[leaving], cycles.exit[arrival >> 1] = half ^ 1, arrival ^ 1
            opposite[half] = opposite[arrival] = -1
            leaving = (arrival >> 1) ^ 1
            closed = departure[leaving]
            steps, walked = steps + 1, walked + 1
        for step in range(closed, steps):
            departure[route[step] >> 1] = -1
        if steps - closed > 2:
            _record_cycle(cycles, closed, steps)
            state.steps, state.leaving = closed, leaving
            charge(meter, TRACE_STEP, walked)
            return True
        steps = closed
    state.steps = state.leaving = 0
    charge(meter, TRACE_STEP, walked)
    return False
