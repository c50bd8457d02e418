"""A population of directed tours, and its generations. Lengths are reduced.

In a generation each tour is crossed with the next of a random order, and gives way to the offspring
that gains most for the entropy that it costs.
"""

from typing import NamedTuple

import numpy as np

from eax.kernel.digraph import Digraph, reduced
from eax.kernel.directed_crossover import Cycles, Parents, apply_cycle, new_cycles, trace_cycles
from eax.kernel.entropy import diversity_values
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import Record, Span, borrow, integers, record, record_type, tail
from eax.kernel.meter import DIRECTED_ARC, DIRECTED_CHILD, DIRECTED_PLACE, TICKS, charge
from eax.kernel.or_opt import Ring, new_ring, swap_paths, walk_to_nearest
from eax.kernel.patching import UNLIMITED, Cover, Patching, new_patching, patch, undo
from eax.kernel.rng import random_below, random_permutation

_STATE = record_type("given made pair generations adopted quiet best ended")
_QUIET_GENERATIONS = 3


class Rules(NamedTuple):
    """The parameters that the kernel reads."""

    offspring_stage1: int
    skip_share: float
    repair_slack: float
    quiet_share: float


class Population(NamedTuple):
    """One attempt. The arrays of tours hold one tour after another."""

    graph: Digraph
    rules: Rules
    size: int
    state: Record
    """The first tours are `given` in `orders`. A generation is `quiet` if few were `adopted`."""
    tours: Cover
    orders: Span
    positions: Span
    lengths: Span
    frequency: Span
    """Per arc, the tours that hold it."""
    diversity: Span
    """An arc's share of the entropy, for each frequency."""
    pairing: Span
    promising: Span
    """The AB-cycles that are worth patching."""
    chosen: Span
    """The best offspring so far, as pairs of a place and its new successor."""
    ring: Ring
    cycles: Cycles
    patching: Patching
    rng: Span
    meter: Span


def new_population(graph: Digraph, rules: Rules, size: int, rng: Span, meter: Span) -> Population:
    """With no tour yet."""
    places, cells = graph.places, size * graph.places
    return Population(
        graph=graph,
        rules=rules,
        size=size,
        state=record(_STATE),
        tours=Cover(integers(cells), integers(cells), np.zeros(cells, np.int64)),
        orders=integers(cells),
        positions=integers(cells),
        lengths=np.full(size, UNLIMITED),
        frequency=np.zeros(places * places, np.int16),
        diversity=diversity_values("entropy", size),
        pairing=integers(size),
        promising=integers(places),
        chosen=integers(2 * places),
        ring=new_ring(places),
        cycles=new_cycles(places),
        patching=new_patching(places),
        rng=rng,
        meter=meter,
    )


@inline
def _cover(population: Population, tour: int) -> Cover:
    start, (successor, predecessor, step) = tour * population.graph.places, population.tours
    return Cover(tail(successor, start), tail(predecessor, start), tail(step, start))


@inline
def _link(population: Population, cover: Cover, place: int, after: int) -> None:
    cover.successor[place], cover.predecessor[after] = after, place
    cover.step[place] = reduced(population.graph, place, after)
    population.frequency[place * population.graph.places + after] += 1


@kernel
def _measure(population: Population, tour: int) -> None:
    """Its order, positions and length from its successors, in O(n)."""
    places, cover, place, length = population.graph.places, _cover(population, tour), 0, 0
    order, position = (
        tail(population.orders, tour * places),
        tail(population.positions, tour * places),
    )
    for index in range(places):
        order[index], position[place] = place, index
        place, length = cover.successor[place], length + cover.step[place]
    population.lengths[tour] = length
    charge(population.meter, DIRECTED_PLACE, places)


