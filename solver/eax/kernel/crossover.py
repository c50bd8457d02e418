"""One pair of parents: make the children one by one, and let the best replace A."""

from eax.kernel.attempt import STAGE_ONE, Attempt, CycleFilter
from eax.kernel.block2 import apply_set, find_contacts, search_set
from eax.kernel.census import CHILDREN, count_cycle, count_repair, row_of
from eax.kernel.check import find_subtours
from eax.kernel.child import apply_cycle, lay, lift, undo
from eax.kernel.cycles import begin_tracing, leave_out_fixed_paths, trace_cycle
from eax.kernel.jit import inline, kernel
from eax.kernel.memory import keep_loops_plain
from eax.kernel.meter import (
    BLOCK2,
    CHECKING,
    PAIR,
    PHASE,
    REPAIRING,
    SELECTING,
    TICKS,
    TRACING,
    charge,
)
from eax.kernel.parameters import word_code
from eax.kernel.repair import repair_child
from eax.kernel.selection import adopt, consider, restore
from eax.kernel.tours import tour_of

_GUIDED, _PROMISING = word_code("guided"), word_code("promising")
_HOPE = 4
"""With `repair=promising`, a join is trusted to gain at most A's mean edge divided by this."""


@inline
def _admits(cycle_filter: CycleFilter, portals: int, subtours: int) -> bool:
    side, most = cycle_filter.side, portals >> 1
    if most < side:
        return cycle_filter.admitted[most * side + subtours] != 0
    return subtours == 1 or cycle_filter.admitted[side * side] != 0


@kernel
def cross(attempt: Attempt, until: int) -> bool:
    """Go on with the current pair until it is done (True) or the meter reads `until`."""
    keep_loops_plain()
    state, parameters, geometry = attempt.state, attempt.parameters, attempt.geometry
    rng, meter, census = attempt.run.rng, attempt.run.meter, attempt.run.census
    cycles, child, subtours, repair, block2, champion = attempt.workspace
    population, frequencies = attempt.population, attempt.frequencies
    first, second = population.ring[state.index], population.ring[state.index + 1]
    a, single = tour_of(population, first), state.stage == STAGE_ONE

    if not state.busy:
        meter[PHASE] = TRACING
        charge(meter, PAIR, 1)
        state.busy, state.children, champion.state.gain, champion.state.bar = 1, 0, 0, 0
        begin_tracing(cycles, a, tour_of(population, second), rng, meter)
        if state.fixed:
            leave_out_fixed_paths(cycles, a)
        if not single:
            while trace_cycle(cycles, rng, meter):
                pass
            meter[PHASE] = BLOCK2
            find_contacts(block2, cycles, child, meter)

    hope = population.lengths[first] // (_HOPE * geometry.cities)
    offspring = parameters.offspring_stage1
    if not single:
        offspring = min(parameters.offspring_stage2, cycles.state.count)
    while state.children < offspring:
        if meter[TICKS] >= until:
            return False
        if single:
            meter[PHASE] = TRACING
            if not trace_cycle(cycles, rng, meter):
                break
            meter[PHASE] = CHECKING
            apply_cycle(child, cycles, cycles.state.count - 1)
        else:
            meter[PHASE] = BLOCK2
            patience, guided = parameters.tabu_iterations, parameters.stage2 == _GUIDED
            search_set(block2, cycles, child, subtours, rng, meter, patience, guided)
            meter[PHASE] = CHECKING
            apply_set(child, cycles, block2.best)
        count, row = find_subtours(subtours, child, meter), 0
        if single and not _admits(attempt.cycle_filter, subtours.state.portals, count):
            undo(child)
            continue
        state.children += 1
        if single and census.side:
            row = row_of(census, subtours.state.portals, count)
            census.counts[row + CHILDREN] += 1

        meter[PHASE] = REPAIRING
        mostly_b = not single and 2 * child.state.cuts >= cycles.state.gaps
        gain, bar = lay(child, a, geometry), champion.state.bar
        if parameters.repair == _PROMISING and gain + (count - 1) * hope <= bar:
            gain = 0
        elif count > 1:
            allowance, reach = gain - bar, geometry.cities
            gain -= repair_child(repair, subtours, child, a, geometry, meter, allowance, reach)
        is_b = mostly_b and population.lengths[first] - gain == population.lengths[second]
        if gain > bar and not is_b:
            meter[PHASE] = SELECTING
            if consider(champion, frequencies, child, a, meter, gain):
                state.cycle, state.row = cycles.state.count - 1, row
        lift(child, a)

    if champion.state.gain:
        meter[PHASE] = SELECTING
        if single and census.side:
            count_cycle(census, cycles, child, a, state.cycle, state.row)
        restore(champion, child)
        if single and census.side:
            count_repair(census, child, a, state.row)
        adopt(champion, frequencies, child, a, geometry, meter)
        undo(child)
        population.lengths[first] -= champion.state.gain
    return True
