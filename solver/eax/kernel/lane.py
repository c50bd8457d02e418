"""A lane: one thread's jobs on a shared population, and the scratch space to do them.

Lanes work at the same time only on jobs in which none writes to a tour that another uses.
"""

from typing import NamedTuple

from eax.kernel.block2 import Block2, new_block2
from eax.kernel.check import Subtours, new_subtours
from eax.kernel.child import Child, new_child
from eax.kernel.cycles import Cycles, new_cycles
from eax.kernel.distance import Geometry
from eax.kernel.entropy import Frequencies
from eax.kernel.fixed import NO_PARTNER
from eax.kernel.memory import Record, Span, integers, record, record_type
from eax.kernel.meter import new_meter
from eax.kernel.patchwork import Patchwork, new_patchwork
from eax.kernel.repair import Repair, new_repair
from eax.kernel.rng import new_rng
from eax.kernel.siblings import Siblings, new_siblings
from eax.kernel.tally import Tally, new_tally
from eax.kernel.three_opt import ThreeOpt, new_three_opt
from eax.kernel.tours import Population
from eax.kernel.two_level import new_two_level

MAKE, INDEX, CROSS, COUNT = range(4)

_STATE = record_type("jobs done busy children fixed")


class Job(NamedTuple):
    """`MAKE` the tour `a` along `b`, `INDEX` its order, `CROSS` it with `b`, `COUNT` the tally."""

    task: int
    a: int = 0
    b: int = 0
    member: bool = False
    """Whether `a` is in the population, so that its edges count and diversity matters to it."""
    slots: int = 1
    offspring: int = 0
    """The E-sets of stage II. With 0, every AB-cycle is a child, as in stage I."""
    reach: int = 0
    """A larger subtour is left to the repair of all siblings together."""


JOB_SIZE = len(Job._fields)


class Lane(NamedTuple):
    """Of `state.jobs` jobs, `state.done` are done. The next is `busy` once it has begun."""

    state: Record
    """A pair has had `children` so far. `fixed` is set if there are fixed edges."""
    jobs: Span
    geometry: Geometry
    parameters: Record
    population: Population
    frequencies: Frequencies
    rng: Span
    meter: Span
    tally: Tally
    patchwork: Patchwork
    three_opt: ThreeOpt
    cycles: Cycles
    child: Child
    subtours: Subtours
    repair: Repair
    block2: Block2
    siblings: Siblings


def new_lane(
    geometry: Geometry,
    parameters: Record,
    population: Population,
    frequencies: Frequencies,
    seed: int,
    most_jobs: int,
) -> Lane:
    """A lane that can take `most_jobs` jobs between two counts of its tally."""
    cities, state, cycles = geometry.cities, record(_STATE), new_cycles(geometry.cities)
    state.fixed = (geometry.partner != NO_PARTNER).any()
    cycles.state.in_order = 1
    return Lane(
        state=state,
        jobs=integers(JOB_SIZE * most_jobs),
        geometry=geometry,
        parameters=parameters,
        population=population,
        frequencies=frequencies,
        rng=new_rng(seed),
        meter=new_meter(),
        tally=new_tally(2 * cities * most_jobs),
        patchwork=new_patchwork(cities),
        three_opt=new_three_opt(new_two_level(cities)),
        cycles=cycles,
        child=new_child(cities),
        subtours=new_subtours(cities),
        repair=new_repair(geometry, int(parameters.neighbors)),
        block2=new_block2(cities),
        siblings=new_siblings(cities),
    )