@kernel
def _make_tour(population: Population, tour: int) -> None:
    graph, ring, places = population.graph, population.ring, population.graph.places
    if tour < population.state.given:
        for index in range(places):
            place = ring.order[index] = population.orders[tour * places + index]
            ring.position[place] = index
    else:
        skips = population.rules.skip_share
        walk_to_nearest(ring, graph, skips, population.rng, population.meter)
    swap_paths(ring, graph, population.rng, population.meter)
    cover, place = _cover(population, tour), ring.order[places - 1]
    for index in range(places):
        _link(population, cover, place, ring.order[index])
        place = ring.order[index]
    charge(population.meter, DIRECTED_ARC, places)
    _measure(population, tour)


@inline
def _diversity_loss(population: Population, a: Cover) -> int:
    patching, diversity, loss = population.patching, population.diversity, 0
    for index in range(patching.state.changes):
        place = patching.changed[index]
        if patching.former[place] != a.successor[place]:
            row = tail(population.frequency, place * population.graph.places)
            old, new = row[patching.former[place]], row[a.successor[place]]
            loss += diversity[old] - diversity[old - 1] + diversity[new] - diversity[new + 1]
    return loss


@kernel
def _choose_offspring(population: Population, parents: Parents, slack: int) -> int:
    """Put the best offspring into `chosen`, and return how many arcs it changes.

    Patching may shorten a tour, so it is tried until it lags by `slack`. B itself is no offspring.
    """
    cycles, patching, promising = population.cycles, population.patching, population.promising
    found, count, best, changes = trace_cycles(cycles, parents, population.meter), 0, 0.0, 0
    for cycle in range(found if found > 1 else 0):
        promising[count] = cycle
        count += cycles.gain[cycle] + slack > 0
    for tried in range(min(count, population.rules.offspring_stage1)):
        pick = tried + random_below(population.rng, count - tried)
        cycle, promising[pick] = promising[pick], promising[tried]
        apply_cycle(cycles, cycle, patching, parents)
        gain = cycles.gain[cycle]
        gain -= patch(patching, parents.a, population.graph, gain + slack, population.meter)
        score = gain / max(_diversity_loss(population, parents.a), 1) if gain > 0 else 0.0
        if score > best:
            best, changes = score, patching.state.changes
            for index in range(changes):
                place = population.chosen[2 * index] = patching.changed[index]
                population.chosen[2 * index + 1] = parents.a.successor[place]
        charge(population.meter, DIRECTED_CHILD, 1)
        charge(population.meter, DIRECTED_ARC, 2 * patching.state.changes)
        undo(patching, parents.a)
    return changes


@kernel
def _cross(population: Population, tour: int, mate: int) -> None:
    places, a = population.graph.places, _cover(population, tour)
    order, position = (
        tail(population.orders, tour * places),
        tail(population.positions, tour * places),
    )
    slack = int(population.rules.repair_slack * population.lengths[tour] / places)
    parents = Parents(places, a, _cover(population, mate), order, position)
    changes = _choose_offspring(population, parents, slack)
    for index in range(changes):
        place = population.chosen[2 * index]
        population.frequency[place * places + a.successor[place]] -= 1
        _link(population, a, place, population.chosen[2 * index + 1])
    if changes:
        population.state.adopted += 1
        _measure(population, tour)


def evolve(arrays: Population, until: int, known: int) -> None:
    """Go on until the meter shows `until`, a tour is shorter than `known`, or the attempt ends."""
    population = borrow(arrays)
    state, size, lengths = population.state, population.size, population.lengths
    while not state.ended and population.meter[TICKS] < until and lengths[state.best] >= known:
        if state.made < size:
            tour, state.made = state.made, state.made + 1
            _make_tour(population, tour)
        else:
            if state.pair == 0:
                random_permutation(population.rng, population.pairing, size)
            tour, state.pair = population.pairing[state.pair], (state.pair + 1) % size
            _cross(population, tour, population.pairing[state.pair])
            if state.pair == 0:
                is_quiet = state.adopted <= population.rules.quiet_share * size
                state.quiet, state.adopted = state.quiet + 1 if is_quiet else 0, 0
                state.generations += 1
                state.ended = state.quiet == _QUIET_GENERATIONS
        if lengths[tour] < lengths[state.best]:
            state.best = tour
