"""One pair of parents, crossed all over the tour: the best child of each slot enters A.

A repair scans its subtour, and the subtours of a large instance are large. But those have long
borders, where a swap costs next to nothing. So a child's large subtours count as free, and are
joined only once, for the whole siblings.
"""

from eax.kernel.block2 import apply_set, find_contacts, search_set
from eax.kernel.check import find_subtours
from eax.kernel.child import Child, apply_cycle, lay, lift
from eax.kernel.cycles import begin_tracing, leave_out_fixed_paths, trace_cycle
from eax.kernel.entropy import diversity_loss
from eax.kernel.jit import inline, kernel
from eax.kernel.lane import Job, Lane
from eax.kernel.memory import keep_loops_plain
from eax.kernel.meter import CHECK_EDGE, FREQUENCY, PAIR, TICKS, charge
from eax.kernel.parameters import word_code
from eax.kernel.repair import repair_child
from eax.kernel.selection import LEAST_LOSS
from eax.kernel.siblings import adopt_siblings, begin_siblings, combine, nominate, note_changes
from eax.kernel.tours import Tour, tour_of

_GUIDED = word_code("guided")
_HOPE = 4
"""A join is trusted to gain at most the mean of the child's cuts divided by this."""


@inline
def _begin_pair(lane: Lane, job: Job, a: Tour) -> None:
    cycles, rng, meter = lane.cycles, lane.rng, lane.meter
    charge(meter, PAIR, 1)
    lane.state.busy, lane.state.children = 1, 0
    begin_siblings(lane.siblings, job.slots, lane.geometry.cities)
    begin_tracing(cycles, a, tour_of(lane.population, job.b), rng, meter)
    if lane.state.fixed:
        leave_out_fixed_paths(cycles, a)
    if job.offspring:
        while trace_cycle(cycles, rng, meter):
            pass
        find_contacts(lane.block2, cycles, lane.child, meter)


@inline
def _next_e_set(lane: Lane, job: Job) -> bool:
    """Apply the next E-set to the child, if there is one more."""
    cycles, child, rng, meter = lane.cycles, lane.child, lane.rng, lane.meter
    if not job.offspring:
        if not trace_cycle(cycles, rng, meter):
            return False
        apply_cycle(child, cycles, cycles.state.count - 1)
        return True
    if lane.state.children >= min(job.offspring, cycles.state.count):
        return False
    patience, guided = lane.parameters.tabu_iterations, lane.parameters.stage2 == _GUIDED
    search_set(lane.block2, cycles, child, lane.subtours, rng, meter, patience, guided)
    apply_set(child, cycles, lane.block2.best)
    return True


@inline
def _hope(child: Child, joins: int) -> int:
    """What the repair of a child that is laid may be trusted to gain."""
    total = 0
    for i in range(child.state.cuts):
        total += child.lengths[i]
    return joins * total // (_HOPE * child.state.cuts)


@inline
def _judge_child(lane: Lane, job: Job, a: Tour) -> None:
    """Repair the child if it is promising, offer it to its slot, and undo it."""
    geometry, child, siblings, meter = lane.geometry, lane.child, lane.siblings, lane.meter
    lengths, slot = lane.population.lengths, lane.state.children % job.slots
    mostly_b = 2 * child.state.cuts >= lane.cycles.state.gaps
    joins = find_subtours(lane.subtours, child, meter) - 1
    gain, bar = lay(child, a, geometry), siblings.bar[slot]
    if joins:
        charge(meter, CHECK_EDGE, child.state.cuts // 4)
        if gain + _hope(child, joins) <= bar:
            gain = 0
        else:
            repair, subtours = lane.repair, lane.subtours
            gain -= repair_child(repair, subtours, child, a, geometry, meter, gain - bar, job.reach)
    if gain > bar and not (mostly_b and job.member and lengths[job.a] - gain == lengths[job.b]):
        loss = LEAST_LOSS
        if job.member:
            loss = max(loss, diversity_loss(lane.frequencies, child, a))
            charge(meter, FREQUENCY, 3 * child.state.cuts)
        nominate(siblings, slot, child, gain / loss, gain if loss == LEAST_LOSS else 0)
    lift(child, a)


@kernel
def cross_many(lane: Lane, job: Job, until: int) -> bool:
    """Go on with a pair until it is done (True) or the meter reads `until`."""
    keep_loops_plain()
    a, child, meter = tour_of(lane.population, job.a), lane.child, lane.meter
    if not lane.state.busy:
        _begin_pair(lane, job, a)
    while True:
        if meter[TICKS] >= until:
            return False
        if not _next_e_set(lane, job):
            break
        _judge_child(lane, job, a)
        lane.state.children += 1
    gain = combine(lane.siblings, child, lane.subtours, lane.repair, a, lane.geometry, meter)
    if gain > 0:
        if job.member:
            note_changes(lane.tally, child, a)
        adopt_siblings(lane.siblings, child, a, meter)
        lane.population.lengths[job.a] -= gain
    return True
