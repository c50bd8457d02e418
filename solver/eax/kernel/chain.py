"""Chained Lin-Kernighan (Martin, Otto and Felten, 1991): descend, then kick and repair for ever.

A kick is a double bridge. Its repair tries only moves that begin at a new edge, and ends as soon as
the old tour is back. A kick that leaves the tour longer is undone from a journal. Between calls
the tour is the best so far.
"""

from typing import Any, NamedTuple

import numpy as np

from eax.kernel.candidates import PRECISION, Candidates, edge_cost
from eax.kernel.distance import DIRECTED, Geometry
from eax.kernel.fixed import is_fixed
from eax.kernel.jit import inline, kernel
from eax.kernel.kick import Kicker, begin_sweep, choose_edges, new_kicker
from eax.kernel.lin_kernighan import (
    PORT_A,
    PORT_B,
    REVERSAL_FIELDS,
    MoveSearch,
    find_move,
    new_move_search,
)
from eax.kernel.memory import (
    Record,
    Span,
    borrow,
    choose,
    integers,
    keep_loops_plain,
    record,
    record_type,
    tail,
)
from eax.kernel.meter import RANK_EDGE, TICKS, charge
from eax.kernel.ports import Ports, cut_afresh, exchange, new_ports

LOADING, DESCENDING, KICKING = range(3)
_JOURNAL_SIZE = 2048
"""A repair ends after this many exchanges, or at the end of the move that makes them so many."""
_DESCENT_PATIENCE = 10
"""The first descent has this many times the patience of a repair."""
_CYCLE_DEPTH = 4
"""The first steps of a move that may cut off a cycle. A directed tour allows no other step."""
_DOING: Any = np.bool_(False)
_UNDOING: Any = np.bool_(True)
"""For each of Python's own two, numba would compile a kernel again."""
_STATE = record_type("stage length change fingerprint next_city head waiting noted kicks")


class Chain(NamedTuple):
    """A tour under search."""

    patience: int
    state: Record
    """The tour's `length`, and since that was taken, the `change` of its cost and a `fingerprint`
    of the edges that differ. The descent has come to `next_city`. Cities are `waiting` in the
    queue from its `head`, and exchanges are `noted` in the journal."""
    geometry: Geometry
    candidates: Candidates
    tour: Ports
    search: MoveSearch
    kicker: Kicker
    rng: Span
    meter: Span
    queue: Span
    queued: Span
    journal: Span
    """Per exchange, the two ports whose exchange undoes it."""
    touched: Span
    """Per city, the last kick that changed its edges, then its two neighbours before that kick."""


class ChainLimits(NamedTuple):
    """A move's most steps, the levels to try before a search gives up, and a kick's walk."""

    depth: int
    patience: int
    kick_reach: int


def new_chain(
    geometry: Geometry,
    candidates: Candidates,
    limits: ChainLimits,
    order: Span,
    rng: Span,
    meter: Span,
) -> Chain:
    """A chain that begins from this order. The caller sets its `length`."""
    cycle_depth = limits.depth if geometry.metric == DIRECTED else _CYCLE_DEPTH
    search = new_move_search(geometry, candidates.width, limits.depth, cycle_depth)
    return Chain(
        patience=limits.patience,
        state=record(_STATE),
        geometry=geometry,
        candidates=candidates,
        tour=new_ports(order),
        search=search,
        kicker=new_kicker(limits.kick_reach, search.cost, search.locked),
        rng=rng,
        meter=meter,
        queue=integers(geometry.cities),
        queued=np.zeros(geometry.cities, np.int8),
        journal=integers(2 * (_JOURNAL_SIZE + 2 * limits.depth)),
        touched=integers(3 * geometry.cities),
    )


@inline
def _enqueue(chain: Chain, city: int) -> None:
    if not chain.queued[city]:
        state, cities = chain.state, chain.geometry.cities
        at = state.head + state.waiting
        chain.queue[choose(at < cities, at, at - cities)], chain.queued[city] = city, 1
        state.waiting += 1


@inline
def _dequeue(chain: Chain) -> int:
    state = chain.state
    city = chain.queue[state.head]
    state.head = choose(state.head + 1 < chain.geometry.cities, state.head + 1, 0)
    state.waiting, chain.queued[city] = state.waiting - 1, 0
    return city


@inline
def _edge_print(a: int, b: int) -> int:
    """A hash of the edge between the cities of two ports."""
    product = ((a | 1) * 0x2545F491 + 0x1234567) * ((b | 1) * 0x2545F491 + 0x1234567)
    return (product ^ (product >> 29)) & ((1 << 48) - 1)


