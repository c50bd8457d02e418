"""Where to kick: four edges near each other, most often ones that cost more than they might.

The first comes from a sweep over the ports in the order of their numbers, so that one kick works
on the memory of the last. It pauses longer where edges are dear. Each other edge is the dearest,
give or take, on a walk from the first that follows the tour and now and then jumps to a candidate.
"""

from typing import NamedTuple

from eax.kernel.candidates import Candidates
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, choose, integers, keep_loops_plain, record, record_type
from eax.kernel.meter import KICK_STEP, charge
from eax.kernel.ports import Ports, place
from eax.kernel.rng import random_below, random_bits

_PORTS_PER_KICK = 40
_SLACK_WEIGHT = 3
_JUMP_EVERY = 10
_SCALES = 4
_NO_PORT = -1
_STATE = record_type("port credit mean_slack")


class Kicker(NamedTuple):
    """A kick's walks take `reach` steps, or down to an eighth of that.

    `cost` and `locked` are the move search's."""

    reach: int
    state: Record
    """The sweep is at `port`, and has gathered `credit` toward the next kick."""
    cost: Span
    locked: Span
    usual: Span
    """Per city, half the cost of its second cheapest edge."""
    exits: Span
    """The chosen edges, by the ports at which the tour leaves a city, in the tour's order."""


def new_kicker(reach: int, cost: Span, locked: Span) -> Kicker:
    """A sweep that is not ready until `begin_sweep`."""
    return Kicker(reach, record(_STATE), cost, locked, cost[::2].copy(), integers(4))


@inline
def _slack(kicker: Kicker, tour: Ports, port: int) -> int:
    slack = kicker.cost[port] - kicker.usual[port >> 1] - kicker.usual[tour.mate[port] >> 1]
    return choose((slack > 0) & (kicker.locked[port] == 0), slack, 0)


@kernel
def begin_sweep(kicker: Kicker, tour: Ports, candidates: Candidates, meter: Span) -> None:
    """Take the measure of a tour that no move improves, in O(n)."""
    keep_loops_plain()
    for city in range(tour.cities):
        kicker.usual[city] = candidates.cost[city * candidates.width + 1] >> 1
    total = 0
    for port in range(2 * tour.cities):
        total += _slack(kicker, tour, port)
    kicker.state.mean_slack = total // (2 * tour.cities) + 1
    charge(meter, KICK_STEP, tour.cities)


@inline
def _sweep(kicker: Kicker, tour: Ports, rng: Span, meter: Span) -> int:
    state, steps = kicker.state, 0
    price = state.mean_slack * (1 + _SLACK_WEIGHT) * _PORTS_PER_KICK
    while state.credit < price:
        state.port = choose(state.port + 1 < 2 * tour.cities, state.port + 1, 0)
        weight = state.mean_slack + _SLACK_WEIGHT * _slack(kicker, tour, state.port)
        state.credit += weight * random_below(rng, 256) >> 7
        steps += 1
    state.credit = min(state.credit - price, price)
    charge(meter, KICK_STEP, steps)
    return state.port


@inline
def _walk(
    kicker: Kicker, tour: Ports, candidates: Candidates, rng: Span, steps: int, found: int
) -> int:
    """An edge that is free and not among the `found` ones, if the walk meets any."""
    exits, best, best_score = kicker.exits, _NO_PORT, 0
    port, jump_in = choose(random_below(rng, 2) > 0, exits[0], tour.mate[exits[0]]), 0
    for _ in range(steps):
        bits = random_bits(rng)
        if jump_in:
            port, jump_in = tour.mate[port] ^ 1, jump_in - 1
        else:
            rank = (bits >> 16 & 0xFFFF) * candidates.width >> 16
            port = 2 * candidates.city[(port >> 1) * candidates.width + rank] + (bits >> 8 & 1)
            jump_in = _JUMP_EVERY - 1
        score = (_slack(kicker, tour, port) + 1) * ((bits & 255) + 1)
        if score > best_score:
            is_new = kicker.locked[port] == 0
            for index in range(found):
                is_new &= (exits[index] != port) & (exits[index] != tour.mate[port])
            if is_new:
                best, best_score = port, score
    return best


@kernel
def choose_edges(
    kicker: Kicker, tour: Ports, candidates: Candidates, rng: Span, meter: Span
) -> bool:
    """Fill `exits`. Returns whether four edges were found."""
    keep_loops_plain()
    exits, steps = kicker.exits, (kicker.reach >> random_below(rng, _SCALES)) + 1
    port = _sweep(kicker, tour, rng, meter)
    if kicker.locked[port]:
        port ^= 1
    for found in range(4):
        if found:
            port = _walk(kicker, tour, candidates, rng, steps, found)
        charge(meter, KICK_STEP, steps if found else 1)
        if port == _NO_PORT:
            return False
        exits[found] = choose(place(tour, port) & 1 > 0, port, tour.mate[port])
    for high in range(1, 4):
        for low in range(high):
            if place(tour, exits[high]) < place(tour, exits[low]):
                exits[low], exits[high] = exits[high], exits[low]
    return True
