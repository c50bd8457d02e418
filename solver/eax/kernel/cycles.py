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

from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, choose, integers, record, record_type
from eax.kernel.meter import PAIR_CITY, TRACE_GAP, TRACE_STEP, charge
from eax.kernel.rng import random_below, random_bits
from eax.kernel.tours import Tour, end_before, wrapped

_STATE = record_type("count gaps starts steps leaving")


class Cycles(NamedTuple):
    """The cycles found so far, and the walk that finds more.

    Cycle c is `entries[first[c]:first[c + 1]]`: for each of its A-edges in turn, the end by which
    the cycle enters it. A B-edge leads from that edge's other end to the next entry.
    """

    cities: int
    state: Record
    """`count` of cycles; `starts` untried; the route has `steps` and goes on by `leaving`."""
    entries: Span
    first: Span
    differing: Span
    """The edges of A that B lacks, ascending; gap j follows the j-th."""
    opposite: Span
    """Per half-edge, the one at the far end."""
    unused: Span
    """Per vertex, a bit for each half-edge not yet walked."""
    route: Span
    departure: Span
    """Per vertex and tour (2v + t), the step of the route that left by it, or -1."""
    starts: Span
    half_at: Span
    """Per end of an edge of B that A lacks, its half-edge."""
    b_ends: Span


def new_cycles(cities: int) -> Cycles:
    """Room for all cycles of any pair of tours."""
    sizes = (1, 1, 1, 8, 2, 4, 4, 2, 2, 2)
    return Cycles(cities, record(_STATE), *(integers(size * cities + 2) for size in sizes))


@inline
def _find_differences(cycles: Cycles, a: Tour, b: Tour) -> int:
    cities, differing, found = cycles.cities, cycles.differing, 0
    here = b.position[a.order[0]]
    for edge in range(cities):
        there = b.position[a.order[edge + 1]]
        apart = abs(there - here)
        differing[found] = edge
        found += (apart != 1) & (apart != cities - 1)
        here = there
    differing[found] = differing[0] + cities
    return found


@kernel
def begin_tracing(cycles: Cycles, a: Tour, b: Tour, rng: Span, meter: Span) -> None:
    """Build the graph of a new pair, in O(n)."""
    cities, opposite, state = cycles.cities, cycles.opposite, cycles.state
    gaps = _find_differences(cycles, a, b)
    behind = 8 * gaps  # a spare half-edge, until the last gap is known
    for gap in range(gaps):
        low, high = cycles.differing[gap] + 1, cycles.differing[gap + 1]
        shared, head = high - low, 8 * gap
        flip = 2 * (~shared & 1)  # a path of even length is entered on one tour, left on the other
        opposite[head + 1], opposite[head + 3] = (head + 5) ^ flip, (head + 7) ^ flip
        opposite[head + 5], opposite[head + 7] = (head + 1) ^ flip, (head + 3) ^ flip
        foot = head + choose(shared == 0, 1, 4)
        opposite[head], opposite[behind] = behind, head
        behind = foot

        turns = random_bits(rng) & (((1 << min(shared, 62)) - 1) >> 1)
        unused = choose(turns == 0, 0b1111, 0b0101)
        cycles.unused[2 * gap], cycles.unused[2 * gap + 1] = unused, choose(shared == 0, 0, unused)

        low, high = wrapped(low, cities), wrapped(high, cities)
        b_low, b_high = b.position[a.order[low]], b.position[a.order[high]]
        forward = (shared == 0) | (b.position[a.order[low + 1]] == wrapped(b_low + 1, cities))
        head_end = choose(forward, end_before(b_low, cities), 2 * b_low)
        foot_end = choose(forward, 2 * b_high, end_before(b_high, cities))
        cycles.half_at[head_end], cycles.half_at[foot_end] = head + 2, foot + 2
        cycles.b_ends[2 * gap], cycles.b_ends[2 * gap + 1] = head_end, foot_end
    opposite[0], opposite[behind] = behind, 0
    for vertex in range(2 * gaps):
        end = cycles.b_ends[vertex]
        opposite[cycles.half_at[end]] = cycles.half_at[end ^ 1]
        cycles.starts[vertex] = vertex
        cycles.departure[2 * vertex] = cycles.departure[2 * vertex + 1] = -1
    state.count = state.steps = state.leaving = 0
    state.gaps, state.starts = gaps, 2 * gaps
    charge(meter, PAIR_CITY, cities)
    charge(meter, TRACE_GAP, gaps)


@inline
def _record_cycle(cycles: Cycles, begin: int, end: int) -> None:
    """Turn steps of the route into a cycle."""
    cities, entries, count = cycles.cities, cycles.entries, cycles.state.count
    filled = cycles.first[count]
    for step in range(begin, end):
        half = cycles.route[step]
        before, after = cycles.differing[half >> 3], cycles.differing[(half >> 3) + 1]
        shared, on_b = after - before - 1, (half >> 1) & 1
        if (half & 1) & (shared > 0):
            backward = (half >> 2) & 1
            for i in range(on_b, shared, 2):
                edge = choose(backward == 1, after - 1 - i, before + 1 + i)
                entries[filled] = 2 * wrapped(edge, cities) + backward
                filled += 1
        else:
            entries[filled] = choose((half & 5) == 0, 2 * before + 1, 2 * wrapped(after, cities))
            filled += 1 - on_b
    cycles.first[count + 1] = filled
    cycles.state.count = count + 1


@inline
def _next_start(cycles: Cycles, rng: Span) -> int:
    """A random vertex with edges left, or -1."""
    state, starts = cycles.state, cycles.starts
    while state.starts:
        drawn = random_below(rng, state.starts)
        vertex = starts[drawn]
        state.starts -= 1
        starts[drawn] = starts[state.starts]
        if cycles.unused[vertex]:
            return vertex
    return -1


@kernel
def trace_cycle(cycles: Cycles, rng: Span, meter: Span) -> bool:
    """Walk on until one more cycle is found. False when none is left."""
    state, unused, route, departure = cycles.state, cycles.unused, cycles.route, cycles.departure
    steps, leaving = state.steps, state.leaving
    coins, walked = random_bits(rng), 0
    while state.gaps:
        if steps == 0 and (leaving == 0 or unused[leaving >> 1] == 0):
            leaving = 2 * _next_start(cycles, rng) + 1
            if leaving < 0:
                break
        closed = -1
        while closed < 0:
            free = (unused[leaving >> 1] >> (2 * (leaving & 1))) & 3
            half = 2 * leaving + choose(free == 3, coins & 1, free >> 1)
            route[steps], departure[leaving] = half, steps
            arrival = cycles.opposite[half]
            unused[half >> 2] ^= 1 << (half & 3)
            unused[arrival >> 2] ^= 1 << (arrival & 3)
            leaving = (arrival >> 1) ^ 1
            closed = departure[leaving]
            steps, walked, coins = steps + 1, walked + 1, coins >> 1
            if walked & 31 == 0:
                coins = random_bits(rng)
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
