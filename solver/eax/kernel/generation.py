"""An attempt from its first tours to its end, in slices that can stop and go on anywhere."""

from eax.kernel.attempt import ENDED, LOG_SIZE, STAGE_ONE, START, Attempt
from eax.kernel.crossover import cross
from eax.kernel.distance import DIRECTED
from eax.kernel.entropy import count_edge
from eax.kernel.fixed import has_fixed_edges, hold_fixed_edges
from eax.kernel.jit import inline
from eax.kernel.memory import borrow
from eax.kernel.meter import FREQUENCY, OUTSIDE, PHASE, STARTING, TICKS, charge
from eax.kernel.nearest import nearest_order
from eax.kernel.parameters import word_code
from eax.kernel.rng import random_permutation
from eax.kernel.three_opt import begin_queue, improve_queued
from eax.kernel.tours import Tour, index_tour, tour_of
from eax.kernel.two_level import store
from eax.kernel.two_opt import begin_tour, improve_tour

_CONVERGED = 0.001
_NEAREST, _OFF = word_code("nearest"), word_code("off")


@inline
def _first_order(attempt: Attempt, tour: Tour, begun: int, until: int) -> bool:
    """Go on with a first tour until its order is written (True) or the meter reads `until`."""
    geometry, rng, meter = attempt.geometry, attempt.run.rng, attempt.run.meter
    given = attempt.state.index < attempt.state.given
    nearest = attempt.parameters.first_tours == _NEAREST
    if not (begun or given):
        if nearest:
            nearest_order(tour, geometry, rng, meter)
        else:
            random_permutation(rng, tour.order, geometry.cities)
            hold_fixed_edges(tour.order, geometry, tour.position)
    if given or nearest or geometry.metric == DIRECTED:  # 2-opt would reverse a path
        if not begun:
            begin_queue(attempt.three_opt, tour.order, rng)
        done = improve_queued(attempt.three_opt, geometry, meter, until)
    else:
        if not begun:
            begin_tour(attempt.two_opt, tour.order)
        done = improve_tour(attempt.two_opt, geometry, rng, meter, until)
    if done:
        store(attempt.two_opt.tour, tour.order)
    return done


@inline
def _make_tour(attempt: Attempt, until: int) -> bool:
    """Go on with the current first tour until it is done (True) or the meter reads `until`."""
    state, run, geometry = attempt.state, attempt.run, attempt.geometry
    run.meter[PHASE] = STARTING
    tour, begun = tour_of(attempt.population, state.index), state.busy
    if not begun:
        state.busy, state.counted = 1, 0
    if not state.counted:
        ready = state.unpolished <= state.index < state.given
        if not ready and not _first_order(attempt, tour, begun, until):
            return False
        attempt.population.lengths[state.index] = index_tour(tour, geometry)
    while True:
        edge = state.counted
        count_edge(attempt.frequencies, tour.order[edge], tour.order[edge + 1], 1)
        charge(run.meter, FREQUENCY, 2)
        state.counted = edge + 1
        if state.counted == geometry.cities or run.meter[TICKS] >= until:
            return state.counted == geometry.cities


@inline
def _keep_if_best(attempt: Attempt, index: int) -> None:
    run, length = attempt.run, attempt.population.lengths[index]
    if length < run.state.best:
        order = tour_of(attempt.population, index).order
        for position in range(attempt.geometry.cities):
            run.best_order[position] = order[position]
        run.log[2 * run.state.logged], run.log[2 * run.state.logged + 1] = run.meter[TICKS], length
        run.state.best = length
        run.state.logged += 1


@inline
def _stage_is_over(attempt: Attempt) -> bool:
    state, parameters = attempt.state, attempt.parameters
    offspring = (
        parameters.offspring_stage1 if state.stage == STAGE_ONE else parameters.offspring_stage2
    )
    if not state.patience and state.stalled >= max(1, parameters.stagnation // offspring):
        state.patience = max(1, state.generations // 10)
    return state.patience != 0 and state.stalled >= state.patience


@inline
def _next_generation(attempt: Attempt) -> None:
    """All tours have had their turn: decide on the stage, and pair them anew.

    Elites have no say in it, since their length would stand from the first generation on.
    """
    state, population = attempt.state, attempt.population
    best, excess = population.lengths[state.elites], 0.0
    for index in range(state.elites, population.size):
        best = min(best, population.lengths[index])
    for index in range(state.elites, population.size):
        excess += population.lengths[index] - best
    state.stalled = 0 if best < state.best else state.stalled + 1
    state.best, state.index = best, 0
    if state.stage == START:
        state.fixed = has_fixed_edges(attempt.geometry)
    else:
        state.generations += 1
        attempt.run.state.generations += 1
    if excess < _CONVERGED * population.size:
        state.stage = ENDED
    elif state.stage == START or _stage_is_over(attempt):
        skipped = state.stage == STAGE_ONE and attempt.parameters.stage2 == _OFF
        state.stage += 1 + skipped
        state.generations = state.stalled = state.patience = 0
    random_permutation(attempt.run.rng, population.ring, population.size)
    population.ring[population.size] = population.ring[0]


def advance(arrays: Attempt, until: int) -> None:
    """Search until the meter reads `until`, the target is met, the log is full or the attempt ends.

    Where the slices begin and end has no effect on the search.
    """
    attempt = borrow(arrays)
    state, run = attempt.state, attempt.run
    while (
        state.stage != ENDED
        and run.meter[TICKS] < until
        and run.state.best > run.state.target
        and run.state.logged < LOG_SIZE
    ):
        starting = state.stage == START
        if not (_make_tour(attempt, until) if starting else cross(attempt, until)):
            break
        _keep_if_best(attempt, state.index if starting else attempt.population.ring[state.index])
        state.busy = 0
        state.index += 1
        if state.index == attempt.population.size:
            _next_generation(attempt)
    run.meter[PHASE] = OUTSIDE