@inline
def _price_edge(chain: Chain, port: int) -> int:
    mate, costs = chain.tour.mate[port], chain.search.cost
    cost = edge_cost(chain.candidates, chain.geometry, port >> 1, mate >> 1)
    costs[port] = costs[mate] = cost
    return cost


@inline
def _touch(chain: Chain, city: int) -> None:
    """Call before a change to the city's edges."""
    touched, mate, kick = (
        tail(chain.touched, 3 * city),
        chain.tour.mate,
        np.int32(chain.state.kicks),
    )
    if touched[0] != kick:
        touched[0], touched[1], touched[2] = kick, mate[2 * city] >> 1, mate[2 * city + 1] >> 1
    _enqueue(chain, city)


@inline
def _predates_kick(chain: Chain, port: int) -> bool:
    touched, other = tail(chain.touched, 3 * (port >> 1)), chain.tour.mate[port] >> 1
    return (chain.state.stage == KICKING) & ((touched[1] == other) | (touched[2] == other))


@kernel
def _exchange(chain: Chain, a: int, b: int, undoing: bool) -> None:
    state, c, d = chain.state, chain.tour.mate[a], chain.tour.mate[b]
    if not undoing:
        state.fingerprint ^= _edge_print(a, b) ^ _edge_print(c, d)
        state.fingerprint ^= _edge_print(a, c) ^ _edge_print(b, d)
        chain.journal[2 * state.noted], chain.journal[2 * state.noted + 1] = a, c
        state.noted += 1
        for port in (a, b, c, d):
            _touch(chain, port >> 1)
    removed = chain.search.cost[a] + chain.search.cost[b]
    exchange(chain.tour, chain.meter, a, b)
    state.change += _price_edge(chain, a) + _price_edge(chain, c) - removed


@kernel
def _improve(chain: Chain, city: int, patience: int) -> None:
    """Make a move that removes one of the city's edges, if there is one."""
    keep_loops_plain()
    search, tour = chain.search, chain.tour
    for port in range(2 * city, 2 * city + 2):
        if search.locked[port] or _predates_kick(chain, port):
            continue
        count = find_move(
            search, tour, chain.candidates, chain.geometry, chain.meter, port, patience
        )
        for index in range(count):
            reversal = tail(search.reversals, REVERSAL_FIELDS * index)
            _exchange(chain, reversal[PORT_A], reversal[PORT_B], _DOING)
        if count:
            return


@inline
def _load(chain: Chain) -> None:
    tour = chain.tour
    cut_afresh(tour, chain.meter)
    for port in range(1, 2 * tour.cities, 2):
        _price_edge(chain, port)
        fixed = is_fixed(chain.geometry, port >> 1, tour.mate[port] >> 1)
        chain.search.locked[port] = chain.search.locked[tour.mate[port]] = fixed
    charge(chain.meter, RANK_EDGE, tour.cities // 2)
    chain.state.stage = DESCENDING


@inline
def _descend(chain: Chain) -> None:
    state = chain.state
    if state.waiting:
        _improve(chain, _dequeue(chain), _DESCENT_PATIENCE * chain.patience)
    elif state.next_city < chain.geometry.cities:
        _enqueue(chain, state.next_city)
        state.next_city += 1
    else:
        begin_sweep(chain.kicker, chain.tour, chain.candidates, chain.meter)
        state.stage = KICKING


@inline
def _kick(chain: Chain) -> None:
    """Turn the tour A B C D into A D C B, repair it, and keep it unless it is longer."""
    state, exits, mate = chain.state, chain.kicker.exits, chain.tour.mate
    state.kicks += 1
    if not choose_edges(chain.kicker, chain.tour, chain.candidates, chain.rng, chain.meter):
        return
    for a, b in ((exits[0], exits[2]), (mate[exits[1]], exits[3]), (exits[0], mate[exits[2]])):
        _exchange(chain, a, b, _DOING)
    while state.waiting:
        city = _dequeue(chain)
        if state.fingerprint and state.noted < _JOURNAL_SIZE:
            _improve(chain, city, chain.patience)
    if state.change > 0:
        for index in range(state.noted - 1, -1, -1):
            _exchange(chain, chain.journal[2 * index], chain.journal[2 * index + 1], _UNDOING)


def advance_chain(arrays: Chain, until: int, target: int) -> None:
    """Search until the meter reads `until`, or the tour is no longer than `target`."""
    chain = borrow(arrays)
    keep_loops_plain()
    state = chain.state
    if state.stage == LOADING:
        _load(chain)
    while chain.meter[TICKS] < until and state.length > target:
        if state.stage == DESCENDING:
            _descend(chain)
        else:
            _kick(chain)
        state.length += state.change // PRECISION
        state.change = state.fingerprint = state.noted = 0
